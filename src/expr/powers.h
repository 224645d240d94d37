/* Powers with an exponent that seldom changes, as a parameter's does, sooner than pow() gives them.
 *
 * The base is 2ᵉ·c·(1 + r), with c one of a few mantissas and r small. The powers of the first two
 * factors are tabulated, and the third's is a short binomial series. It is good to a few bits. */
#pragma once

#include "expr/elementary.h"

enum {
    SX_POWER_BITS = 8, /* of c */
    SX_POWER_MANTISSAS = 1 << SX_POWER_BITS,
    SX_POWER_OCTAVES = 64, /* half of them below 1 */
};

/* It lives among a machine's registers, and starts as zeros. */
typedef struct {
    double exponent, tabulated;
    double series[8];
    double octaves[SX_POWER_OCTAVES], mantissas[SX_POWER_MANTISSAS];
    double reciprocals[SX_POWER_MANTISSAS];
} SxPowers;

void sx_powers_fill(SxPowers *powers, double exponent);

G_ALWAYS_INLINE static inline double sx_powers_raise(SxPowers *powers, double base, double exponent)
{
    const unsigned shift = 52 - SX_POWER_BITS;
    const uint64_t bits = sx_bits_of(base), one = sx_bits_of(1);
    uint64_t cell = bits >> shift, c = cell % SX_POWER_MANTISSAS;
    uint64_t octave = (cell >> SX_POWER_BITS) - (1023 - SX_POWER_OCTAVES / 2);

    if (G_UNLIKELY(powers->exponent != exponent))
        sx_powers_fill(powers, exponent);
    if (octave >= SX_POWER_OCTAVES || powers->tabulated == 0)
        return sx_power(base, exponent);

    /* c is the nearest below, so that the power of 1 is exactly 1. */
    double excess = sx_double_of(one | (bits - (cell << shift))) - 1;
    return powers->octaves[octave] * powers->mantissas[c] *
           sx_polynomial(powers->series, excess * powers->reciprocals[c]);
}
