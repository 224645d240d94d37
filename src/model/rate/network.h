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

enum {
    SX_NETWORK_MAX_SIZE = 16384,
    SX_BUMP_SHARPNESS = 4 /* of a profile's bump that gives none */
};

extern const SxModelKind sx_rate_network;

typedef struct {
    size_t size;   /* the units of each population */
    double period; /* unit k prefers the angle period·(k/size − ½), in radians */
    GStrv populations, connections, profiles;
    size_t n_populations, n_connections, n_profiles;
} SxNetworkShape;

static inline double sx_network_angle(const SxNetworkShape *shape, size_t unit)
{
    return shape->period * ((double)unit / (double)shape->size - 0.5);
}

/* NULL for a model of another kind. */
const SxNetworkShape *sx_network_shape(const SxModel *model);

/* The weights of a connection, which last until the system's parameters change. */
SxWeights *sx_network_weights(SxSystem *system, size_t connection);

/* Reads one expression at every unit. It may use whatever the network's equations may, apart from
 * the noise. A probe must not outlive its system. */
typedef struct SxProbe SxProbe;

SxProbe *sx_probe_new(SxSystem *system, const char *expression, GError **error);
void sx_probe_free(SxProbe *probe);
void sx_probe_read(SxProbe *probe, double t, const double *state, double *values);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxProbe, sx_probe_free)
