/* The model as a run sees it: with noise held through each step, and in pieces between jumps. */
#include "solve/run.h"

#include "expr/jumps.h"

#define DEFAULT_RELATIVE 1e-7
#define DEFAULT_ABSOLUTE 1e-10
#define FINEST_RELATIVE 1e-14

/* A state this large is no longer moderate: if the equations fail there, it has diverged. */
#define IMMODERATE 1e10

/* The same, where it is the variable's own rate that overflows: eˣ does so long before x is large.
 */
#define OUTGROWN 100

/* And for a rate that would change its variable by this share of its size in one step. */
#define RUNAWAY 0.5

enum {
    /* Jumps that lie within rounding of one time are passed together, up to this many. */
    MAX_COINCIDENT_JUMPS = 64,
};

static void prepare_equations(SxRun *run)
{
    const SxModel *model = run->model;
    SxMachines *machines = &run->machines;

    sx_machines_init(machines, run->system);
    run->parameters =
        g_memdup2(run->system->parameters, (model->n_parameters + 1) * sizeof(double));
    run->step_inputs[SX_STEP_DT] = run->settings.dt;
    run->step_inputs[SX_STEP_LENGTH] = run->direction * run->settings.dt;
    run->step_inputs[SX_STEP_RELATIVE] = run->settings.relative;
    run->step_inputs[SX_STEP_ABSOLUTE] = run->settings.absolute;
    machines->inputs[SX_INPUT_PARAMETER] = run->parameters;
    machines->inputs[SX_INPUT_STEP] = run->step_inputs;
    machines->inputs[SX_INPUT_NORMAL] = run->normals;
    machines->inputs[SX_INPUT_UNIFORM] = run->uniforms;

    run->by_tape = run->stepper == &sx_fixed_stepper && !sx_program_is_large(model);
    run->steps_give_conditions = run->by_tape && model->n_events &&
                                 !sx_tape_has_calls(sx_program_tape(model, SX_PROGRAM_CONDITIONS));

    size_t most = 0;
    for (size_t i = 0; i <= model->n_events; i++)
        most = MAX(most, sx_equations_event(model, i).n_assignments);
    run->assigned = g_new(double, most);
    run->conditions = g_new0(double, 3 * model->n_events);
    run->due = g_new0(bool, 2 * model->n_events);
    if (run->equations->n_delays) {
        run->past = sx_past_new(run);
        machines->memory = (SxRecaller){sx_past_look_up, run};
    }
}

SxRun *sx_run_new(SxSystem *system, const SxRunSettings *settings, GCancellable *cancellable)
{
    const SxModel *model = system->model;
    const SxEquations *equations = model->equations;
    bool fixed = sx_method_is_fixed(settings->method) || model->n_state == 0 ||
                 (equations && equations->discrete);
    size_t room = model->n_state + SX_N_GIVEN + model->n_events; /* for a step's tape */
    SxRun *run = g_new(SxRun, 1);

    *run = (SxRun){
        .system = system,
        .model = model,
        .equations = equations,
        .settings = *settings,
        .cancellable = cancellable,
        .stepper = fixed ? &sx_fixed_stepper : &sx_adaptive_stepper,
        .n = model->n_state,
        .last_row = sx_run_settings_rows(settings) - 1,
        .direction = settings->t_end < settings->t_start ? -1 : 1,
        .first_step = (uint64_t)llround(settings->t_start / settings->dt),
        .last_jump = {NAN, NAN},
        .state = sx_vector_new(room),
        .next = sx_vector_new(room),
        .scratch = sx_vector_new(room),
        .stages = sx_vector_new(4 * model->n_state),
        .aux = g_new0(double, model->n_aux + 1),
    };
    run->settings.relative =
        settings->relative > 0 ? fmax(settings->relative, FINEST_RELATIVE) : DEFAULT_RELATIVE;
    run->settings.absolute = settings->absolute > 0 ? settings->absolute : DEFAULT_ABSOLUTE;
    if (!settings->noiseless) {
        run->n_normals = equations ? equations->n_normals : model->n_draws;
        run->n_uniforms = equations ? equations->n_uniforms : 0;
    }
    run->normals = g_new0(double, run->n_normals);
    run->ziggurat = run->n_normals ? sx_ziggurat_new() : NULL;
    run->uniforms = g_new0(double, run->n_uniforms);
    run->lockstep = fixed || run->n_normals || run->n_uniforms ||
                    (equations && equations->n_updates && !settings->every_step);
    if (equations)
        prepare_equations(run);
    run->unwatched = !model->n_events && !run->past && !settings->every_step;
    return run;
}

void sx_run_free(SxRun *run)
{
    if (!run)
        return;
    sx_machines_clear(&run->machines);
    sx_adaptive_free(run->adaptive);
    sx_cruise_free(run->cruise);
    sx_past_free(run->past);
    g_aligned_free(run->state);
    g_aligned_free(run->next);
    g_aligned_free(run->scratch);
    g_aligned_free(run->stages);
    g_free(run->aux);
    g_free(run->normals);
    g_free(run->ziggurat);
    g_free(run->uniforms);
    g_free(run->parameters);
    g_free(run->conditions);
    g_free(run->due);
    g_free(run->assigned);
    g_free(run);
}

void sx_run_touch_parameters(SxRun *run, bool moves_jumps)
{
    sx_machines_touch(&run->machines, SX_INPUT_PARAMETER);
    if (moves_jumps)
        run->last_jump.from = NAN;
}

/* The search goes a little past the end, where a jump still bears on the last step. */
static double find_jump(SxRun *run, double t, double guess)
{
    double end = run->settings.t_end, none = run->direction * INFINITY;
    double limit = end + 2 * run->direction * sx_run_slack(run, end), jump = limit;

    if (run->equations) {
        SxMachine *machine = sx_machines_get(&run->machines, sx_run_jumps_program(run));
        if (machine)
            jump = sx_jumps_next_near(machine, t, limit, guess);
    } else if (run->model->kind->next_jump) {
        jump = run->model->kind->next_jump(run->system, t, limit);
    }
    return jump == limit ? none : jump;
}

static SxPiece piece_after(SxRun *run, SxPiece before)
{
    double t = before.end;

    /* The members of an ensemble ask the same question one after another. */
    if (run->last_jump.from != t) {
        run->last_jump.from = t;
        run->last_jump.to = find_jump(run, t, t + before.previous);
    }

    double end = run->last_jump.to, last = nextafter(end, t);
    return (SxPiece){{fmin(t, last), fmax(t, last)}, end, end - t, before.length};
}

SxPiece sx_run_first_piece(SxRun *run, double t)
{
    double t_start = run->settings.t_start;

    if (run->settings.frozen)
        return (SxPiece){{t_start, t_start}, run->direction * INFINITY};
    return piece_after(run, (SxPiece){.end = t});
}

bool sx_run_enter_piece(SxRun *run, SxPiece *piece, double t)
{
    unsigned passed = 0;

    for (; !sx_run_is_before(run, t, piece->end); passed++) {
        if (passed == MAX_COINCIDENT_JUMPS) {
            piece->end = t + 2 * run->direction * sx_run_slack(run, t);
            break;
        }
        *piece = piece_after(run, *piece);
    }
    return passed > 0;
}

/* The nearest time within the run's piece. */
static double shown_time(const SxRun *run, double t)
{
    return CLAMP(t, run->piece.times.low, run->piece.times.high);
}

void sx_run_evaluate(SxRun *run, size_t program, double t, const double *state, double *outputs)
{
    if (run->past)
        sx_past_recall(run, t, state);
    sx_machines_evaluate(&run->machines, program, sx_run_model_time(run, t), state, outputs);
}

void sx_run_rates(SxRun *run, double t, const double *state, double *rates)
{
    if (!run->equations) {
        run->model->kind->rates(run->system, shown_time(run, t), state, run->normals, rates);
        return;
    }
    if (run->past)
        sx_past_recall(run, t, state);
    sx_machines_evaluate(&run->machines, SX_PROGRAM_RATES, shown_time(run, t), state, rates);
}

void sx_run_jacobian(SxRun *run, double t, const double *state, double *jacobian)
{
    if (run->equations)
        sx_machines_jacobian(&run->machines, shown_time(run, t), state, jacobian);
    else
        sx_system_jacobian(run->system, shown_time(run, t), state, jacobian);
}

const double *sx_run_jacobian_entries(SxRun *run, double t, const double *state)
{
    return sx_machines_jacobian_entries(&run->machines, shown_time(run, t), state);
}

bool sx_run_end(SxRun *run, SxRunStatus status, size_t variable)
{
    run->outcome = (SxOutcome){status, run->t, variable};
    return false;
}

bool sx_run_fail(SxRun *run, size_t culprit)
{
    const double *state = run->state;
    double *rates = run->scratch, speed = 0;
    size_t largest = 0, fastest = SX_NONE, undefined = SX_NONE;

    sx_run_rates(run, run->t, state, rates);
    for (size_t i = run->n; i-- > 0;) {
        double relative = fabs(rates[i]) / (1 + fabs(state[i]));

        if (fabs(state[i]) >= fabs(state[largest]))
            largest = i;
        if (!isfinite(rates[i])) {
            undefined = i;
        } else if (relative > speed) {
            speed = relative;
            fastest = i;
        }
    }

    if (fabs(state[largest]) > IMMODERATE)
        return sx_run_end(run, SX_RUN_DIVERGED, largest);
    if (undefined != SX_NONE) {
        bool outgrown = run->t != run->settings.t_start && fabs(state[undefined]) > OUTGROWN &&
                        run->direction * rates[undefined] * state[undefined] > 0;
        return sx_run_end(run, outgrown ? SX_RUN_DIVERGED : SX_RUN_UNDEFINED, undefined);
    }
    if (speed * run->settings.dt > RUNAWAY && culprit != SX_NONE &&
        (run->stepper == &sx_fixed_stepper || fabs(state[fastest]) > 1))
        return sx_run_end(run, SX_RUN_DIVERGED, fastest);
    if (culprit != SX_NONE)
        return sx_run_end(run, SX_RUN_UNDEFINED, culprit);
    return sx_run_end(run, SX_RUN_STALLED, fastest);
}
