/* The rate-network kind: N alike units, joined by weights.
 *
 * Its "text" gives the equations of one unit, in the language of .ode files. Each variable there
 * is a population. Its "connections" name the weighted sums that the equations use:
 *
 *   {"kind": "rate-network", "size": 128,
 *    "text": ["F(s) = max(s, 0)", "v' = (-v + F(cos(theta) + u) + sigma*xi)/tau"],
 *    "connections": {"u": {"of": "v", "kernel": "lambda1*cos(theta)/pi"}}}
 *
 * The state holds one population after another, and its variables are v0, v1, ... whatever the
 * populations are called. docs/reference/networks.md lists every member. */
#pragma once

#include "model/model.h"
#include "model/rate/weights.h"

extern const SxModelKind sx_rate_network;

typedef struct {
    size_t size;   /* the units of each population */
    double period; /* unit k prefers the angle period·(k/size − ½), in radians */
    GStrv populations, connections;
    size_t n_populations, n_connections;
} SxNetworkShape;

/* NULL for a model of another kind. */
const SxNetworkShape *sx_network_shape(const SxModel *model);

/* The weights of a connection, which last until the system's parameters change. */
SxWeights *sx_network_weights(SxSystem *system, size_t connection);
