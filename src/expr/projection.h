/* All the weighted sums of a network, as a few nodes for each unit instead of for each term.
 *
 * A projection's operands are two lists, of weights and of senders. Passes that only follow
 * operands treat it like any other node. Derivatives and tapes unroll it into plain arithmetic, so
 * no evaluator knows of it. Whoever can take the sums in bulk detaches them instead. */
#pragma once

#include "expr/graph.h"

/* What unit j receives is Σ w·x over i, in ascending order, and without the senders that are the
 * constant 0. */
typedef enum {
    SX_PROJECTION_MATRIX,   /* w[j·n_senders + i]·x[i] */
    SX_PROJECTION_KERNEL,   /* w[i]·x[(j + i) mod n_senders] */
    SX_PROJECTION_SPECTRAL, /* the same, where errors relative to the largest sum will do */
} SxProjectionKind;

/* The weights must depend only on the parameters. Neither list is empty. */
typedef struct {
    SxProjectionKind kind;
    SxNode *weights, *senders;
    size_t n_weights, n_senders;
} SxProjection;

/* A node that is good only for sx_graph_receive(). */
SxNode sx_graph_project(SxGraph *graph, const SxProjection *projection);

/* The sum of a unit: one of the matrix's rows, or of the kernel's senders. */
SxNode sx_graph_receive(SxGraph *graph, SxNode projection, size_t unit);

/* Whether any of the nodes depends on such a sum. Takes constant time for each. */
bool sx_graph_is_projected(const SxGraph *graph, const SxNode *nodes, size_t count);

/* Rebuilds `count` nodes with the sums written out. `results` may be `nodes`. */
void sx_graph_unroll(SxGraph *graph, const SxNode *nodes, size_t count, SxNode *results);

typedef struct {
    SxProjection projection; /* its senders may depend on other projections */
    size_t n_units;          /* up to the last whose sum is read */
    size_t first_input;      /* the state input that stands for the first */
    bool exact;              /* it has a say in a jump */
} SxDetached;

/* Rebuilds them with state inputs, from `first_input` on, in place of the sums. Returns an array of
 * SxDetached that owns their lists. */
GArray *sx_graph_detach(SxGraph *graph, const SxNode *nodes, size_t count, size_t first_input,
                        SxNode *results);
