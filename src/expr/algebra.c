/* Just enough algebra to see that two expressions are proportional.
 *
 * Gating rates and the Goldman–Hodgkin–Katz current have the form k·u/(eᵘ − 1), which is 0/0 at
 * u = 0 and loses its digits nearby. However u is spelled above and below the line, such a quotient
 * becomes k times one smooth function. Both searches look only a few nodes deep. */
#include "expr/graph-private.h"

#include <float.h>

enum {
    MAX_DEPTH = 5,
    MAX_FACTORS = 1 << MAX_DEPTH,
};

static bool nearly_equal(double a, double b)
{
    return fabs(a - b) <= 4 * DBL_EPSILON * fabs(a);
}

static bool add_term(SxLinear *sum, SxNode node, double weight)
{
    size_t i = 0;

    while (i < sum->n_terms && sum->terms[i].node < node)
        i++;
    if (i == sum->n_terms || sum->terms[i].node != node) {
        if (sum->n_terms == SX_LINEAR_TERMS)
            return false;
        memmove(&sum->terms[i + 1], &sum->terms[i], (sum->n_terms++ - i) * sizeof sum->terms[0]);
        sum->terms[i].node = node;
        sum->terms[i].weight = 0;
    }
    sum->terms[i].weight += weight;
    return true;
}

static bool accumulate(const SxGraph *graph, SxLinear *sum, SxNode node, double weight, int depth)
{
    SxNodeInfo info = sx_graph_node(graph, node);
    SxNode a = info.operands[0], b = info.operands[1];
    double factor;

    if (info.op == SX_OP_CONSTANT) {
        sum->constant += weight * info.value;
        return true;
    }
    if (depth++ == MAX_DEPTH)
        return add_term(sum, node, weight);
    if (info.op == SX_OP_NEG)
        return accumulate(graph, sum, a, -weight, depth);
    if (info.op == SX_OP_ADD || info.op == SX_OP_SUB)
        return accumulate(graph, sum, a, weight, depth) &&
               accumulate(graph, sum, b, info.op == SX_OP_ADD ? weight : -weight, depth);
    if (info.op == SX_OP_MUL && sx_graph_is_constant(graph, a, &factor))
        return accumulate(graph, sum, b, weight * factor, depth);
    if ((info.op == SX_OP_MUL || info.op == SX_OP_DIV) && sx_graph_is_constant(graph, b, &factor))
        return accumulate(graph, sum, a, info.op == SX_OP_MUL ? weight * factor : weight / factor,
                          depth);
    return add_term(sum, node, weight);
}

SxLinear sx_linear_of(const SxGraph *graph, SxNode node)
{
    SxLinear sum = {0};

    if (accumulate(graph, &sum, node, 1, 0))
        return sum;
    return (SxLinear){.n_terms = 1, .terms = {{node, 1}}};
}

double sx_linear_ratio(const SxLinear *a, const SxLinear *b)
{
    if (a->n_terms != b->n_terms || a->n_terms == 0)
        return NAN;

    double ratio = a->terms[0].weight / b->terms[0].weight;
    for (size_t i = 0; i < a->n_terms; i++)
        if (a->terms[i].node != b->terms[i].node ||
            !nearly_equal(a->terms[i].weight, ratio * b->terms[i].weight))
            return NAN;
    return ratio;
}

/* A number times and over some nodes. */
typedef struct {
    double scale;
    size_t count;
    struct {
        SxNode node;
        bool divides;
    } factors[MAX_FACTORS];
} Product;

static void collect(const SxGraph *graph, Product *product, SxNode node, bool divides, int depth)
{
    SxNodeInfo info = sx_graph_node(graph, node);

    if (info.op == SX_OP_CONSTANT) {
        product->scale = divides ? product->scale / info.value : product->scale * info.value;
    } else if (depth < MAX_DEPTH && info.op == SX_OP_NEG) {
        product->scale = -product->scale;
        collect(graph, product, info.operands[0], divides, depth + 1);
    } else if (depth < MAX_DEPTH && (info.op == SX_OP_MUL || info.op == SX_OP_DIV)) {
        collect(graph, product, info.operands[0], divides, depth + 1);
        collect(graph, product, info.operands[1], divides != (info.op == SX_OP_DIV), depth + 1);
    } else {
        product->factors[product->count].node = node;
        product->factors[product->count++].divides = divides;
    }
}

static Product product_of(const SxGraph *graph, SxNode node)
{
    Product product = {.scale = 1};

    collect(graph, &product, node, false, 0);
    return product;
}

static void drop_factor(Product *product, size_t i)
{
    product->factors[i] = product->factors[--product->count];
}

/* `node` times the product's factors, or over them. */
static SxNode apply_factors(SxGraph *graph, SxNode node, const Product *product, bool divide)
{
    for (size_t i = 0; i < product->count; i++)
        node = sx_graph_binary(graph, product->factors[i].divides != divide ? SX_OP_DIV : SX_OP_MUL,
                               node, product->factors[i].node);
    return node;
}

/* Takes a factor ±(eᵘ − 1) out of a product and returns eᵘ, or SX_NODE_NONE. */
static SxNode take_exponential(const SxGraph *graph, Product *product)
{
    for (size_t i = 0; i < product->count; i++) {
        SxLinear sum = sx_linear_of(graph, product->factors[i].node);

        if (!product->factors[i].divides && sum.n_terms == 1 &&
            sum.constant == -sum.terms[0].weight &&
            sx_graph_node(graph, sum.terms[0].node).op == SX_OP_EXP) {
            product->scale *= sum.terms[0].weight;
            drop_factor(product, i);
            return sum.terms[0].node;
        }
    }
    return SX_NODE_NONE;
}

/* Cancels one factor of `below` against a proportional one of `above`. */
static bool cancel(const SxGraph *graph, Product *above, Product *below, size_t which)
{
    SxLinear divisor = sx_linear_of(graph, below->factors[which].node);

    for (size_t i = 0; i < above->count; i++) {
        SxLinear dividend = sx_linear_of(graph, above->factors[i].node);
        double ratio = sx_linear_ratio(&dividend, &divisor);

        if (above->factors[i].divides == below->factors[which].divides && isfinite(ratio) &&
            nearly_equal(dividend.constant, ratio * divisor.constant)) {
            above->scale *= above->factors[i].divides ? 1 / ratio : ratio;
            drop_factor(above, i);
            drop_factor(below, which);
            return true;
        }
    }
    return false;
}

SxNode sx_graph_remove_singularity(SxGraph *graph, SxNode a, SxNode b)
{
    Product below = product_of(graph, b);
    SxNode exponential = take_exponential(graph, &below);

    if (exponential == SX_NODE_NONE)
        return SX_NODE_NONE;

    /* a/(eᵘ − 1) is (a/u)·B(u), which helps only if what makes u vanish cancels. */
    SxNode u = sx_graph_node(graph, exponential).operands[0];
    Product above = product_of(graph, a), exponent = product_of(graph, u);
    bool cancelled = false;
    for (size_t i = exponent.count; i-- > 0;) {
        bool divides = exponent.factors[i].divides;
        bool steady = sx_graph_is_steady(graph, exponent.factors[i].node);

        if (cancel(graph, &above, &exponent, i))
            cancelled |= !divides;
        else if (!divides && !steady)
            return SX_NODE_NONE;
    }
    if (!cancelled)
        return SX_NODE_NONE;

    SxNode factor = sx_graph_constant(graph, above.scale / (below.scale * exponent.scale));
    factor = apply_factors(graph, factor, &exponent, true);
    factor = apply_factors(graph, factor, &above, false);
    factor = apply_factors(graph, factor, &below, true);
    return sx_graph_binary(graph, SX_OP_MUL, factor,
                           sx_graph_binary(graph, SX_OP_BERNOULLI, u, exponential));
}
