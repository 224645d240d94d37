/* The past of the delayed variables.
 *
 * Every step leaves a segment: for each variable, the cubic that has its values and slopes at both
 * ends. For Runge–Kutta the slopes are the first and last stages, which keeps the fourth order
 * (Zennaro, 1986); for Euler's method it is a line. A reset lies between two segments. */
#include "solve/run.h"

enum {
    FIRST_CAPACITY = 256 /* segments */
};

/* A segment is these numbers, and then the four coefficients of each cubic. */
enum {
    START,
    END,
    PER_TIME,
    CUBICS,
};

typedef struct {
    size_t cubic;   /* where its variable is in a segment */
    size_t segment; /* the one that it read last */
} Reader;

struct SxPast {
    size_t n, n_delays;
    bool discrete;
    size_t *variables, n_variables; /* those that are delayed */
    Reader *readers;

    double *segments;
    size_t width, count, capacity;

    bool steady;    /* the lags cannot change */
    double longest; /* that any can be, so that what is older can go; NaN until it is known */
    double *lags;
    double shortest; /* of those; NaN until they are known */

    bool timeless;     /* no history changes with time */
    double *history;   /* of each delay */
    double historical; /* the time that this is of, or NaN */
    double *delayed;   /* for the machines */
    bool missed;
};

/* Whether the lags depend on nothing that changes but, if `or_state`, the state and the time. */
static bool lags_are_steady(const SxRun *run, bool or_state)
{
    const SxEquations *equations = run->equations;
    const bool allowed[SX_N_INPUT_KINDS] = {
        [SX_INPUT_PARAMETER] = !sx_equations_set_parameters(run->model),
        [SX_INPUT_STEP] = true,
        [SX_INPUT_STATE] = or_state,
        [SX_INPUT_TIME] = or_state,
    };

    for (size_t i = 0; i < equations->n_delays; i++)
        for (SxInputKind kind = 0; kind < SX_N_INPUT_KINDS; kind++)
            if (!allowed[kind] &&
                sx_graph_depends_on(equations->graph, equations->delays[i].lag, kind))
                return false;
    return true;
}

/* A bound for every state, and every time of the run. */
static double bound_lags(SxRun *run)
{
    size_t n_delays = run->equations->n_delays;
    SxRange times = {fmin(run->settings.t_start, run->settings.t_end),
                     fmax(run->settings.t_start, run->settings.t_end)};
    double longest = 0;

    if (!lags_are_steady(run, true))
        return INFINITY;

    g_autofree SxRange *state = g_new(SxRange, run->n), *lags = g_new(SxRange, n_delays);
    for (size_t i = 0; i < run->n; i++)
        state[i] = (SxRange){-INFINITY, INFINITY};
    sx_machine_enclose(sx_machines_get(&run->machines, SX_PROGRAM_LAGS), times, state, lags);
    for (size_t i = 0; i < n_delays; i++)
        longest = fmax(longest, lags[i].high);
    return longest;
}

static void place_readers(SxPast *past, const SxEquations *equations)
{
    g_autofree size_t *cubics = g_new0(size_t, past->n);

    for (size_t i = 0; i < past->n_delays; i++) {
        size_t variable = equations->delays[i].variable;

        if (!cubics[variable]) {
            cubics[variable] = CUBICS + 4 * past->n_variables;
            past->variables[past->n_variables++] = variable;
        }
        past->readers[i].cubic = cubics[variable];
    }
    past->width = CUBICS + 4 * past->n_variables;
}

SxPast *sx_past_new(const SxRun *run)
{
    size_t n_delays = run->equations->n_delays;
    const SxTape *histories = sx_program_tape(run->model, SX_PROGRAM_HISTORIES);
    SxPast *past = g_new(SxPast, 1);

    *past = (SxPast){
        .n = run->n,
        .n_delays = n_delays,
        .discrete = run->equations->discrete,
        .variables = g_new(size_t, n_delays),
        .readers = g_new0(Reader, n_delays),
        .steady = lags_are_steady(run, false),
        .lags = g_new0(double, n_delays),
        .timeless = !sx_tape_reads(histories, SX_INPUT_TIME, 0),
        .history = g_new0(double, n_delays),
        .delayed = g_new0(double, n_delays),
    };
    place_readers(past, run->equations);
    sx_past_forget(past);
    return past;
}

void sx_past_free(SxPast *past)
{
    if (!past)
        return;
    g_free(past->variables);
    g_free(past->readers);
    g_free(past->segments);
    g_free(past->lags);
    g_free(past->history);
    g_free(past->delayed);
    g_free(past);
}

void sx_past_forget(SxPast *past)
{
    past->count = 0;
    past->shortest = past->longest = past->historical = NAN;
}

/* The last segment that starts before `t`, or the first. */
static inline size_t find_segment(const SxPast *past, size_t from, double t)
{
    size_t segment = MIN(from, past->count - 1);

    while (segment + 1 < past->count && past->segments[(segment + 1) * past->width + START] <= t)
        segment++;
    while (segment > 0 && past->segments[segment * past->width + START] > t)
        segment--;
    return segment;
}

/* Drops what no delay can reach from `t` or the rows still to be reported, or else grows. */
static void make_room(SxRun *run, double t)
{
    SxPast *past = run->past;

    if (isnan(past->longest))
        past->longest = bound_lags(run);

    size_t old = past->count ? find_segment(past, 0, t - 2.01 * past->longest) : 0;
    if (old > past->count / 2) {
        past->count -= old;
        memmove(past->segments, past->segments + old * past->width,
                past->count * past->width * sizeof(double));
        for (Reader *reader = past->readers; reader < past->readers + past->n_delays; reader++)
            reader->segment -= MIN(reader->segment, old);
    } else {
        past->capacity = MAX(2 * past->capacity, FIRST_CAPACITY);
        past->segments = g_realloc_n(past->segments, past->capacity, past->width * sizeof(double));
    }
}

void sx_past_record(SxRun *run, double start, double end, const double *before, const double *after,
                    const double *slopes)
{
    SxPast *past = run->past;
    double h = end - start;

    if (!(h > 0))
        return;
    if (past->count == past->capacity)
        make_room(run, start);

    double *segment = past->segments + past->count++ * past->width, *c = segment + CUBICS;
    segment[START] = start;
    segment[END] = end;
    segment[PER_TIME] = 1 / h;
    for (size_t k = 0; k < past->n_variables; k++, c += 4) {
        size_t i = past->variables[k];
        double rise = after[i] - before[i];

        c[0] = before[i];
        c[1] = after[i];
        c[2] = slopes ? h * slopes[i] - rise : 0;
        c[3] = slopes ? h * slopes[past->n + i] - rise : 0;
    }
}

static double read_history(SxRun *run, size_t delay, double then)
{
    SxPast *past = run->past;

    if (past->timeless ? isnan(past->historical) : past->historical != then) {
        sx_machine_evaluate(sx_machines_get(&run->machines, SX_PROGRAM_HISTORIES), then, run->state,
                            past->history);
        past->historical = then;
    }
    return past->history[delay];
}

/* A delayed variable at a time that has been recorded. Where it jumps there, `side` decides. */
G_ALWAYS_INLINE static inline double look_back(SxRun *run, size_t delay, double then, double side)
{
    SxPast *past = run->past;
    Reader *reader = &past->readers[delay];

    if (then + side < run->settings.t_start || past->count == 0)
        return read_history(run, delay, then);
    reader->segment = find_segment(past, reader->segment, then + side);

    const double *segment = past->segments + reader->segment * past->width;
    const double *c = segment + reader->cubic;
    double u = (then - segment[START]) * segment[PER_TIME];
    if (past->discrete)
        return u < 0.5 ? c[0] : c[1];
    return (c[0] + u * (c[1] - c[0])) + u * (1 - u) * (c[2] - u * (c[2] + c[3]));
}

static void evaluate_lags(SxRun *run, double t, const double *state)
{
    SxPast *past = run->past;

    sx_machine_evaluate(sx_machines_get(&run->machines, SX_PROGRAM_LAGS), sx_run_model_time(run, t),
                        state, past->lags);
    past->shortest = INFINITY;
    for (size_t i = 0; i < past->n_delays; i++)
        past->shortest = MIN(past->shortest, past->lags[i] >= 0 ? past->lags[i] : 0);
}

static double recorded_until(const SxRun *run)
{
    const SxPast *past = run->past;

    return past->count ? past->segments[(past->count - 1) * past->width + END]
                       : run->settings.t_start;
}

static void offer_delayed(SxRun *run)
{
    run->machines.inputs[SX_INPUT_DELAYED] = run->past->delayed;
    sx_machines_touch(&run->machines, SX_INPUT_DELAYED);
}

void sx_past_recall(SxRun *run, double t, const double *state)
{
    SxPast *past = run->past;
    double recorded = recorded_until(run);

    /* A step that ends as the lag reaches a jump still sees what came before it. */
    double side = (t > run->t ? -1 : 1) * sx_run_slack(run, t);

    if (!past->steady || isnan(past->shortest))
        evaluate_lags(run, t, state);
    for (size_t i = 0; i < past->n_delays; i++) {
        SxDelay delay = run->equations->delays[i];

        /* A lag may itself be delayed, by one of the delays before it. */
        if (!past->steady &&
            sx_graph_depends_on(run->equations->graph, delay.lag, SX_INPUT_DELAYED)) {
            offer_delayed(run);
            evaluate_lags(run, t, state);
        }

        size_t variable = delay.variable;
        double then = t - past->lags[i];
        if (!(past->lags[i] >= 0)) {
            past->delayed[i] = NAN;
        } else if (then + side < recorded) {
            past->delayed[i] = look_back(run, i, then, side);
        } else { /* a lag shorter than the step reaches into the step itself */
            double u = t > run->t ? past->lags[i] / (t - run->t) : 0;

            past->delayed[i] = state[variable] + u * (run->state[variable] - state[variable]);
        }
    }
    offer_delayed(run);
}

double sx_past_shortest_lag(const SxPast *past)
{
    return isnan(past->shortest) ? 0 : past->shortest;
}

double sx_past_look_up(void *data, double then, double code)
{
    SxRun *run = data;
    size_t which = (size_t)(int64_t)code;
    double side = (which % 2 ? -1 : 1) * sx_run_slack(run, fabs(then) + fabs(run->t));

    if (G_LIKELY(then + side < recorded_until(run)))
        return look_back(run, which / 2, then, side);
    run->past->missed = true;
    return NAN;
}

bool sx_past_has_missed(SxPast *past)
{
    if (!past || !past->missed)
        return false;
    past->missed = false;
    return true;
}
