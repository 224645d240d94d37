/* Writing out the bundles of a schedule.
 *
 * The results of a bundle are neighbours. An operand is used where it lies if its values are
 * neighbours too, or all the same; otherwise they are gathered first, which for steady values is
 * done only once. A bundle is cut where that saves gathering, as at the seam of a ring. */
#include "expr/schedule-emit.h"

enum {
    WORTH_A_CUT = 16, /* members that need no gathering */
    FEWEST_TERMS = 8, /* of sums that are accumulated in place */
};

static void append_bundle(SxEmitter *self, SxBundle bundle)
{
    GArray *program = self->program;

    if (!program->len ||
        g_array_index(program, SxInstruction, program->len - 1).code != SX_CODE_BUNDLES)
        sx_emitter_append(self, (SxInstruction){SX_CODE_BUNDLES, .b = self->bundles->len});
    g_array_index(program, SxInstruction, program->len - 1).count++;
    g_array_append_val(self->bundles, bundle);
}

static uint32_t operand_of(const SxEmitter *self, uint32_t member, unsigned k)
{
    return self->agenda->items[member].operands[k];
}

/* For how many of the members operand k is in registers that are `stride` apart. */
static uint32_t count_evenly_spaced(const SxEmitter *self, const uint32_t *members, uint32_t count,
                                    unsigned k, uint32_t stride)
{
    uint32_t first = self->homes[operand_of(self, members[0], k)], n = 1;

    while (n < count && self->homes[operand_of(self, members[n], k)] == first + n * stride)
        n++;
    return n;
}

static uint32_t count_steady(const SxEmitter *self, const uint32_t *members, uint32_t count,
                             unsigned k)
{
    uint32_t n = 0;

    while (n < count && sx_agenda_is_steady(self->agenda, operand_of(self, members[n], k)))
        n++;
    return n;
}

/* For how many of the members no operand must be gathered at every evaluation. */
static uint32_t count_regular(const SxEmitter *self, const uint32_t *members, uint32_t count)
{
    for (unsigned k = 3; k-- > 0;) {
        uint32_t same = count_evenly_spaced(self, members, count, k, 0);
        uint32_t neighbours = count_evenly_spaced(self, members, count, k, 1);
        uint32_t steady = count_steady(self, members, count, k);

        count = MAX(steady, MAX(same, neighbours));
    }
    return count;
}

static bool is_worth_a_cut(const SxEmitter *self, const uint32_t *members, uint32_t count)
{
    return count >= WORTH_A_CUT && count_regular(self, members, WORTH_A_CUT) == WORTH_A_CUT;
}

static uint32_t measure_piece(const SxEmitter *self, const uint32_t *members, uint32_t count)
{
    uint32_t n = 0;

    while (n < count && !is_worth_a_cut(self, members + n, count - n))
        n++;
    return n ? n : count_regular(self, members, count);
}

static SxBundle list_operands(SxEmitter *self, const uint32_t *members, uint32_t count, unsigned k,
                              uint32_t out)
{
    SxBundle gather = {SX_CODE_GATHER, .count = count, .out = out, .from = {self->indices->len}};

    for (uint32_t i = 0; i < sx_whole_vectors(count); i++)
        g_array_append_val(self->indices,
                           self->homes[operand_of(self, members[MIN(i, count - 1)], k)]);
    return gather;
}

/* Gathers steady operands, once for all evaluations, and returns their first register. */
static uint32_t spread(SxEmitter *self, const uint32_t *members, uint32_t count, unsigned k)
{
    SxBundle gather = list_operands(self, members, count, k,
                                    sx_emitter_extend(self, sx_whole_vectors(count)).first);

    g_array_append_val(self->spreads, gather);
    return gather.out;
}

static void emit_piece(SxEmitter *self, const uint32_t *members, uint32_t count, uint32_t out)
{
    SxBundle bundle = {self->agenda->items[members[0]].code, .count = count, .out = out};
    SxRegisterBlock gathered[3];
    unsigned n_gathered = 0;

    for (unsigned k = 0; k < 3; k++) {
        bundle.from[k] = self->homes[operand_of(self, members[0], k)];
        bundle.moves[k] = count_evenly_spaced(self, members, count, k, 0) < count;

        /* A vector cannot be loaded from several recent stores without a long wait. */
        if (!bundle.moves[k] ||
            (count >= SX_WIDEST && count_evenly_spaced(self, members, count, k, 1) == count))
            continue;
        if (count_steady(self, members, count, k) == count) {
            bundle.from[k] = spread(self, members, count, k);
        } else {
            gathered[n_gathered] = sx_emitter_allocate(self, sx_whole_vectors(count));
            bundle.from[k] = gathered[n_gathered++].first;
            append_bundle(self, list_operands(self, members, count, k, bundle.from[k]));
        }
    }
    append_bundle(self, bundle);
    while (n_gathered > 0)
        sx_emitter_vacate(self, gathered[--n_gathered]);
}

/* Each piece of a bundle may write a whole vector. */
static uint32_t settle_bundle(SxEmitter *self, const uint32_t *members, uint32_t count)
{
    return sx_emitter_settle(self, members, count, sx_whole_vectors(count + SX_WIDEST - 1));
}

static void emit_bundle(SxEmitter *self, const uint32_t *members, uint32_t count)
{
    uint32_t out = settle_bundle(self, members, count);

    for (uint32_t first = 0, n; first < count; first += n) {
        n = measure_piece(self, members + first, count - first);
        emit_piece(self, members + first, n, out + first);
    }
    for (uint32_t i = 0; i < count; i++)
        for (unsigned k = 0; k < 3; k++)
            sx_emitter_use(self, operand_of(self, members[i], k));
}

/* Finds the registers of the terms. What is not steady is listed in `row`, to be gathered after all
 * the registers so far; each term of a convolution adds only one to that. */
static void place_terms(SxEmitter *self, SxSums sums, SxTerm *terms, GArray *row)
{
    bool backwards = sx_sums_slide(self->agenda, sums, 1, 0);

    for (uint32_t t = 0; t < sums.n_terms; t++) {
        const uint32_t *members = sx_sums_term(sums, t);
        unsigned k = sx_sums_factor(self->agenda, sums, t);
        bool steady = count_steady(self, members, sums.count, 1 - k) == sums.count;

        terms[t].factor = self->homes[operand_of(self, members[0], k)];
        terms[t].first = steady ? spread(self, members, sums.count, 1 - k) : 0;
    }
    for (uint32_t n = 0, listed = UINT32_MAX; n < sums.n_terms; n++) {
        uint32_t t = backwards ? sums.n_terms - 1 - n : n;
        unsigned k = 1 - sx_sums_factor(self->agenda, sums, t);

        if (terms[t].first)
            continue;

        bool slides = row->len && sx_sums_slide(self->agenda, sums, listed, t);
        for (uint32_t i = slides ? sums.count - 1 : 0; i < sums.count; i++)
            g_array_append_val(row, self->homes[operand_of(self, sx_sums_term(sums, t)[i], k)]);
        terms[listed = t].first = sx_whole_vectors(self->n_registers) + row->len - sums.count;
    }
}

static void emit_alike(SxEmitter *self, SxSums sums, uint32_t out)
{
    g_autofree SxTerm *terms = g_new(SxTerm, sums.n_terms);
    g_autoptr(GArray) row = g_array_new(false, true, sizeof(uint32_t));

    place_terms(self, sums, terms, row);
    if (row->len) {
        g_array_set_size(row, sx_whole_vectors(row->len + SX_WIDEST - 1));
        append_bundle(self, (SxBundle){SX_CODE_GATHER, .count = row->len,
                                       .out = sx_emitter_extend(self, row->len).first,
                                       .from = {self->indices->len}});
        g_array_append_vals(self->indices, row->data, row->len);
    }
    append_bundle(self, list_operands(self, sums.members, sums.count, 2, out));
    append_bundle(self, (SxBundle){SX_CODE_ACCUMULATE, .count = sums.count, .out = out,
                                   .from = {self->indices->len, sums.n_terms}});
    g_array_append_vals(self->indices, terms, 2 * sums.n_terms);
}

/* The sums grow in the registers of their totals. */
static void emit_regular(SxEmitter *self, SxSums sums)
{
    uint32_t out = settle_bundle(self, sx_sums_term(sums, sums.n_terms - 1), sums.count);

    for (SxSums rest = sums; rest.count > 0;) {
        SxSums alike = sx_sums_take_alike(self->agenda, &rest);

        emit_alike(self, alike, out);
        out += alike.count;
    }
    for (uint32_t i = 0; i < sums.n_terms * sums.count; i++)
        for (unsigned k = 0; k < (i < sums.count ? 3 : 2); k++)
            sx_emitter_use(self, operand_of(self, sums.members[i], k));
}

/* The first term is often unlike the rest, and the last may not be of the network at all. */
void sx_emitter_write_sums(SxEmitter *self, SxSums sums)
{
    SxSums middle = {sx_sums_term(sums, 1), sums.count, MAX(sums.n_terms, 2) - 2, sums.pitch};
    uint32_t t = 0;

    if (middle.n_terms >= FEWEST_TERMS && sx_sums_are_regular(self->agenda, middle)) {
        emit_bundle(self, sums.members, sums.count);
        emit_regular(self, middle);
        t = 1 + middle.n_terms;
    }
    for (; t < sums.n_terms; t++)
        emit_bundle(self, sx_sums_term(sums, t), sums.count);
}
