/* Magnified a billion times, a state dwarfs inputs and thresholds, and saturates whatever can
 * saturate. If it still does not shrink, nothing will ever stop it. This also catches the marginal
 * network, which integrates its input and would never overflow; and unlike an eigenvalue it is not
 * misled by a limit cycle round an unstable point. */
#include "study/network/runaway.h"

#include "base/vectors.h"
#include "model/rate/network.h"

static const double MAGNIFIED = 1e9, SURELY_SHRUNK = 1e-3, SURELY_GROWN = 1e12;

/* The tolerance of a second opinion. */
static const double ROUGHLY = 1e-5;

/* The peaks of the thirds of a trial. The first is left for transients. */
typedef struct {
    size_t n;
    SxRange span;
    double start, peaks[3], last;
} Thirds;

static bool note_peak(void *data, double t, const double *state, const double *aux)
{
    Thirds *self = data;
    size_t third = MIN((size_t)(3 * (t - self->span.low) / sx_range_span(self->span)), 2);

    self->last = sx_vector_peak(self->n, state);
    self->peaks[third] = MAX(self->peaks[third], self->last);
    return self->last > SURELY_SHRUNK * self->start && self->last < SURELY_GROWN * self->start;
}

/* Whether it shrinks by less than the share `doubt`. */
static bool persists(SxSystem *system, const SxRunSettings *trial, const double *state,
                     double doubt, GCancellable *cancellable)
{
    size_t n = system->model->n_state;
    double peak = sx_vector_peak(n, state);
    g_autofree double *large = g_new(double, n);
    Thirds thirds = {n, {trial->t_start, trial->t_end}, MAGNIFIED * CLAMP(peak, 1, 1e3)};

    if (peak == 0)
        return false;
    for (size_t i = 0; i < n; i++)
        large[i] = state[i] / peak * thirds.start;
    SxOutcome outcome = sx_solve(system, trial, system->trial, large,
                                 &(SxObserver){.row = note_peak, .data = &thirds}, cancellable);
    if (outcome.status == SX_RUN_FINISHED)
        return thirds.peaks[2] >= (1 - doubt) * thirds.peaks[1];
    return outcome.status == SX_RUN_DIVERGED || thirds.last >= SURELY_GROWN * thirds.start;
}

const char *sx_network_diagnose(SxSystem *system, const SxRunSettings *settings,
                                const double *state, GCancellable *cancellable)
{
    SxRunSettings trial = *settings;

    trial.t_start = settings->t_end;
    trial.t_end = 2 * settings->t_end - settings->t_start;
    trial.frozen = trial.noiseless = true;
    if (!(trial.t_end > trial.t_start) || !persists(system, &trial, state, 1e-9, cancellable))
        return NULL;

    /* A fixed step that is too long also makes things grow. */
    bool fixed = sx_method_is_fixed(trial.method);
    trial.method = SX_METHOD_ADAPTIVE;
    trial.relative = ROUGHLY;
    trial.absolute = ROUGHLY * MAGNIFIED;
    if (fixed && !persists(system, &trial, state, 100 * ROUGHLY, cancellable))
        return _("The computation is unstable, though the network is not. Shorten the step dt.");
    return _("The network is unstable: its activity diverges. Weaken its recurrent weights.");
}

const char *sx_network_check_end(SxSystem *system, const SxRunSettings *settings,
                                 const double *state)
{
    size_t n = system->model->n_state;

    if (!sx_network_shape(system->model))
        return NULL;
    g_autofree double *rates = g_new(double, n);
    sx_system_rates(system, settings->t_end, state, rates);
    double travel = sx_vector_peak(n, rates) * (settings->t_end - settings->t_start);
    return travel > 0.1 * sx_vector_peak(n, state)
               ? sx_network_diagnose(system, settings, state, NULL)
               : NULL;
}
