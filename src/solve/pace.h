/* What the explicit and the stiff method of an adaptive run share. */
#pragma once

#include "solve/run.h"

/* Time is counted from `origin`, so that a step may be far shorter than the rounding of t. */
typedef struct {
    double origin, elapsed;
    double h;       /* the length that the next step should have, with its sign */
    size_t culprit; /* a variable whose rate has lately not been finite */
} SxPace;

/* The factor on the step that would just meet the tolerance, if the error goes with its `power`.
 * The next step waits for this, and 5% is near enough, so the bits of a double stand for its
 * logarithm (Mitchell, 1962). */
static inline double sx_pace_growth(double error, unsigned power)
{
    const int64_t one = INT64_C(0x3fef500000000000); /* a little less, which centres the error */
    int64_t logarithm = (int64_t)sx_bits_of(error) - one;

    return sx_double_of((uint64_t)(one - (int64_t)((double)logarithm * (1.0 / power))));
}

/* An explicit step is at most this many times longer or shorter than the one before. */
#define SX_PACE_MAX_CHANGE 5.0

/* The factor from an explicit step to the next, which aims a little short of the tolerance. */
static inline double sx_pace_change(double error, unsigned power)
{
    double change = 0.9 * sx_pace_growth(error, power);

    return CLAMP(change, 1 / SX_PACE_MAX_CHANGE, SX_PACE_MAX_CHANGE);
}

/* The rates at a time so counted. False, with the culprit noted, if they are not all finite. */
static inline bool sx_pace_rates(SxPace *pace, SxRun *run, double elapsed, const double *state,
                                 double *rates)
{
    sx_run_rates(run, pace->origin + elapsed, state, rates);
    if (run->n >= SX_VECTOR_BLOCK && isfinite(sx_vector_peak(run->n, rates)))
        return true;
    for (size_t i = 0; i < run->n; i++) {
        if (!isfinite(rates[i])) {
            pace->culprit = i;
            return false;
        }
    }
    return true;
}
