/* Evaluators over a copy of the model's graph: the rates with the branches of their jumps and, once
 * they are asked for, the Jacobian and a narrower. */
#include "study/portrait/bounds.h"

#include "expr/narrow.h"
#include "model/equations.h"

struct SxBounds {
    const SxSystem *system;
    const SxNode *nodes; /* the rates */
    SxRange t;
    size_t n, n_branches;
    SxGraph *graph;
    SxMachine *rates, *jacobian;
    SxNarrower *narrower;
    SxRange *outputs; /* of `rates` */
};

static SxMachine *compile(const SxBounds *bounds, const SxNode *nodes, size_t count)
{
    g_autoptr(SxTape) tape = sx_tape_new(bounds->graph, nodes, count);
    SxMachine *machine = sx_machine_new(tape);

    sx_machine_set_seed(machine, bounds->system->seed);
    sx_machine_set_parameters(machine, bounds->system->parameters);
    return machine;
}

SxBounds *sx_bounds_new(const SxSystem *system, double t)
{
    const SxEquations *equations = system->model->equations;
    size_t n = system->model->n_variables;

    if (!equations || equations->n_delays)
        return NULL;

    SxBounds *bounds = g_new(SxBounds, 1);
    *bounds = (SxBounds){
        .system = system,
        .nodes = equations->rates,
        .t = {t, t},
        .n = n,
        .graph = sx_graph_copy(equations->graph),
    };

    g_autoptr(GArray) outputs =
        sx_graph_branches(bounds->graph, bounds->nodes, n, SX_INPUT_STATE, false);
    bounds->n_branches = outputs->len;
    g_array_prepend_vals(outputs, bounds->nodes, (unsigned)n);
    bounds->rates = compile(bounds, (const SxNode *)outputs->data, outputs->len);
    bounds->outputs = g_new(SxRange, outputs->len);
    return bounds;
}

void sx_bounds_free(SxBounds *bounds)
{
    if (!bounds)
        return;
    sx_machine_free(bounds->rates);
    g_clear_pointer(&bounds->jacobian, sx_machine_free);
    sx_narrower_free(bounds->narrower);
    sx_graph_free(bounds->graph);
    g_free(bounds->outputs);
    g_free(bounds);
}

bool sx_bounds_rates(SxBounds *bounds, const SxRange *box, SxRange *rates)
{
    const SxRange *branches = bounds->outputs + bounds->n;

    sx_machine_enclose(bounds->rates, bounds->t, box, bounds->outputs);
    memcpy(rates, bounds->outputs, bounds->n * sizeof *rates);
    for (size_t k = 0; k < bounds->n_branches; k++)
        if (branches[k].low < branches[k].high)
            return false;
    return true;
}

static SxMachine *compile_jacobian(SxBounds *bounds)
{
    size_t n = bounds->n;
    g_autofree SxNode *entries = g_new(SxNode, n * n);
    g_autofree SxNode *column = g_new(SxNode, n);

    for (size_t j = 0; j < n; j++) {
        SxNode input = sx_graph_input(bounds->graph, SX_INPUT_STATE, j);
        sx_graph_derive(bounds->graph, bounds->nodes, n, input, column);
        for (size_t i = 0; i < n; i++)
            entries[i * n + j] = column[i];
    }
    return compile(bounds, entries, n * n);
}

void sx_bounds_jacobian(SxBounds *bounds, const SxRange *box, SxRange *jacobian)
{
    if (!bounds->jacobian)
        bounds->jacobian = compile_jacobian(bounds);
    sx_machine_enclose(bounds->jacobian, bounds->t, box, jacobian);
}

bool sx_bounds_narrow(SxBounds *bounds, SxRange *box)
{
    if (!bounds->narrower)
        bounds->narrower =
            sx_narrower_new(bounds->graph, bounds->nodes, bounds->n, bounds->system->parameters,
                            bounds->t.low, bounds->system->seed);
    return sx_narrower_apply(bounds->narrower, box);
}
