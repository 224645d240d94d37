/* Writing out a schedule, and giving its values their registers.
 *
 * The results of a bundle are neighbours. An operand is used where it lies if its values are
 * neighbours too, or all the same; otherwise they are gathered first, which for steady values is
 * done only once. A bundle is cut where that saves gathering, as at the seam of a ring. */
#include "expr/kernel.h"
#include "expr/powers.h"
#include "expr/schedule-private.h"

enum {
    WORTH_A_CUT = 16,     /* members that need no gathering */
    FEWEST_TERMS = 8,     /* of sums that are accumulated in place */
    WORTH_A_STRETCH = 16, /* outputs, on average */
};

/* Registers that are handed on when nothing more is to be read from any of them. */
typedef struct {
    uint32_t first, size, uses;
} Block;

typedef struct {
    SxAgenda *agenda;
    uint32_t *homes;    /* the register of each value */
    uint32_t *owners;   /* the item that has the block of each item */
    Block *blocks;      /* by that item */
    GHashTable *vacant; /* size → GArray of first registers */
    GHashTable *powers; /* the register of an exponent → the first of its SxPowers */
    uint32_t n_registers;
    GArray *program, *bundles, *spreads, *indices;
} Emitter;

static uint32_t round_up(uint32_t count)
{
    return (count + SX_WIDEST - 1) / SX_WIDEST * SX_WIDEST;
}

static Block extend(Emitter *self, uint32_t size)
{
    Block block = {size > 1 ? round_up(self->n_registers) : self->n_registers, size};

    self->n_registers = block.first + size;
    return block;
}

static Block allocate(Emitter *self, uint32_t size)
{
    GArray *vacant = g_hash_table_lookup(self->vacant, GUINT_TO_POINTER(size));

    if (!vacant || vacant->len == 0)
        return extend(self, size);

    Block block = {g_array_index(vacant, uint32_t, vacant->len - 1), size};
    g_array_set_size(vacant, vacant->len - 1);
    return block;
}

static void vacate(Emitter *self, Block block)
{
    GArray *vacant = g_hash_table_lookup(self->vacant, GUINT_TO_POINTER(block.size));

    if (!vacant) {
        vacant = g_array_new(false, false, sizeof(uint32_t));
        g_hash_table_insert(self->vacant, GUINT_TO_POINTER(block.size), vacant);
    }
    g_array_append_val(vacant, block.first);
}

/* Gives neighbouring registers to some items, and returns the first. */
static uint32_t settle(Emitter *self, const uint32_t *members, uint32_t count, uint32_t size)
{
    Block *block = &self->blocks[members[0]];

    *block = allocate(self, size);
    for (uint32_t i = 0; i < count; i++) {
        self->homes[self->agenda->tape->n_kept + members[i]] = block->first + i;
        self->owners[members[i]] = members[0];
        block->uses += self->agenda->items[members[i]].uses;
    }
    return block->first;
}

/* The register of an operand, whose block falls vacant if this was its last use. */
static uint32_t use(Emitter *self, uint32_t value)
{
    uint32_t item = sx_agenda_find(self->agenda, value);

    if (item != SX_NO_ITEM && --self->blocks[self->owners[item]].uses == 0)
        vacate(self, self->blocks[self->owners[item]]);
    return self->homes[value];
}

static unsigned append(Emitter *self, SxInstruction instruction)
{
    g_array_append_val(self->program, instruction);
    return self->program->len - 1;
}

/* Makes an earlier instruction skip all that have followed it. */
static void skip_to_here(Emitter *self, unsigned position)
{
    g_array_index(self->program, SxInstruction, position).count = self->program->len - position - 1;
}

static uint32_t find_powers(Emitter *self, uint32_t exponent)
{
    void *key = GUINT_TO_POINTER(exponent);

    if (!g_hash_table_contains(self->powers, key))
        g_hash_table_insert(
            self->powers, key,
            GUINT_TO_POINTER(extend(self, sizeof(SxPowers) / sizeof(double)).first));
    return GPOINTER_TO_UINT(g_hash_table_lookup(self->powers, key));
}

static void emit_item(Emitter *self, uint32_t index);

static unsigned emit_branch(Emitter *self, const SxItem *choice, unsigned side, uint32_t out)
{
    for (uint32_t i = choice->branches[side]; i != SX_NO_ITEM; i = self->agenda->items[i].next)
        emit_item(self, i);
    return append(self, (SxInstruction){SX_CODE_COPY, .out = out,
                                        .a = use(self, choice->operands[1 + side])});
}

static void emit_item(Emitter *self, uint32_t index)
{
    const SxItem *item = &self->agenda->items[index];

    if (item->lazy) {
        uint32_t out = settle(self, &index, 1, 1);
        unsigned test =
            append(self, (SxInstruction){SX_CODE_BRANCH, .a = use(self, item->operands[0])});
        unsigned leap = emit_branch(self, item, 0, out);

        skip_to_here(self, test);
        emit_branch(self, item, 1, out);
        skip_to_here(self, leap);
        return;
    }

    SxInstruction instruction = {item->code, .table = item->table};
    instruction.a = use(self, item->operands[0]);
    instruction.b = use(self, item->operands[1]);
    instruction.c = use(self, item->operands[2]);
    instruction.out = settle(self, &index, 1, 1);
    if (item->code == SX_OP_POW && !item->exact &&
        sx_agenda_is_steady(self->agenda, item->operands[1])) {
        instruction.code = SX_CODE_RAISE;
        instruction.c = find_powers(self, instruction.b);
    }
    append(self, instruction);
}

static void append_bundle(Emitter *self, SxBundle bundle)
{
    GArray *program = self->program;

    if (!program->len ||
        g_array_index(program, SxInstruction, program->len - 1).code != SX_CODE_BUNDLES)
        append(self, (SxInstruction){SX_CODE_BUNDLES, .b = self->bundles->len});
    g_array_index(program, SxInstruction, program->len - 1).count++;
    g_array_append_val(self->bundles, bundle);
}

static uint32_t operand_of(const Emitter *self, uint32_t member, unsigned k)
{
    return self->agenda->items[member].operands[k];
}

/* For how many of the members operand k is in registers that are `stride` apart. */
static uint32_t count_evenly_spaced(const Emitter *self, const uint32_t *members, uint32_t count,
                                    unsigned k, uint32_t stride)
{
    uint32_t first = self->homes[operand_of(self, members[0], k)], n = 1;

    while (n < count && self->homes[operand_of(self, members[n], k)] == first + n * stride)
        n++;
    return n;
}

static uint32_t count_steady(const Emitter *self, const uint32_t *members, uint32_t count,
                             unsigned k)
{
    uint32_t n = 0;

    while (n < count && sx_agenda_is_steady(self->agenda, operand_of(self, members[n], k)))
        n++;
    return n;
}

/* For how many of the members no operand must be gathered at every evaluation. */
static uint32_t count_regular(const Emitter *self, const uint32_t *members, uint32_t count)
{
    for (unsigned k = 3; k-- > 0;) {
        uint32_t same = count_evenly_spaced(self, members, count, k, 0);
        uint32_t neighbours = count_evenly_spaced(self, members, count, k, 1);
        uint32_t steady = count_steady(self, members, count, k);

        count = MAX(steady, MAX(same, neighbours));
    }
    return count;
}

static bool is_worth_a_cut(const Emitter *self, const uint32_t *members, uint32_t count)
{
    return count >= WORTH_A_CUT && count_regular(self, members, WORTH_A_CUT) == WORTH_A_CUT;
}

static uint32_t measure_piece(const Emitter *self, const uint32_t *members, uint32_t count)
{
    uint32_t n = 0;

    while (n < count && !is_worth_a_cut(self, members + n, count - n))
        n++;
    return n ? n : count_regular(self, members, count);
}

static SxBundle list_operands(Emitter *self, const uint32_t *members, uint32_t count, unsigned k,
                              uint32_t out)
{
    SxBundle gather = {SX_CODE_GATHER, .count = count, .out = out, .from = {self->indices->len}};

    for (uint32_t i = 0; i < round_up(count); i++)
        g_array_append_val(self->indices,
                           self->homes[operand_of(self, members[MIN(i, count - 1)], k)]);
    return gather;
}

/* Gathers steady operands, once for all evaluations, and returns their first register. */
static uint32_t spread(Emitter *self, const uint32_t *members, uint32_t count, unsigned k)
{
    SxBundle gather = list_operands(self, members, count, k, extend(self, round_up(count)).first);

    g_array_append_val(self->spreads, gather);
    return gather.out;
}

static void emit_piece(Emitter *self, const uint32_t *members, uint32_t count, uint32_t out)
{
    SxBundle bundle = {self->agenda->items[members[0]].code, .count = count, .out = out};
    Block gathered[3];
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
            gathered[n_gathered] = allocate(self, round_up(count));
            bundle.from[k] = gathered[n_gathered++].first;
            append_bundle(self, list_operands(self, members, count, k, bundle.from[k]));
        }
    }
    append_bundle(self, bundle);
    while (n_gathered > 0)
        vacate(self, gathered[--n_gathered]);
}

/* Each piece of a bundle may write a whole vector. */
static uint32_t settle_bundle(Emitter *self, const uint32_t *members, uint32_t count)
{
    return settle(self, members, count, round_up(count + SX_WIDEST - 1));
}

static void emit_bundle(Emitter *self, const uint32_t *members, uint32_t count)
{
    uint32_t out = settle_bundle(self, members, count);

    for (uint32_t first = 0, n; first < count; first += n) {
        n = measure_piece(self, members + first, count - first);
        emit_piece(self, members + first, n, out + first);
    }
    for (uint32_t i = 0; i < count; i++)
        for (unsigned k = 0; k < 3; k++)
            use(self, operand_of(self, members[i], k));
}

/* Finds the registers of the terms. What is not steady is listed in `row`, to be gathered after all
 * the registers so far; each term of a convolution adds only one to that. */
static void place_terms(Emitter *self, SxSums sums, SxTerm *terms, GArray *row)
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
        terms[listed = t].first = round_up(self->n_registers) + row->len - sums.count;
    }
}

static void emit_alike(Emitter *self, SxSums sums, uint32_t out)
{
    g_autofree SxTerm *terms = g_new(SxTerm, sums.n_terms);
    g_autoptr(GArray) row = g_array_new(false, true, sizeof(uint32_t));

    place_terms(self, sums, terms, row);
    if (row->len) {
        g_array_set_size(row, round_up(row->len + SX_WIDEST - 1));
        append_bundle(self, (SxBundle){SX_CODE_GATHER, .count = row->len,
                                       .out = extend(self, row->len).first,
                                       .from = {self->indices->len}});
        g_array_append_vals(self->indices, row->data, row->len);
    }
    append_bundle(self, list_operands(self, sums.members, sums.count, 2, out));
    append_bundle(self, (SxBundle){SX_CODE_ACCUMULATE, .count = sums.count, .out = out,
                                   .from = {self->indices->len, sums.n_terms}});
    g_array_append_vals(self->indices, terms, 2 * sums.n_terms);
}

/* The sums grow in the registers of their totals. */
static void emit_regular(Emitter *self, SxSums sums)
{
    uint32_t out = settle_bundle(self, sx_sums_term(sums, sums.n_terms - 1), sums.count);

    for (SxSums rest = sums; rest.count > 0;) {
        SxSums alike = sx_sums_take_alike(self->agenda, &rest);

        emit_alike(self, alike, out);
        out += alike.count;
    }
    for (uint32_t i = 0; i < sums.n_terms * sums.count; i++)
        for (unsigned k = 0; k < (i < sums.count ? 3 : 2); k++)
            use(self, operand_of(self, sums.members[i], k));
}

/* The first term is often unlike the rest, and the last may not be of the network at all. */
static void emit_sums(Emitter *self, SxSums sums)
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

static void emit_order(Emitter *self)
{
    const SxAgenda *agenda = self->agenda;

    for (const uint32_t *next = agenda->order; next < agenda->order + agenda->n_ordered;) {
        if (agenda->items[*next].n_bundled) {
            SxSums sums = sx_sums_find(agenda, next);

            emit_sums(self, sums);
            next = sx_sums_term(sums, sums.n_terms);
        } else {
            emit_item(self, *next++);
        }
    }
    append(self, (SxInstruction){SX_CODE_END});
}

static SxStretch *find_stretches(const uint32_t *outputs, size_t count)
{
    GArray *stretches = g_array_new(false, false, sizeof(SxStretch));

    for (size_t j = 0; j < count;) {
        SxStretch stretch = {outputs[j]};

        for (; j < count && outputs[j] == stretch.first + stretch.count; j++)
            stretch.count++;
        g_array_append_val(stretches, stretch);
    }
    return (SxStretch *)g_array_free(stretches, stretches->len > count / WORTH_A_STRETCH);
}

SxSchedule sx_agenda_emit(SxAgenda *agenda)
{
    const SxTape *tape = agenda->tape;
    g_autofree uint32_t *homes = g_new0(uint32_t, tape->n_kept + agenda->n_items);
    g_autofree uint32_t *owners = g_new0(uint32_t, agenda->n_items);
    g_autofree Block *blocks = g_new0(Block, agenda->n_items);
    g_autoptr(GHashTable) vacant =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    g_autoptr(GHashTable) powers = g_hash_table_new(NULL, NULL);
    Emitter self = {
        agenda,
        homes,
        owners,
        blocks,
        vacant,
        powers,
        tape->n_kept,
        .program = g_array_new(false, false, sizeof(SxInstruction)),
        .bundles = g_array_new(false, false, sizeof(SxBundle)),
        .spreads = g_array_new(false, false, sizeof(SxBundle)),
        .indices = g_array_new(false, false, sizeof(uint32_t)),
    };

    for (uint32_t i = 0; i < tape->n_kept; i++)
        homes[i] = i;
    emit_order(&self);
    sx_program_link((SxInstruction *)self.program->data, self.program->len);

    SxSchedule schedule = {
        .outputs = g_new(uint32_t, tape->n_outputs),
        .n_registers = self.n_registers,
        .n_spreads = self.spreads->len,
        .kernel = sx_kernel_get(0),
    };
    for (size_t j = 0; j < tape->n_outputs; j++)
        schedule.outputs[j] = homes[agenda->outputs[j]];
    schedule.stretches = find_stretches(schedule.outputs, tape->n_outputs);
    schedule.program = (SxInstruction *)g_array_free(self.program, false);
    schedule.bundles = (SxBundle *)g_array_free(self.bundles, false);
    schedule.spreads = (SxBundle *)g_array_free(self.spreads, false);
    schedule.indices = (uint32_t *)g_array_free(self.indices, false);
    return schedule;
}

void sx_schedule_clear(SxSchedule *schedule)
{
    g_free(schedule->program);
    g_free(schedule->outputs);
    g_free(schedule->bundles);
    g_free(schedule->spreads);
    g_free(schedule->indices);
    g_free(schedule->stretches);
}
