/* The rates of equations with large networks, in three passes: what the senders give, the sums in
 * bulk, and then the rest. */
#pragma once

#include "expr/projection.h"
#include "expr/tape.h"

/* What all threads share. */
typedef struct {
    GArray *projections;       /* of SxDetached, whose nodes are of no further use */
    SxTape *weights, *senders; /* of one projection after another */
    SxTape *receivers;         /* gives the rates from the state, followed by the sums */
    size_t n_variables, n_weights, n_senders, n_sums;
} SxWiring;

/* Extends the graph. If the rates must be `exact`, they are those of the unrolled sums. */
SxWiring *sx_wiring_new(SxGraph *graph, const SxNode *rates, size_t n, bool exact);
void sx_wiring_free(SxWiring *wiring);

/* One thread's means of taking the sums, at the parameters that the machine of the wiring's
 * `weights` has. The wiring must outlive it. */
typedef struct SxRelay SxRelay;

SxRelay *sx_relay_new(const SxWiring *wiring, SxMachine *weights);
void sx_relay_free(SxRelay *relay);

/* Returns what the receivers read, which lasts until the next call. */
const double *sx_relay_pass(SxRelay *relay, SxMachine *senders, double t, const double *state);
