/* Forward and backward propagation of intervals (Benhamou, Goualard, Granvilliers and Puget,
 * Revising hull and box consistency, 1999).
 *
 * The forward pass bounds every node. The rates are then set to zero, and the backward pass inverts
 * each operation to learn what that demands of its operands. This loses little where a variable
 * occurs once, so an equation that is linear in its own variable, as that of a gate is, is also
 * stated as a·x + b = 0. Narrowing the voltage of a neuron thus narrows all its gates. */
#include "expr/narrow.h"

#include "expr/graph-private.h"
#include "expr/projection.h"

#include <float.h>

#define SLACK (8 * DBL_EPSILON)
#define TINY 1e-300
#define VAST 1e300

/* A node that depends on the state. */
typedef struct {
    SxOp op;
    SxNode node, a, b, c;
    uint32_t index; /* of a variable or a table */
} Step;

struct SxNarrower {
    const SxGraph *graph;
    uint64_t seed;
    GArray *zeros;   /* of SxNode */
    GArray *steps;   /* of Step, operands first */
    SxRange *values; /* by node */
    bool *demanded;  /* by node: whether the backward pass has narrowed it */
    bool feasible;
};

/* Stating the equations. */

typedef enum {
    DEGREE_CONSTANT,
    DEGREE_LINEAR,
    DEGREE_OTHER,
} Degree;

static Degree degree_of(SxNodeInfo info, const guint8 *degrees)
{
    Degree a = degrees[info.operands[0]], b = degrees[info.operands[1]], most = DEGREE_CONSTANT;

    for (unsigned k = 0; k < sx_op_arity(info.op); k++)
        most = MAX(most, degrees[info.operands[k]]);
    if (most == DEGREE_CONSTANT || info.op == SX_OP_NEG || info.op == SX_OP_ADD ||
        info.op == SX_OP_SUB || (info.op == SX_OP_DIV && b == DEGREE_CONSTANT))
        return most;
    return info.op == SX_OP_MUL ? MIN(a + b, DEGREE_OTHER) : DEGREE_OTHER;
}

/* `rate` as a·x + b, or SX_NODE_NONE if it is not linear in x or already that simple. */
static SxNode gather(SxGraph *graph, SxNode rate, SxNode x)
{
    SxNode zero = sx_graph_constant(graph, 0), slope;
    g_autoptr(GArray) reached = sx_graph_reach(graph, &rate, 1);
    g_autofree guint8 *degrees = g_new0(guint8, sx_graph_size(graph));
    g_autofree SxNode *at_zero = g_new(SxNode, sx_graph_size(graph));
    size_t uses = 0;

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        degrees[node] = node == x ? DEGREE_LINEAR : degree_of(info, degrees);
        if (degrees[node] == DEGREE_OTHER)
            return SX_NODE_NONE;
        for (unsigned k = 0; k < sx_op_arity(info.op); k++)
            uses += info.operands[k] == x;
    }
    if (uses < 2)
        return SX_NODE_NONE;

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        at_zero[node] = node == x                          ? zero
                        : degrees[node] == DEGREE_CONSTANT ? node
                                                           : sx_graph_rebuild(graph, node, at_zero);
    }
    sx_graph_derive(graph, &rate, 1, x, &slope);
    return sx_graph_binary(graph, SX_OP_ADD, sx_graph_binary(graph, SX_OP_MUL, slope, x),
                           at_zero[rate]);
}

/* Forwards. */

/* Makes room for rounding, underflow and overflow, since a solution is a real number. */
static SxRange loosen(SxRange a)
{
    if (!(a.low <= a.high))
        return SX_EMPTY;
    double low = MIN(a.low, VAST), high = MAX(a.high, -VAST);
    return (SxRange){low - SLACK * fabs(low) - TINY, high + SLACK * fabs(high) + TINY};
}

static SxRange evaluate(const SxNarrower *narrower, const Step *step)
{
    SxRange a = narrower->values[step->a], b = narrower->values[step->b];

    if (step->op == SX_OP_IF)
        return sx_op_enclose_if(a, b, narrower->values[step->c]);
    if (step->op == SX_OP_TABLE)
        return sx_op_enclose_lookup(narrower->graph->tables->pdata[step->index], a);
    if (step->op == SX_OP_NOISE)
        return sx_op_enclose_noise(narrower->seed, a, b);
    if (step->op == SX_OP_MUL && step->a == step->b)
        return sx_op_enclose_square(a);
    return sx_op_enclose(step->op, a, b);
}

static double fixed_input(SxNodeInfo info, const double *parameters, double t)
{
    switch (info.kind) {
    case SX_INPUT_PARAMETER:
        return parameters[info.index];
    case SX_INPUT_TIME:
        return t;
    case SX_INPUT_STEP:
        return 1;
    default:
        return info.kind == SX_INPUT_UNIFORM ? 0.5 : 0;
    }
}

/* Lists the nodes that depend on the state, and evaluates the others once and for all. */
static void list_steps(SxNarrower *narrower, const double *parameters, double t)
{
    const SxGraph *graph = narrower->graph;
    g_autoptr(GArray) reached =
        sx_graph_reach(graph, (const SxNode *)narrower->zeros->data, narrower->zeros->len);

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);
        Step step = {info.op,          node,      info.operands[0], info.operands[1],
                     info.operands[2], info.index};

        if (sx_graph_depends_on(graph, node, SX_INPUT_STATE)) {
            g_array_append_val(narrower->steps, step);
        } else if (sx_op_arity(info.op) > 0) {
            narrower->values[node] = evaluate(narrower, &step);
        } else {
            double value = info.op == SX_OP_INPUT ? fixed_input(info, parameters, t) : info.value;
            narrower->values[node] = (SxRange){value, value};
        }
    }
}

SxNarrower *sx_narrower_new(SxGraph *graph, const SxNode *rates, size_t n, const double *parameters,
                            double t, uint64_t seed)
{
    SxNarrower *narrower = g_new0(SxNarrower, 1);
    g_autofree SxNode *unrolled = g_new(SxNode, n);

    sx_graph_unroll(graph, rates, n, unrolled);
    narrower->graph = graph;
    narrower->seed = seed;
    narrower->zeros = g_array_new(false, false, sizeof(SxNode));
    narrower->steps = g_array_new(false, false, sizeof(Step));
    for (size_t i = 0; i < n; i++) {
        SxNode gathered = gather(graph, unrolled[i], sx_graph_input(graph, SX_INPUT_STATE, i));
        g_array_append_vals(narrower->zeros, &unrolled[i], 1);
        if (gathered != SX_NODE_NONE)
            g_array_append_val(narrower->zeros, gathered);
    }
    narrower->values = g_new0(SxRange, sx_graph_size(graph));
    narrower->demanded = g_new0(bool, sx_graph_size(graph));
    list_steps(narrower, parameters, t);
    return narrower;
}

void sx_narrower_free(SxNarrower *narrower)
{
    if (!narrower)
        return;
    g_array_unref(narrower->zeros);
    g_array_unref(narrower->steps);
    g_free(narrower->values);
    g_free(narrower->demanded);
    g_free(narrower);
}

/* Backwards. */

static SxRange meet(SxRange a, SxRange b)
{
    SxRange both = {MAX(a.low, b.low), MIN(a.high, b.high)};

    return both.low <= both.high ? both : SX_EMPTY;
}

/* Demands that a node lie in one of two ranges. */
static void demand_either(SxNarrower *narrower, SxNode node, SxRange first, SxRange second)
{
    SxRange *value = &narrower->values[node];
    SxRange a = meet(*value, loosen(first)), b = meet(*value, loosen(second));
    SxRange left = {MIN(a.low, b.low), MAX(a.high, b.high)};

    if (!(left.low <= left.high)) {
        narrower->feasible = false;
    } else if ((left.low > value->low || left.high < value->high) &&
               sx_graph_depends_on(narrower->graph, node, SX_INPUT_STATE)) {
        *value = left;
        narrower->demanded[node] = true;
    }
}

static void demand(SxNarrower *narrower, SxNode node, SxRange range)
{
    demand_either(narrower, node, range, SX_EMPTY);
}

static void demand_size(SxNarrower *narrower, SxNode node, SxRange size)
{
    demand_either(narrower, node, size, (SxRange){-size.high, -size.low});
}

/* Demands that a node times `other` be `product`. */
static void demand_factor(SxNarrower *narrower, SxNode node, SxRange product, SxRange other)
{
    if (other.low > 0 || other.high < 0)
        demand(narrower, node, sx_op_enclose(SX_OP_DIV, product, other));
    else if (product.low > 0 || product.high < 0)
        demand_either(narrower, node, sx_op_enclose(SX_OP_DIV, product, (SxRange){other.low, 0}),
                      sx_op_enclose(SX_OP_DIV, product, (SxRange){0, other.high}));
}

/* Demands that the greater of a node and `other` be `most`; with a `sign` of −1, the lesser. */
static void demand_extreme(SxNarrower *narrower, SxNode node, SxRange most, SxRange other, int sign)
{
    bool decides = sign > 0 ? other.high < most.low : other.low > most.high;

    demand(narrower, node,
           decides    ? most
           : sign > 0 ? (SxRange){-INFINITY, most.high}
                      : (SxRange){most.low, INFINITY});
}

static void invert_unary(SxNarrower *narrower, const Step *step, SxRange z)
{
    SxRange positive = meet(z, (SxRange){0, INFINITY});

    switch (step->op) {
    case SX_OP_NEG:
        demand(narrower, step->a, (SxRange){-z.high, -z.low});
        break;
    case SX_OP_ABS:
        demand_size(narrower, step->a, positive);
        break;
    case SX_OP_SQRT:
        demand(narrower, step->a, sx_op_enclose_square(positive));
        break;
    case SX_OP_EXP:
    case SX_OP_LOG:
        demand(narrower, step->a,
               sx_op_enclose(step->op == SX_OP_EXP ? SX_OP_LOG : SX_OP_EXP, z, z));
        break;
    case SX_OP_TANH:
        demand(narrower, step->a,
               (SxRange){atanh(CLAMP(z.low, -1, 1)), atanh(CLAMP(z.high, -1, 1))});
        break;
    default:
        break;
    }
}

/* Passes on to a node's operands what is demanded of it. */
static void invert(SxNarrower *narrower, const Step *step)
{
    const SxRange *values = narrower->values, *a = &values[step->a], *b = &values[step->b];
    SxRange z = values[step->node];

    switch (step->op) {
    case SX_OP_ADD:
        demand(narrower, step->a, sx_op_enclose(SX_OP_SUB, z, *b));
        demand(narrower, step->b, sx_op_enclose(SX_OP_SUB, z, *a));
        break;
    case SX_OP_SUB:
        demand(narrower, step->a, sx_op_enclose(SX_OP_ADD, z, *b));
        demand(narrower, step->b, sx_op_enclose(SX_OP_SUB, *a, z));
        break;
    case SX_OP_MUL:
        if (step->a == step->b) {
            demand_size(narrower, step->a, sx_op_enclose(SX_OP_SQRT, z, z));
        } else {
            demand_factor(narrower, step->a, z, *b);
            demand_factor(narrower, step->b, z, *a);
        }
        break;
    case SX_OP_DIV:
        demand(narrower, step->a, sx_op_enclose(SX_OP_MUL, z, *b));
        demand_factor(narrower, step->b, *a, z);
        break;
    case SX_OP_MIN:
    case SX_OP_MAX:
        demand_extreme(narrower, step->a, z, *b, step->op == SX_OP_MAX ? 1 : -1);
        demand_extreme(narrower, step->b, z, *a, step->op == SX_OP_MAX ? 1 : -1);
        break;
    case SX_OP_IF:
        if (a->low > 0 || a->high < 0)
            demand(narrower, step->b, z);
        else if (a->low == 0 && a->high == 0)
            demand(narrower, step->c, z);
        break;
    default:
        invert_unary(narrower, step, z);
    }
}

/* Operations that round; the results of the others, such as truths, are exact. */
static bool rounds(SxOp op)
{
    return op >= SX_OP_ADD && op <= SX_OP_DIV;
}

bool sx_narrower_apply(SxNarrower *narrower, SxRange *box)
{
    const Step *steps = (const Step *)narrower->steps->data;
    size_t count = narrower->steps->len;

    for (const Step *step = steps; step < steps + count; step++) {
        SxRange value = step->op == SX_OP_INPUT ? box[step->index] : evaluate(narrower, step);
        narrower->values[step->node] = rounds(step->op) ? loosen(value) : value;
        narrower->demanded[step->node] = false;
    }
    narrower->feasible = true;
    for (unsigned k = 0; k < narrower->zeros->len; k++)
        demand(narrower, g_array_index(narrower->zeros, SxNode, k), (SxRange){0, 0});

    for (size_t k = count; k-- > 0 && narrower->feasible;) {
        if (!narrower->demanded[steps[k].node])
            continue;
        if (steps[k].op == SX_OP_INPUT)
            box[steps[k].index] = narrower->values[steps[k].node];
        else
            invert(narrower, &steps[k]);
    }
    return narrower->feasible;
}
