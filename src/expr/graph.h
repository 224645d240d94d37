/* The expression graph: arithmetic with every common subexpression stored once.
 *
 * Nodes are made only through the constructors below, which fold constants and return an existing
 * node where there is one, so equal expressions are equal numbers. A node's operands always have
 * smaller numbers than it has. A graph that is no longer being extended may be read by any number
 * of threads; to extend a shared one, copy it. */
#pragma once

#include "base/base.h"

typedef struct SxGraph SxGraph;
typedef uint32_t SxNode;

#define SX_NODE_NONE UINT32_MAX

typedef enum {
    SX_INPUT_PARAMETER,
    SX_INPUT_STATE,
    SX_INPUT_TIME,
    SX_INPUT_STEP,    /* the step dt */
    SX_INPUT_NORMAL,  /* a draw from N(0,1), held through a step; 0 where noise is left out */
    SX_INPUT_UNIFORM, /* a draw from (0,1), likewise; ½ where noise is left out */
    SX_INPUT_DELAYED, /* the value of one of the model's delay terms */
} SxInputKind;

#define SX_N_INPUT_KINDS (SX_INPUT_DELAYED + 1)

/* clang-format off */
typedef enum {
    SX_OP_CONSTANT, SX_OP_INPUT,

    /* One operand. heav(0) is 1 and sign(0) is 0. */
    SX_OP_NEG, SX_OP_ABS, SX_OP_SQRT, SX_OP_EXP, SX_OP_LOG, SX_OP_LOG10,
    SX_OP_SIN, SX_OP_COS, SX_OP_TAN, SX_OP_ASIN, SX_OP_ACOS, SX_OP_ATAN,
    SX_OP_SINH, SX_OP_COSH, SX_OP_TANH, SX_OP_ERF, SX_OP_ERFC, SX_OP_LGAMMA,
    SX_OP_HEAV, SX_OP_SIGN, SX_OP_FLOOR, SX_OP_CEIL, SX_OP_NOT,
    SX_OP_TABLE,

    /* Two operands. Comparisons and logic give 0 or 1; mod(-1, 3) is 2. */
    SX_OP_ADD, SX_OP_SUB, SX_OP_MUL, SX_OP_DIV, SX_OP_POW, SX_OP_MOD,
    SX_OP_MIN, SX_OP_MAX, SX_OP_ATAN2,
    SX_OP_POISSON, /* quantile b of the Poisson distribution with mean a */
    SX_OP_BESSELJ, SX_OP_BESSELY, SX_OP_BESSELI,
    SX_OP_LESS, SX_OP_LESS_EQUAL, SX_OP_EQUAL, SX_OP_NOT_EQUAL, SX_OP_AND, SX_OP_OR,
    SX_OP_NOISE, /* noise(k, stream): N(0,1), a function of the seed and two whole numbers */
    SX_OP_RECALL, /* what a machine's memory has of time a, by the code b; or NaN */

    /* u/(eᵘ − 1) from u and eᵘ, and its nth derivative from n and u. Division makes them. */
    SX_OP_BERNOULLI, SX_OP_BERNOULLI_SLOPE,

    /* if (a != 0) b else c. What the other branch evaluates to does not matter, NaN included. */
    SX_OP_IF,

    /* Two operands, and never in a tape. See projection.h. */
    SX_OP_LIST,       /* a list or its first item, and one more */
    SX_OP_RECEIVE,    /* a projection and a unit */
    SX_OP_PROJECTION, /* plus its kind: the weights and the senders */
} SxOp;
/* clang-format on */

/* A function given by `count` evenly spaced values from `range.low` to `range.high`. Outside
 * the range, its first or last piece goes on. */
typedef struct {
    SxRange range;
    const double *values;
    size_t count;
    bool stepwise; /* otherwise interpolated linearly */
} SxLookup;

SxGraph *sx_graph_new(void);
SxGraph *sx_graph_copy(const SxGraph *graph);
void sx_graph_free(SxGraph *graph);
size_t sx_graph_size(const SxGraph *graph);

SxNode sx_graph_constant(SxGraph *graph, double value);
SxNode sx_graph_input(SxGraph *graph, SxInputKind kind, size_t index);
SxNode sx_graph_unary(SxGraph *graph, SxOp op, SxNode a);
SxNode sx_graph_binary(SxGraph *graph, SxOp op, SxNode a, SxNode b);
SxNode sx_graph_if(SxGraph *graph, SxNode condition, SxNode then, SxNode otherwise);

/* Copies a table into the graph and returns its number, for sx_graph_lookup(). */
size_t sx_graph_add_table(SxGraph *graph, const SxLookup *table);
SxNode sx_graph_lookup(SxGraph *graph, size_t table, SxNode x);

/* Whether `node` is a constant, and if so its value. */
bool sx_graph_is_constant(const SxGraph *graph, SxNode node, double *value);

/* Whether `node` depends on any input of a kind. Takes constant time. */
bool sx_graph_depends_on(const SxGraph *graph, SxNode node, SxInputKind kind);

/* The exact derivatives of `count` nodes with respect to the input node `input`. A step has
 * derivative 0, and a kink that of the branch taken. `derivatives` may be `nodes`. */
void sx_graph_derive(SxGraph *graph, const SxNode *nodes, size_t count, SxNode input,
                     SxNode *derivatives);

typedef struct {
    size_t row, column; /* which of the nodes, and by which variable */
    SxNode node;
} SxPartial;

/* An array of SxPartial: the derivatives with respect to the state that are not identically zero,
 * a row at a time. A sum of many terms takes work in proportion to their number. */
GArray *sx_graph_jacobian(SxGraph *graph, const SxNode *nodes, size_t count);

/* A bound on how many those are, in a model of `count` variables, from one pass over the graph. */
size_t sx_graph_bound_jacobian(SxGraph *graph, const SxNode *nodes, size_t count);

/* Finds where `nodes` are not smooth: an array of SxNode, each of which passes through zero at a
 * jump or kink (the argument of heav, the difference of the arguments of max, ...). */
GArray *sx_graph_switches(SxGraph *graph, const SxNode *nodes, size_t count);

/* The same places as an array of SxNode that are constant in between, and change there. Those in
 * operations that depend on no input of the `kind` are left out. */
GArray *sx_graph_branches(SxGraph *graph, const SxNode *nodes, size_t count, SxInputKind kind,
                          bool with_kinks);

/* Rebuilds `count` nodes with each input i of a kind replaced by `replacements[kind][i]`, unless
 * that kind's array is NULL. `results` may be `nodes`. */
void sx_graph_substitute(SxGraph *graph, const SxNode *nodes, size_t count,
                         const SxNode *const replacements[SX_N_INPUT_KINDS], SxNode *results);

/* If `node` is a product with something that depends only on the parameters, returns the rest and
 * sets `factor` to that; otherwise returns `node`, and the factor is 1. */
SxNode sx_graph_take_factor(SxGraph *graph, SxNode node, SxNode *factor);

/* Rebuilds `count` nodes so that they are quicker to evaluate, but round differently in the last
 * few bits. Whatever decides a jump is left exactly as it was. `results` may be `nodes`. */
void sx_graph_relax(SxGraph *graph, const SxNode *nodes, size_t count, SxNode *results);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxGraph, sx_graph_free)
