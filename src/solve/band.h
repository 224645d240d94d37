/* The linear systems of the stiff method: (I − cJ)x = b, for a Jacobian J that may be sparse. */
#pragma once

#include "solve/block.h"

typedef struct SxBand SxBand;

/* `positions` are row × n + column for each entry of J that may not be zero, and must outlive the
 * result. NULL means all of them, row by row. The matrix takes no memory until it is factorised. */
SxBand *sx_band_new(size_t n, const size_t *positions, size_t count);
void sx_band_free(SxBand *band);

/* How many numbers each row of the factors takes. */
size_t sx_band_width(const SxBand *band);

/* False if I − cJ is singular. An entry that is not finite counts as 0. */
bool sx_band_factorise(SxBand *band, double c, const double *entries);

/* Where each factorisation leaves the inverse, if n is at most 4; otherwise NULL. */
const SxFour *sx_band_inverse(const SxBand *band);

/* Replaces b by x. Its last four is filled up with zeros. */
void sx_band_solve(const SxBand *band, SxFour *b);
