/* Loops over long arrays, in which a network spends its time. They use the widest vector
 * instructions that the processor has, and give the same bits with any of them. */
#pragma once

#include "base/base.h"

/* Compiles a function once for each width of vector. The choice is made while the program is
 * loaded, before ThreadSanitizer is ready. Clang 14 does not export such a function by its name. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__clang__)
#define SX_CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define SX_CLONED
#endif

/* Four numbers that are computed with as one. They must be aligned to their size. */
typedef double SxFour __attribute__((vector_size(4 * sizeof(double)), may_alias));

/* The loops go in blocks of this many values, and then one by one. */
enum {
    SX_VECTOR_BLOCK = 32
};

/* Zeros that begin on a line of the cache, for g_aligned_free(). A whole vector can be read from
 * any of them. */
double *sx_vector_new(size_t count);

/* A few values are copied sooner without a call. */
static inline void sx_vector_copy(size_t count, double *to, const double *from)
{
    if (count > 4)
        memcpy(to, from, count * sizeof(double));
    for (size_t i = 0; count <= 4 && i < count; i++)
        to[i] = from[i];
}

double sx_vector_dot(size_t count, const double *a, const double *b);

/* sum = x + factor·y, where `sum` may be `x` itself. */
void sx_vector_combine(size_t count, double *sum, const double *x, double factor, const double *y);

/* sum += factor·x */
void sx_vector_add(size_t count, double *sum, double factor, const double *x);

/* sum = x + Σ weights[k]·rows[k], where the rows follow each other and `x` may be NULL. */
void sx_vector_blend(size_t count, double *sum, const double *x, size_t n_rows,
                     const double *weights, const double *rows);

/* One block of such sums, where each row begins `pitch` after the one before. */
void sx_vector_weigh(double sum[SX_VECTOR_BLOCK], size_t n_rows, const double *weights,
                     const double *rows, size_t pitch);

/* sum = x + offset, where `sum` may be `x` itself. */
void sx_vector_shift(size_t count, double *sum, const double *x, double offset);

/* The largest magnitude; NaN if any value is. */
double sx_vector_peak(size_t count, const double *values);

/* Sets to zero the values whose magnitude is below `least`. */
void sx_vector_flush(size_t count, double *values, double least);
