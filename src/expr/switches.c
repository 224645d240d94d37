/* Where an expression is not smooth.
 *
 * Every such operation breaks either where some quantity is zero or where it is a whole number. */
#include "expr/graph-private.h"

typedef struct {
    SxNode where; /* SX_NODE_NONE if the operation is smooth */
    bool whole;   /* it breaks at every whole number, not only at zero */
    bool kink;    /* only the slope jumps */
} Break;

static bool is_truth(SxOp op)
{
    return op == SX_OP_HEAV || op == SX_OP_NOT || (op >= SX_OP_LESS && op <= SX_OP_OR);
}

static Break table_break(SxGraph *graph, const SxLookup *table, SxNode x)
{
    if (!table->stepwise || table->count < 2)
        return (Break){SX_NODE_NONE};

    SxNode position =
        sx_graph_binary(graph, SX_OP_SUB, x, sx_graph_constant(graph, table->range.low));
    position = sx_graph_binary(graph, SX_OP_MUL, position,
                               sx_graph_constant(graph, (double)(table->count - 1)));
    position = sx_graph_binary(graph, SX_OP_DIV, position,
                               sx_graph_constant(graph, sx_range_span(table->range)));
    return (Break){position, .whole = true};
}

static Break break_of(SxGraph *graph, SxNode node)
{
    SxNodeInfo info = sx_graph_node(graph, node);
    SxNode a = info.operands[0], b = info.operands[1];

    switch (info.op) {
    case SX_OP_ABS:
    case SX_OP_HEAV:
    case SX_OP_SIGN:
        return (Break){a, .kink = info.op == SX_OP_ABS};
    case SX_OP_MIN:
    case SX_OP_MAX:
        return (Break){sx_graph_binary(graph, SX_OP_SUB, a, b), .kink = true};
    case SX_OP_LESS:
        return (Break){sx_graph_binary(graph, SX_OP_SUB, a, b)};
    case SX_OP_LESS_EQUAL:
        return (Break){sx_graph_binary(graph, SX_OP_SUB, b, a)};
    case SX_OP_NOISE:
        return (Break){sx_graph_node(graph, a).op == SX_OP_FLOOR ? SX_NODE_NONE : a, .whole = true};
    case SX_OP_FLOOR:
        return (Break){a, .whole = true};
    case SX_OP_CEIL:
        return (Break){sx_graph_unary(graph, SX_OP_NEG, a), .whole = true};
    case SX_OP_MOD:
        return (Break){sx_graph_binary(graph, SX_OP_DIV, a, sx_graph_unary(graph, SX_OP_ABS, b)),
                       .whole = true};
    case SX_OP_TABLE:
        return table_break(graph, graph->tables->pdata[info.index], a);
    default:
        return (Break){SX_NODE_NONE};
    }
}

static SxNode switch_of(SxGraph *graph, Break at)
{
    if (!at.whole)
        return at.where;
    return sx_graph_unary(
        graph, SX_OP_SIN,
        sx_graph_binary(graph, SX_OP_MUL, sx_graph_constant(graph, G_PI), at.where));
}

static SxNode branch_of(SxGraph *graph, SxNode node, Break at)
{
    SxOp op = sx_graph_node(graph, node).op;

    if (is_truth(op) || op == SX_OP_SIGN)
        return node;
    return sx_graph_unary(graph, at.whole ? SX_OP_FLOOR : SX_OP_HEAV, at.where);
}

static GArray *find_breaks(SxGraph *graph, const GArray *reached, bool with_kinks, bool as_branches)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    GArray *found = g_array_new(false, false, sizeof(SxNode));

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        Break at = break_of(graph, node);

        if (at.where == SX_NODE_NONE || (at.kink && !with_kinks) ||
            sx_graph_is_constant(graph, at.where, NULL))
            continue;
        SxNode item = as_branches ? branch_of(graph, node, at) : switch_of(graph, at);
        if (g_hash_table_add(seen, GUINT_TO_POINTER(item)))
            g_array_append_val(found, item);
    }
    return found;
}

GArray *sx_graph_switches(SxGraph *graph, const SxNode *nodes, size_t count)
{
    g_autoptr(GArray) reached = sx_graph_reach(graph, nodes, count);

    return find_breaks(graph, reached, true, false);
}

GArray *sx_graph_branches(SxGraph *graph, const SxNode *nodes, size_t count, SxInputKind kind,
                          bool with_kinks)
{
    g_autoptr(GArray) reached = sx_graph_reach_varying(graph, nodes, count, 1U << kind);

    return find_breaks(graph, reached, with_kinks, true);
}
