/* Closing in on where a condition crosses zero within a step, by Chandrupatla's method (1997). The
 * search ends just past the crossing. */
#pragma once

#include "base/base.h"

/* How closely, as a fraction of the step. */
#define SX_BRACKET_PRECISION 1e-11

enum {
    SX_BRACKET_MAX_PROBES = 200
};

/* The condition at a fraction of the step. */
typedef struct {
    double x, f;
} SxSample;

typedef struct {
    SxSample near, far; /* without their values, it is simply halved */
    SxSample dropped;   /* the end that was last replaced, or NaN */
    bool aiming;        /* the probe is where a guess was */
    bool aimed;         /* and so is the far end */
    int n_probes;
} SxBracket;

static inline SxBracket sx_bracket(SxSample near, SxSample far)
{
    return (SxBracket){near, far, {NAN, NAN}};
}

/* Where the condition is zero between `a` and `b`, by inverse interpolation through `c` too, which
 * lies beyond `a`. NaN where that is not to be trusted. */
static inline double sx_bracket_interpolate(SxSample a, SxSample b, SxSample c)
{
    if (isnan(c.x))
        return a.x + a.f / (a.f - b.f) * (b.x - a.x);

    double xi = (a.x - b.x) / (c.x - b.x), phi = (a.f - b.f) / (c.f - b.f);
    if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi))
        return NAN;
    return a.x +
           a.f / (c.f - b.f) * ((c.x - a.x) * b.f / (c.f - a.f) - (b.x - a.x) * c.f / (b.f - a.f));
}

G_ALWAYS_INLINE static inline double sx_bracket_guess(const SxBracket *self)
{
    if (self->n_probes >= SX_BRACKET_MAX_PROBES / 2)
        return NAN;
    if (!(self->dropped.x > self->far.x))
        return sx_bracket_interpolate(self->near, self->far, self->dropped);

    /* A condition that is exactly zero may have been so for some time. */
    if (self->far.f == 0 && self->dropped.f == 0)
        return NAN;
    return sx_bracket_interpolate(self->far, self->near, self->dropped);
}

/* Whether the line through two samples reaches zero close to the first, though not at it. */
static inline bool sx_bracket_is_close(SxSample a, SxSample b)
{
    return a.f != 0 && fabs(a.f * (a.x - b.x)) <= SX_BRACKET_PRECISION * fabs(a.f - b.f) &&
           isfinite(b.f);
}

/* Gives the fraction to probe next. False if the far end is close enough. */
G_ALWAYS_INLINE static inline bool sx_bracket_aim(SxBracket *self, double *fraction)
{
    const double half = SX_BRACKET_PRECISION / 2, near = self->near.x, far = self->far.x;

    if (self->n_probes == SX_BRACKET_MAX_PROBES || !(far - near > SX_BRACKET_PRECISION))
        return false;
    if (self->aimed && sx_bracket_is_close(self->far, self->near) &&
        sx_bracket_is_close(self->far, self->dropped))
        return false;

    double guess = sx_bracket_guess(self);
    *fraction = isnan(guess) ? (near + far) / 2 : CLAMP(guess + half, near + half, far - half);
    self->aiming = *fraction == guess + half;
    self->n_probes++;
    return true;
}

/* Takes in that probe, which was `past` the crossing or short of it. */
static inline void sx_bracket_narrow(SxBracket *self, SxSample probe, bool past)
{
    if (past) {
        self->dropped = self->far;
        self->far = probe;
        self->aimed = self->aiming;
    } else {
        self->dropped = self->near;
        self->near = probe;
    }
}
