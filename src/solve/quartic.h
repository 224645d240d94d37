/* A variable within a lane's adaptive step, as a polynomial in the fraction u of that step. */
#pragma once

#include "base/base.h"

/* c₀ + c₁u + c₂u² + c₃u²(u − 1) + c₄u²(u − 1)² */
typedef struct {
    double c[5];
} SxQuartic;

/* From the values at the ends, the rates there times the step, and the last coefficient. */
static inline SxQuartic sx_quartic_through(const double values[2], const double slopes[2],
                                           double last)
{
    double rise = values[1] - values[0], bend = rise - slopes[0];

    return (SxQuartic){{values[0], slopes[0], bend, slopes[1] - rise - bend, last}};
}

static inline void sx_quartics_at(const SxQuartic *quartics, size_t count, double u, double *values)
{
    double w2 = u * u, w3 = w2 * (u - 1), w4 = w3 * (u - 1);

    for (size_t i = 0; i < count; i++) {
        const double *c = quartics[i].c;

        values[i] = c[0] + ((u * c[1] + w2 * c[2]) + (w3 * c[3] + w4 * c[4]));
    }
}
