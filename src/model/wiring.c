/* The sums of a block of units advance side by side, a term at a time, and so have the bits of the
 * unrolled ones. Only a spectral kernel that need not be exact goes through its Fourier modes. */
#include "model/wiring.h"

#include "base/vectors.h"
#include "model/rate/weights.h"

enum {
    BLOCK = SX_VECTOR_BLOCK
};

/* The first two give those of one projection after another. The last reads the state, followed by
 * the sums. */
enum {
    WEIGHTS,
    SENDERS,
    RECEIVERS,
    N_TAPES,
};

struct SxWiring {
    GArray *parts; /* of SxDetached, whose nodes are of no further use */
    SxTape *tapes[N_TAPES];
    size_t n_variables, n_weights, n_senders, n_sums;
    bool tunable; /* the weights depend on parameters */
};

/* One projection, with either its modes or its weights. */
typedef struct {
    SxWeights *modes;
    double *weights; /* a matrix's are in panels of BLOCK units, a sender after another */
    double *room;    /* for the result of the modes, or for a kernel's senders without a seam */
} Link;

struct SxRelay {
    const SxWiring *wiring;
    SxMachine *machines[N_TAPES];
    Link *links; /* NULL until they are next needed */
    double *sent, *received;
};

static SxDetached *part_at(const SxWiring *wiring, unsigned k)
{
    return &g_array_index(wiring->parts, SxDetached, k);
}

SxWiring *sx_wiring_new(SxGraph *graph, const SxNode *nodes, size_t count, size_t n_variables,
                        bool exact)
{
    g_autofree SxNode *receivers = g_new(SxNode, count);
    g_autoptr(GArray) weights = g_array_new(false, false, sizeof(SxNode));
    g_autoptr(GArray) senders = g_array_new(false, false, sizeof(SxNode));
    SxWiring *self = g_new0(SxWiring, 1);
    bool exact_senders = false;

    self->parts = sx_graph_detach(graph, nodes, count, n_variables, receivers);
    for (unsigned k = 0; k < self->parts->len; k++) {
        SxDetached *part = part_at(self, k);

        part->exact |= exact;
        exact_senders |= part->exact;
        g_array_append_vals(weights, part->projection.weights, part->projection.n_weights);
        g_array_append_vals(senders, part->projection.senders, part->projection.n_senders);
        self->n_sums += part->n_units;
    }
    for (unsigned i = 0; i < weights->len; i++)
        self->tunable |=
            sx_graph_depends_on(graph, g_array_index(weights, SxNode, i), SX_INPUT_PARAMETER);
    self->n_variables = n_variables;
    self->n_weights = weights->len;
    self->n_senders = senders->len;

    self->tapes[WEIGHTS] = sx_tape_new(graph, (const SxNode *)weights->data, weights->len);
    self->tapes[SENDERS] = sx_tape_new(graph, (const SxNode *)senders->data, senders->len);
    self->tapes[RECEIVERS] = sx_tape_new(graph, receivers, count);
    sx_tape_schedule(self->tapes[SENDERS], exact_senders);
    sx_tape_schedule(self->tapes[RECEIVERS], exact);
    return self;
}

void sx_wiring_free(SxWiring *wiring)
{
    if (!wiring)
        return;
    g_array_unref(wiring->parts);
    for (size_t i = 0; i < N_TAPES; i++)
        sx_tape_unref(wiring->tapes[i]);
    g_free(wiring);
}

static size_t whole_blocks(size_t count)
{
    return (count + BLOCK - 1) / BLOCK * BLOCK;
}

static Link link_matrix(const SxDetached *part, const double *weights)
{
    size_t n = part->projection.n_senders;
    double *panels = sx_vector_new(whole_blocks(part->n_units) * n);

    for (size_t j = 0; j < part->n_units; j++)
        for (size_t i = 0; i < n; i++)
            panels[(j / BLOCK * n + i) * BLOCK + j % BLOCK] = weights[j * n + i];
    return (Link){.weights = panels};
}

static Link link_kernel(const SxDetached *part, const double *weights)
{
    size_t n = part->projection.n_senders, count = part->projection.n_weights;

    if (part->projection.kind == SX_PROJECTION_KERNEL || part->exact ||
        !isfinite(sx_vector_peak(count, weights)))
        return (Link){.weights = memcpy(sx_vector_new(count), weights, count * sizeof(double)),
                      .room = sx_vector_new(whole_blocks(part->n_units) + count)};

    g_autofree double *column = g_new0(double, n);
    for (size_t i = 0; i < count; i++)
        column[(n - i % n) % n] += weights[i];
    return (Link){sx_weights_new_circulant(column, n), .room = sx_vector_new(n)};
}

static void make_links(SxRelay *self)
{
    const SxWiring *wiring = self->wiring;
    g_autofree double *all = g_new(double, wiring->n_weights);
    const double *weights = all;

    sx_machine_evaluate(self->machines[WEIGHTS], 0, NULL, all);
    self->links = g_new(Link, wiring->parts->len);
    for (unsigned k = 0; k < wiring->parts->len; k++) {
        const SxDetached *part = part_at(wiring, k);

        self->links[k] = part->projection.kind == SX_PROJECTION_MATRIX ? link_matrix(part, weights)
                                                                       : link_kernel(part, weights);
        weights += part->projection.n_weights;
    }
}

static void drop_links(SxRelay *self)
{
    for (unsigned k = 0; self->links && k < self->wiring->parts->len; k++) {
        sx_weights_free(self->links[k].modes);
        g_aligned_free(self->links[k].weights);
        g_aligned_free(self->links[k].room);
    }
    g_clear_pointer(&self->links, g_free);
}

SxRelay *sx_relay_new(const SxWiring *wiring, uint64_t seed)
{
    SxRelay *self = g_new(SxRelay, 1);

    *self = (SxRelay){wiring, .sent = sx_vector_new(wiring->n_senders),
                      .received = sx_vector_new(wiring->n_variables + wiring->n_sums + BLOCK)};
    for (size_t i = 0; i < N_TAPES; i++) {
        self->machines[i] = sx_machine_new(wiring->tapes[i]);
        sx_machine_set_seed(self->machines[i], seed);
    }
    return self;
}

void sx_relay_free(SxRelay *relay)
{
    if (!relay)
        return;
    drop_links(relay);
    for (size_t i = 0; i < N_TAPES; i++)
        sx_machine_free(relay->machines[i]);
    g_aligned_free(relay->sent);
    g_aligned_free(relay->received);
    g_free(relay);
}

void sx_relay_set_inputs(SxRelay *relay, SxInputKind kind, const double *values)
{
    for (size_t i = 0; i < N_TAPES; i++)
        sx_machine_set_inputs(relay->machines[i], kind, values);
    if (kind == SX_INPUT_PARAMETER && relay->wiring->tunable)
        drop_links(relay);
}

/* It may write up to a block past the last unit. */
static void take_sums(const SxDetached *part, Link link, const double *sent, double *sums)
{
    size_t n = part->projection.n_senders, count = part->projection.n_weights;

    if (link.modes) {
        sx_weights_apply(link.modes, 0, sent, link.room);
        memcpy(sums, link.room, part->n_units * sizeof(double));
    } else if (part->projection.kind == SX_PROJECTION_MATRIX) {
        for (size_t j = 0; j < part->n_units; j += BLOCK)
            sx_vector_weigh(sums + j, n, sent, link.weights + j * n, BLOCK);
    } else {
        for (size_t i = 0, end = part->n_units + count - 1; i < end; i += n)
            memcpy(link.room + i, sent, MIN(n, end - i) * sizeof(double));
        for (size_t j = 0; j < part->n_units; j += BLOCK)
            sx_vector_weigh(sums + j, count, link.weights, link.room + j, 1);
    }
}

void sx_relay_evaluate(SxRelay *relay, double t, const double *state, double *outputs)
{
    const SxWiring *wiring = relay->wiring;
    const double *sent = relay->sent;

    if (!relay->links)
        make_links(relay);
    sx_machine_evaluate(relay->machines[SENDERS], t, state, relay->sent);
    memcpy(relay->received, state, wiring->n_variables * sizeof(double));
    for (unsigned k = 0; k < wiring->parts->len; k++) {
        const SxDetached *part = part_at(wiring, k);

        take_sums(part, relay->links[k], sent, relay->received + part->first_input);
        sent += part->projection.n_senders;
    }
    sx_machine_evaluate(relay->machines[RECEIVERS], t, relay->received, outputs);
}
