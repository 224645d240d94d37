/* The sums of a block of units advance side by side, a term at a time, and so have the bits of the
 * unrolled ones. Only a spectral kernel that decides no jump goes through its Fourier modes. */
#include "model/wiring.h"

#include "base/vectors.h"
#include "model/rate/weights.h"

enum {
    BLOCK = SX_VECTOR_BLOCK
};

static SxTape *compile(const SxGraph *graph, const GArray *nodes)
{
    return sx_tape_new(graph, (const SxNode *)nodes->data, nodes->len);
}

SxWiring *sx_wiring_new(SxGraph *graph, const SxNode *rates, size_t n, bool exact)
{
    g_autofree SxNode *receivers = g_new(SxNode, n);
    g_autoptr(GArray) weights = g_array_new(false, false, sizeof(SxNode));
    g_autoptr(GArray) senders = g_array_new(false, false, sizeof(SxNode));
    SxWiring *self = g_new0(SxWiring, 1);
    bool exact_senders = false;

    self->projections = sx_graph_detach(graph, rates, n, n, receivers);
    for (unsigned k = 0; k < self->projections->len; k++) {
        SxDetached *part = &g_array_index(self->projections, SxDetached, k);

        exact_senders |= part->exact |= exact;
        g_array_append_vals(weights, part->projection.weights, part->projection.n_weights);
        g_array_append_vals(senders, part->projection.senders, part->projection.n_senders);
        self->n_sums += part->n_units;
    }
    self->n_variables = n;
    self->n_weights = weights->len;
    self->n_senders = senders->len;
    self->weights = compile(graph, weights);
    self->senders = compile(graph, senders);
    self->receivers = sx_tape_new(graph, receivers, n);
    sx_tape_schedule(self->senders, exact_senders);
    sx_tape_schedule(self->receivers, exact);
    return self;
}

void sx_wiring_free(SxWiring *wiring)
{
    if (!wiring)
        return;
    g_array_unref(wiring->projections);
    sx_tape_unref(wiring->weights);
    sx_tape_unref(wiring->senders);
    sx_tape_unref(wiring->receivers);
    g_free(wiring);
}

/* One projection, with either its modes or its weights. */
typedef struct {
    SxWeights *modes;
    double *weights; /* a matrix's are in panels of BLOCK units, a sender after another */
    double *room;    /* for the result of the modes, or for a kernel's senders without a seam */
} Link;

struct SxRelay {
    const SxWiring *wiring;
    Link *links;
    double *sent, *received;
};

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

SxRelay *sx_relay_new(const SxWiring *wiring, SxMachine *weights)
{
    g_autofree double *values = g_new(double, wiring->n_weights);
    const double *next = values;
    SxRelay *self = g_new(SxRelay, 1);

    *self =
        (SxRelay){wiring, g_new(Link, wiring->projections->len), sx_vector_new(wiring->n_senders),
                  sx_vector_new(wiring->n_variables + wiring->n_sums + BLOCK)};
    sx_machine_evaluate(weights, 0, NULL, values);
    for (unsigned k = 0; k < wiring->projections->len; k++) {
        const SxDetached *part = &g_array_index(wiring->projections, SxDetached, k);

        self->links[k] = part->projection.kind == SX_PROJECTION_MATRIX ? link_matrix(part, next)
                                                                       : link_kernel(part, next);
        next += part->projection.n_weights;
    }
    return self;
}

void sx_relay_free(SxRelay *relay)
{
    if (!relay)
        return;
    for (unsigned k = 0; k < relay->wiring->projections->len; k++) {
        sx_weights_free(relay->links[k].modes);
        g_aligned_free(relay->links[k].weights);
        g_aligned_free(relay->links[k].room);
    }
    g_free(relay->links);
    g_aligned_free(relay->sent);
    g_aligned_free(relay->received);
    g_free(relay);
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

const double *sx_relay_pass(SxRelay *relay, SxMachine *senders, double t, const double *state)
{
    const SxWiring *wiring = relay->wiring;
    const double *sent = relay->sent;

    sx_machine_evaluate(senders, t, state, relay->sent);
    memcpy(relay->received, state, wiring->n_variables * sizeof(double));
    for (unsigned k = 0; k < wiring->projections->len; k++) {
        const SxDetached *part = &g_array_index(wiring->projections, SxDetached, k);

        take_sums(part, relay->links[k], sent, relay->received + part->first_input);
        sent += part->projection.n_senders;
    }
    return relay->received;
}
