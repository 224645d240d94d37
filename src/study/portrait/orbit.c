#include "study/portrait/orbit.h"

#define FOR_EVER 1e30

typedef struct {
    SxStepFunc func;
    void *data;
} Listener;

static bool pass_on(void *data, double t, const double *state, const double *aux)
{
    const Listener *listener = data;

    return listener->func(listener->data, t, state);
}

double *sx_orbit_widen(const SxRegion *region, const double *variables)
{
    const SxModel *model = region->system->model;
    double *state = g_new0(double, model->n_state);

    if (model->n_state > model->n_variables)
        sx_system_start(region->system, NULL, 0, state, NULL);
    return memcpy(state, variables, model->n_variables * sizeof *state);
}

SxOutcome sx_orbit_follow(const SxRegion *region, double *state, bool backward, double tolerance,
                          SxStepFunc func, void *data)
{
    const SxModel *model = region->system->model;
    double least = INFINITY, relative = tolerance;

    for (size_t i = 0; i < model->n_variables; i++) {
        double span = sx_range_span(region->ranges[i]);
        least = MIN(least, span);
        relative = MIN(relative, tolerance * 10 * span / fabs(region->ranges[i].low));
    }
    SxRunSettings settings = {
        .method = SX_METHOD_ADAPTIVE,
        .t_start = region->t,
        .t_end = backward ? -FOR_EVER : FOR_EVER,
        .dt = FOR_EVER,
        .relative = MAX(relative, 1e-13),
        .absolute = 0.1 * tolerance * least,
        .noiseless = true,
        .frozen = true,
        .every_step = true,
    };

    g_autofree double *whole = sx_orbit_widen(region, state);
    SxObserver observer = {.row = pass_on, .data = &(Listener){func, data}};
    SxOutcome outcome =
        sx_solve(region->system, &settings, 0, whole, &observer, region->cancellable);
    memcpy(state, whole, model->n_variables * sizeof *state);
    return outcome;
}

static bool count_down(void *data, double t, const double *state)
{
    size_t *left = data;

    return (*left)-- > 0;
}

bool sx_orbit_settle(const SxRegion *region, double *state, size_t steps)
{
    return sx_orbit_follow(region, state, false, 1e-4, count_down, &steps).status <= SX_RUN_STOPPED;
}
