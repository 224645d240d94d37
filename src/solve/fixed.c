/* Euler's method, which with held noise is Euler–Maruyama; classical Runge–Kutta; and maps.
 *
 * For equations the whole step is one tape. Other kinds, large models and those with delays are
 * asked for their rates at each stage; so are equations where the tape fails, in case a stage has a
 * limit. The state within a step is that of a shorter step. */
#include "solve/run.h"

/* Leaves the first and the last slope at the start of the run's `stages`. */
static void step_by_stages(SxRun *run, double h, double *result)
{
    static const double times[] = {0.5, 0.5, 1}, weights[] = {2, 2, 1};
    size_t n = run->n;
    double *first = run->stages, *slope = first + n, *sum = slope + n, *point = sum + n;

    sx_run_rates(run, run->t, run->state, first);
    if (run->settings.method == SX_METHOD_EULER) {
        sx_vector_combine(n, result, run->state, h, first);
        return;
    }
    memcpy(sum, first, n * sizeof(double));
    for (size_t s = 0; s < G_N_ELEMENTS(times); s++) {
        sx_vector_combine(n, point, run->state, times[s] * h, s ? slope : first);
        sx_run_rates(run, run->t + times[s] * h, point, slope);
        sx_vector_add(n, sum, weights[s], slope);
    }
    sx_vector_combine(n, result, run->state, h / 6, sum);
}

static void at(SxRun *run, double fraction, double *state)
{
    double h = fraction * run->length;

    if (run->by_tape && !run->past) {
        SxProgram program = sx_fixed_program(run, h == run->step_inputs[SX_STEP_LENGTH]);

        run->state[run->n + SX_GIVEN_END] = sx_run_model_time(run, run->t + h);
        run->state[run->n + SX_GIVEN_LENGTH] = h;
        sx_machine_evaluate(sx_run_step_machine(run, program), run->t, run->state, state);
        if (sx_run_find_failure(run, state) == SX_NONE)
            return;
    }
    if (run->equations && run->equations->discrete)
        sx_run_rates(run, run->t, run->state, state);
    else
        step_by_stages(run, h, state);
}

static bool step(SxRun *run, double limit)
{
    run->length = sx_run_length(run, run->t, limit);
    run->t_next = limit;
    at(run, 1, run->next);
    return true;
}

const SxStepper sx_fixed_stepper = {step, at};
