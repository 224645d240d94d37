#include "model/programs.h"

#include "expr/jumps.h"
#include "model/stages.h"

enum {
    LARGE = 1000, /* instructions */
    FEW = 32,     /* variables, whose Jacobian is worth relaxing */
    SPARSE = 500, /* entries to a row of the Jacobian, by a generous bound */
};

typedef struct {
    gsize compiled;       /* for g_once_init_enter() */
    SxTape *_Atomic tape; /* atomic so that ThreadSanitizer, which cannot see into GLib, agrees */
} Program;

struct SxPrograms {
    Program *all;
    size_t count;
    GArray *positions; /* of size_t: where each output of the Jacobian's tape belongs */
    bool drifts;       /* known once the jumps in time are compiled */
    struct {
        bool wanted;
        gsize compiled;
        SxWiring *_Atomic wiring;
    } wirings[SX_N_WIRED_PROGRAMS];
};

static SxPrograms *programs_of(const SxModel *model)
{
    return ((const SxEquationsModel *)model)->programs;
}

SxPrograms *sx_programs_new(const SxModel *model)
{
    const SxEquations *equations = model->equations;
    SxPrograms *programs = g_new0(SxPrograms, 1);

    programs->count = sx_program_count(model);
    programs->all = g_new0(Program, programs->count);
    programs->positions = g_array_new(false, false, sizeof(size_t));
    programs->wirings[SX_PROGRAM_RATES].wanted =
        sx_graph_is_projected(equations->graph, equations->rates, model->n_variables);
    programs->wirings[SX_PROGRAM_AUX].wanted =
        sx_graph_is_projected(equations->graph, equations->aux, model->n_aux);
    return programs;
}

void sx_programs_free(SxPrograms *programs)
{
    if (!programs)
        return;
    for (size_t i = 0; i < programs->count; i++)
        sx_tape_unref(programs->all[i].tape);
    g_free(programs->all);
    for (size_t i = 0; i < SX_N_WIRED_PROGRAMS; i++)
        sx_wiring_free(programs->wirings[i].wiring);
    g_array_unref(programs->positions);
    g_free(programs);
}

static SxNode *list_conditions(const SxModel *model)
{
    SxNode *conditions = g_new(SxNode, model->n_events);

    for (size_t i = 0; i < model->n_events; i++)
        conditions[i] = model->equations->events[i].condition;
    return conditions;
}

static SxTape *compile_delays(const SxEquations *equations, bool lags)
{
    g_autofree SxNode *nodes = g_new(SxNode, equations->n_delays);

    for (size_t i = 0; i < equations->n_delays; i++)
        nodes[i] = lags ? equations->delays[i].lag : equations->delays[i].history;
    return sx_tape_new(equations->graph, nodes, equations->n_delays);
}

static SxTape *compile_assignments(const SxModel *model, size_t which)
{
    SxEvent event = sx_equations_event(model, which);
    g_autofree SxNode *values = g_new(SxNode, event.n_assignments);

    for (size_t i = 0; i < event.n_assignments; i++)
        values[i] = event.assignments[i].value;
    return sx_tape_new(model->equations->graph, values, event.n_assignments);
}

/* For asking whether an input matters to `nodes`, without unrolling their sums: whatever affects a
 * sender is taken to. */
static void cut_projections(const SxModel *model, SxGraph *graph, GArray *nodes)
{
    SxNode *roots = (SxNode *)nodes->data;

    if (!sx_graph_is_projected(graph, roots, nodes->len))
        return;

    g_autoptr(GArray) parts = sx_graph_detach(graph, roots, nodes->len, model->n_variables, roots);
    for (unsigned k = 0; k < parts->len; k++) {
        SxProjection projection = g_array_index(parts, SxDetached, k).projection;

        g_array_append_vals(nodes, projection.senders, projection.n_senders);
    }
}

static SxTape *compile_everything(const SxModel *model, SxGraph *graph)
{
    const SxEquations *equations = model->equations;
    g_autoptr(GArray) nodes = g_array_new(false, false, sizeof(SxNode));

    g_array_append_vals(nodes, equations->rates, model->n_variables);
    g_array_append_vals(nodes, equations->aux, model->n_aux);
    for (size_t i = 0; i <= model->n_events; i++) {
        SxEvent event = sx_equations_event(model, i);

        if (i < model->n_events)
            g_array_append_val(nodes, event.condition);
        for (size_t k = 0; k < event.n_assignments; k++)
            g_array_append_val(nodes, event.assignments[k].value);
    }
    for (size_t i = 0; i < equations->n_delays; i++) {
        g_array_append_val(nodes, equations->delays[i].lag);
        g_array_append_val(nodes, equations->delays[i].history);
    }
    cut_projections(model, graph, nodes);
    return sx_tape_new(graph, (SxNode *)nodes->data, nodes->len);
}

static bool is_zero(const SxGraph *graph, SxNode node)
{
    double value;

    return sx_graph_is_constant(graph, node, &value) && value == 0;
}

static SxTape *compile_jacobian(const SxModel *model, SxGraph *graph)
{
    size_t n = model->n_variables;
    g_autoptr(GArray) partials = sx_graph_jacobian(graph, model->equations->rates, n);
    g_autofree SxNode *entries = g_new(SxNode, partials->len);

    for (unsigned k = 0; k < partials->len; k++) {
        SxPartial partial = g_array_index(partials, SxPartial, k);

        entries[k] = partial.node;
        g_array_append_vals(programs_of(model)->positions,
                            &(size_t){partial.row * n + partial.column}, 1);
    }
    if (n <= FEW)
        sx_graph_relax(graph, entries, partials->len, entries);
    return sx_tape_new(graph, entries, partials->len);
}

static bool find_drift(const SxModel *model, SxGraph *graph)
{
    g_autoptr(GArray) nodes = g_array_new(false, false, sizeof(SxNode));
    bool drifts = false;

    g_array_append_vals(nodes, model->equations->rates, model->n_variables);
    cut_projections(model, graph, nodes);

    SxNode *slopes = (SxNode *)nodes->data;
    sx_graph_derive(graph, slopes, nodes->len, sx_graph_input(graph, SX_INPUT_TIME, 0), slopes);
    for (unsigned i = 0; i < nodes->len; i++)
        drifts |= !is_zero(graph, slopes[i]);
    return drifts;
}

static SxTape *compile_time_jumps(const SxModel *model, SxGraph *graph)
{
    const SxNode *rates = model->equations->rates;
    size_t n = model->n_variables;
    g_autofree SxNode *conditions = list_conditions(model);

    programs_of(model)->drifts = find_drift(model, graph);
    if (model->equations->discrete)
        return NULL;
    return sx_jumps_tape_new(graph, rates, n, conditions, model->n_events);
}

static SxTape *compile_landmarks(const SxModel *model, SxGraph *graph)
{
    const SxNode *rates = model->equations->rates;
    g_autoptr(GArray) marks = sx_jumps_list_flanks(graph, rates, model->n_variables);

    for (size_t i = 0; i < model->n_events; i++)
        g_array_append_val(marks, model->equations->events[i].condition);
    return sx_jumps_tape_new(graph, rates, model->n_variables, (SxNode *)marks->data, marks->len);
}

/* One number that is different, in all likelihood, for each combination of branches. */
static SxTape *compile_state_jumps(const SxModel *model, SxGraph *graph)
{
    g_autoptr(GArray) branches = sx_graph_branches(graph, model->equations->rates,
                                                   model->n_variables, SX_INPUT_STATE, false);
    SxNode sum = sx_graph_constant(graph, 0);

    for (unsigned i = 0; i < branches->len; i++) {
        SxNode branch = g_array_index(branches, SxNode, i);
        SxNode weight = sx_graph_constant(graph, sqrt(i + G_PI));

        if (sx_graph_depends_on(graph, branch, SX_INPUT_STATE))
            sum = sx_graph_binary(graph, SX_OP_ADD, sum,
                                  sx_graph_binary(graph, SX_OP_MUL, weight, branch));
    }
    return is_zero(graph, sum) ? NULL : sx_tape_new(graph, &sum, 1);
}

/* A map may be chaotic or count in whole numbers, so it is computed exactly as written. */
static const SxNode *hasten_rates(const SxModel *model, SxGraph *graph, SxNode *room)
{
    if (model->equations->discrete)
        return model->equations->rates;
    sx_graph_relax(graph, model->equations->rates, model->n_variables, room);
    return room;
}

/* The programs that need new nodes, and so a graph of their own. */
static SxTape *compile_derived(const SxModel *model, size_t program)
{
    const SxEquations *equations = model->equations;
    size_t n = model->n_variables;
    g_autoptr(SxGraph) graph = sx_graph_copy(equations->graph);
    g_autofree SxNode *nodes = g_new(SxNode, n);

    if (program == SX_PROGRAM_EVERYTHING)
        return compile_everything(model, graph);
    if (program == SX_PROGRAM_JACOBIAN)
        return compile_jacobian(model, graph);
    if (program == SX_PROGRAM_TIME_JUMPS)
        return compile_time_jumps(model, graph);
    if (program == SX_PROGRAM_LANDMARKS)
        return compile_landmarks(model, graph);
    if (program == SX_PROGRAM_STATE_JUMPS)
        return compile_state_jumps(model, graph);
    if (program >= SX_N_FIXED_PROGRAMS) {
        SxNode parameter = sx_graph_input(graph, SX_INPUT_PARAMETER, program - SX_N_FIXED_PROGRAMS);

        sx_graph_derive(graph, equations->rates, n, parameter, nodes);
        return sx_tape_new(graph, nodes, n);
    }
    const SxNode *rates = hasten_rates(model, graph, nodes);
    SxTape *tape = program == SX_PROGRAM_RATES ? sx_tape_new(graph, rates, n)
                                               : sx_stages_compile(model, graph, rates, program);

    /* The others are only run in lanes. */
    if (program == SX_PROGRAM_RATES ||
        (program != SX_PROGRAM_CHECKED && !sx_program_is_large(model)))
        sx_tape_schedule(tape, equations->discrete);
    return tape;
}

static bool feels_time(const SxModel *model)
{
    const SxEquations *equations = model->equations;
    bool felt = false;

    for (size_t i = 0; i < model->n_variables; i++)
        felt |= sx_graph_depends_on(equations->graph, equations->rates[i], SX_INPUT_TIME);
    for (size_t i = 0; i < model->n_events; i++)
        felt |=
            sx_graph_depends_on(equations->graph, equations->events[i].condition, SX_INPUT_TIME);
    return felt;
}

static SxTape *compile(const SxModel *model, size_t program)
{
    const SxEquations *equations = model->equations;
    size_t first_event = sx_program_assignments(model, 0);
    g_autofree SxNode *conditions = NULL;

    if (program >= first_event)
        return compile_assignments(model, program - first_event);
    switch (program) {
    case SX_PROGRAM_AUX:
        return sx_tape_new(equations->graph, equations->aux, model->n_aux);
    case SX_PROGRAM_INITIAL:
        return sx_tape_new(equations->graph, equations->initial, model->n_variables);
    case SX_PROGRAM_CONDITIONS:
        conditions = list_conditions(model);
        return sx_tape_new(equations->graph, conditions, model->n_events);
    case SX_PROGRAM_LAGS:
    case SX_PROGRAM_HISTORIES:
        return compile_delays(equations, program == SX_PROGRAM_LAGS);
    case SX_PROGRAM_TIME_JUMPS:
    case SX_PROGRAM_LANDMARKS:
        return feels_time(model) ? compile_derived(model, program) : NULL;
    default:
        return compile_derived(model, program);
    }
}

const SxTape *sx_program_tape(const SxModel *model, size_t program)
{
    Program *entry = &programs_of(model)->all[program];

    if (g_once_init_enter(&entry->compiled)) {
        entry->tape = compile(model, program);
        g_once_init_leave(&entry->compiled, true);
    }
    return entry->tape;
}

bool sx_program_is_wired(const SxModel *model, SxProgram program)
{
    return programs_of(model)->wirings[program].wanted;
}

static SxWiring *wire(const SxModel *model, SxProgram program)
{
    const SxEquations *equations = model->equations;
    size_t n = model->n_variables;
    g_autoptr(SxGraph) graph = sx_graph_copy(equations->graph);
    g_autofree SxNode *nodes = g_new(SxNode, n);

    if (program == SX_PROGRAM_AUX)
        return sx_wiring_new(graph, equations->aux, model->n_aux, n, true);
    return sx_wiring_new(graph, hasten_rates(model, graph, nodes), n, n, equations->discrete);
}

const SxWiring *sx_program_wiring(const SxModel *model, SxProgram program)
{
    SxPrograms *programs = programs_of(model);

    if (g_once_init_enter(&programs->wirings[program].compiled)) {
        programs->wirings[program].wiring = wire(model, program);
        g_once_init_leave(&programs->wirings[program].compiled, true);
    }
    return programs->wirings[program].wiring;
}

bool sx_program_is_large(const SxModel *model)
{
    return sx_program_is_wired(model, SX_PROGRAM_RATES) ||
           sx_tape_size(sx_program_tape(model, SX_PROGRAM_RATES)) > LARGE;
}

bool sx_program_is_sparse(const SxModel *model)
{
    g_autoptr(SxGraph) graph = sx_graph_copy(model->equations->graph);
    size_t n = model->n_variables;

    return sx_graph_bound_jacobian(graph, model->equations->rates, n) <= SPARSE * n;
}

const GArray *sx_program_jacobian_positions(const SxModel *model)
{
    sx_program_tape(model, SX_PROGRAM_JACOBIAN);
    return programs_of(model)->positions;
}

bool sx_program_drifts(const SxModel *model)
{
    sx_program_tape(model, SX_PROGRAM_TIME_JUMPS);
    return programs_of(model)->drifts;
}
