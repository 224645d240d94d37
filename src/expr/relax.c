/* Trading the last few bits for speed.
 *
 * A division by a parameter becomes a product with its reciprocal, and the parameters of a product
 * are gathered, so that the prelude does that work once. Exponentials of proportional arguments
 * are made from one: eᵐᵘ⁺ᶜ = (eᵘ)ᵐ·eᶜ. */
#include "expr/graph-private.h"

/* A shared exponential's relative error is m times the other's, and it overflows when the argument
 * is within c of where it would have anyway. */
#define MAX_POWER 8
#define MAX_OFFSET 40

typedef struct {
    SxNode node;
    SxLinear exponent;
    SxNode source; /* the exponential that it is made from, or itself */
    double power, offset;
} Exponential;

/* Whether a change in the last bit of an operand can change the result by much more. */
static bool is_delicate(SxOp op)
{
    return (op >= SX_OP_HEAV && op <= SX_OP_TABLE) || (op >= SX_OP_LESS && op <= SX_OP_NOISE) ||
           (op >= SX_OP_POISSON && op <= SX_OP_BESSELI) || op == SX_OP_MOD || op == SX_OP_POW ||
           op == SX_OP_SQRT || op == SX_OP_ASIN || op == SX_OP_ACOS;
}

bool *sx_graph_mark_exact(const SxGraph *graph, const GArray *reached)
{
    bool *exact = g_new0(bool, sx_graph_size(graph));

    for (unsigned i = reached->len; i-- > 0;) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        for (unsigned k = 0; k < sx_op_arity(info.op); k++)
            exact[info.operands[k]] |=
                exact[node] || is_delicate(info.op) || (info.op == SX_OP_IF && k == 0);
    }
    return exact;
}

/* Groups the exponentials by their first term, and puts the gentlest of each group first. */
static int compare_exponentials(const void *a, const void *b)
{
    const Exponential *x = a, *y = b;
    double p = fabs(x->exponent.terms[0].weight), q = fabs(y->exponent.terms[0].weight);

    if (x->exponent.terms[0].node != y->exponent.terms[0].node)
        return x->exponent.terms[0].node < y->exponent.terms[0].node ? -1 : 1;
    return p != q ? (p > q) - (p < q) : (x->node > y->node) - (x->node < y->node);
}

static bool try_source(Exponential *target, const Exponential *source)
{
    double ratio = sx_linear_ratio(&target->exponent, &source->exponent), power = round(ratio);
    double offset = target->exponent.constant - power * source->exponent.constant;

    if (source->source != source->node || !(fabs(ratio - power) <= 1e-15 * fabs(power)) ||
        fabs(power) > MAX_POWER || !(fabs(offset) <= MAX_OFFSET))
        return false;
    target->source = source->node;
    target->power = power;
    target->offset = offset;
    return true;
}

/* Rewrites each exponential that can be made from another. */
static SxNode *share_exponentials(SxGraph *graph, const GArray *order, const bool *exact)
{
    g_autoptr(GArray) found = g_array_new(false, false, sizeof(Exponential));
    SxNode *shared = sx_graph_list_nodes(graph);

    for (unsigned i = 0; i < order->len; i++) {
        SxNode node = g_array_index(order, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        if (info.op == SX_OP_EXP && !exact[node])
            g_array_append_vals(
                found, &(Exponential){node, sx_linear_of(graph, info.operands[0]), node}, 1);
    }
    g_array_sort(found, compare_exponentials);

    Exponential *all = (Exponential *)found->data;
    for (size_t i = 0, group = 0; i < found->len; i++) {
        if (all[i].exponent.terms[0].node != all[group].exponent.terms[0].node)
            group = i;
        size_t k = group;
        while (k < i && !try_source(&all[i], &all[k]))
            k++;
        if (k == i)
            continue;
        SxNode power = sx_graph_binary(graph, SX_OP_POW, all[i].source,
                                       sx_graph_constant(graph, fabs(all[i].power)));
        shared[all[i].node] = sx_graph_binary(graph, all[i].power > 0 ? SX_OP_MUL : SX_OP_DIV,
                                              sx_graph_constant(graph, exp(all[i].offset)), power);
    }
    return shared;
}

SxNode sx_graph_take_factor(SxGraph *graph, SxNode node, SxNode *factor)
{
    SxNodeInfo info = sx_graph_node(graph, node);

    for (unsigned k = 0; info.op == SX_OP_MUL && k < 2; k++) {
        if (sx_graph_is_steady(graph, info.operands[k])) {
            *factor = info.operands[k];
            return info.operands[1 - k];
        }
    }
    *factor = sx_graph_constant(graph, 1);
    return node;
}

/* `a` times the steady `factor`, merged with a steady factor that `a` already has. */
static SxNode scale(SxGraph *graph, SxNode a, SxNode factor)
{
    SxNode own, rest = sx_graph_take_factor(graph, a, &own);

    return sx_graph_binary(graph, SX_OP_MUL, rest, sx_graph_binary(graph, SX_OP_MUL, own, factor));
}

static SxNode gather_factors(SxGraph *graph, SxNode node)
{
    SxNodeInfo info = sx_graph_node(graph, node);
    SxNode a = info.operands[0], b = info.operands[1];

    if (info.op == SX_OP_DIV && sx_graph_is_steady(graph, b))
        return scale(graph, a, sx_graph_binary(graph, SX_OP_DIV, sx_graph_constant(graph, 1), b));
    if (info.op == SX_OP_MUL && sx_graph_is_steady(graph, b))
        return scale(graph, a, b);
    if (info.op == SX_OP_MUL && sx_graph_is_steady(graph, a))
        return scale(graph, b, a);
    return node;
}

/* One pass over what `nodes` need, in place. What is steady stays as it is. */
static void rewrite(SxGraph *graph, SxNode *nodes, size_t count, bool sharing)
{
    g_autoptr(GArray) order = sx_graph_reach_varying(graph, nodes, count, ~SX_STEADY_INPUTS);
    g_autofree bool *exact = sx_graph_mark_exact(graph, order);
    g_autofree SxNode *images = sx_graph_list_nodes(graph);
    g_autofree SxNode *shared = sharing ? share_exponentials(graph, order, exact) : NULL;

    for (unsigned i = 0; i < order->len; i++) {
        SxNode node = g_array_index(order, SxNode, i);

        if (exact[node])
            continue;
        if (!sharing)
            images[node] = gather_factors(graph, sx_graph_rebuild(graph, node, images));
        else
            images[node] =
                shared[node] != node ? shared[node] : sx_graph_rebuild(graph, node, images);
    }
    for (size_t i = 0; i < count; i++)
        nodes[i] = images[nodes[i]];
}

void sx_graph_relax(SxGraph *graph, const SxNode *nodes, size_t count, SxNode *results)
{
    for (size_t i = 0; i < count; i++)
        results[i] = nodes[i];
    rewrite(graph, results, count, true);
    rewrite(graph, results, count, false);
}
