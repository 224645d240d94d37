/* Evaluating expressions that have projections, in three passes: what the senders give, the sums in
 * bulk, and then the rest. */
#pragma once

#include "expr/projection.h"
#include "expr/tape.h"

/* What all threads share. */
typedef struct SxWiring SxWiring;

/* For `count` nodes of a graph, which it extends, with `n_variables` state inputs. If the results
 * must be `exact`, they have the bits that a tape would give. */
SxWiring *sx_wiring_new(SxGraph *graph, const SxNode *nodes, size_t count, size_t n_variables,
                        bool exact);
void sx_wiring_free(SxWiring *wiring);

/* What a machine is to a tape. The wiring must outlive it. */
typedef struct SxRelay SxRelay;

SxRelay *sx_relay_new(const SxWiring *wiring, uint64_t seed);
void sx_relay_free(SxRelay *relay);

void sx_relay_set_inputs(SxRelay *relay, SxInputKind kind, const double *values);
void sx_relay_evaluate(SxRelay *relay, double t, const double *state, double *outputs);
