/* How far a root extends.
 *
 * Rounding blurs a simple root by its last digits, and a multiple one by much more. The blur is
 * measured by walking from the root in its weakest direction until the rates can be told from zero.
 * If they never can, the root is one of a curve of equilibria, and walking on traces that. */
#include "study/portrait/root.h"

#include <gsl/gsl_linalg.h>

#define SHARP 1e-10     /* a blur that needs no measuring */
#define EXTENDED 2e-3   /* a blur that is taken for a curve */
#define LONGEST 1e-2    /* step along a curve */
#define SHORTEST 1e-6   /* and the accuracy of its ends */
#define LEAST_BEND 0.99 /* the cosine of the turn that one step may make */

/* Fills the rows of `directions` with unit vectors, the weakest last, and `blurs` with how far the
 * linearisation lets one go along each before a rate exceeds its noise. */
static void find_directions(SxNewton *newton, const double *state, double *directions,
                            double *blurs)
{
    size_t n = newton->n;
    g_autofree double *jacobian = g_new(double, n *n), *noise = g_new(double, n);

    sx_newton_jacobian(newton, state, jacobian);
    sx_newton_noise(newton, state, jacobian, noise);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            double entry = jacobian[i * n + j] / noise[i] * newton->scale[j];
            jacobian[i * n + j] = isfinite(entry) ? entry : 0;
        }

    gsl_matrix_view a = gsl_matrix_view_array(jacobian, n, n);
    gsl_matrix_view v = gsl_matrix_view_array(directions, n, n);
    gsl_vector_view values = gsl_vector_view_array(blurs, n),
                    work = gsl_vector_view_array(noise, n);
    gsl_linalg_SV_decomp(&a.matrix, &v.matrix, &values.vector, &work.vector);
    gsl_matrix_transpose(&v.matrix);
    for (size_t k = 0; k < n; k++)
        blurs[k] = 1 / fabs(blurs[k]);
}

/* Whether there is an equilibrium about `length` from a state; if so, it is left in `to`. */
static bool step_along(SxNewton *newton, const double *from, const double *direction, double length,
                       double *to)
{
    sx_newton_move(newton, from, direction, length, to);
    return sx_newton_solve_across(newton, to, direction) &&
           sx_newton_distance(newton, from, to) < 8 * fabs(length);
}

static double measure_blur(SxNewton *newton, const double *state, const double *direction)
{
    g_autofree double *probe = g_new(double, newton->n);
    double blur = EXTENDED / pow(4, 12);

    while (blur <= EXTENDED && (step_along(newton, state, direction, blur, probe) ||
                                step_along(newton, state, direction, -blur, probe)))
        blur *= 4;
    return blur;
}

/* Appends the curve from `start` in one direction. Returns whether it came back to the start. */
static bool trace(SxNewton *newton, const double *start, const double *heading, double sign,
                  GArray *curve)
{
    size_t n = newton->n, max_steps = MAX(20000 / (n * n), 8);
    g_autofree double *storage = g_new(double, 3 * n);
    double *here = storage, *next = storage + n, *direction = storage + 2 * n;
    double length = EXTENDED, travelled = 0;

    for (size_t i = 0; i < n; i++) {
        here[i] = start[i];
        direction[i] = sign * heading[i];
    }
    for (size_t k = 0; k < max_steps && length >= SHORTEST && travelled < 50; k++) {
        bool found = step_along(newton, here, direction, length, next) &&
                     sx_newton_is_inside(newton, next, SHORTEST);
        double chord = sx_newton_distance(newton, here, next);
        /* A bend that survives the shortest steps is a corner. */
        if (!found || (length < LEAST_BEND * chord && length > 4 * SHORTEST)) {
            length /= 2;
            continue;
        }
        for (size_t i = 0; i < n; i++)
            direction[i] = (next[i] - here[i]) / newton->scale[i] / chord;
        memcpy(here, next, n * sizeof *here);
        g_array_append_vals(curve, here, 1);
        travelled += chord;
        if (travelled > 3 * chord && sx_newton_distance(newton, here, start) < chord) {
            g_array_append_vals(curve, start, 1);
            return true;
        }
        length = MIN(1.5 * length, LONGEST);
    }
    return false;
}

static double *point_at(const GArray *curve, size_t n, size_t k)
{
    return (double *)curve->data + k * n;
}

/* Traces the curve both ways, and moves the equilibrium to half its length. */
static void trace_curve(SxNewton *newton, SxEquilibrium *equilibrium, const double *direction)
{
    size_t n = newton->n;
    g_autoptr(GArray) back = g_array_new(false, false, (unsigned)(n * sizeof(double)));
    GArray *curve = g_array_new(false, false, (unsigned)(n * sizeof(double)));

    bool closed = trace(newton, equilibrium->state, direction, -1, back);
    for (size_t k = back->len; k-- > 0;)
        g_array_append_vals(curve, point_at(back, n, k), 1);
    g_array_append_vals(curve, equilibrium->state, 1);
    if (!closed)
        trace(newton, equilibrium->state, direction, 1, curve);

    size_t first = 0, last = curve->len - 1;
    for (double lead = 0; first < last;) {
        size_t k = lead <= 0 ? first++ : --last;
        double piece = sx_newton_distance(newton, point_at(curve, n, k), point_at(curve, n, k + 1));
        lead += lead <= 0 ? piece : -piece;
    }
    memcpy(equilibrium->state, point_at(curve, n, first), n * sizeof(double));
    equilibrium->curve = curve;
}

/* Whether the equilibria go on in a second direction, over a flat or curved surface. */
static bool fills_area(SxNewton *newton, const double *state)
{
    size_t n = newton->n, n_flat = 0;
    g_autofree double *directions = g_new(double, n *n), *blurs = g_new(double, n);
    g_autofree double *probe = g_new(double, n), *landing = g_new(double, n);

    find_directions(newton, state, directions, blurs);
    if (n < 2 || blurs[n - 2] < EXTENDED)
        return false;
    for (int k = 0; k < 4; k++) {
        /* Slanted, since curves of equilibria tend to cross along the axes. */
        double angle = 0.5 + k * G_PI_2;
        sx_newton_move(newton, state, directions + (n - 1) * n, EXTENDED * cos(angle), probe);
        sx_newton_move(newton, probe, directions + (n - 2) * n, EXTENDED * sin(angle), probe);
        memcpy(landing, probe, n * sizeof *probe);
        n_flat += sx_newton_solve(newton, landing) &&
                  sx_newton_distance(newton, probe, landing) < EXTENDED / 20;
    }
    return n_flat > 0;
}

SxRoot sx_root_examine(SxNewton *newton, const double *state)
{
    size_t n = newton->n;
    g_autofree double *directions = g_new(double, n *n), *blurs = g_new(double, n);
    SxEquilibrium *equilibrium = g_new0(SxEquilibrium, 1);

    equilibrium->n = n;
    equilibrium->state = g_memdup2(state, n * sizeof *state);
    find_directions(newton, state, directions, blurs);

    const double *weak = directions + (n - 1) * n;
    double radius = SHARP;
    for (size_t k = n; k-- > 0 && blurs[k] > SHARP && radius <= EXTENDED;) {
        double blur = measure_blur(newton, state, directions + k * n);
        if (blur > radius) {
            radius = blur;
            weak = directions + k * n;
        }
    }
    if (radius > EXTENDED) {
        trace_curve(newton, equilibrium, weak);
        equilibrium->fills_area = fills_area(newton, equilibrium->state);
        radius = SHARP;
    }
    sx_newton_snap(newton, equilibrium->state, radius);
    sx_classify(newton, equilibrium, weak, radius);
    return (SxRoot){equilibrium, radius};
}

double sx_polyline_distance(size_t n, const double *scale, const double *points, size_t count,
                            const double *state)
{
    double least = INFINITY;

    for (size_t k = 0; k < count; k++) {
        const double *a = points + k * n, *b = k + 1 < count ? a + n : a;
        double edge2 = 0, offset2 = 0, dot = 0;
        for (size_t i = 0; i < n; i++) {
            double edge = (b[i] - a[i]) / scale[i], offset = (state[i] - a[i]) / scale[i];
            edge2 += edge * edge;
            offset2 += offset * offset;
            dot += edge * offset;
        }
        double u = dot <= 0 ? 0 : dot >= edge2 ? 1 : dot / edge2;
        least = MIN(least, offset2 - u * (2 * dot - u * edge2));
    }
    return sqrt(MAX(least, 0));
}

bool sx_root_covers(SxNewton *newton, const SxRoot *root, const double *state)
{
    const SxEquilibrium *equilibrium = root->equilibrium;
    const GArray *curve = equilibrium->curve;

    if (!curve)
        return sx_newton_distance(newton, equilibrium->state, state) <= 2 * root->radius;
    return sx_polyline_distance(newton->n, newton->scale, (const double *)curve->data, curve->len,
                                state) <= EXTENDED ||
           (equilibrium->fills_area && fills_area(newton, state));
}
