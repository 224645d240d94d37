/* A search for equilibria in progress, as its two strategies see it. */
#pragma once

#include "study/portrait/root.h"

enum {
    SX_MAX_EQUILIBRIA = 2000, /* a search ends when it has found so many */
    SX_MAX_SUBDIVIDED = 4,    /* the most variables that subdivision can afford */
};

typedef struct {
    SxNewton *newton;
    GArray *roots; /* of SxRoot */
} SxSearch;

/* Runs Newton's method on `state`, and records the root if it is new and in the region. Returns
 * whether it reached any root. `found`, which may be NULL, receives the record or NULL. */
bool sx_search_try(SxSearch *search, double *state, const SxEquilibrium **found);

/* Whether it has been cancelled, is full, or has used up its budget. */
bool sx_search_is_over(const SxSearch *search);

/* Searches a closed region by subdivision. Returns whether all of it was accounted for. */
bool sx_search_subdivide(SxSearch *search);
