/* The inside of a graph, for the passes that walk one. */
#pragma once

#include "expr/op.h"

typedef struct {
    uint8_t op;         /* an SxOp */
    uint8_t kind;       /* the SxInputKind of an input */
    uint8_t inputs;     /* bit k is set if it depends on an input of kind k */
    uint32_t index;     /* of an input or a table */
    SxNode operands[3]; /* 0 beyond the arity */
    SxNode heir;        /* the first node whose latest operand this is, or 0 */
    double value;       /* of a constant */
} SxNodeInfo;

/* The kinds of input that stay the same from one evaluation to the next. */
#define SX_STEADY_INPUTS (1U << SX_INPUT_PARAMETER | 1U << SX_INPUT_STEP)

/* One more bit of a node's `inputs`: it depends on a projection. */
#define SX_PROJECTED (1U << SX_N_INPUT_KINDS)

struct SxGraph {
    SxNodeInfo *nodes;
    size_t size, capacity;
    GPtrArray *tables; /* of SxLookup, each one atomically counted box with its values */
    SxNode *slots;     /* an open hash table of the nodes that are no heirs */
    size_t n_slots, n_hashed;
};

/* By value, because making a node moves the others. */
static inline SxNodeInfo sx_graph_node(const SxGraph *graph, SxNode node)
{
    return graph->nodes[node];
}

static inline bool sx_graph_is_steady(const SxGraph *graph, SxNode node)
{
    return !(sx_graph_node(graph, node).inputs & ~SX_STEADY_INPUTS);
}

static inline bool sx_graph_equals(const SxGraph *graph, SxNode node, double value)
{
    SxNodeInfo info = sx_graph_node(graph, node);

    return info.op == SX_OP_CONSTANT && info.value == value;
}

/* New references to the graph's tables. */
GPtrArray *sx_graph_share_tables(const SxGraph *graph);

/* The SxNode that `nodes` need, themselves included, in ascending order. */
GArray *sx_graph_reach(const SxGraph *graph, const SxNode *nodes, size_t count);

/* Only those of them that depend on one of `inputs`, which has a bit for each kind. In a network
 * most nodes make the weights, and depend on neither the time nor the state. */
GArray *sx_graph_reach_varying(const SxGraph *graph, const SxNode *nodes, size_t count,
                               unsigned inputs);

/* A list, a projection or what is received from one. */
SxNode sx_graph_join(SxGraph *graph, SxOp op, SxNode a, SxNode b);

/* By node: whether it has a say in a jump of one of those `reached`. */
bool *sx_graph_mark_exact(const SxGraph *graph, const GArray *reached);

/* Each node as its own image. */
SxNode *sx_graph_list_nodes(const SxGraph *graph);

/* The same operation as `node` on the images of its operands. */
SxNode sx_graph_rebuild(SxGraph *graph, SxNode node, const SxNode *images);

/* The derivative of the operation `y` from the derivatives `d` of its sources, of which it has as
 * many as operands. Mostly they are the operands. */
void sx_graph_chain_sources(const SxGraph *graph, SxNode y, SxNode sources[3]);
SxNode sx_graph_chain_rule(SxGraph *graph, SxNode y, const SxNode d[3]);

/* A constant plus multiples of a few nodes, in ascending order. */
enum {
    SX_LINEAR_TERMS = 6
};

typedef struct {
    double constant;
    size_t n_terms;
    struct {
        SxNode node;
        double weight;
    } terms[SX_LINEAR_TERMS];
} SxLinear;

/* Always succeeds: at worst the one term is `node` itself. */
SxLinear sx_linear_of(const SxGraph *graph, SxNode node);

/* The r for which the terms of `a` are r times those of `b`, to rounding; or NaN. */
double sx_linear_ratio(const SxLinear *a, const SxLinear *b);

/* `a / b` written without its singularity if it has the form u/(eᵘ − 1); or SX_NODE_NONE. */
SxNode sx_graph_remove_singularity(SxGraph *graph, SxNode a, SxNode b);
