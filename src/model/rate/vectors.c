#include "model/rate/vectors.h"

/* A clone is chosen while the program is loaded, before ThreadSanitizer is ready. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define CLONED
#endif

/* The order of the additions is fixed by this count, not by the width of the registers. */
enum {
    LANES = 32
};

CLONED double sx_vector_dot(const double *a, const double *b, size_t count)
{
    double sums[LANES] = {0}, sum = 0;
    size_t i = 0;

    if (count >= LANES) {
        for (; i + LANES <= count; i += LANES) {
#pragma GCC unroll 32
            for (size_t k = 0; k < LANES; k++)
                sums[k] += a[i + k] * b[i + k];
        }
        for (size_t k = 0; k < 8; k++)
            sum += (sums[k] + sums[k + 8]) + (sums[k + 16] + sums[k + 24]);
    }
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

CLONED void sx_vector_add(double *restrict sum, double factor, const double *restrict x,
                          size_t count)
{
    size_t i = 0;

    for (; i + LANES <= count; i += LANES) {
#pragma GCC unroll 32
        for (size_t k = 0; k < LANES; k++)
            sum[i + k] += factor * x[i + k];
    }
    for (; i < count; i++)
        sum[i] += factor * x[i];
}
