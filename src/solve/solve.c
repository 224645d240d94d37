/* The driver: one loop for every method.
 *
 * Each turn takes a step that crosses no jump in time, cuts it short at the first event, reports
 * the rows that it passed, and then fires the event. */
#include "solve/run.h"

enum {
    CRUISE = 1024,        /* rows between looks at the cancellable */
    PACE_EVERY = 1 << 14, /* steps */

    /* A fixed step in which each event fires this often is far too long for the model. */
    MAX_FIRINGS = 1000,
};

/* A run is crawling if, at its pace, it needs this many more steps, and this many for each row. */
#define CRAWLING_STEPS 3e7
#define CRAWLING_STEPS_PER_ROW 1000

/* That may be only a burst. It has stalled when the steps it has crawled, times those it would
 * still need, come to this: the more hopeless, the sooner. */
#define PATIENCE 2e14

typedef struct {
    double since;   /* when the pace was last judged */
    double crawled; /* how many steps in a row */
} Progress;

bool sx_run_report(SxRun *run, double t, const double *state)
{
    const SxObserver *observer = run->observer;
    bool with_aux = observer->wants_aux && run->model->n_aux;

    if (!observer->row)
        return true;
    if (with_aux && run->equations)
        sx_run_evaluate(run, SX_PROGRAM_AUX, t, state, run->aux);
    else if (with_aux)
        sx_system_aux(run->system, sx_run_model_time(run, t), state, run->aux);
    if (observer->row(observer->data, t, state, observer->wants_aux ? run->aux : NULL))
        return true;

    memmove(run->state, state, run->n * sizeof(double));
    run->t = t;
    return sx_run_end(run, SX_RUN_STOPPED, SX_NONE);
}

/* Reports the rows strictly within the step. */
static bool report_passed(SxRun *run)
{
    for (;;) {
        double t = sx_run_row_time(run, run->row + 1);

        if (run->direction * (run->t_next - t) <= 0)
            return true;
        run->row++;
        if (sx_run_next_heard(run, run->row) != run->row)
            continue;
        run->stepper->at(run, (t - run->t) / run->length, run->scratch);
        size_t culprit = sx_run_find_failure(run, run->scratch);
        if (culprit != SX_NONE)
            return sx_run_fail(run, culprit);
        if (!sx_run_report(run, t, run->scratch))
            return false;
    }
}

/* How far a step may go: to `goal`, unless a jump comes clearly before it. */
static double choose_limit(SxRun *run, double goal)
{
    if (sx_run_is_before(run, goal, run->piece.end))
        return goal;
    run->broken |= sx_run_enter_piece(run, &run->piece, run->t);
    return sx_run_is_before(run, run->piece.end, goal) ? run->piece.end : goal;
}

/* Whether the ends of steps are reported in place of rows. */
static bool is_stepwise(const SxRun *run)
{
    return run->settings.every_step && !run->lockstep;
}

/* The slopes that a step leaves are of no use if an event was looked for in it. */
static void record_step(SxRun *run, bool whole)
{
    bool straight = run->stepper == &sx_fixed_stepper &&
                    (run->equations->discrete || run->settings.method == SX_METHOD_EULER);
    const double *slopes = whole && !straight ? run->stepper->slopes(run) : NULL;

    if (!slopes && !straight) {
        sx_run_rates(run, run->t, run->state, run->stages);
        sx_run_rates(run, run->t_next, run->next, run->stages + run->n);
        slopes = run->stages;
    }
    sx_past_record(run, run->t, run->t_next, run->state, run->next, slopes);
}

static bool take_step(SxRun *run, double goal)
{
    double limit = choose_limit(run, goal), event = -1;

    if (!run->stepper->step(run, limit))
        return false;
    run->broken = false;

    if (run->conditions)
        event = sx_events_locate(run);
    size_t culprit = sx_run_find_failure(run, run->next);
    if (culprit != SX_NONE)
        return isfinite(run->next[culprit]) ? sx_run_end(run, SX_RUN_DIVERGED, culprit)
                                            : sx_run_fail(run, culprit);
    if (event >= 0 && event < 1) {
        double t = run->t + event * run->length;
        run->t_next = run->direction * (run->t_next - t) > 0 ? t : run->t_next;
    }
    bool stepwise = is_stepwise(run);
    if (!run->lockstep && !stepwise && !report_passed(run))
        return false;

    if (run->past)
        record_step(run, event < 0);
    sx_run_accept_step(run);
    if (stepwise && !sx_run_report(run, run->t, run->state))
        return false;
    if (event < 0)
        return true;
    if (run->stepper == &sx_fixed_stepper && ++run->n_cuts > MAX_FIRINGS * run->model->n_events)
        return sx_run_fail(run, SX_NONE);
    run->broken = true;
    return sx_events_fire(run) && (!stepwise || sx_run_report(run, run->t, run->state));
}

/* Whether the latest steps leave hope of reaching the end. */
static bool keeps_pace(SxRun *run, Progress *progress)
{
    double step = fabs(run->t - progress->since) / (double)run->n_steps;
    double needed = fabs(run->settings.t_end - run->t) / step;
    bool crawling = !is_stepwise(run) && step * CRAWLING_STEPS_PER_ROW <= run->settings.dt &&
                    needed > CRAWLING_STEPS;

    *progress = (Progress){run->t, crawling ? progress->crawled + (double)run->n_steps : 0};
    run->n_steps = 0;
    return !crawling || progress->crawled * needed < PATIENCE;
}

/* Counts and reports the row that a step has ended on, if it has. */
static bool arrive(SxRun *run, size_t to)
{
    bool updates = run->equations && run->equations->n_updates;

    if (is_stepwise(run)) {
        run->row = run->t == sx_run_row_time(run, to) ? to : run->row;
        return true;
    }
    if (run->t != sx_run_row_time(run, run->row + 1))
        return true;
    run->row++;
    run->n_cuts = 0;
    if (updates && !sx_events_update(run))
        return false;
    if (sx_run_next_heard(run, run->row) == run->row && !sx_run_report(run, run->t, run->state))
        return false;
    return !run->by_tape || sx_run_cruise(run, MIN(to, run->row + CRUISE));
}

static bool take_steps(SxRun *run, size_t to)
{
    Progress progress = {run->t};
    size_t held = SX_NONE;

    for (run->n_steps = 0; run->row < to;) {
        double goal = sx_run_row_time(run, run->lockstep ? run->row + 1 : to);

        if (run->cancellable && g_cancellable_is_cancelled(run->cancellable))
            return sx_run_end(run, SX_RUN_STOPPED, SX_NONE);
        if (sx_run_is_noisy(run) && held != run->row)
            sx_run_hold_noise(run, held = run->row);
        if (!take_step(run, goal) || !arrive(run, to))
            return false;
        sx_flush_tiny(run->state, run->n);
        if (run->n_steps >= PACE_EVERY && !keeps_pace(run, &progress))
            return sx_run_fail(run, SX_NONE);
    }
    return true;
}

static void take_up(SxRun *run, size_t row, const double *state)
{
    for (size_t i = 0; i < run->n; i++)
        run->state[i] = state[i];
    run->row = row;
    run->n_cuts = 0;
    run->t = sx_run_row_time(run, row);
    run->broken = true;
    if (sx_run_is_noisy(run))
        sx_run_hold_noise(run, row);
}

static bool hand_back(SxRun *run, double *state, bool going)
{
    for (size_t i = 0; i < run->n; i++)
        state[i] = run->state[i];
    if (going)
        run->outcome = (SxOutcome){SX_RUN_FINISHED, run->t, SX_NONE};
    return going;
}

bool sx_run_begin(SxRun *run, size_t trial, double *state)
{
    run->key = sx_run_key(run, trial);
    take_up(run, 0, state);
    sx_adaptive_forget(run->adaptive);
    if (run->past)
        sx_past_forget(run->past);

    size_t culprit = sx_run_find_failure(run, state);
    if (culprit != SX_NONE)
        return sx_run_end(run, isnan(state[culprit]) ? SX_RUN_UNDEFINED : SX_RUN_DIVERGED, culprit);
    if (run->direction < 0 && !sx_model_is_flow(run->model))
        return sx_run_end(run, SX_RUN_UNDEFINED, SX_NONE);
    run->piece = sx_run_first_piece(run, run->t);

    bool going = sx_events_fire_at_start(run) && sx_run_report(run, run->t, run->state);
    if (going && run->last_row > 0)
        sx_run_leave_threshold(run);
    return hand_back(run, state, going);
}

bool sx_run_advance(SxRun *run, size_t from, size_t to, double *state)
{
    take_up(run, from, state);
    sx_events_arm(run);
    return hand_back(run, state, take_steps(run, to));
}

SxOutcome sx_solve(SxSystem *system, const SxRunSettings *settings, size_t trial, double *state,
                   const SxObserver *observer, GCancellable *cancellable)
{
    static const SxObserver nobody = {0};

    if (!observer)
        observer = &nobody;
    system->trial = trial;
    if (system->model->kind->run)
        return system->model->kind->run(system, settings, trial, state, observer, cancellable);

    SxRunSettings plain = *settings;
    plain.noiseless = settings->noiseless || sx_equations_are_quiet(system);

    g_autoptr(SxRun) run = sx_run_new(system, &plain, cancellable);
    run->observer = observer;
    if (sx_run_begin(run, trial, state))
        sx_run_advance(run, 0, run->last_row, state);
    return run->outcome;
}
