/* Repeatable random numbers.
 *
 * A key names a stream, and a draw is a pure function of its key and its position. So a trial's
 * noise does not depend on the thread or lane that runs it, and a run can be resumed anywhere.
 * The mixer is that of SplitMix64 (Steele, Lea and Flood, 2014). */
#pragma once

#include "base/base.h"

#include <gsl/gsl_cdf.h>

/* What its counter advances by: 2⁶⁴ over the golden ratio. */
#define SX_RANDOM_INCREMENT 0x9e3779b97f4a7c15

static inline uint64_t sx_random_mix(uint64_t z)
{
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

/* The key of the `index`th stream within `key`, which may be a seed. Also 64 random bits. */
static inline uint64_t sx_random_key(uint64_t key, uint64_t index)
{
    return sx_random_mix(sx_random_mix(key) + (index + 1) * SX_RANDOM_INCREMENT);
}

/* Random bits as a number that is uniform on the open interval (0, 1). */
static inline double sx_random_unit(uint64_t bits)
{
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

static inline double sx_random_uniform(uint64_t key, uint64_t position)
{
    return sx_random_unit(sx_random_key(key, position));
}

static inline double sx_random_normal(uint64_t key, uint64_t position)
{
    return gsl_cdf_ugaussian_Pinv(sx_random_uniform(key, position));
}
