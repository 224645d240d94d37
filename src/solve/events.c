/* Finding and firing a model's events.
 *
 * Conditions are examined at the end of each step and at every row within it. A crossing is then
 * closed in on, and fired just past the threshold. A state that is not finite counts as past it
 * too, so that a reset catches a variable which would blow up within the step. */
#include "solve/bracket.h"
#include "solve/run.h"

/* A point within the step. */
typedef struct {
    double fraction;
    double *conditions;
    bool finite;
    size_t crossed; /* what first_crossed() says of it */
} Probe;

void sx_events_arm(SxRun *run)
{
    if (run->equations && run->model->n_events)
        sx_run_evaluate(run, SX_PROGRAM_CONDITIONS, run->t, run->state, run->conditions);
}

/* Of the thresholds crossed since the run's conditions, the one that a straight line says came
 * first; or SX_NONE. */
static inline size_t first_crossed(const SxRun *run, const double *after)
{
    const SxEvent *events = run->equations->events;
    const double *before = run->conditions;
    size_t first = SX_NONE;

    for (size_t i = 0, count = run->model->n_events; i < count; i++) {
        if (G_LIKELY(!sx_event_is_due(&events[i], before[i], after[i])) || events[i].direction == 0)
            continue;
        if (first == SX_NONE ||
            before[i] / (before[i] - after[i]) < before[first] / (before[first] - after[first]))
            first = i;
    }
    return first;
}

/* `state` is the one that the stepper gave last. */
static inline void examine(SxRun *run, double t, const double *state, Probe *probe)
{
    probe->finite = sx_run_find_failure(run, state) == SX_NONE;
    if (probe->finite && run->with_conditions)
        sx_vector_copy(run->model->n_events, probe->conditions, state + run->n);
    else if (probe->finite)
        sx_run_evaluate(run, SX_PROGRAM_CONDITIONS, t, state, probe->conditions);
    probe->crossed = probe->finite ? first_crossed(run, probe->conditions) : SX_NONE;
}

/* Sets `due` for the events that have not fired yet, and says whether there are any. */
static inline bool mark_due(SxRun *run, const double *after, const bool *fired)
{
    const SxEvent *events = run->equations->events;
    const double *before = run->conditions;
    bool *due = run->due, any = false;

    for (size_t i = 0, count = run->model->n_events; i < count; i++) {
        due[i] = sx_event_is_due(&events[i], before[i], after[i]) && !(fired && fired[i]);
        any |= due[i];
    }
    return any;
}

static inline void arm_with(SxRun *run, const double *conditions)
{
    sx_vector_copy(run->model->n_events, run->conditions, conditions);
}

static SxSample sample(double fraction, const double *conditions, size_t event)
{
    return (SxSample){fraction, event == SX_NONE ? NAN : conditions[event]};
}

/* Moves `far` back to the first crossing after the fraction `near`, where the conditions are the
 * run's, and leaves the state there in `next`. */
static Probe close_in(SxRun *run, double near, Probe far)
{
    Probe probe = {.conditions = run->conditions + 2 * run->model->n_events};
    SxBracket bracket = sx_bracket(sample(near, run->conditions, far.crossed),
                                   sample(far.fraction, far.conditions, far.crossed));

    while (sx_bracket_aim(&bracket, &probe.fraction)) {
        size_t sought = far.crossed;

        run->stepper->at(run, probe.fraction, run->scratch);
        examine(run, run->t + probe.fraction * run->length, run->scratch, &probe);

        bool past = !probe.finite || probe.crossed != SX_NONE;
        size_t event = past ? probe.crossed : sought;
        sx_bracket_narrow(&bracket, sample(probe.fraction, probe.conditions, event), past);
        if (event != sought) {
            bracket.near = sample(bracket.near.x, run->conditions, event);
            bracket.dropped = (SxSample){NAN, NAN};
        }
        if (past) {
            double *vacant = far.conditions;

            far = probe;
            probe.conditions = vacant;
            sx_run_keep_scratch(run);
        } else {
            arm_with(run, probe.conditions);
        }
    }
    return far;
}

double sx_events_locate(SxRun *run)
{
    Probe far = {.conditions = run->conditions + run->model->n_events};

    for (size_t row = run->row + 1; far.fraction < 1; row++) {
        double near = far.fraction, t = sx_run_row_time(run, row);
        bool inside = !run->settings.every_step && run->direction * (run->t_next - t) > 0;

        far.fraction = inside ? fmin((t - run->t) / run->length, 1 - DBL_EPSILON) : 1;
        if (inside)
            run->stepper->at(run, far.fraction, run->scratch);
        examine(run, inside ? t : run->t_next, inside ? run->scratch : run->next, &far);

        bool past = !far.finite || far.crossed != SX_NONE;
        if (!past && !mark_due(run, far.conditions, NULL)) {
            arm_with(run, far.conditions);
            continue;
        }

        if (inside)
            sx_run_keep_scratch(run);
        if (past && !run->equations->discrete)
            far = close_in(run, near, far);
        if (!far.finite)
            return -1;
        mark_due(run, far.conditions, NULL);
        arm_with(run, far.conditions);
        return far.fraction;
    }
    return -1;
}

/* Makes the assignments of an event, or after the last event the updates. */
static bool assign(SxRun *run, size_t which)
{
    SxEvent event = sx_equations_event(run->model, which);

    sx_run_evaluate(run, sx_program_assignments(run->model, which), run->t, run->state,
                    run->assigned);
    for (size_t i = 0; i < event.n_assignments; i++) {
        SxAssignment assignment = event.assignments[i];
        bool to_state = assignment.target == SX_INPUT_STATE;
        double *target = &(to_state ? run->state : run->parameters)[assignment.index];
        double value = run->assigned[i];

        if (!(fabs(value) <= SX_DIVERGED))
            return sx_run_end(run, isfinite(value) ? SX_RUN_DIVERGED : SX_RUN_UNDEFINED,
                              to_state ? assignment.index : SX_NONE);
        if (*target == value)
            continue;
        *target = value;
        run->broken = true;
        if (!to_state) {
            sx_run_touch_parameters(run, true);
            run->piece = sx_run_first_piece(run, run->t);
        }
    }
    return true;
}

static bool fire(SxRun *run, size_t which)
{
    const SxObserver *observer = run->observer;

    if (observer->event)
        sx_vector_copy(run->n, run->scratch, run->state);
    if (!assign(run, which))
        return false;
    if (observer->event)
        observer->event(observer->data, run->t, which, run->scratch, run->state);
    return true;
}

bool sx_events_fire(SxRun *run)
{
    size_t n_events = run->model->n_events;
    double *after = run->conditions + n_events;
    bool *fired = memset(run->due + n_events, 0, n_events * sizeof(bool));

    /* No event fires twice at one instant, so a cascade ends. */
    for (bool more = true; more; arm_with(run, after)) {
        for (size_t i = 0; i < n_events; i++) {
            if (run->due[i] && !fire(run, i))
                return false;
            fired[i] |= run->due[i];
        }
        sx_run_evaluate(run, SX_PROGRAM_CONDITIONS, run->t, run->state, after);
        more = mark_due(run, after, fired);
    }
    return true;
}

bool sx_events_fire_at_start(SxRun *run)
{
    if (!run->equations || !run->model->n_events)
        return true;
    sx_events_arm(run);
    return !mark_due(run, run->conditions, NULL) || sx_events_fire(run);
}

bool sx_events_update(SxRun *run)
{
    size_t n_events = run->model->n_events;

    if (!assign(run, n_events))
        return false;
    if (!n_events)
        return true;

    /* A jump may carry a condition over its threshold. */
    double *after = run->conditions + n_events;
    sx_run_evaluate(run, SX_PROGRAM_CONDITIONS, run->t, run->state, after);
    bool crossed = first_crossed(run, after) != SX_NONE && mark_due(run, after, NULL);
    arm_with(run, after);
    return !crossed || sx_events_fire(run);
}
