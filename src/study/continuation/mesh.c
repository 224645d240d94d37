/* Closed, piecewise polynomial orbits, and the meshes that suit them. */
#include "study/continuation/collocation.h"

#include "study/cycle/linear.h"

#include <gsl/gsl_interp.h>

enum {
    DEGREE = SX_MESH_DEGREE,
    INTERVALS = SX_MESH_INTERVALS,
};

static double width_of(const SxMesh *mesh, size_t interval)
{
    return mesh->times[interval % INTERVALS + 1] - mesh->times[interval % INTERVALS];
}

double sx_mesh_time(const SxMesh *mesh, size_t node)
{
    size_t interval = node / DEGREE;

    return mesh->times[interval] + width_of(mesh, interval) * (double)(node % DEGREE) / DEGREE;
}

void sx_mesh_basis(double share, double *values, double *slopes)
{
    for (int j = 0; j <= DEGREE; j++) {
        double value = 1, slope = 0;

        for (int other = 0; other <= DEGREE; other++) {
            if (other == j)
                continue;
            double factor = (share * DEGREE - other) / (j - other);
            slope = slope * factor + value * DEGREE / (j - other);
            value *= factor;
        }
        values[j] = value;
        if (slopes)
            slopes[j] = slope;
    }
}

static void evaluate(const SxMesh *mesh, size_t n, const double *nodes, double t, double *state)
{
    double basis[DEGREE + 1];

    t -= floor(t);
    size_t k = gsl_interp_bsearch(mesh->times, t, 0, INTERVALS);
    sx_mesh_basis((t - mesh->times[k]) / width_of(mesh, k), basis, NULL);
    memset(state, 0, n * sizeof *state);
    for (size_t j = 0; j <= DEGREE; j++)
        sx_vector_add(n, state, basis[j], nodes + (k * DEGREE + j) % SX_MESH_NODES * n);
}

/* The highest derivative of variable i in an interval, where it is constant. */
static double top_derivative(const SxMesh *mesh, size_t n, const double *nodes, size_t k, size_t i)
{
    double difference = 0, binomial = 1;

    for (size_t j = 0; j <= DEGREE; j++) {
        difference += binomial * nodes[(k * DEGREE + j) % SX_MESH_NODES * n + i];
        binomial *= -(double)(DEGREE - j) / (double)(j + 1);
    }
    return difference / gsl_pow_int(width_of(mesh, k) / DEGREE, DEGREE);
}

/* The next derivative, which sets the error, from the jump between intervals k and k + 1. */
static double roughness(const SxMesh *mesh, size_t n, const double *nodes, size_t k)
{
    double sum = 0;

    for (size_t i = 0; i < n; i++)
        sum += gsl_pow_2(top_derivative(mesh, n, nodes, k + 1, i) -
                         top_derivative(mesh, n, nodes, k, i));
    return 2 * sqrt(sum) / (width_of(mesh, k) + width_of(mesh, k + 1));
}

/* The mesh that gives each interval an equal part of a rising `total` over `times`. */
static void divide_evenly(const double *times, const double *total, size_t count, SxMesh *mesh)
{
    for (size_t k = 1; k < INTERVALS; k++) {
        double goal = total[count - 1] * (double)k / INTERVALS;
        size_t j = gsl_interp_bsearch(total, goal, 0, count - 1);
        double share = (goal - total[j]) / (total[j + 1] - total[j]);
        mesh->times[k] = sx_range_at((SxRange){times[j], times[j + 1]}, share) / times[count - 1];
    }
    mesh->times[0] = 0;
    mesh->times[INTERVALS] = 1;
}

/* Equidistribution (de Boor, 1973), with a part of the points spread evenly in time. */
double sx_mesh_adapt(const SxMesh *mesh, size_t n, const double *nodes, SxMesh *adapted)
{
    double density[INTERVALS], total[INTERVALS + 1] = {0}, worst = 0;

    for (size_t k = 0; k < INTERVALS; k++)
        density[k] = pow(roughness(mesh, n, nodes, k), 1.0 / (DEGREE + 1));
    for (size_t k = 0; k < INTERVALS; k++) {
        double part =
            width_of(mesh, k) * (density[k] + density[(k + INTERVALS - 1) % INTERVALS]) / 2;
        total[k + 1] = total[k] + part;
        worst = fmax(worst, part);
    }
    double even = 0.15 * total[INTERVALS] + DBL_MIN;
    for (size_t k = 0; k <= INTERVALS; k++)
        total[k] += even * mesh->times[k];
    divide_evenly(mesh->times, total, INTERVALS + 1, adapted);
    return gsl_pow_int(worst / DEGREE, DEGREE + 1) / 30;
}

void sx_mesh_transfer(const SxMesh *from, const SxMesh *to, size_t n, double *nodes)
{
    g_autofree double *old = g_memdup2(nodes, SX_MESH_NODES * n * sizeof *nodes);

    for (size_t node = 0; node < SX_MESH_NODES; node++)
        evaluate(from, n, old, sx_mesh_time(to, node), nodes + node * n);
}

/* Leaves in `state` the point at which `sign` times variable i is highest. */
static void climb(const SxMesh *mesh, size_t n, const double *nodes, size_t i, double sign,
                  double *state)
{
    size_t best = 0;

    for (size_t node = 1; node < SX_MESH_NODES; node++)
        if (sign * nodes[node * n + i] > sign * nodes[best * n + i])
            best = node;

    double t = sx_mesh_time(mesh, best), height = sign * nodes[best * n + i];
    double reach =
        fmax(width_of(mesh, best / DEGREE), width_of(mesh, best / DEGREE + INTERVALS - 1));
    for (int halving = 1; halving <= 24; halving++) {
        double probe = t + (halving % 2 ? 1 : -1) * ldexp(reach / DEGREE, -(halving + 1) / 2);
        evaluate(mesh, n, nodes, probe, state);
        if (sign * state[i] > height) {
            height = sign * state[i];
            t = probe;
        }
    }
    evaluate(mesh, n, nodes, t, state);
}

void sx_mesh_extent(const SxMesh *mesh, size_t n, const double *nodes, SxRange *extent,
                    double *peak)
{
    for (size_t i = n; i-- > 0;) {
        climb(mesh, n, nodes, i, -1, peak);
        extent[i].low = peak[i];
        climb(mesh, n, nodes, i, 1, peak);
        extent[i].high = peak[i];
    }
}

static void sample_nodes(const SxCycle *cycle, const double *scale, const SxMesh *mesh,
                         double *nodes)
{
    size_t n = cycle->n;

    for (size_t node = 0; node < SX_MESH_NODES; node++) {
        double t = sx_mesh_time(mesh, node) * cycle->period;
        size_t k = gsl_interp_bsearch(cycle->times, t, 0, cycle->n_samples - 1);
        double share = (t - cycle->times[k]) / (cycle->times[k + 1] - cycle->times[k]);

        for (size_t i = 0; i < n; i++) {
            SxRange step = {cycle->states[k * n + i], cycle->states[(k + 1) * n + i]};
            nodes[node * n + i] = sx_range_at(step, share) / scale[i];
        }
    }
}

/* The solver's steps crowd where the orbit is hard to follow, and so does its length. */
void sx_mesh_fit(const SxCycle *cycle, const double *scale, SxMesh *mesh, double *nodes)
{
    size_t n = cycle->n, count = cycle->n_samples;
    g_autofree double *total = g_new0(double, count);

    for (size_t k = 1; k < count; k++) {
        double chord = 0;
        for (size_t i = 0; i < n; i++)
            chord = hypot(chord, (cycle->states[k * n + i] - cycle->states[(k - 1) * n + i]) /
                                     (sx_range_span(cycle->extent[i]) + 1e-6 * scale[i]));
        total[k] = total[k - 1] + chord / 8 + 1 / (double)count;
    }
    divide_evenly(cycle->times, total, count, mesh);
    sample_nodes(cycle, scale, mesh, nodes);
}
