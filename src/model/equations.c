/* The kind "equations": a model read from the text of an .ode file.
 *
 * What is here leaves out the noise, and takes a delayed variable at its present value. A run
 * supplies both, through machines of its own. */
#include "model/machines.h"

typedef struct {
    SxSystem system;
    SxMachines machines;
    double *delayed;
} System;

static void finalize(SxModel *model)
{
    sx_programs_free(((SxEquationsModel *)model)->programs);
    sx_ode_clear(model);
}

/* Neither its equation nor a reset changes the variable any more. */
static void freeze(const SxModel *model, size_t variable)
{
    const SxEquations *equations = model->equations;
    SxNode itself = sx_graph_input(equations->graph, SX_INPUT_STATE, variable);

    equations->rates[variable] =
        equations->discrete ? itself : sx_graph_constant(equations->graph, 0);
    for (size_t i = 0; i <= model->n_events; i++) {
        SxEvent event = sx_equations_event(model, i);

        for (size_t k = 0; k < event.n_assignments; k++)
            if (event.assignments[k].target == SX_INPUT_STATE &&
                event.assignments[k].index == variable)
                event.assignments[k].value = itself;
    }
}

/* If the spec lists the variables that are "moving", the others keep their initial values. */
static void freeze_others(const SxModel *model, const SxValue *moving)
{
    for (size_t i = 0; moving && i < model->n_variables; i++) {
        bool moves = false;
        for (size_t k = 0; k < sx_value_length(moving); k++)
            moves |= sx_name_equal(sx_value_string(sx_value_at(moving, k), NULL, ""),
                                   model->variables[i]);
        if (!moves)
            freeze(model, i);
    }
}

static SxModel *build(const SxModelSource *source, GError **error)
{
    SxEquationsModel *self = g_new0(SxEquationsModel, 1);

    if (!sx_ode_read(source, &self->model, error)) {
        finalize(&self->model);
        sx_model_clear(&self->model);
        g_free(self);
        return NULL;
    }
    freeze_others(&self->model, sx_value_member(source->spec, "moving"));
    self->programs = sx_programs_new(&self->model);
    return &self->model;
}

static bool bind(SxSystem *system, GError **error)
{
    System *self = (System *)system;

    if (!self->machines.system) {
        sx_machines_init(&self->machines, system);
        self->delayed = g_new0(double, system->model->equations->n_delays);
        self->machines.inputs[SX_INPUT_DELAYED] = self->delayed;
    }
    sx_machines_touch(&self->machines, SX_INPUT_PARAMETER);
    return true;
}

static void unbind(SxSystem *system)
{
    System *self = (System *)system;

    sx_machines_clear(&self->machines);
    g_free(self->delayed);
}

static SxMachines *machines_at(SxSystem *system, const double *state)
{
    System *self = (System *)system;
    const SxEquations *equations = system->model->equations;

    for (size_t i = 0; i < equations->n_delays; i++) {
        self->delayed[i] = state[equations->delays[i].variable];
        sx_machines_touch(&self->machines, SX_INPUT_DELAYED);
    }
    return &self->machines;
}

static void evaluate(SxSystem *system, size_t program, double t, const double *state,
                     double *outputs)
{
    sx_machines_evaluate(machines_at(system, state), program, t, state, outputs);
}

static bool start(SxSystem *system, const SxValue *item, size_t trial, double *state,
                  GError **error)
{
    evaluate(system, SX_PROGRAM_INITIAL, 0, state, state);
    return true;
}

static void aux(SxSystem *system, double t, const double *state, double *values)
{
    evaluate(system, SX_PROGRAM_AUX, t, state, values);
}

static void rates(SxSystem *system, double t, const double *state, const double *draws,
                  double *values)
{
    evaluate(system, SX_PROGRAM_RATES, t, state, values);
}

static void rates_many(SxSystem *system, double t, size_t count, const double *const *state,
                       double *const *values)
{
    SxMachine *machine = sx_machines_get(&((System *)system)->machines, SX_PROGRAM_RATES);

    sx_machine_evaluate_many(machine, t, count, state, values);
}

static void jacobian(SxSystem *system, double t, const double *state, double *matrix)
{
    sx_machines_jacobian(machines_at(system, state), t, state, matrix);
}

static void sensitivity(SxSystem *system, double t, const double *state, size_t parameter,
                        double *derivatives)
{
    evaluate(system, sx_program_sensitivity(parameter), t, state, derivatives);
}

bool sx_equations_set_parameters(const SxModel *model)
{
    for (size_t i = 0; i < model->n_events; i++) {
        const SxEvent *event = &model->equations->events[i];

        for (size_t k = 0; k < event->n_assignments; k++)
            if (event->assignments[k].target == SX_INPUT_PARAMETER)
                return true;
    }
    return false;
}

bool sx_equations_are_quiet(SxSystem *system)
{
    const SxEquations *equations = system->model->equations;

    if (!equations || (!equations->n_normals && !equations->n_uniforms))
        return equations != NULL;

    SxMachine *machine = sx_machines_get(&((System *)system)->machines, SX_PROGRAM_EVERYTHING);
    return !sx_equations_set_parameters(system->model) &&
           !sx_machine_is_affected(machine, SX_INPUT_NORMAL) &&
           !sx_machine_is_affected(machine, SX_INPUT_UNIFORM);
}

const SxModelKind sx_equations_kind = {
    .name = "equations",
    .build = build,
    .finalize = finalize,
    .system_size = sizeof(System),
    .bind = bind,
    .unbind = unbind,
    .start = start,
    .aux = aux,
    .rates = rates,
    .rates_many = rates_many,
    .jacobian = jacobian,
    .sensitivity = sensitivity,
};
