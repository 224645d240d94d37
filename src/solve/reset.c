/* A short cut for a fixed step in which one event, alone, resets some variables.
 *
 * It finds the very numbers that the driver would, without asking what else might happen. If
 * something else does, it leaves the run as it was. */
#include "solve/bracket.h"
#include "solve/run.h"

typedef struct {
    SxRun *run;
    const SxEvent *events;
    size_t n, n_events, which;
    SxMachine *part; /* takes part of a step, and gives the conditions after the state */
} Reset;

/* Whether a state is finite and so are the conditions after it, of which no other is due. */
G_ALWAYS_INLINE static inline bool is_alone(Reset self, const double *armed, const double *point)
{
    bool alone = true;

    for (size_t i = 0; i < self.n; i++)
        alone &= fabs(point[i]) <= SX_DIVERGED;
    for (size_t i = 0; i < self.n_events; i++)
        alone &=
            isfinite(point[self.n + i]) &&
            (i == self.which || !sx_event_is_due(&self.events[i], armed[i], point[self.n + i]));
    return alone;
}

G_ALWAYS_INLINE static inline bool has_crossed(Reset self, const double *armed, const double *point)
{
    return sx_event_is_due(&self.events[self.which], armed[self.which], point[self.n + self.which]);
}

G_ALWAYS_INLINE static inline bool take_part(Reset self, double t, double end, double length,
                                             double *from, double *to)
{
    from[self.n + SX_GIVEN_END] = sx_run_model_time(self.run, end);
    from[self.n + SX_GIVEN_LENGTH] = length;
    return sx_machine_try(self.part, t, from, to);
}

/* The fraction of the step at which the event falls, with the point there in `next`; or 1. */
G_ALWAYS_INLINE static inline double locate(Reset self, const double *end)
{
    SxRun *run = self.run;
    size_t place = self.n + self.which;
    double whole = run->step_inputs[SX_STEP_LENGTH], fraction;
    SxBracket bracket =
        sx_bracket((SxSample){0, run->conditions[self.which]}, (SxSample){1, end[place]});

    while (sx_bracket_aim(&bracket, &fraction)) {
        double length = fraction * whole, *point = run->scratch;

        if (!take_part(self, run->t, run->t + length, length, run->state, point) ||
            !is_alone(self, run->conditions, point))
            return 1;

        bool past = has_crossed(self, run->conditions, point);
        sx_bracket_narrow(&bracket, (SxSample){fraction, point[place]}, past);
        if (past)
            sx_run_keep_scratch(run);
    }
    return bracket.far.x;
}

/* Makes `after` from `before`, each a state and its conditions. */
G_ALWAYS_INLINE static inline bool assign(Reset self, double t, const double *before, double *after)
{
    SxRun *run = self.run;
    const SxEvent *event = &self.events[self.which];
    SxMachine *values =
        sx_machines_get(&run->machines, sx_program_assignments(run->model, self.which));

    t = sx_run_model_time(run, t);
    if (!sx_machine_try(values, t, before, run->assigned))
        return false;
    sx_vector_copy(self.n, after, before);
    for (size_t i = 0; i < event->n_assignments; i++)
        after[event->assignments[i].index] = run->assigned[i];
    return sx_machine_try(sx_machines_get(&run->machines, SX_PROGRAM_CONDITIONS), t, after,
                          after + self.n) &&
           is_alone(self, before + self.n, after);
}

G_ALWAYS_INLINE static inline bool pass(Reset self, double *end)
{
    SxRun *run = self.run;
    double fraction = is_alone(self, run->conditions, end) ? locate(self, end) : 1;
    double whole = run->step_inputs[SX_STEP_LENGTH];
    double t = run->t + fraction * whole, t_next = sx_run_row_time(run, run->row + 1);
    double length = sx_run_length(run, t, t_next);
    double *after = run->scratch, *armed = run->conditions + self.n_events;

    if (fraction == 1 || !(run->direction * length > 0) || length == whole ||
        !assign(self, t, run->next, after))
        return false;
    sx_vector_copy(self.n_events, armed, after + self.n);
    if (!take_part(self, t, t_next, length, after, end) || !is_alone(self, armed, end) ||
        has_crossed(self, armed, end))
        return false;
    if (run->observer->event)
        run->observer->event(run->observer->data, t, self.which, run->next, after);
    return true;
}

bool sx_run_pass_reset(SxRun *run, double *end)
{
    const SxEvent *events = run->equations->events;
    size_t n = run->n, n_events = run->model->n_events, which = 0;

    while (which < n_events &&
           !sx_event_is_due(&events[which], run->conditions[which], end[n + which]))
        which++;
    if (which == n_events || events[which].direction == 0)
        return false;
    if (sx_run_is_noisy(run))
        sx_run_hold_noise(run, run->row);

    SxMachine *part = sx_run_step_machine(run, sx_fixed_program(run, false));

    /* The smallest model has the most to gain from having no loops. */
    if (n == 1 && n_events == 1)
        return pass((Reset){run, events, 1, 1, 0, part}, end);
    return pass((Reset){run, events, n, n_events, which, part}, end);
}
