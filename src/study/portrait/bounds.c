/* Two tapes over a copy of the model's graph: the rates with their switches, and, once it is asked
 * for, the Jacobian. The frozen variables of a slice are intervals of no width. */
#include "study/portrait/bounds.h"

#include "model/equations.h"
#include "study/portrait/slice.h"

struct SxBounds {
    const SxSystem *system;
    SxRange t;
    size_t n, n_switches;
    size_t *moving;
    SxGraph *graph;
    SxNode *nodes; /* the rates */
    SxMachine *rates, *jacobian;
    SxRange *box, *outputs; /* of the whole model; of the first tape */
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
    const SxSlice *slice = sx_slice_of(system);
    const SxModel *whole = slice ? slice->whole->model : system->model;
    size_t n = system->model->n_variables;

    if (!whole->equations || whole->equations->n_delays)
        return NULL;

    SxBounds *bounds = g_new(SxBounds, 1);
    *bounds = (SxBounds){
        .system = system,
        .t = {t, t},
        .n = n,
        .moving = g_new(size_t, n),
        .graph = sx_graph_copy(whole->equations->graph),
        .nodes = g_new(SxNode, n),
        .box = g_new0(SxRange, whole->n_variables),
    };
    for (size_t i = 0; slice && i < whole->n_variables; i++)
        bounds->box[i] = (SxRange){slice->held[i], slice->held[i]};
    for (size_t i = 0; i < n; i++) {
        bounds->moving[i] = slice ? slice->moving[i] : i;
        bounds->nodes[i] = whole->equations->rates[bounds->moving[i]];
    }

    g_autoptr(GArray) outputs = sx_graph_switches(bounds->graph, bounds->nodes, n);
    for (unsigned k = outputs->len; k-- > 0;)
        if (!sx_graph_depends_on(bounds->graph, g_array_index(outputs, SxNode, k), SX_INPUT_STATE))
            g_array_remove_index_fast(outputs, k);
    bounds->n_switches = outputs->len;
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
    sx_graph_free(bounds->graph);
    g_free(bounds->moving);
    g_free(bounds->nodes);
    g_free(bounds->box);
    g_free(bounds->outputs);
    g_free(bounds);
}

static const SxRange *embed(SxBounds *bounds, const SxRange *box)
{
    for (size_t i = 0; i < bounds->n; i++)
        bounds->box[bounds->moving[i]] = box[i];
    return bounds->box;
}

bool sx_bounds_rates(SxBounds *bounds, const SxRange *box, SxRange *rates)
{
    const SxRange *switches = bounds->outputs + bounds->n;

    sx_machine_enclose(bounds->rates, bounds->t, embed(bounds, box), bounds->outputs);
    memcpy(rates, bounds->outputs, bounds->n * sizeof *rates);
    for (size_t k = 0; k < bounds->n_switches; k++)
        if (switches[k].low <= 0 && switches[k].high >= 0)
            return false;
    return true;
}

static SxMachine *compile_jacobian(SxBounds *bounds)
{
    size_t n = bounds->n;
    g_autofree SxNode *entries = g_new(SxNode, n * n);
    g_autofree SxNode *column = g_new(SxNode, n);

    for (size_t j = 0; j < n; j++) {
        SxNode input = sx_graph_input(bounds->graph, SX_INPUT_STATE, bounds->moving[j]);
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
    sx_machine_enclose(bounds->jacobian, bounds->t, embed(bounds, box), jacobian);
}
