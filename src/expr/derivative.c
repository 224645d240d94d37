/* Symbolic differentiation, forwards through the graph.
 *
 * A derivative that is identically zero is left out of products, so that an infinite slope in one
 * variable does not turn the derivatives in the others into NaN. */
#include "expr/graph-private.h"
#include "expr/projection.h"

/* The step of the one derivative that is not exact, relative to the argument. */
#define LGAMMA_STEP 1e-5

static SxNode add(SxGraph *graph, SxNode a, SxNode b)
{
    return sx_graph_binary(graph, SX_OP_ADD, a, b);
}

static SxNode subtract(SxGraph *graph, SxNode a, SxNode b)
{
    if (sx_graph_equals(graph, a, 0) && !sx_graph_equals(graph, b, 0))
        return sx_graph_unary(graph, SX_OP_NEG, b);
    return sx_graph_binary(graph, SX_OP_SUB, a, b);
}

static SxNode multiply(SxGraph *graph, SxNode a, SxNode b)
{
    if (sx_graph_equals(graph, a, 0) || sx_graph_equals(graph, b, 0))
        return sx_graph_constant(graph, 0);
    return sx_graph_binary(graph, SX_OP_MUL, a, b);
}

static SxNode divide(SxGraph *graph, SxNode a, SxNode b)
{
    return sx_graph_equals(graph, a, 0) ? a : sx_graph_binary(graph, SX_OP_DIV, a, b);
}

static SxNode scale(SxGraph *graph, double factor, SxNode a)
{
    return multiply(graph, sx_graph_constant(graph, factor), a);
}

static SxNode over(SxGraph *graph, double numerator, SxNode a)
{
    return divide(graph, sx_graph_constant(graph, numerator), a);
}

static SxNode shift(SxGraph *graph, SxNode a, double offset)
{
    return add(graph, a, sx_graph_constant(graph, offset));
}

static SxNode square(SxGraph *graph, SxNode a)
{
    return multiply(graph, a, a);
}

static SxNode table_slope(SxGraph *graph, const SxLookup *table, SxNode x)
{
    if (table->stepwise || table->count < 2)
        return sx_graph_constant(graph, 0);

    g_autofree double *slopes = g_new(double, table->count);
    double spacing = sx_range_span(table->range) / (double)(table->count - 1);
    for (size_t i = 0; i < table->count; i++) {
        size_t piece = MIN(i, table->count - 2);
        slopes[i] = (table->values[piece + 1] - table->values[piece]) / spacing;
    }
    SxLookup steps = {table->range, slopes, table->count, true};
    return sx_graph_lookup(graph, sx_graph_add_table(graph, &steps), x);
}

/* The slope of y = f(x), for a function of one operand. */
static SxNode slope(SxGraph *graph, SxNode y)
{
    SxNodeInfo info = sx_graph_node(graph, y);
    SxNode x = info.operands[0], one = sx_graph_constant(graph, 1);

    switch (info.op) {
    case SX_OP_NEG:
        return sx_graph_constant(graph, -1);
    case SX_OP_ABS:
        return shift(graph, scale(graph, 2, sx_graph_unary(graph, SX_OP_HEAV, x)), -1);
    case SX_OP_SQRT:
        return over(graph, 0.5, y);
    case SX_OP_EXP:
        return y;
    case SX_OP_LOG:
        return over(graph, 1, x);
    case SX_OP_LOG10:
        return over(graph, 1 / G_LN10, x);
    case SX_OP_SIN:
        return sx_graph_unary(graph, SX_OP_COS, x);
    case SX_OP_COS:
        return scale(graph, -1, sx_graph_unary(graph, SX_OP_SIN, x));
    case SX_OP_TAN:
        return add(graph, one, square(graph, y));
    case SX_OP_ASIN:
    case SX_OP_ACOS:
        return over(graph, info.op == SX_OP_ASIN ? 1 : -1,
                    sx_graph_unary(graph, SX_OP_SQRT, subtract(graph, one, square(graph, x))));
    case SX_OP_ATAN:
        return over(graph, 1, add(graph, one, square(graph, x)));
    case SX_OP_SINH:
        return sx_graph_unary(graph, SX_OP_COSH, x);
    case SX_OP_COSH:
        return sx_graph_unary(graph, SX_OP_SINH, x);
    case SX_OP_TANH:
        return subtract(graph, one, square(graph, y));
    case SX_OP_ERF:
    case SX_OP_ERFC:
        return scale(graph, info.op == SX_OP_ERF ? M_2_SQRTPI : -M_2_SQRTPI,
                     sx_graph_unary(graph, SX_OP_EXP, scale(graph, -1, square(graph, x))));
    case SX_OP_LGAMMA:
        return divide(graph,
                      subtract(graph,
                               sx_graph_unary(graph, info.op, scale(graph, 1 + LGAMMA_STEP, x)),
                               sx_graph_unary(graph, info.op, scale(graph, 1 - LGAMMA_STEP, x))),
                      scale(graph, 2 * LGAMMA_STEP, x));
    case SX_OP_TABLE:
        return table_slope(graph, graph->tables->pdata[info.index], x);
    default:
        return sx_graph_constant(graph, 0);
    }
}

/* The u of a sigmoid's b = c + eᵘ, with c set; or SX_NODE_NONE. */
static SxNode sigmoid_exponent(const SxGraph *graph, SxNode b, SxNode *c)
{
    SxNodeInfo sum = sx_graph_node(graph, b);

    for (unsigned i = 0; sum.op == SX_OP_ADD && i < 2; i++) {
        SxNodeInfo term = sx_graph_node(graph, sum.operands[i]);

        *c = sum.operands[1 - i];
        if (term.op == SX_OP_EXP && sx_graph_is_constant(graph, *c, NULL))
            return term.operands[0];
    }
    return SX_NODE_NONE;
}

void sx_graph_chain_sources(const SxGraph *graph, SxNode y, SxNode sources[3])
{
    SxNodeInfo info = sx_graph_node(graph, y);
    SxNode c,
        u = info.op == SX_OP_DIV ? sigmoid_exponent(graph, info.operands[1], &c) : SX_NODE_NONE;

    memcpy(sources, info.operands, sizeof info.operands);
    if (u != SX_NODE_NONE)
        sources[1] = u;
}

/* The derivative of log(b), from that of its source. For a sigmoid it is written as u′/(1 + c·e⁻ᵘ),
 * which stays finite where the exponential overflows. */
static SxNode relative_change(SxGraph *graph, SxNode b, SxNode change)
{
    SxNode c, u = sigmoid_exponent(graph, b, &c);

    if (u == SX_NODE_NONE)
        return divide(graph, change, b);

    SxNode inverse = sx_graph_unary(graph, SX_OP_EXP, scale(graph, -1, u));
    return divide(graph, change, shift(graph, multiply(graph, c, inverse), 1));
}

static SxNode derive_power(SxGraph *graph, SxNode y, SxNode a, SxNode b, const SxNode *d)
{
    SxNode zero = sx_graph_constant(graph, 0);
    SxNode lower = sx_graph_binary(graph, SX_OP_POW, a, shift(graph, b, -1));

    /* a⁰ is flat in a, and 0ᵇ in b. */
    SxNode by_base = sx_graph_if(graph, b, multiply(graph, b, lower), zero);
    SxNode by_exponent =
        sx_graph_if(graph, y, multiply(graph, y, sx_graph_unary(graph, SX_OP_LOG, a)), zero);
    return add(graph, multiply(graph, by_base, d[0]), multiply(graph, by_exponent, d[1]));
}

static SxNode derive_bessel(SxGraph *graph, SxOp op, SxNode order, SxNode x, const SxNode *d)
{
    SxNode below = sx_graph_binary(graph, op, shift(graph, order, -1), x);
    SxNode above = sx_graph_binary(graph, op, shift(graph, order, 1), x);
    SxNode twice = op == SX_OP_BESSELI ? add(graph, below, above) : subtract(graph, below, above);

    return multiply(graph, scale(graph, 0.5, twice), d[1]);
}

SxNode sx_graph_chain_rule(SxGraph *graph, SxNode y, const SxNode d[3])
{
    SxNodeInfo info = sx_graph_node(graph, y);
    SxNode a = info.operands[0], b = info.operands[1];

    if (sx_op_arity(info.op) == 1)
        return multiply(graph, slope(graph, y), d[0]);
    switch (info.op) {
    case SX_OP_ADD:
        return add(graph, d[0], d[1]);
    case SX_OP_SUB:
        return subtract(graph, d[0], d[1]);
    case SX_OP_MUL:
        return add(graph, multiply(graph, d[0], b), multiply(graph, a, d[1]));
    case SX_OP_DIV:
        return subtract(graph, divide(graph, d[0], b),
                        multiply(graph, y, relative_change(graph, b, d[1])));
    case SX_OP_POW:
        return derive_power(graph, y, a, b, d);
    case SX_OP_MOD:
        return subtract(graph, d[0],
                        multiply(graph, divide(graph, subtract(graph, a, y), b), d[1]));
    case SX_OP_MIN:
        return sx_graph_if(graph, sx_graph_binary(graph, SX_OP_LESS, a, b), d[0], d[1]);
    case SX_OP_MAX:
        return sx_graph_if(graph, sx_graph_binary(graph, SX_OP_LESS, b, a), d[0], d[1]);
    case SX_OP_ATAN2:
        return divide(graph, subtract(graph, multiply(graph, b, d[0]), multiply(graph, a, d[1])),
                      add(graph, square(graph, a), square(graph, b)));
    case SX_OP_BESSELJ:
    case SX_OP_BESSELY:
    case SX_OP_BESSELI:
        return derive_bessel(graph, info.op, a, b, d);
    case SX_OP_BERNOULLI:
        return multiply(
            graph, sx_graph_binary(graph, SX_OP_BERNOULLI_SLOPE, sx_graph_constant(graph, 1), a),
            d[0]);
    case SX_OP_BERNOULLI_SLOPE:
        return multiply(graph, sx_graph_binary(graph, info.op, shift(graph, a, 1), b), d[1]);
    case SX_OP_IF:
        return sx_graph_if(graph, a, d[1], d[2]);
    default:
        return sx_graph_constant(graph, 0);
    }
}

static SxNode derive_if_varying(SxGraph *graph, SxNode y, const SxNode *d, SxNode zero)
{
    SxNode sources[3], slopes[3] = {zero, zero, zero};
    bool varies = false;

    sx_graph_chain_sources(graph, y, sources);
    for (unsigned k = 0; k < sx_op_arity(sx_graph_node(graph, y).op); k++) {
        slopes[k] = d[sources[k]];
        varies |= slopes[k] != zero;
    }
    return varies ? sx_graph_chain_rule(graph, y, slopes) : zero;
}

void sx_graph_derive(SxGraph *graph, const SxNode *nodes, size_t count, SxNode input,
                     SxNode *derivatives)
{
    SxNode zero = sx_graph_constant(graph, 0), one = sx_graph_constant(graph, 1);

    sx_graph_unroll(graph, nodes, count, derivatives);

    g_autoptr(GArray) reached =
        sx_graph_reach_varying(graph, derivatives, count, sx_graph_node(graph, input).inputs);
    g_autofree SxNode *d = g_new(SxNode, sx_graph_size(graph));

    for (SxNode node = 0; node < graph->size; node++)
        d[node] = zero;
    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);

        d[node] = node == input ? one : derive_if_varying(graph, node, d, zero);
    }
    for (size_t i = 0; i < count; i++)
        derivatives[i] = d[derivatives[i]];
}
