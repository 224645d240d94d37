/* A function that gives a unit's sum in a network, and so may be lowered as a projection. */
#include "expr/graph-private.h"
#include "expr/scope-private.h"

enum {
    FEWEST_TERMS = 2048 /* in all the sums; fewer do as well written out */
};

static bool lower_count(SxLowering *lowering, const SxSyntax *syntax, size_t *count)
{
    SxOperand whole;

    if (!sx_lower_whole(lowering, syntax, &whole) || whole.number != floor(whole.number) ||
        !(whole.number >= 1 && whole.number <= SX_MAX_NODES))
        return false;
    *count = (size_t)whole.number;
    return true;
}

/* Also gives the bits of all that they depend on. */
static SxNode *lower_list(SxLowering *lowering, const SxSyntax *item, size_t count,
                          unsigned *inputs)
{
    SxNode *nodes = g_new0(SxNode, count);
    SxFrame frame = lowering->frame;

    *inputs = 0;
    for (size_t i = 0; i < count && !lowering->error; i++) {
        lowering->frame = (SxFrame){.index = {SX_NODE_NONE, (double)i}, .in_sum = true};
        nodes[i] = sx_lower(lowering, item);
        *inputs |= sx_graph_node(lowering->graph, nodes[i]).inputs;
    }
    lowering->frame = frame;
    return nodes;
}

/* How many terms a unit has, at most. */
static size_t count_terms(const SxGraph *graph, const SxProjection *projection)
{
    size_t n = projection->n_senders, heard = 0;

    for (size_t i = 0; i < n; i++)
        heard += !sx_graph_equals(graph, projection->senders[i], 0);
    return projection->kind == SX_PROJECTION_MATRIX
               ? heard
               : MIN(projection->n_weights, heard * ((projection->n_weights - 1) / n + 1));
}

/* Leaves the expansion with no units unless the network is large and its weights are steady. */
static void project(SxLowering *lowering, const SxProjectionText *text, SxExpansion *expansion)
{
    SxProjection projection = {text->kind};
    size_t n_units;
    unsigned weighed, sent;

    if (!lower_count(lowering, text->parts[SX_PART_UNITS], &n_units) ||
        !lower_count(lowering, text->parts[SX_PART_WEIGHTS], &projection.n_weights) ||
        !lower_count(lowering, text->parts[SX_PART_SENDERS], &projection.n_senders) ||
        projection.n_weights * (text->kind == SX_PROJECTION_MATRIX ? 1 : n_units) < FEWEST_TERMS)
        return;

    g_autofree SxNode *senders = projection.senders =
        lower_list(lowering, text->parts[SX_PART_SENDER], projection.n_senders, &sent);
    g_autofree SxNode *weights = projection.weights =
        lower_list(lowering, text->parts[SX_PART_WEIGHT], projection.n_weights, &weighed);
    if (lowering->error || weighed & ~SX_STEADY_INPUTS || !(sent & 1U << SX_INPUT_STATE))
        return;
    expansion->projection = sx_graph_project(lowering->graph, &projection);
    expansion->n_units = n_units;
    expansion->n_terms = count_terms(lowering->graph, &projection);
}

SxNode sx_lower_projected(SxLowering *lowering, const SxDefinition *function, SxOperand unit,
                          const SxSyntax *site)
{
    SxExpansion *expansion = &lowering->expansions[function->index];

    if (!expansion->probed) {
        expansion->probed = expansion->active = true;
        project(lowering, function->projection, expansion);
        expansion->active = false;
    }
    if (!sx_lower_is_number(lowering, &unit) || unit.number != floor(unit.number) ||
        !(unit.number >= 0 && unit.number < (double)expansion->n_units))
        return sx_lower_body(lowering, function, &unit, site);

    /* A Jacobian would need each term's product and sum. */
    size_t size = lowering->graph->size;
    SxNode sum = sx_graph_receive(lowering->graph, expansion->projection, (size_t)unit.number);
    if (sum >= size)
        lowering->implied += 2 * expansion->n_terms;
    expansion->used = true;
    sx_lower_spend(lowering, site);
    return sum;
}
