/* Circular functions and powers for the scalar evaluators.
 *
 * The C library spends half of its time on the last bit. These are good to a few bits, like the
 * vector functions that many runs at once use, and leave every awkward case to the library. */
#pragma once

#include "base/base.h"

enum {
    SX_TICKS = 512, /* to a turn */
    SX_SLOPE_BITS = 5,
    SX_SLOPE_OCTAVES = 7, /* on either side of 1 */
};

/* One tick in three parts, the first two of 26 bits, so that multiples below 2²⁷ are exact. */
#define SX_TICK_HIGH 0x1.921fb58p-7
#define SX_TICK_MIDDLE (-0x1.dde974p-34)
#define SX_TICK_LOW 0x1.1a62633145c07p-61

/* The sine of each tick, for a turn and a quarter. */
extern const double sx_sines[SX_TICKS + SX_TICKS / 4];

/* The angle of each slope in those octaves whose mantissa has only so many bits. */
extern const double sx_arc_tangents[(2 * SX_SLOPE_OCTAVES << SX_SLOPE_BITS) + 1];

/* Adding this and taking it away rounds to a whole number. */
#define SX_ROUNDER 0x1.8p52

/* The largest exponent that is worked out by multiplying. */
#define SX_SMALL_POWER 8

/* A polynomial of degree 7 by Estrin's scheme, whose products do not wait for each other. */
static inline double sx_polynomial(const double c[8], double x)
{
    double x2 = x * x;

    return ((c[0] + c[1] * x) + (c[2] + c[3] * x) * x2) +
           ((c[4] + c[5] * x) + (c[6] + c[7] * x) * x2) * (x2 * x2);
}

/* sin(x), or cos(x), by Taylor's series about the nearest tick (Cody and Waite, 1980). */
G_ALWAYS_INLINE static inline double sx_sinusoid(double x, bool cosine)
{
    size_t tick = cosine ? SX_TICKS / 4 : 0;
    double r = x;

    if (!(fabs(x) <= G_PI / SX_TICKS)) {
        double rounded = x * (SX_TICKS / (2 * G_PI)) + SX_ROUNDER, k = rounded - SX_ROUNDER;

        r = x - k * SX_TICK_HIGH - k * SX_TICK_MIDDLE - k * SX_TICK_LOW;
        if (G_UNLIKELY(!(fabs(k) < 0x1p27 && fabs(r) > 1e-9)))
            return cosine ? cos(x) : sin(x);
        tick = (tick + sx_bits_of(rounded)) % SX_TICKS;
    }

    double value = sx_sines[tick], rise = sx_sines[tick + SX_TICKS / 4] * r, r2 = r * r;
    double third = rise * (-1 / 6.0) - 0.5 * value, fifth = rise * (1 / 120.0) + value * (1 / 24.0);

    return value + ((rise + third * r2) + fifth * (r2 * r2));
}

static inline double sx_tangent(double x)
{
    return sx_sinusoid(x, false) / sx_sinusoid(x, true);
}

/* The angle of the nearest such slope, and Gregory's series for the small angle between the two. */
static inline double sx_arc_tangent(double x)
{
    const unsigned shift = 52 - SX_SLOPE_BITS;
    const double least = 1.0 / (1 << SX_SLOPE_OCTAVES);
    double size = fabs(x), angle = 0, r = size;

    if (!(size < 1 / least))
        return atan(x);
    if (size >= least) {
        uint64_t cell = (sx_bits_of(size) + (UINT64_C(1) << (shift - 1))) >> shift;
        double slope = sx_double_of(cell << shift);

        angle = sx_arc_tangents[cell - (sx_bits_of(least) >> shift)];
        r = (size - slope) / (1 + size * slope);
    }

    double r2 = r * r;
    return copysign(angle + (r + r * r2 * ((r2 * (1 / 5.0) - 1 / 3.0) - r2 * r2 * (1 / 7.0))), x);
}

/* An exponent that is a parameter, as in a Hill function, is still most often whole or a half. */
static inline bool sx_power_is_product(double exponent)
{
    return exponent > 0 && exponent <= SX_SMALL_POWER && (int)(2 * exponent) == 2 * exponent;
}

static inline double sx_power(double base, double exponent)
{
    if (!(base > 0 && sx_power_is_product(exponent)))
        return pow(base, exponent);

    int halves = (int)(2 * exponent);
    double power = halves & 1 ? sqrt(base) : 1;
    for (int n = halves / 2; n > 0; n /= 2, base *= base)
        if (n & 1)
            power *= base;
    return power;
}
