/* The coefficients of the Runge–Kutta methods. */
#pragma once

#include "base/base.h"

enum {
    SX_MAX_STAGES = 16,
    SX_MAX_TERMS = 4,
};

/* A weight for the slope of each stage. */
typedef double SxStageWeights[SX_MAX_STAGES];

typedef struct {
    unsigned n_stages; /* of a step */
    double times[SX_MAX_STAGES];
    SxStageWeights inner[SX_MAX_STAGES];

    /* The rest is for a pair, whose last stage is taken at the result. Its error grows as the
     * step to the power `order`. The eighth-order pair tempers its estimate with a rougher one. */
    unsigned order;
    SxStageWeights error, rough_error;

    /* The state at a fraction u of the step is the cubic that has the values and the slopes at both
     * ends, plus u²(1 − u)²·(a + u·(b + (1 − u)·(c + u·d))). These terms may need more stages. */
    unsigned n_all_stages, n_terms;
    SxStageWeights terms[SX_MAX_TERMS];
} SxTableau;

extern const SxTableau sx_euler_tableau, sx_classical_tableau, sx_fifth_tableau, sx_eighth_tableau;

/* Also of the fifth order, and less accurate. But its weights are small, and none in the result is
 * negative, so a jump in the rates seldom throws a variable back across its threshold. */
extern const SxTableau sx_gentle_tableau;

/* The weights that give the state at the end of the step. */
static inline const double *sx_tableau_result(const SxTableau *tableau)
{
    return tableau->inner[tableau->order ? tableau->n_stages - 1 : tableau->n_stages];
}
