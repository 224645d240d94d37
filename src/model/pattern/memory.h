/* Learning rules: from patterns to weights.
 *
 * Every rule here gives a sum of a few outer products, W = Σₖ gₖ·lₖ·rₖᵀ, with or without its
 * diagonal. Kept in that form, M patterns on N units cost N·M to hold and to apply, not N². */
#pragma once

#include "model/pattern/picture.h"

typedef enum {
    SX_RULE_HEBB,           /* Σ p·pᵀ/N (Hopfield, 1982) */
    SX_RULE_STORKEY,        /* Hebb's, less what the weights predict already (Storkey, 1997) */
    SX_RULE_PSEUDO_INVERSE, /* the projection onto the patterns (Personnaz et al., 1985) */
    /* For patterns ξ of 0 and 1 with a share α on: λ·Σ ξ·(ξ − α)ᵀ/(αN(1 − α)) − 1/(αN)
     * (Dayan and Abbott, 2001, chapter 7). */
    SX_RULE_COVARIANCE,
} SxRule;

typedef struct {
    SxRule rule;
    bool diagonal;       /* whether units connect to themselves; never under Storkey's rule */
    double active, gain; /* α and λ of the covariance rule */
} SxLearning;

/* A memory belongs to one thread. */
typedef struct SxMemory SxMemory;

/* Reads "hebb", "storkey", "pseudo-inverse" or "covariance". */
bool sx_rule_parse(const char *name, SxRule *rule, GError **error);

/* An empty memory of `size` units, with room for `room` patterns. NULL if that is too large. */
SxMemory *sx_memory_new(SxLearning learning, size_t size, size_t room, GError **error);
void sx_memory_free(SxMemory *memory);

/* Learns one more pattern. False if that changed nothing, because the rule is the pseudo-inverse
 * and the pattern is a linear combination of the earlier ones. */
bool sx_memory_store(SxMemory *memory, const SxCell *pattern);

/* out = W·in. Under Hebb's rule, whole numbers that should sum to zero do so exactly. */
void sx_memory_apply(SxMemory *memory, const double *in, double *out);

/* Sets each unit in turn to the sign of its field, in an order shuffled by `key`, until a whole
 * sweep changes nothing or `max_sweeps` are done. */
void sx_memory_settle(SxMemory *memory, SxCell *state, size_t max_sweeps, uint64_t key);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxMemory, sx_memory_free)
