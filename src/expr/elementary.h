/* Circular functions and powers for the scalar evaluators.
 *
 * The C library spends half of its time on the last bit. These are good to a few bits, like the
 * vector functions that many runs at once use, and leave every awkward case to the library. */
#pragma once

#include "base/base.h"

/* π/2 in three parts, the first two of 33 bits, so that multiples of them below 2²⁰ are exact. */
#define SX_QUARTER_TURN_HIGH 0x1.921fb544p+0
#define SX_QUARTER_TURN_MIDDLE 0x1.0b4611a6p-34
#define SX_QUARTER_TURN_LOW 0x1.3198a2e037073p-69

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

/* sin(x), or cos(x), by Taylor's series about the nearest multiple of π/2 (Cody and Waite, 1980).
 */
G_ALWAYS_INLINE static inline double sx_sinusoid(double x, bool cosine)
{
    static const double odd[] = {
        -1 / 6.0,        1 / 120.0,        -1 / 5040.0,          1 / 362880.0,
        -1 / 39916800.0, 1 / 6227020800.0, -1 / 1307674368000.0, 1 / 355687428096000.0,
    };
    static const double even[] = {
        -1 / 2.0,       1 / 24.0,        -1 / 720.0,         1 / 40320.0,
        -1 / 3628800.0, 1 / 479001600.0, -1 / 87178291200.0, 1 / 20922789888000.0,
    };
    unsigned quadrant = cosine;
    double r = x;

    if (!(fabs(x) <= G_PI_4)) {
        double k = (x * M_2_PI + SX_ROUNDER) - SX_ROUNDER;

        r = x - k * SX_QUARTER_TURN_HIGH - k * SX_QUARTER_TURN_MIDDLE - k * SX_QUARTER_TURN_LOW;
        if (!(fabs(k) < 0x1p20 && fabs(r) > 1e-9))
            return cosine ? cos(x) : sin(x);
        quadrant += (unsigned)(int)k;
    }

    double r2 = r * r;
    double y =
        quadrant & 1 ? 1 + r2 * sx_polynomial(even, r2) : r + r * r2 * sx_polynomial(odd, r2);
    return quadrant & 2 ? -y : y;
}

static inline double sx_tangent(double x)
{
    return sx_sinusoid(x, false) / sx_sinusoid(x, true);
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
