/* Dense linear algebra on plain arrays, as cycles and continuation need it. Matrices are stored by
 * rows. */
#pragma once

#include "base/base.h"

#include <complex.h>
#include <gsl/gsl_math.h>

static inline void sx_vector_copy(size_t n, double *to, const double *from)
{
    memcpy(to, from, n * sizeof *to);
}

static inline double sx_vector_dot(size_t n, const double *a, const double *b)
{
    double sum = 0;

    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline double sx_vector_length(size_t n, const double *a)
{
    return sqrt(sx_vector_dot(n, a, a));
}

/* a += factor · b */
static inline void sx_vector_add(size_t n, double *a, double factor, const double *b)
{
    for (size_t i = 0; i < n; i++)
        a[i] += factor * b[i];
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

/* Solves [A | B], of n rows and `width` columns, leaving A⁻¹B in the place of B. Returns the sign
 * of det A, or 0 if A is singular or the solution is not finite. */
int sx_matrix_solve(size_t n, size_t width, double *augmented);

/* The n eigenvalues, by falling real part or falling size. False if they cannot be found. */
bool sx_matrix_eigenvalues(size_t n, const double *matrix, bool by_size, double complex *values);
