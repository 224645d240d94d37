/* The compiler turns a loop into vector instructions if it is over whole blocks. The order of a sum
 * is fixed by the size of a block, and not by the width of the registers. */
#include "base/vectors.h"

enum {
    BLOCK = SX_VECTOR_BLOCK,
    QUARTER = BLOCK / 4
};

/* Promises that no turn of the loop that follows reads what another writes. */
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

double *sx_vector_new(size_t count)
{
    return g_aligned_alloc0(count / QUARTER + 2, QUARTER * sizeof(double),
                            QUARTER * sizeof(double));
}

SX_CLONED double sx_vector_dot(size_t count, const double *a, const double *b)
{
    double sum = 0;
    size_t i = 0;

    if (count >= BLOCK) {
        double sums[BLOCK] = {0};

        for (; i + BLOCK <= count; i += BLOCK) {
#pragma GCC unroll 32
            for (size_t k = 0; k < BLOCK; k++)
                sums[k] += a[i + k] * b[i + k];
        }
        for (size_t k = 0; k < QUARTER; k++)
            sum +=
                (sums[k] + sums[k + QUARTER]) + (sums[k + BLOCK / 2] + sums[k + BLOCK - QUARTER]);
    }
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

SX_CLONED void sx_vector_combine(size_t count, double *sum, const double *x, double factor,
                                 const double *y)
{
    size_t whole = count / BLOCK * BLOCK;

    INDEPENDENT
    for (size_t i = 0; i < whole; i++)
        sum[i] = x[i] + factor * y[i];
    for (size_t i = whole; i < count; i++)
        sum[i] = x[i] + factor * y[i];
}

void sx_vector_add(size_t count, double *sum, double factor, const double *x)
{
    sx_vector_combine(count, sum, sum, factor, x);
}

/* A blend of `width` numbers from `first` on, of rows that begin `pitch` apart. */
G_ALWAYS_INLINE static inline void blend(size_t first, size_t width, size_t pitch, double *sum,
                                         const double *x, size_t n_rows, const double *weights,
                                         const double *rows)
{
    double sums[BLOCK] = {0};

    for (size_t j = 0; j < n_rows; j++) {
#pragma GCC unroll 32
        for (size_t k = 0; k < width; k++)
            sums[k] += weights[j] * rows[j * pitch + first + k];
    }
    if (x) {
#pragma GCC unroll 32
        for (size_t k = 0; k < width; k++)
            sums[k] += x[first + k];
    }
#pragma GCC unroll 32
    for (size_t k = 0; k < width; k++)
        sum[first + k] = sums[k];
}

SX_CLONED void sx_vector_blend(size_t count, double *sum, const double *x, size_t n_rows,
                               const double *weights, const double *rows)
{
    size_t i = 0;

    for (; i + QUARTER <= count; i += QUARTER)
        blend(i, QUARTER, count, sum, x, n_rows, weights, rows);
    for (; i + 2 <= count; i += 2)
        blend(i, 2, count, sum, x, n_rows, weights, rows);
    if (i < count)
        blend(i, 1, count, sum, x, n_rows, weights, rows);
}

SX_CLONED void sx_vector_weigh(double sum[SX_VECTOR_BLOCK], size_t n_rows, const double *weights,
                               const double *rows, size_t pitch)
{
    blend(0, BLOCK, pitch, sum, NULL, n_rows, weights, rows);
}

SX_CLONED void sx_vector_shift(size_t count, double *sum, const double *x, double offset)
{
    size_t whole = count / BLOCK * BLOCK;

    INDEPENDENT
    for (size_t i = 0; i < whole; i++)
        sum[i] = x[i] + offset;
    for (size_t i = whole; i < count; i++)
        sum[i] = x[i] + offset;
}

/* Without their signs, doubles are ordered as their bits are, and NaN comes after infinity. */
static inline int64_t magnitude_bits(double value)
{
    return (int64_t)(sx_bits_of(value) & INT64_MAX);
}

SX_CLONED double sx_vector_peak(size_t count, const double *values)
{
    size_t whole = count / BLOCK * BLOCK;
    int64_t peak = 0;

    for (size_t i = 0; i < whole; i++)
        peak = MAX(peak, magnitude_bits(values[i]));
    for (size_t i = whole; i < count; i++)
        peak = MAX(peak, magnitude_bits(values[i]));
    return sx_double_of((uint64_t)peak);
}

/* By the bits, since a comparison of doubles may trap, and so is not made with vectors. */
static inline double flushed(double value, int64_t least)
{
    return sx_double_of(sx_bits_of(value) & -(uint64_t)(magnitude_bits(value) >= least));
}

SX_CLONED void sx_vector_flush(size_t count, double *values, double least)
{
    size_t whole = count / BLOCK * BLOCK;

    for (size_t i = 0; i < whole; i++)
        values[i] = flushed(values[i], magnitude_bits(least));
    for (size_t i = whole; i < count; i++)
        values[i] = flushed(values[i], magnitude_bits(least));
}
