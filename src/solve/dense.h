/* The state within an adaptive step, which GSL does not provide. */
#pragma once

#include "solve/run.h"

enum {
    SX_DENSE_POINTS = 5
};

/* A quartic in Newton's form, and the ends of the last few steps. */
typedef struct {
    size_t n;
    bool ready; /* the quartic is that of the latest step */
    double nodes[SX_DENSE_POINTS];
    double *coefficients; /* SX_DENSE_POINTS for each variable */

    size_t n_past;
    double past_times[SX_DENSE_POINTS]; /* the newest first */
    double *past_states;
} SxDense;

void sx_dense_init(SxDense *dense, size_t n);
void sx_dense_clear(SxDense *dense);

/* Notes the end of a step; with `first`, forgets those before it. */
void sx_dense_remember(SxDense *dense, double time, const double *state, bool first);

/* Sets one variable from its values at the ends of a step, its rates there times the step, and the
 * multiple of u²(1 − u)² that is added to their cubic. */
static inline void sx_dense_set(SxDense *dense, size_t variable, const double values[2],
                                const double slopes[2], double quartic)
{
    double *c = dense->coefficients + variable * SX_DENSE_POINTS, rise = values[1] - values[0];

    /* c₀ + c₁u + c₂u² + c₃u²(u − 1) + c₄u²(u − 1)² */
    c[0] = values[0];
    c[1] = slopes[0];
    c[2] = rise - slopes[0];
    c[3] = slopes[1] - rise - c[2];
    c[4] = quartic;
}

/* Fits the run's step from the rates at its ends and one more within it. For explicit methods. */
void sx_dense_fit_rates(SxDense *dense, SxRun *run, const double *start, const double *end);

/* Fits it through the remembered states. For stiff methods, where rates magnify every error. */
void sx_dense_fit_past(SxDense *dense);

void sx_dense_at(const SxDense *dense, double fraction, double *state);
