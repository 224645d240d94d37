#include "expr/projection.h"

#include "expr/graph-private.h"

static SxNode make_list(SxGraph *graph, const SxNode *items, size_t count)
{
    SxNode list = items[0];

    for (size_t i = 1; i < count; i++)
        list = sx_graph_join(graph, SX_OP_LIST, list, items[i]);
    return list;
}

static SxNode *read_list(const SxGraph *graph, SxNode list, size_t *count)
{
    *count = 1;
    for (SxNode rest = list; graph->nodes[rest].op == SX_OP_LIST; ++*count)
        rest = graph->nodes[rest].operands[0];

    SxNode *items = g_new(SxNode, *count);
    for (size_t i = *count; i-- > 1; list = graph->nodes[list].operands[0])
        items[i] = graph->nodes[list].operands[1];
    items[0] = list;
    return items;
}

SxNode sx_graph_project(SxGraph *graph, const SxProjection *projection)
{
    SxNode weights = make_list(graph, projection->weights, projection->n_weights);

    return sx_graph_join(graph, SX_OP_PROJECTION + projection->kind, weights,
                         make_list(graph, projection->senders, projection->n_senders));
}

SxNode sx_graph_receive(SxGraph *graph, SxNode projection, size_t unit)
{
    return sx_graph_join(graph, SX_OP_RECEIVE, projection, sx_graph_constant(graph, (double)unit));
}

bool sx_graph_is_projected(const SxGraph *graph, const SxNode *nodes, size_t count)
{
    unsigned inputs = 0;

    for (size_t i = 0; i < count; i++)
        inputs |= sx_graph_node(graph, nodes[i]).inputs;
    return inputs & SX_PROJECTED;
}

static size_t unit_of(const SxGraph *graph, SxNodeInfo received)
{
    return (size_t)sx_graph_node(graph, received.operands[1]).value;
}

/* The projections that a pass has met. */
typedef struct {
    GArray *all;        /* of SxDetached */
    GHashTable *places; /* a node → 1 + its place among those */
} Roster;

static void clear_detached(void *data)
{
    SxDetached *detached = data;

    g_free(detached->projection.weights);
    g_free(detached->projection.senders);
}

static Roster roster_new(void)
{
    Roster roster = {g_array_new(false, false, sizeof(SxDetached)), g_hash_table_new(NULL, NULL)};

    g_array_set_clear_func(roster.all, clear_detached);
    return roster;
}

static GArray *roster_end(Roster roster)
{
    g_hash_table_unref(roster.places);
    return roster.all;
}

/* It lasts until the next call. */
static SxDetached *roster_find(Roster roster, const SxGraph *graph, SxNode node)
{
    unsigned place = GPOINTER_TO_UINT(g_hash_table_lookup(roster.places, GUINT_TO_POINTER(node)));

    if (place == 0) {
        SxNodeInfo info = sx_graph_node(graph, node);
        SxProjection projection = {info.op - SX_OP_PROJECTION};

        projection.weights = read_list(graph, info.operands[0], &projection.n_weights);
        projection.senders = read_list(graph, info.operands[1], &projection.n_senders);
        place = g_array_append_vals(roster.all, &(SxDetached){projection}, 1)->len;
        g_hash_table_insert(roster.places, GUINT_TO_POINTER(node), GUINT_TO_POINTER(place));
    }
    return &g_array_index(roster.all, SxDetached, place - 1);
}

static SxNode write_sum(SxGraph *graph, const SxProjection *projection, size_t unit)
{
    bool matrix = projection->kind == SX_PROJECTION_MATRIX;
    size_t n = projection->n_senders, n_terms = matrix ? n : projection->n_weights;
    const SxNode *weights = projection->weights + (matrix ? unit * n : 0);
    SxNode sum = sx_graph_constant(graph, 0);

    for (size_t i = 0; i < n_terms; i++) {
        SxNode sender = projection->senders[matrix ? i : (unit + i) % n];

        if (!sx_graph_equals(graph, sender, 0))
            sum = sx_graph_binary(graph, SX_OP_ADD, sum,
                                  sx_graph_binary(graph, SX_OP_MUL, weights[i], sender));
    }
    return sum;
}

void sx_graph_unroll(SxGraph *graph, const SxNode *nodes, size_t count, SxNode *results)
{
    if (!sx_graph_is_projected(graph, nodes, count)) {
        for (size_t i = 0; i < count; i++)
            results[i] = nodes[i];
        return;
    }

    g_autoptr(GArray) reached = sx_graph_reach_varying(graph, nodes, count, SX_PROJECTED);
    g_autofree SxNode *images = sx_graph_list_nodes(graph);
    Roster roster = roster_new();

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        if (info.op == SX_OP_RECEIVE)
            images[node] =
                write_sum(graph, &roster_find(roster, graph, images[info.operands[0]])->projection,
                          unit_of(graph, info));
        else
            images[node] = sx_graph_rebuild(graph, node, images);
    }
    for (size_t i = 0; i < count; i++)
        results[i] = images[nodes[i]];
    g_array_unref(roster_end(roster));
}

/* Keeps of `reached` only what `nodes` need without going through a projection. */
static void keep_outermost(const SxGraph *graph, const SxNode *nodes, size_t count, GArray *reached)
{
    g_autofree bool *needed = g_new0(bool, graph->size);
    unsigned first = reached->len;

    for (size_t i = 0; i < count; i++)
        needed[nodes[i]] = true;
    for (unsigned i = reached->len; i-- > 0;) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        if (!needed[node])
            continue;
        g_array_index(reached, SxNode, --first) = node;
        for (unsigned k = 0; info.op != SX_OP_RECEIVE && k < sx_op_arity(info.op); k++)
            needed[info.operands[k]] = true;
    }
    g_array_remove_range(reached, 0, first);
}

GArray *sx_graph_detach(SxGraph *graph, const SxNode *nodes, size_t count, size_t first_input,
                        SxNode *results)
{
    g_autoptr(GArray) reached = sx_graph_reach_varying(graph, nodes, count, SX_PROJECTED);
    g_autofree bool *exact = sx_graph_mark_exact(graph, reached);
    g_autofree SxNode *images = sx_graph_list_nodes(graph);
    Roster roster = roster_new();

    keep_outermost(graph, nodes, count, reached);
    for (unsigned i = 0; i < reached->len; i++) {
        SxNodeInfo info = sx_graph_node(graph, g_array_index(reached, SxNode, i));

        if (info.op == SX_OP_RECEIVE) {
            SxDetached *detached = roster_find(roster, graph, info.operands[0]);

            detached->n_units = MAX(detached->n_units, unit_of(graph, info) + 1);
            detached->exact = exact[info.operands[0]];
        }
    }
    for (unsigned k = 0; k < roster.all->len; k++) {
        g_array_index(roster.all, SxDetached, k).first_input = first_input;
        first_input += g_array_index(roster.all, SxDetached, k).n_units;
    }

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        if (info.op == SX_OP_RECEIVE)
            images[node] = sx_graph_input(
                graph, SX_INPUT_STATE,
                roster_find(roster, graph, info.operands[0])->first_input + unit_of(graph, info));
        else
            images[node] = sx_graph_rebuild(graph, node, images);
    }
    for (size_t i = 0; i < count; i++)
        results[i] = images[nodes[i]];
    return roster_end(roster);
}
