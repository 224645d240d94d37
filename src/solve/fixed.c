/* Euler's method, which with held noise is Euler–Maruyama; classical Runge–Kutta; and maps.
 *
 * For equations the whole step is one tape. Other kinds, large models and those with delays are
 * asked for their rates at each stage; so are equations where the tape fails, in case a stage has a
 * limit. The state within a step is that of a shorter step. */
#include "solve/run.h"

/* For the past, it leaves the first and the last slope at the start of the run's `stages`. */
static void step_by_stages(SxRun *run, double h, double *result)
{
    const SxTableau *tableau = sx_program_tableau(sx_fixed_program(run, true));
    size_t n = run->n, count = tableau->n_stages;
    double *rates = run->stages;
    SxStageWeights weights;

    /* Each stage of these methods goes along the slope of the one before. */
    for (size_t s = 0; s < count; s++) {
        if (s > 0)
            sx_vector_combine(n, result, run->state, tableau->times[s] * h, rates + (s - 1) * n);
        sx_run_rates(run, run->t + tableau->times[s] * h, s > 0 ? result : run->state,
                     rates + s * n);
        weights[s] = h * sx_tableau_result(tableau)[s];
    }
    sx_vector_blend(n, result, run->state, count, weights, rates);
    if (run->past && count > 1)
        memcpy(rates + n, rates + (count - 1) * n, n * sizeof(double));
}

static void at(SxRun *run, double fraction, double *state)
{
    double h = fraction * run->length;

    if (run->by_tape && !run->past) {
        /* The driver makes the updates itself, after any events. */
        SxProgram program = sx_fixed_program(run, h == run->step_inputs[SX_STEP_LENGTH] &&
                                                      !run->equations->n_updates);

        run->state[run->n + SX_GIVEN_END] =
            sx_run_model_time(run, fraction == 1 ? run->t_next : run->t + h);
        run->state[run->n + SX_GIVEN_LENGTH] = h;

        bool finite = sx_machine_try(sx_run_step_machine(run, program), run->t, run->state, state);
        run->with_conditions = finite && run->steps_give_conditions;
        if (finite)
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

static const double *slopes(SxRun *run)
{
    return run->stages;
}

const SxStepper sx_fixed_stepper = {step, at, slopes};
