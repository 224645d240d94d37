/* Finding a network's sums among the bundles.
 *
 * Their terms are bundles that follow each other, each adding a product to the results of the last.
 * A product of a matrix with a vector has the same variable in every member of a term, and a
 * convolution has the same weight. */
#include "expr/schedule-private.h"

enum {
    FEWEST_ALIKE = 8 /* sums */
};

static const SxItem *term_of(const SxAgenda *agenda, SxSums sums, uint32_t term, uint32_t sum)
{
    return &agenda->items[sx_sums_term(sums, term)[sum]];
}

/* Whether the bundle after the last term is one more. */
static bool goes_on(const SxAgenda *agenda, SxSums sums)
{
    const uint32_t *last = sx_sums_term(sums, sums.n_terms - 1), *next = last + sums.pitch;

    if (next == agenda->order + agenda->n_ordered || agenda->items[*next].n_bundled != sums.count ||
        agenda->items[*next].code != SX_CODE_MUL_ADD)
        return false;
    for (uint32_t i = 0; i < sums.count; i++)
        if (agenda->items[last[i]].uses != 1 ||
            sx_agenda_find(agenda, agenda->items[next[i]].operands[2]) != last[i])
            return false;
    return true;
}

SxSums sx_sums_find(const SxAgenda *agenda, const uint32_t *members)
{
    const SxItem *first = &agenda->items[*members];
    SxSums sums = {members, first->n_bundled, 1, first->n_bundled};

    while (first->code == SX_CODE_MUL_ADD && goes_on(agenda, sums))
        sums.n_terms++;
    return sums;
}

/* For how many of the sums, from the first, an operand of a term is the same. */
static uint32_t count_sharing(const SxAgenda *agenda, SxSums sums, uint32_t term, unsigned k)
{
    uint32_t shared = term_of(agenda, sums, term, 0)->operands[k], n = 1;

    while (n < sums.count && term_of(agenda, sums, term, n)->operands[k] == shared)
        n++;
    return n;
}

unsigned sx_sums_factor(const SxAgenda *agenda, SxSums sums, uint32_t term)
{
    return count_sharing(agenda, sums, term, 0) < sums.count;
}

SxSums sx_sums_take_alike(const SxAgenda *agenda, SxSums *sums)
{
    SxSums alike = *sums;

    for (uint32_t term = 0; term < alike.n_terms; term++) {
        uint32_t by_first = count_sharing(agenda, alike, term, 0);
        uint32_t by_second = count_sharing(agenda, alike, term, 1);

        alike.count = MAX(by_first, by_second);
    }
    sums->members += alike.count;
    sums->count -= alike.count;
    return alike;
}

bool sx_sums_are_regular(const SxAgenda *agenda, SxSums sums)
{
    while (sums.count > 0)
        if (sx_sums_take_alike(agenda, &sums).count < FEWEST_ALIKE)
            return false;
    return true;
}

bool sx_sums_slide(const SxAgenda *agenda, SxSums sums, uint32_t from, uint32_t to)
{
    unsigned before = 1 - sx_sums_factor(agenda, sums, from);
    unsigned after = 1 - sx_sums_factor(agenda, sums, to);

    for (uint32_t i = 1; i < sums.count; i++)
        if (term_of(agenda, sums, from, i)->operands[before] !=
            term_of(agenda, sums, to, i - 1)->operands[after])
            return false;
    return true;
}
