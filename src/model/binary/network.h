/* The binary-network kind: units with two states, updated by their fields h + W·v.
 *
 *   {"kind": "binary-network", "levels": [0, 1], "temperature": "T", "bias": [0.5, -0.3],
 *    "connections": {"M": {"matrix": [[0, 1.2], [1.2, 0]]}}}
 *
 * At temperature 0 a unit turns on if its field is at least 0 (Hopfield, 1982). Above that it does
 * so with probability logistic((on − off)·field/T), which is Gibbs sampling of exp(−E/T) for
 * E = −h·v − ½vᵀWv (Ackley, Hinton and Sejnowski, 1985). Its one connection takes any form that a
 * rate network's can. docs/reference/memory.md lists every member. */
#pragma once

#include "model/model.h"
#include "model/rate/weights.h"

typedef enum {
    SX_ORDER_RANDOM,   /* a unit chosen afresh for each update */
    SX_ORDER_SWEEP,    /* every unit once, in an order shuffled for each sweep */
    SX_ORDER_TOGETHER, /* all at once, from the same old state */
} SxUpdateOrder;

typedef struct {
    SxSystem system;
    SxWeights *weights;
    double *bias;
    SxRange levels;
    double temperature;
    double tau; /* the time in which there are as many updates as units */
    SxUpdateOrder order;
} SxBinaryNetwork;

extern const SxModelKind sx_binary_network;

/* NULL for a system of another kind. */
SxBinaryNetwork *sx_binary_network_of(SxSystem *system);

/* E = −h·v − ½vᵀWv */
double sx_binary_network_energy(SxBinaryNetwork *network, const double *state);
