/* The ends at which a cycle's period is infinite. In both, the parameter comes to a stop while the
 * period grows, and the orbit lingers at one state: a saddle, or a fold of equilibria. */
#include "study/continuation/cycle-tracer.h"

#include "study/cycle/linear.h"

/* Where the orbit moves most slowly, as a sample of that one state. */
static SxSample *slowest_state(const SxCollocation *collocation, const SxCurvePoint *point)
{
    const SxMesh *mesh = &collocation->mesh;
    size_t n = collocation->diagram->n, slowest = 0;
    double least = INFINITY;

    for (size_t node = 0; node + 1 < SX_MESH_NODES; node++) {
        double speed = sx_vector_distance(n, point->u + node * n, point->u + (node + 1) * n) /
                       (sx_mesh_time(mesh, node + 1) - sx_mesh_time(mesh, node));
        if (speed < least) {
            least = speed;
            slowest = node;
        }
    }
    return sx_sample_new(collocation->diagram, point->u + slowest * n,
                         point->u + collocation->size - 1);
}

static bool is_near_saddle(const SxCollocation *collocation, const SxCurvePoint *point,
                           SxSample *slow, double reach)
{
    const SxDiagram *diagram = collocation->diagram;
    double distance = 0;

    if (!sx_diagram_move(diagram, point->u + collocation->size - 1))
        return false;
    g_autoptr(SxEquilibrium) saddle = sx_equilibrium_near(&diagram->terrain->region, slow->state);
    if (!saddle || saddle->stability != SX_STABILITY_SADDLE)
        return false;
    for (size_t i = 0; i < diagram->n; i++)
        distance = hypot(distance, (saddle->state[i] - slow->state[i]) / diagram->scale[i]);
    sx_vector_copy(diagram->n, slow->state, saddle->state);
    return distance < reach;
}

bool sx_cycle_find_end(const SxCollocation *collocation, const SxCurvePoint *point,
                       double amplitude, double patience, SxSample *end)
{
    const SxDiagram *diagram = collocation->diagram;
    const double *heading = point->tangent + collocation->size - 2;
    double drift = fabs(heading[1]) / heading[0]; /* dp / d log T */

    if (!(heading[0] > 0 && drift < 1e-4 * patience))
        return false;

    g_autofree SxSample *slow = slowest_state(collocation, point);
    const SxSample *fold = sx_diagram_nearest_point(diagram, SX_POINT_FOLD, slow, 0.02);
    if (is_near_saddle(collocation, point, slow, 0.03 * amplitude)) {
        if (drift > 1e-7 * patience)
            return false;
        end->type = SX_POINT_HOMOCLINIC;
        sx_vector_copy(diagram->n, end->state, slow->state);
    } else if (fold && fabs(fold->parameters[0] - end->parameters[0]) <
                           drift * sx_range_span(diagram->ranges[0])) {
        /* Here T ∝ |p − p₀|^(−½), so what is left to go is half of the drift. */
        end->type = SX_POINT_SNIC;
        end->parameters[0] = fold->parameters[0];
        sx_vector_copy(diagram->n, end->state, fold->state);
    } else {
        return false;
    }
    end->period = 0;
    return true;
}
