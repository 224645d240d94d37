/* Linear systems whose matrix is mostly filled. */
#pragma once

#include "base/vectors.h"

typedef struct SxDense SxDense;

SxDense *sx_dense_new(size_t n);
void sx_dense_free(SxDense *dense);

/* Makes the matrix the identity, and returns its numbers for the caller to change: column by
 * column, each filled up to a multiple of four. */
double *sx_dense_reset(SxDense *dense);

/* False if it is singular. */
bool sx_dense_factorise(SxDense *dense);

/* Replaces b by x. Its last four is filled up with zeros. */
void sx_dense_solve(const SxDense *dense, SxFour *b);
