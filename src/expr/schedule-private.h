/* A tape's body while it is being scheduled: what schedule.c decides, for schedule-emit.c. */
#pragma once

#include "expr/tape-private.h"

#define SX_NO_ITEM UINT32_MAX

/* One instruction. Its operands are values: the registers below `n_kept`, and then the items. */
typedef struct {
    uint16_t code;
    uint32_t operands[3], table;
    uint32_t uses; /* an output has one more */

    bool exact; /* it has a say in a jump, so every tape must give the same bits for it */

    bool lazy;            /* an `if` that computes only the branch that it takes */
    uint32_t branches[2]; /* the first item that each of those needs alone */
    uint32_t next;        /* the following item of the branch that it is in */

    uint32_t n_bundled; /* for the first item of a bundle, how many it has */
} SxItem;

typedef struct {
    const SxTape *tape;
    SxItem *items;
    size_t n_items;
    uint32_t *outputs; /* as values */

    uint32_t *order; /* of the items that are in no lazy branch */
    size_t n_ordered;
} SxAgenda;

/* The item that gives a value, or SX_NO_ITEM. */
static inline uint32_t sx_agenda_find(const SxAgenda *agenda, uint32_t value)
{
    return value < agenda->tape->n_kept ? SX_NO_ITEM : value - (uint32_t)agenda->tape->n_kept;
}

/* Whether a value depends only on the parameters and the step. */
static inline bool sx_agenda_is_steady(const SxAgenda *agenda, uint32_t value)
{
    const SxTape *tape = agenda->tape;
    SxInputs step = tape->inputs[SX_INPUT_STEP];

    if (value >= tape->n_given)
        return value < tape->n_kept;
    return value < tape->inputs[SX_INPUT_STATE].first || value - step.first < step.count;
}

/* Sums that advance side by side. Each term is `count` items of the order, `pitch` after the last.
 */
typedef struct {
    const uint32_t *members;
    uint32_t count, n_terms, pitch;
} SxSums;

static inline const uint32_t *sx_sums_term(SxSums sums, uint32_t term)
{
    return sums.members + (size_t)term * sums.pitch;
}

/* Those that begin with the bundle at a place in the order. Any bundle is at least one term. */
SxSums sx_sums_find(const SxAgenda *agenda, const uint32_t *members);

/* Takes off the first sums, as many as have a factor in common in every term. */
SxSums sx_sums_take_alike(const SxAgenda *agenda, SxSums *sums);

/* Whether that always takes enough to be worth a vector. */
bool sx_sums_are_regular(const SxAgenda *agenda, SxSums sums);

/* For sums that are alike: which operand of a term is that factor; and whether the other operands
 * of the term `to` are those of `from`, moved up by one place. */
unsigned sx_sums_factor(const SxAgenda *agenda, SxSums sums, uint32_t term);
bool sx_sums_slide(const SxAgenda *agenda, SxSums sums, uint32_t from, uint32_t to);

/* Uses up the items' `uses`. */
SxSchedule sx_agenda_emit(SxAgenda *agenda);
