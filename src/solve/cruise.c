/* A short cut for rows in which nothing happens but one whole fixed step.
 *
 * For a small model the driver costs more than the step. So this loop feeds the outputs of the
 * step's machine straight back to its inputs, and leaves the first row that needs more than that
 * to the driver, which takes the step again. */
#include "expr/ports.h"
#include "solve/run.h"

/* Places in the step's machine. */
struct SxCruise {
    double *start, *end; /* the times */
    double **state, **draws;
    const double **next, **conditions, *calm;
    double unread; /* stands in for the inputs that the step has no use for */
};

static double *find_input(SxCruise *cruise, SxMachine *machine, SxInputKind kind, size_t index)
{
    double *input = sx_machine_input(machine, kind, index);

    return input ? input : &cruise->unread;
}

static SxCruise *cruise_new(const SxRun *run, SxMachine *machine)
{
    static const double always = 1;
    size_t n = run->n, n_outputs = n + run->model->n_events;
    SxCruise *cruise = g_new(SxCruise, 1);

    *cruise = (SxCruise){
        .start = find_input(cruise, machine, SX_INPUT_TIME, 0),
        .end = find_input(cruise, machine, SX_INPUT_STATE, n),
        .state = g_new(double *, n + run->n_normals + run->n_uniforms + 1),
        .next = g_new(const double *, n_outputs + 1),
        .calm = run->equations->n_updates ? sx_machine_output(machine, n_outputs) : &always,
    };
    cruise->draws = cruise->state + n;
    cruise->conditions = cruise->next + n;
    for (size_t i = 0; i < n; i++)
        cruise->state[i] = find_input(cruise, machine, SX_INPUT_STATE, i);
    for (size_t i = 0; i < run->n_normals; i++)
        cruise->draws[i] = find_input(cruise, machine, SX_INPUT_NORMAL, i);
    for (size_t i = 0; i < run->n_uniforms; i++)
        cruise->draws[run->n_normals + i] = find_input(cruise, machine, SX_INPUT_UNIFORM, i);
    for (size_t i = 0; i < n_outputs; i++)
        cruise->next[i] = sx_machine_output(machine, i);
    return cruise;
}

void sx_cruise_free(SxCruise *cruise)
{
    if (!cruise)
        return;
    g_free(cruise->state);
    g_free(cruise->next);
    g_free(cruise);
}

static void feed_noise(SxRun *run, const SxCruise *cruise)
{
    sx_run_hold_noise(run, run->row);
    for (size_t i = 0; i < run->n_normals; i++)
        *cruise->draws[i] = run->normals[i];
    for (size_t i = 0; i < run->n_uniforms; i++)
        *cruise->draws[run->n_normals + i] = run->uniforms[i];
}

/* Whether the step gave a finite state and set off no event; if so, arms them for the next. */
static bool is_plain(SxRun *run, const SxCruise *cruise)
{
    size_t n_events = run->model->n_events;

    for (size_t i = 0; i < run->n; i++)
        if (!(fabs(*cruise->next[i]) <= SX_DIVERGED))
            return false;
    if (!n_events)
        return true;

    /* A Markov jump might set off an event, and that change anything. */
    if (*cruise->calm == 0)
        return false;
    for (size_t i = 0; i < n_events; i++) {
        double after = *cruise->conditions[i];

        if (!isfinite(after) ||
            sx_event_is_due(&run->equations->events[i], run->conditions[i], after))
            return false;
    }
    for (size_t i = 0; i < n_events; i++)
        run->conditions[i] = *cruise->conditions[i];
    return true;
}

/* Moves the run and the machine to the end of the step. False if a Markov jump ended the run. */
static bool accept(SxRun *run, const SxCruise *cruise, SxMachine *machine)
{
    run->t = run->t_next;
    run->row++;

    /* One output of a map may be the input of another variable, and must be read first. */
    if (*cruise->calm != 0 && !run->equations->discrete) {
        for (size_t i = 0; i < run->n; i++)
            *cruise->state[i] = run->state[i] = *cruise->next[i];
        return true;
    }
    for (size_t i = 0; i < run->n; i++)
        run->state[i] = *cruise->next[i];
    if (*cruise->calm == 0 && !sx_events_update(run))
        return false;
    sx_machine_set_inputs(machine, SX_INPUT_STATE, run->state);
    return true;
}

bool sx_run_cruise(SxRun *run, size_t to)
{
    double end = run->direction * run->piece.end - sx_run_slack(run, run->settings.t_end);
    SxMachine *machine = sx_fixed_machine(run, run->direction * run->settings.dt);
    bool noisy = sx_run_is_noisy(run), heard = run->observer->row;

    if (!machine || run->row + 1 >= to)
        return true;
    if (!run->cruise)
        run->cruise = cruise_new(run, machine);

    const SxCruise cruise = *run->cruise;
    sx_machine_set_inputs(machine, SX_INPUT_STATE, run->state);
    while (run->row + 1 < to) {
        run->t_next = sx_run_row_time(run, run->row + 1);
        if (!(run->direction * run->t_next < end))
            break;
        if (noisy)
            feed_noise(run, &cruise);
        *cruise.start = run->t;
        *cruise.end = sx_run_model_time(run, run->t_next);
        sx_machine_run(machine);
        if (!is_plain(run, &cruise))
            break;
        if (!accept(run, &cruise, machine) || (heard && !sx_run_report(run, run->t, run->state)))
            return false;
    }
    return true;
}
