/* The discrete Fourier transform of N real values round a ring. */
#pragma once

#include "base/base.h"

#include <complex.h>

/* Belongs to one thread. Costs O(N log N) if N has only small prime factors. */
typedef struct SxFourier SxFourier;

SxFourier *sx_fourier_new(size_t size);
void sx_fourier_free(SxFourier *fourier);

/* Replaces N values by their spectrum, in GSL's half-complex order; and the reverse. */
void sx_fourier_forward(SxFourier *fourier, double *values);
void sx_fourier_inverse(SxFourier *fourier, double *spectrum);

/* Σₖ valueₖ·exp(−2πi·mode·k/N), for any mode below N, read from a spectrum. */
double complex sx_fourier_mode(const double *spectrum, size_t size, size_t mode);

/* What turns that sum into the amplitude of a cosine: 1/N for a mode without a twin, else 2/N. */
static inline double sx_fourier_scale(size_t size, size_t mode)
{
    return (mode == 0 || 2 * mode == size ? 1 : 2) / (double)size;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxFourier, sx_fourier_free)
