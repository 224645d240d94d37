/* The past of the delayed variables.
 *
 * Every step leaves a record of their values and rates, between which they are cubic Hermite
 * polynomials: fourth order, like the step. A jump leaves two records at one time. */
#include "solve/run.h"

enum {
    FIRST_PRUNING = 4096 /* records */
};

typedef struct {
    double value, rate;
} Sample;

struct SxPast {
    size_t n_delays;
    GArray *times;   /* of double */
    GArray *samples; /* of Sample, n_delays for each time */
    bool steady;     /* the lags cannot change, so what is older than the longest can go */
    size_t pruning;  /* the number of records at which it next does */
    size_t *cursors; /* the record that each delay used last */
    double *lags, *delayed, *before, *rates;
};

static bool lags_are_steady(const SxRun *run)
{
    const SxEquations *equations = run->equations;

    for (size_t i = 0; i < equations->n_delays; i++) {
        for (SxInputKind kind = 0; kind < SX_N_INPUT_KINDS; kind++) {
            bool steady = kind == SX_INPUT_STEP ||
                          (kind == SX_INPUT_PARAMETER && !sx_equations_set_parameters(run->model));
            if (!steady && sx_graph_depends_on(equations->graph, equations->delays[i].lag, kind))
                return false;
        }
    }
    return true;
}

SxPast *sx_past_new(const SxRun *run)
{
    size_t n = run->equations->n_delays;
    SxPast *past = g_new(SxPast, 1);

    *past = (SxPast){
        .n_delays = n,
        .times = g_array_new(false, false, sizeof(double)),
        .samples = g_array_new(false, false, sizeof(Sample)),
        .steady = lags_are_steady(run),
        .pruning = FIRST_PRUNING,
        .cursors = g_new0(size_t, n),
        .lags = g_new0(double, 3 * n + run->n),
    };
    past->delayed = past->lags + n;
    past->before = past->delayed + n;
    past->rates = past->before + n;
    return past;
}

void sx_past_free(SxPast *past)
{
    if (!past)
        return;
    g_array_unref(past->times);
    g_array_unref(past->samples);
    g_free(past->cursors);
    g_free(past->lags);
    g_free(past);
}

void sx_past_forget(SxPast *past)
{
    g_array_set_size(past->times, 0);
    g_array_set_size(past->samples, 0);
}

/* The last record that is not after `t`, or the first. */
static size_t find_record(const SxPast *past, size_t from, double t)
{
    const double *times = (const double *)past->times->data;
    size_t last = past->times->len - 1, record = MIN(from, last);

    while (record < last && times[record + 1] <= t)
        record++;
    while (record > 0 && times[record] > t)
        record--;
    return record;
}

static void prune(SxPast *past, double t)
{
    double longest = 0;

    for (size_t i = 0; i < past->n_delays; i++)
        longest = fmax(longest, past->lags[i]);

    size_t old = find_record(past, 0, t - 2 * longest);
    g_array_remove_range(past->times, 0, old);
    g_array_remove_range(past->samples, 0, old * past->n_delays);
    past->pruning = FIRST_PRUNING + 2 * (size_t)past->times->len;
}

void sx_past_record(SxRun *run)
{
    SxPast *past = run->past;

    sx_run_rates(run, run->t, run->state, past->rates);
    g_array_append_val(past->times, run->t);
    for (size_t i = 0; i < past->n_delays; i++) {
        size_t variable = run->equations->delays[i].variable;
        Sample sample = {run->state[variable], past->rates[variable]};

        g_array_append_val(past->samples, sample);
    }
    if (past->steady && past->times->len >= past->pruning)
        prune(past, run->t);
}

/* A delayed variable at the time `then`, given its value `now` at `t`. */
static double look_back(SxRun *run, size_t delay, double then, double t, double now)
{
    SxPast *past = run->past;

    if (past->times->len == 0)
        return now;

    size_t record = past->cursors[delay] = find_record(past, past->cursors[delay], then);
    const double *times = &g_array_index(past->times, double, record);
    const Sample *a = &g_array_index(past->samples, Sample, record * past->n_delays + delay);

    /* A lag shorter than the step reaches into the step itself. */
    if (record + 1 == past->times->len) {
        double u = t > times[0] ? (then - times[0]) / (t - times[0]) : 1;
        return a->value + u * (now - a->value);
    }

    const Sample *b = a + past->n_delays;
    double h = times[1] - times[0], u = h > 0 ? (then - times[0]) / h : 1;
    double rise = b->value - a->value;
    if (run->equations->discrete)
        return u < 0.5 ? a->value : b->value;
    return a->value + u * rise +
           u * (1 - u) * ((1 - u) * (h * a->rate - rise) - u * (h * b->rate - rise));
}

void sx_past_recall(SxRun *run, double t, const double *state)
{
    SxPast *past = run->past;
    SxMachines *machines = &run->machines;
    double t_start = run->settings.t_start;

    /* A step that ends as the lag reaches the start of the run still sees what came before it. */
    double slack = (t > run->t ? 1 : -1) * sx_run_slack(run, t);

    if (!past->steady || past->times->len == 0)
        sx_machine_evaluate(sx_machines_get(machines, SX_PROGRAM_LAGS), sx_run_model_time(run, t),
                            state, past->lags);
    for (size_t i = 0; i < past->n_delays; i++) {
        double then = t - past->lags[i];

        if (!(past->lags[i] >= 0)) {
            past->delayed[i] = NAN;
        } else if (then < t_start + slack) {
            sx_machine_evaluate(sx_machines_get(machines, SX_PROGRAM_HISTORIES), then, state,
                                past->before);
            past->delayed[i] = past->before[i];
        } else {
            past->delayed[i] =
                look_back(run, i, then, t, state[run->equations->delays[i].variable]);
        }
    }
    machines->inputs[SX_INPUT_DELAYED] = past->delayed;
    sx_machines_touch(machines, SX_INPUT_DELAYED);
}

const double *sx_past_rates(const SxPast *past)
{
    return past->rates;
}

double sx_past_shortest_lag(const SxPast *past)
{
    double shortest = INFINITY;

    for (size_t i = 0; i < past->n_delays; i++)
        shortest = fmin(shortest, past->lags[i]);
    return shortest;
}
