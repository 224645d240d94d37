/* Branches of cycles over one parameter. They start at Hopf points, and at the cycles that
 * trajectories find for several values of the parameter. */
#include "study/continuation/cycle-tracer.h"

#include "study/cycle/linear.h"

enum {
    MAX_COLLOCATED = 10, /* variables */
    MAX_SAMPLED = 40,
    MAX_BRANCHES = 24,
    SEED_SLICES = 7,
    SAMPLED_SLICES = 48,
};

static GPtrArray *find_cycles(const SxDiagram *diagram, double share)
{
    SxFlow flow = sx_diagram_flow(diagram);
    g_autoptr(GArray) starts = g_array_new(false, false, sizeof(double));

    if (sx_diagram_move(diagram, &share))
        sx_terrain_add_starts(diagram->terrain, starts);
    return sx_cycles_find(&flow, (const double *)starts->data, starts->len / diagram->n);
}

static void collocate_branches(SxDiagram *diagram, SxTask *task)
{
    g_autoptr(SxCycleTracer) tracer = sx_cycle_tracer_new(diagram);
    unsigned limit = diagram->branches->len + MAX_BRANCHES;

    for (unsigned i = 0; i < diagram->points->len && diagram->branches->len < limit; i++) {
        SxSample *point = diagram->points->pdata[i];
        if (point->type == SX_POINT_HOPF && sx_task_ok(task))
            sx_cycle_tracer_grow_from_hopf(tracer, point);
    }
    for (size_t k = 0; k < SEED_SLICES && sx_task_ok(task); k++) {
        double share = sx_diagram_slice(k, SEED_SLICES);
        sx_task_progress(task, (1 + share) / 2);
        g_autoptr(GPtrArray) cycles = find_cycles(diagram, share);
        for (unsigned i = 0; i < cycles->len && diagram->branches->len < limit; i++)
            sx_cycle_tracer_grow_from_cycle(tracer, cycles->pdata[i], share);
    }
    if (diagram->branches->len >= limit)
        sx_result_say(diagram->remarks, SX_MESSAGE_WARNING,
                      _("There are too many branches of cycles, and only some are shown"));
}

/* The stable cycle reached from beside the `last` one, or from the start if that is NULL. */
static SxSample *sample_stable(const SxDiagram *diagram, const SxSample *last, double share)
{
    SxFlow flow = sx_diagram_flow(diagram);
    g_autofree double *state = g_new(double, diagram->n);

    /* Beside it, because a cycle with resets has its peak on a threshold. */
    for (size_t i = 0; i < diagram->n; i++)
        state[i] = last ? last->state[i] - 1e-3 * sx_range_span(last->extent[i])
                        : diagram->terrain->start[i];
    g_autoptr(SxCycle) cycle =
        sx_diagram_move(diagram, &share) ? sx_cycle_find(&flow, state, false, NULL) : NULL;
    return cycle && cycle->stability == SX_CYCLE_STABLE ? sx_sample_of_cycle(diagram, cycle, share)
                                                        : NULL;
}

/* Where collocation does not apply or has failed: the cycle that attracts at each of many values.
 */
static void sample_branches(SxDiagram *diagram, SxTask *task)
{
    SxBranch *branch = NULL;

    for (size_t k = 0; k <= SAMPLED_SLICES && sx_task_ok(task); k++) {
        double share = (double)k / SAMPLED_SLICES;
        const SxSample *last = branch ? branch->samples->pdata[branch->samples->len - 1] : NULL;
        g_autofree SxSample *sample = sample_stable(diagram, last, share);

        sx_task_progress(task, diagram->incomplete ? 1 : share);
        if (!sample || sx_diagram_covers(diagram, SX_POINT_ORDINARY, true, sample)) {
            branch = NULL;
            continue;
        }
        if (!last || sx_sample_distance(diagram, last, sample) > 0.2 * sqrt((double)diagram->n))
            branch = sx_diagram_add_branch(diagram, SX_POINT_ORDINARY, true);
        g_ptr_array_add(branch->samples, g_steal_pointer(&sample));
        sx_result_say(
            diagram->remarks, SX_MESSAGE_CAPTION,
            _("Stable cycles were sampled at %d values of %s; unstable ones may be missing"),
            SAMPLED_SLICES + 1, sx_diagram_parameter_name(diagram, 0));
    }
}

void sx_diagram_trace_cycles(SxDiagram *diagram, SxTask *task)
{
    bool resets = diagram->terrain->flow.system->model->n_events > 0;
    bool collocates = diagram->n <= MAX_COLLOCATED && !resets;

    if (diagram->n > MAX_SAMPLED) {
        sx_result_say(diagram->remarks, SX_MESSAGE_CAPTION,
                      _("Cycles are not followed in more than %d variables"), MAX_SAMPLED);
        return;
    }
    if (collocates && diagram->n > 1)
        collocate_branches(diagram, task);
    if (!collocates || diagram->incomplete)
        sample_branches(diagram, task);
}
