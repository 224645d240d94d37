/* Profiles: the inputs that differ from unit to unit, and that a user shapes with the mouse.
 *
 *   profile = gain·(base + Σ bumps) + noise·N(0,1)
 *
 * The base is "drawn" if there is a drawing, and "formula" otherwise. All of it becomes one node,
 * which a system evaluates again only when the time, the trial or a parameter calls for it. */
#include "model/rate/network-private.h"

/* Lowers members of a spec. After a mistake it gives zeroes, so that its user checks once. */
typedef struct {
    const SxNetwork *network;
    SxGraph *graph;
    GError *error;
} Lowering;

static SxNode member(Lowering *self, const SxValue *spec, const char *name, double fallback)
{
    const SxValue *value = sx_value_member(spec, name);
    SxNode node = SX_NODE_NONE;

    if (value && !self->error)
        node = sx_network_lower(self->network, self->graph, value, SX_UNIT_PROFILES, &self->error);
    return node == SX_NODE_NONE ? sx_graph_constant(self->graph, fallback) : node;
}

static SxNode scaled(SxGraph *graph, SxNode node, double factor)
{
    return sx_graph_binary(graph, SX_OP_MUL, node, sx_graph_constant(graph, factor));
}

/* height·exp(sharpness·(cos(θ − centre) − 1)), with the period stretched to a whole turn. */
static SxNode bump(Lowering *self, const SxValue *spec)
{
    SxGraph *graph = self->graph;
    SxNode centre = scaled(graph, member(self, spec, "centre", 0), G_PI / 180);
    SxNode offset = sx_graph_binary(graph, SX_OP_SUB,
                                    sx_graph_input(graph, SX_INPUT_STATE, SX_UNIT_THETA), centre);
    SxNode cosine = sx_graph_unary(graph, SX_OP_COS,
                                   scaled(graph, offset, 2 * G_PI / self->network->shape.period));
    SxNode exponent =
        sx_graph_binary(graph, SX_OP_MUL, member(self, spec, "sharpness", SX_BUMP_SHARPNESS),
                        sx_graph_binary(graph, SX_OP_SUB, cosine, sx_graph_constant(graph, 1)));

    return sx_graph_binary(graph, SX_OP_MUL, member(self, spec, "height", 1),
                           sx_graph_unary(graph, SX_OP_EXP, exponent));
}

/* A drawing is any number of values evenly round the ring, so it survives a change of size. */
static SxNode drawing(Lowering *self, const SxValue *drawn)
{
    size_t count = sx_value_length(drawn);
    g_autofree double *values = g_new(double, count + 1);

    for (size_t i = 0; i <= count; i++) {
        values[i] = sx_value_number(sx_value_at(drawn, i % count), NULL, NAN);
        if (!isfinite(values[i]) && !self->error)
            sx_fail(&self->error, SX_ERROR_INVALID, _("value %zu of the drawing is not a number"),
                    i + 1);
    }
    SxLookup table = {{0, (double)self->network->shape.size}, values, count + 1};
    return sx_graph_lookup(self->graph, sx_graph_add_table(self->graph, &table),
                           sx_graph_input(self->graph, SX_INPUT_STATE, SX_UNIT_INDEX));
}

static SxNode with_noise(Lowering *self, const SxValue *spec, SxNode signal)
{
    SxGraph *graph = self->graph;
    SxNode draw =
        sx_graph_binary(graph, SX_OP_NOISE, sx_graph_input(graph, SX_INPUT_STATE, SX_UNIT_INDEX),
                        member(self, spec, "stream", 0));

    return sx_graph_binary(graph, SX_OP_ADD, signal,
                           sx_graph_binary(graph, SX_OP_MUL, member(self, spec, "noise", 0), draw));
}

SxNode sx_network_lower_profile(const SxNetwork *network, const SxValue *spec, GError **error)
{
    if (sx_value_type(spec) != SX_VALUE_OBJECT)
        return sx_network_lower(network, network->graph, spec, SX_UNIT_PROFILES, error);

    Lowering self = {network, network->graph};
    const SxValue *drawn = sx_value_member(spec, "drawn"), *bumps = sx_value_member(spec, "bumps");
    SxNode node =
        sx_value_length(drawn) ? drawing(&self, drawn) : member(&self, spec, "formula", 0);

    for (size_t i = 0; i < sx_value_length(bumps); i++)
        node = sx_graph_binary(self.graph, SX_OP_ADD, node, bump(&self, sx_value_at(bumps, i)));
    node = sx_graph_binary(self.graph, SX_OP_MUL, member(&self, spec, "gain", 1), node);
    if (sx_value_member(spec, "noise"))
        node = with_noise(&self, spec, node);
    if (!self.error)
        return node;
    g_propagate_error(error, self.error);
    return SX_NODE_NONE;
}
