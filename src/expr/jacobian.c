/* All the derivatives by the state, in one pass that carries each node's sparse gradient forwards.
 */
#include "expr/graph-private.h"
#include "expr/projection.h"

/* The derivative of a node by one variable. A gradient is a GArray of those that are not zero, in
 * the order of the variables, or NULL. */
typedef struct {
    uint32_t variable;
    SxNode node;
} Slope;

typedef struct {
    SxGraph *graph;
    SxNode zero;
    GArray **gradients; /* by node, until its last use */
    uint32_t *uses;
} Gradients;

/* Sets the sources of a node's derivative, and says how many they are. */
static unsigned list_sources(const Gradients *all, SxNode node, SxNode sources[3])
{
    sx_graph_chain_sources(all->graph, node, sources);
    return sx_op_arity(sx_graph_node(all->graph, node).op);
}

static Slope slope_at(const GArray *gradient, unsigned position)
{
    return gradient && position < gradient->len ? g_array_index(gradient, Slope, position)
                                                : (Slope){UINT32_MAX};
}

/* The chain rule, for each variable that some source has from its position in `at` on. */
static void append_slopes(const Gradients *all, SxNode node, unsigned at[3], GArray *gradient)
{
    SxNode sources[3], d[3] = {0};
    unsigned arity = list_sources(all, node, sources);

    for (;;) {
        Slope slope = {UINT32_MAX}, next[3];

        for (unsigned k = 0; k < arity; k++) {
            next[k] = slope_at(all->gradients[sources[k]], at[k]);
            slope.variable = MIN(slope.variable, next[k].variable);
        }
        if (slope.variable == UINT32_MAX)
            return;
        for (unsigned k = 0; k < arity; k++) {
            d[k] = next[k].variable == slope.variable ? next[k].node : all->zero;
            at[k] += next[k].variable == slope.variable;
        }
        slope.node = sx_graph_chain_rule(all->graph, node, d);
        if (slope.node != all->zero)
            g_array_append_val(gradient, slope);
    }
}

/* A running sum that nothing else reads hands on its gradient, of which only the part from the new
 * term's first variable on can change. NULL if `node` does not continue such a sum. */
static GArray *continue_sum(const Gradients *all, SxNode node, unsigned side)
{
    SxNodeInfo info = sx_graph_node(all->graph, node);
    SxNode sum = info.operands[side];
    GArray *gradient = all->gradients[sum];

    if (!(info.op == SX_OP_ADD || (info.op == SX_OP_SUB && side == 0)) || !gradient ||
        all->uses[sum] > 1)
        return NULL;

    uint32_t first = slope_at(all->gradients[info.operands[1 - side]], 0).variable;
    unsigned at[3] = {0}, kept = gradient->len;
    while (kept > 0 && slope_at(gradient, kept - 1).variable >= first)
        kept--;
    at[side] = kept;

    g_autoptr(GArray) rest = g_array_new(false, false, sizeof(Slope));
    append_slopes(all, node, at, rest);
    g_array_append_vals(g_array_set_size(gradient, kept), rest->data, rest->len);
    return g_steal_pointer(&all->gradients[sum]);
}

static GArray *find_gradient(const Gradients *all, SxNode node)
{
    SxNodeInfo info = sx_graph_node(all->graph, node);
    const GArray *a = all->gradients[info.operands[0]], *b = all->gradients[info.operands[1]];
    GArray *gradient =
        continue_sum(all, node, info.op == SX_OP_ADD && b && (!a || b->len > a->len));

    if (gradient)
        return gradient;
    gradient = g_array_new(false, false, sizeof(Slope));
    if (info.op == SX_OP_INPUT)
        g_array_append_vals(gradient, &(Slope){info.index, sx_graph_constant(all->graph, 1)}, 1);
    else
        append_slopes(all, node, (unsigned[3]){0}, gradient);
    return gradient;
}

static void end_use(const Gradients *all, SxNode node)
{
    if (--all->uses[node] == 0)
        g_clear_pointer(&all->gradients[node], g_array_unref);
}

static GArray *list_partials(SxGraph *graph, const SxNode *nodes, size_t count)
{
    size_t size = sx_graph_size(graph);
    g_autoptr(GArray) reached = sx_graph_reach_varying(graph, nodes, count, 1U << SX_INPUT_STATE);
    g_autofree GArray **gradients = g_new0(GArray *, size);
    g_autofree uint32_t *uses = g_new0(uint32_t, size);
    Gradients all = {graph, sx_graph_constant(graph, 0), gradients, uses};
    GArray *partials = g_array_new(false, false, sizeof(SxPartial));
    SxNode sources[3];

    for (size_t row = 0; row < count; row++)
        uses[nodes[row]]++;
    for (unsigned i = 0; i < reached->len; i++) {
        for (unsigned k = list_sources(&all, g_array_index(reached, SxNode, i), sources); k-- > 0;)
            uses[sources[k]]++;
    }
    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);

        if (uses[node])
            gradients[node] = find_gradient(&all, node);
        for (unsigned k = list_sources(&all, node, sources); k-- > 0;)
            end_use(&all, sources[k]);
    }
    for (size_t row = 0; row < count; row++) {
        const GArray *gradient = gradients[nodes[row]];

        for (unsigned k = 0; gradient && k < gradient->len; k++)
            g_array_append_vals(
                partials,
                &(SxPartial){row, slope_at(gradient, k).variable, slope_at(gradient, k).node}, 1);
        end_use(&all, nodes[row]);
    }
    return partials;
}

GArray *sx_graph_jacobian(SxGraph *graph, const SxNode *nodes, size_t count)
{
    g_autofree SxNode *unrolled = g_new(SxNode, count);

    sx_graph_unroll(graph, nodes, count, unrolled);
    return list_partials(graph, unrolled, count);
}

size_t sx_graph_bound_jacobian(SxGraph *graph, const SxNode *nodes, size_t count)
{
    g_autofree SxNode *unrolled = g_new(SxNode, count);

    sx_graph_unroll(graph, nodes, count, unrolled);

    g_autofree size_t *paths = g_new0(size_t, sx_graph_size(graph));
    size_t total = 0;

    for (SxNode node = 0; node < sx_graph_size(graph); node++) {
        SxNodeInfo info = sx_graph_node(graph, node);

        paths[node] = info.op == SX_OP_INPUT && info.kind == SX_INPUT_STATE;
        for (unsigned k = 0; k < sx_op_arity(info.op); k++)
            paths[node] = MIN(paths[node] + paths[info.operands[k]], count);
    }
    for (size_t row = 0; row < count; row++)
        total += paths[unrolled[row]];
    return total;
}
