/* Dense linear algebra on plain arrays, as cycles and continuation need it. Matrices are stored by
 * rows. */
#pragma once

#include "base/vectors.h"

#include <complex.h>
#include <gsl/gsl_math.h>

static inline double sx_vector_length(size_t n, const double *a)
{
    return sqrt(sx_vector_dot(n, a, a));
}

static inline void sx_vector_scale(size_t n, double *a, double factor)
{
    for (size_t i = 0; i < n; i++)
        a[i] *= factor;
}

double sx_vector_distance(size_t n, const double *a, const double *b);
bool sx_vector_is_finite(size_t n, const double *a);

/* False, leaving it alone, if its length is zero or not finite. */
bool sx_vector_normalize(size_t n, double *a);

/* Fills `a` with a repeatable vector that has no symmetry. */
void sx_vector_scatter(size_t n, double *a, uint64_t key);

/* product = a · b, for `a` of rows × inner and `b` of inner × columns. */
void sx_matrix_multiply(size_t rows, size_t inner, size_t columns, const double *a, const double *b,
                        double *product);

/* Clears the first `count` columns below the diagonal, in `height` rows, by exchanging only the
 * first `movable`. The diagonal keeps the pivots, by which the rest of their rows are divided.
 * Returns the sign of the determinant so far, or 0 if it is singular. */
int sx_matrix_eliminate(size_t count, size_t movable, size_t height, size_t width, double *rows);

/* Solves [A | B], of n rows and `width` columns, leaving A⁻¹B in the place of B. Returns the sign
 * of det A, or 0 if A is singular or the solution is not finite. */
int sx_matrix_solve(size_t n, size_t width, double *augmented);

/* The rest is in spectrum.c. */

/* The n eigenvalues by falling real part, the upper one of a pair first. False if they cannot be
 * found. Adds the number of operations to `work`, unless that is NULL. */
bool sx_matrix_eigenvalues(size_t n, const double *matrix, double complex *values, double *work);

/* That order, for qsort(), of items that are or begin with a complex number. */
int sx_by_falling_real_part(const void *left, const void *right);

/* Largest first. */
void sx_sort_by_size(size_t n, double complex *values);

/* Replaces `vector` with (value − matrix)⁻¹ times it. */
bool sx_matrix_resolve(size_t n, const double *matrix, double complex value,
                       double complex *vector);

/* Replaces `vector` with its part that belongs to an eigenvalue other than 0, at length 1. */
bool sx_matrix_eigenvector(size_t n, const double *matrix, double complex value,
                           double complex *vector);
