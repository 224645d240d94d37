/* After an explicit step, the cubic that matches both ends and their rates is raised to a quartic
 * by one more rate, taken on the cubic itself (Enright, Jackson, Nørsett and Thomsen, 1986). After
 * a backward difference step, the polynomial through the last states is the method's own. */
#include "solve/dense.h"

/* Where the extra rate is taken. At ½ it would say nothing of the quartic term. */
#define INNER 0.25

static const double hermite_nodes[SX_DENSE_POINTS] = {0, 0, 1, 1};

void sx_dense_init(SxDense *dense, size_t n)
{
    *dense = (SxDense){
        .n = n,
        .coefficients = g_new0(double, n *SX_DENSE_POINTS),
        .past_states = g_new0(double, n *SX_DENSE_POINTS),
    };
    memcpy(dense->nodes, hermite_nodes, sizeof dense->nodes);
}

void sx_dense_clear(SxDense *dense)
{
    g_free(dense->coefficients);
    g_free(dense->past_states);
}

void sx_dense_remember(SxDense *dense, double time, const double *state, bool first)
{
    size_t kept = first ? 0 : MIN(dense->n_past, SX_DENSE_POINTS - 1);

    memmove(dense->past_times + 1, dense->past_times, kept * sizeof(double));
    memmove(dense->past_states + dense->n, dense->past_states, kept * dense->n * sizeof(double));
    dense->past_times[0] = time;
    memcpy(dense->past_states, state, dense->n * sizeof(double));
    dense->n_past = kept + 1;
}

void sx_dense_fit_rates(SxDense *dense, SxRun *run, const double *start, const double *end)
{
    const double u = INNER, h = run->length;
    const double *last = dense->past_states;
    double *point = run->stages, *rates = point + dense->n;

    memcpy(dense->nodes, hermite_nodes, sizeof dense->nodes);
    for (size_t i = 0; i < dense->n; i++)
        sx_dense_set(dense, i, (double[]){run->state[i], last[i]},
                     (double[]){h * start[i], h * end[i]}, 0);
    sx_dense_at(dense, u, point);
    sx_run_rates(run, run->t + u * h, point, rates);
    for (size_t i = 0; i < dense->n; i++) {
        double *c = dense->coefficients + i * SX_DENSE_POINTS;
        double misfit = h * rates[i] - (c[1] + 2 * u * c[2] + u * (3 * u - 2) * c[3]);

        c[4] = isfinite(misfit) ? misfit / (2 * u * (u - 1) * (2 * u - 1)) : 0;
    }
    dense->ready = true;
}

void sx_dense_fit_past(SxDense *dense)
{
    const double *times = dense->past_times;
    double *nodes = dense->nodes;

    for (size_t k = 0; k < SX_DENSE_POINTS; k++)
        nodes[k] = k < dense->n_past ? (times[k] - times[1]) / (times[0] - times[1]) : 0;
    for (size_t i = 0; i < dense->n; i++) {
        double *c = dense->coefficients + i * SX_DENSE_POINTS;

        for (size_t k = 0; k < SX_DENSE_POINTS; k++)
            c[k] = k < dense->n_past ? dense->past_states[k * dense->n + i] : 0;
        for (size_t order = 1; order < dense->n_past; order++)
            for (size_t k = dense->n_past - 1; k >= order; k--)
                c[k] = (c[k] - c[k - 1]) / (nodes[k] - nodes[k - order]);
    }
    dense->ready = true;
}

void sx_dense_at(const SxDense *dense, double fraction, double *state)
{
    const double *nodes = dense->nodes, *c = dense->coefficients;
    double w1 = fraction - nodes[0], w2 = w1 * (fraction - nodes[1]);
    double w3 = w2 * (fraction - nodes[2]), w4 = w3 * (fraction - nodes[3]);

    for (size_t i = 0; i < dense->n; i++, c += SX_DENSE_POINTS)
        state[i] = c[0] + ((w1 * c[1] + w2 * c[2]) + (w3 * c[3] + w4 * c[4]));
}
