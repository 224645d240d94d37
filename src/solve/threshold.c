/* Starting on a jump of the rates, as a field of cells does that has u = 0 and heav(u).
 *
 * An adaptive method would shorten its steps until the jump is within the tolerance. Its stages
 * then throw cells to either side by that much, and one that excites itself stays on the wrong one.
 * So Euler's steps, far too short to matter to the tolerance, first settle which way each goes. */
#include "solve/run.h"

enum {
    SETTLING_STEPS = 256
};

/* The share of the tolerance by which the first of them may move a variable. */
#define NUDGE 1e-5

static double choose_step(const SxRun *run, const double *rates)
{
    const SxRunSettings *settings = &run->settings;
    double speed = 1 / (settings->relative * settings->dt); /* in tolerances */

    for (size_t i = 0; i < run->n; i++)
        speed = fmax(speed, fabs(rates[i]) /
                                (settings->absolute + settings->relative * fabs(run->state[i])));
    return run->direction * NUDGE / speed;
}

static double find_branches(SxRun *run, const double *state)
{
    double branches;

    sx_run_evaluate(run, SX_PROGRAM_STATE_JUMPS, run->t, state, &branches);
    return branches;
}

void sx_run_leave_threshold(SxRun *run)
{
    if (!run->equations || run->stepper == &sx_fixed_stepper ||
        !sx_program_tape(run->model, SX_PROGRAM_STATE_JUMPS))
        return;

    double *sum = run->stages, *rates = sum + run->n, *point = run->scratch;
    sx_run_rates(run, run->t, run->state, sum);

    double h = choose_step(run, sum);
    sx_vector_combine(run->n, point, run->state, h, sum);
    if (!islessgreater(find_branches(run, run->state), find_branches(run, point)))
        return;

    for (int k = 1; k < SETTLING_STEPS; k++) {
        sx_run_rates(run, run->t, point, rates);
        sx_vector_add(run->n, sum, 1, rates);
        sx_vector_combine(run->n, point, run->state, h, sum);
    }
    if (sx_run_find_failure(run, point) == SX_NONE)
        sx_vector_copy(run->n, run->state, point);
}
