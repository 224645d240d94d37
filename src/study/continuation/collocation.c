/* Newton's equations for a cycle. Within each interval they give the later nodes in terms of the
 * first, the period and the parameter. What remains ties the mesh points in a ring, and is nearly
 * banded, so elimination that skips zeros is quick. */
#include "study/continuation/collocation.h"

#include "study/cycle/linear.h"

#include <gsl/gsl_integration.h>

enum {
    DEGREE = SX_MESH_DEGREE,
    INTERVALS = SX_MESH_INTERVALS,
};

/* The period may change by orders of magnitude along a branch, and counts for less in a length. */
#define PERIOD_WEIGHT 0.02

/* An interval's rows: [later nodes | first node | log period | parameter | right-hand side]. */
static size_t block_width(size_t n)
{
    return (DEGREE + 1) * n + 3;
}

static double *block_of(const SxCollocation *collocation, size_t interval)
{
    return collocation->blocks + interval * DEGREE * collocation->n * block_width(collocation->n);
}

/* Once solved: how variable i of later node j depends on the first node, and so on. */
static const double *dependence(const SxCollocation *collocation, size_t interval, size_t j,
                                size_t i)
{
    size_t n = collocation->n;

    return block_of(collocation, interval) + ((j - 1) * n + i) * block_width(n) + DEGREE * n;
}

static const double *node_of(const SxCollocation *collocation, const double *u, size_t node)
{
    return u + node % SX_MESH_NODES * collocation->n;
}

SxCollocation *sx_collocation_new(const SxDiagram *diagram)
{
    SxCollocation *collocation = g_new(SxCollocation, 1);
    size_t n = diagram->n, size = SX_MESH_NODES * n + 2, order = INTERVALS * n + 2;
    gsl_integration_glfixed_table *gauss = gsl_integration_glfixed_table_alloc(DEGREE);

    *collocation = (SxCollocation){
        .diagram = diagram,
        .n = n,
        .size = size,
        .weights = g_new0(double, size),
        .blocks = g_new(double, SX_MESH_NODES *n *block_width(n)),
        .reduced = g_new(double, order *(order + 2)),
    };
    for (size_t g = 0; g < DEGREE; g++) {
        double share;
        gsl_integration_glfixed_point(0, 1, g, &share, &collocation->quadrature[g], gauss);
        sx_mesh_basis(share, collocation->basis[g], collocation->slopes[g]);
    }
    gsl_integration_glfixed_table_free(gauss);
    sx_collocation_set_mesh(collocation, NULL);
    return collocation;
}

void sx_collocation_free(SxCollocation *collocation)
{
    if (!collocation)
        return;
    g_free(collocation->weights);
    g_free(collocation->blocks);
    g_free(collocation->reduced);
    g_free(collocation);
}

/* A length is a trapezoid sum over the mesh points, so the inner nodes have no weight. */
void sx_collocation_set_mesh(SxCollocation *collocation, const SxMesh *mesh)
{
    double *times = collocation->mesh.times;
    size_t n = collocation->n;

    for (size_t k = 0; k <= INTERVALS; k++)
        times[k] = mesh ? mesh->times[k] : (double)k / INTERVALS;
    for (size_t k = 0; k < INTERVALS; k++) {
        double before = k > 0 ? times[k - 1] : times[INTERVALS - 1] - 1;
        for (size_t i = 0; i < n; i++)
            collocation->weights[k * DEGREE * n + i] = (times[k + 1] - before) / 2;
    }
    collocation->weights[collocation->size - 2] = PERIOD_WEIGHT;
    collocation->weights[collocation->size - 1] = 1;
}

/* The n rows that say x′ = T·f(x) at Gauss point g of an interval. `local` has room for n × (n + 3)
 * values. */
static bool collocate(SxCollocation *collocation, const double *u, size_t interval, size_t g,
                      double *local)
{
    size_t n = collocation->n, width = block_width(n);
    const double *times = collocation->mesh.times + interval;
    double duration = (times[1] - times[0]) * exp(u[collocation->size - 2]);
    double *rows = block_of(collocation, interval) + g * n * width, *x = local + n * (n + 2);

    memset(x, 0, n * sizeof *x);
    for (size_t j = 0; j <= DEGREE; j++)
        sx_vector_add(n, x, collocation->basis[g][j],
                      node_of(collocation, u, interval * DEGREE + j));
    if (!sx_diagram_linearize(collocation->diagram, x, n + 1, n + 2, local))
        return false;

    for (size_t i = 0; i < n; i++) {
        const double *linear = local + i * (n + 2);
        double *row = rows + i * width, slope = 0, rate = -linear[n + 1];

        for (size_t j = 0; j <= DEGREE; j++) {
            double *part = row + (j > 0 ? j - 1 : DEGREE) * n;
            for (size_t l = 0; l < n; l++)
                part[l] = -duration * collocation->basis[g][j] * linear[l];
            part[i] += collocation->slopes[g][j];
            slope += collocation->slopes[g][j] * node_of(collocation, u, interval * DEGREE + j)[i];
        }
        row[width - 3] = -duration * rate;
        row[width - 2] = -duration * linear[n];
        row[width - 1] = duration * rate - slope;
        collocation->divergence += collocation->quadrature[g] * duration * linear[i];
    }
    return true;
}

static bool condense(SxCollocation *collocation, const double *u)
{
    size_t n = collocation->n;
    g_autofree double *local = g_new0(double, n *(n + 3));

    collocation->divergence = 0;
    for (size_t k = 0; k < INTERVALS; k++) {
        for (size_t g = 0; g < DEGREE; g++)
            if (!collocate(collocation, u, k, g, local))
                return false;
        if (!sx_matrix_solve(DEGREE * n, block_width(n), block_of(collocation, k)))
            return false;
    }
    return true;
}

/* Rows for the ring of mesh points, the phase and the border, with two right-hand sides. */
static void fill_ring(SxCollocation *collocation, const double *u, const double *border)
{
    size_t n = collocation->n, ring = INTERVALS * n, width = ring + 4;
    double *phase = collocation->reduced + ring * width, *last = phase + width;

    memset(collocation->reduced, 0, (ring + 2) * width * sizeof(double));
    for (size_t k = 0; k < INTERVALS; k++) {
        const double *ahead = node_of(collocation, u, (k + 1) * DEGREE);
        const double *behind = node_of(collocation, u, (k + INTERVALS - 1) * DEGREE);

        for (size_t i = 0; i < n; i++) {
            const double *solved = dependence(collocation, k, DEGREE, i);
            double *row = collocation->reduced + (k * n + i) * width;

            sx_vector_copy(n, row + k * n, solved);
            sx_vector_copy(3, row + ring, solved + n);
            row[(k + 1) % INTERVALS * n + i] = 1;
            phase[k * n + i] = ahead[i] - behind[i];
            last[k * n + i] = border[k * DEGREE * n + i];
        }
    }
    sx_vector_copy(2, last + ring, border + collocation->size - 2);
    last[ring + 3] = 1;
}

/* All the coordinates, from the solution for one of the ring's right-hand sides. */
static void expand(const SxCollocation *collocation, bool with_residual, double *result)
{
    size_t n = collocation->n, ring = INTERVALS * n, width = ring + 4;
    const double *column = collocation->reduced + ring + (with_residual ? 2 : 3);
    double *tail = result + collocation->size - 2;

    tail[0] = column[ring * width];
    tail[1] = column[(ring + 1) * width];
    for (size_t k = 0; k < INTERVALS; k++) {
        double *first = result + k * DEGREE * n;

        for (size_t i = 0; i < n; i++)
            first[i] = column[(k * n + i) * width];
        for (size_t i = n; i < DEGREE * n; i++) {
            const double *solved = dependence(collocation, k, i / n, i % n);
            first[i] = (with_residual ? solved[n + 2] : 0) - sx_vector_dot(n, solved, first) -
                       sx_vector_dot(2, solved + n, tail);
        }
    }
}

int sx_collocation_solve(SxCollocation *collocation, const double *u, const double *border,
                         double *correction, double *tangent)
{
    size_t order = INTERVALS * collocation->n + 2;

    if (!sx_diagram_move(collocation->diagram, u + collocation->size - 1) ||
        !condense(collocation, u))
        return 0;
    fill_ring(collocation, u, border);
    int sign = sx_matrix_solve(order, order + 2, collocation->reduced);
    expand(collocation, true, correction);
    expand(collocation, false, tangent);
    return sign;
}

/* Takes from each column of `matrix` its part along the flow at a mesh point. */
static void project(const SxCollocation *collocation, const double *u, size_t k, double *matrix)
{
    SxFlow flow = sx_diagram_flow(collocation->diagram);
    size_t n = collocation->n;
    g_autofree double *state = g_new(double, 3 * n);
    double *along = state + n, *parts = along + n;

    for (size_t i = 0; i < n; i++)
        state[i] = node_of(collocation, u, k * DEGREE)[i] * flow.scale[i];
    sx_system_rates(flow.system, flow.t, state, along);
    for (size_t i = 0; i < n; i++)
        along[i] /= flow.scale[i];
    sx_vector_normalize(n, along);
    sx_matrix_multiply(1, n, n, along, matrix, parts);
    for (size_t i = 0; i < n; i++)
        sx_vector_add(n, matrix + i * n, -along[i], parts);
}

/* The product of the intervals' own linear maps. Dropping the direction of the flow after each
 * keeps the trivial multiplier from spoiling one that is near 1. */
bool sx_collocation_multipliers(const SxCollocation *collocation, const double *u,
                                double complex *multipliers)
{
    size_t n = collocation->n;

    if (n == 2) {
        multipliers[0] = exp(fmin(collocation->divergence, GSL_LOG_DBL_MAX / 2));
        multipliers[1] = 0;
        return true;
    }

    g_autofree double *product = g_new0(double, 3 * n * n);
    double *step = product + n * n, *next = step + n * n;
    for (size_t i = 0; i < n; i++)
        product[i * n + i] = 1;
    project(collocation, u, 0, product);
    for (size_t k = 0; k < INTERVALS; k++) {
        for (size_t i = 0; i < n * n; i++)
            step[i] = -dependence(collocation, k, DEGREE, i / n)[i % n];
        sx_matrix_multiply(n, n, n, step, product, next);
        sx_vector_copy(n * n, product, next);
        project(collocation, u, k + 1, product);
    }
    return sx_matrix_eigenvalues(n, product, true, multipliers);
}
