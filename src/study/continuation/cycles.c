/* Branches of cycles over one parameter.
 *
 * They start at Hopf points, and at the cycles that trajectories find for several values of the
 * parameter. They end where the orbit shrinks to an equilibrium, or where it comes to linger at a
 * saddle or a fold, so that its period grows without bound. */
#include "study/continuation/collocation.h"

#include "base/number.h"
#include "study/cycle/linear.h"

enum {
    MAX_COLLOCATED = 10, /* variables */
    MAX_SAMPLED = 40,
    MAX_BRANCHES = 24,
    SEED_SLICES = 7,
    SAMPLED_SLICES = 48,
};

#define FIRST_AMPLITUDE 1e-3
#define ESCAPE_AMPLITUDE 100
#define LONGEST_STEP 0.03
#define UNIT_CIRCLE 1e-6 /* how near to it a multiplier is on it */

typedef struct {
    size_t n_unstable;
    bool neutral;
    double amplitude;
    double complex multipliers[];
} Notes;

typedef struct {
    SxCurve curve;
    SxDiagram *diagram;
    SxCollocation *collocation;
    SxBranch *branch;
    GPtrArray *reached; /* the Hopf points at which some branch starts or ends */

    /* Of the way that is being traced. */
    bool decided;    /* whether its stability has been clear anywhere */
    bool unresolved; /* the mesh is too coarse for the orbit */
    bool shrinking;
    double shortest_period;
    SxCurvePoint *last;

    /* The seed's own mesh, for setting out the other way. */
    const SxCurvePoint *seed;
    SxMesh seed_mesh;
} Tracer;

static int solve(SxCurve *curve, const double *u, const double *border, double *correction,
                 double *tangent)
{
    return sx_collocation_solve(((Tracer *)curve)->collocation, u, border, correction, tangent);
}

/* The covariance of two orbits, summed over the variables. */
static double covariance(const Tracer *tracer, const double *a, const double *b)
{
    size_t n = tracer->diagram->n;
    double sum = 0;

    for (size_t i = 0; i < n; i++) {
        double mean_a = 0, mean_b = 0;
        for (size_t at = i; at < SX_MESH_NODES * n; at += SX_MESH_DEGREE * n) {
            mean_a += tracer->curve.weights[at] * (a[at] - a[i]);
            mean_b += tracer->curve.weights[at] * (b[at] - b[i]);
            sum += tracer->curve.weights[at] * (a[at] - a[i]) * (b[at] - b[i]);
        }
        sum -= mean_a * mean_b;
    }
    return sum;
}

static bool inspect(SxCurve *curve, SxCurvePoint *point)
{
    Tracer *tracer = (Tracer *)curve;
    Notes *notes = point->notes;

    *notes = (Notes){.amplitude = sqrt(fmax(covariance(tracer, point->u, point->u), 0))};
    if (notes->amplitude < FIRST_AMPLITUDE / 100 ||
        !sx_collocation_multipliers(tracer->collocation, point->u, notes->multipliers))
        return false;

    /* Beside a huge multiplier, rounding hides the rest. */
    double hidden = 1e-10 * cabs(notes->multipliers[0]);
    for (size_t i = 0; i < tracer->diagram->n; i++) {
        double size = cabs(notes->multipliers[i]);
        notes->n_unstable += size > 1 + UNIT_CIRCLE && size > hidden;
        notes->neutral |= fabs(size - 1) <= UNIT_CIRCLE;
    }
    point->regime = notes->n_unstable;
    return true;
}

static SxSample *last_sample(const Tracer *tracer, unsigned back)
{
    const GPtrArray *samples = tracer->branch->samples;

    return samples->pdata[samples->len - 1 - MIN(back, samples->len - 1)];
}

static SxSample *sample_at(const Tracer *tracer, const SxCurvePoint *point)
{
    const SxDiagram *diagram = tracer->diagram;
    const Notes *notes = point->notes;
    const double *tail = point->u + tracer->curve.size - 2;
    SxSample *sample = sx_sample_new(diagram, point->u, tail + 1);

    sx_mesh_extent(&tracer->collocation->mesh, diagram->n, point->u, sample->extent, sample->state);
    for (size_t i = 0; i < diagram->n; i++) {
        sample->state[i] *= diagram->scale[i];
        sample->extent[i].low *= diagram->scale[i];
        sample->extent[i].high *= diagram->scale[i];
    }
    sample->period = exp(tail[0]);
    sample->stability = notes->n_unstable > 0 ? SX_STABILITY_UNSTABLE
                        : notes->neutral      ? SX_STABILITY_UNDECIDED
                                              : SX_STABILITY_STABLE;
    return sample;
}

/* Moves the point to a mesh that suits it, if it can be corrected there. */
static void adapt_mesh(Tracer *tracer, SxCurvePoint *point)
{
    SxCurve *curve = &tracer->curve;
    size_t n = tracer->diagram->n;
    SxMesh old = tracer->collocation->mesh, adapted;
    g_autofree SxCurvePoint *moved = sx_curve_point_copy(curve, point);
    double error = sx_mesh_adapt(&old, n, point->u, &adapted);

    sx_mesh_transfer(&old, &adapted, n, moved->u);
    sx_mesh_transfer(&old, &adapted, n, moved->tangent);
    sx_collocation_set_mesh(tracer->collocation, &adapted);
    if (sx_curve_correct(curve, moved) && moved->regime == point->regime) {
        sx_vector_copy(curve->size, point->u, moved->u);
        sx_vector_copy(curve->size, point->tangent, moved->tangent);
        error = sx_mesh_adapt(&adapted, n, point->u, &old);
    } else {
        sx_collocation_set_mesh(tracer->collocation, &old);
    }
    tracer->unresolved = error > 0.02 * ((Notes *)point->notes)->amplitude;
}

static void prepare(SxCurve *curve, SxCurvePoint *point)
{
    Tracer *tracer = (Tracer *)curve;
    double amplitude = ((Notes *)point->notes)->amplitude;

    if (point == tracer->seed) {
        sx_collocation_set_mesh(tracer->collocation, &tracer->seed_mesh);
        return;
    }
    adapt_mesh(tracer, point);

    /* A step must not carry the orbit through nothing and out on the other side. */
    double growth = covariance(tracer, point->u, point->tangent) / amplitude;
    tracer->shrinking = growth < 0;
    curve->longest_step = fmin(LONGEST_STEP * fmax(1, 4 * amplitude),
                               (tracer->shrinking ? 0.5 : 1) * amplitude / fabs(growth));
}

/* How a cycle changed stability between two points. */
static SxPointType classify(const Tracer *tracer, const SxCurvePoint *a, const SxCurvePoint *b)
{
    const Notes *before = a->notes, *after = b->notes;
    const Notes *worse = before->n_unstable > after->n_unstable ? before : after;
    double complex critical = worse->multipliers[worse->n_unstable - 1];
    bool upright = fabs(b->tangent[tracer->curve.size - 1]) < 0.02;

    /* In a canard the multiplier leaps past 1, and only its sign is to be trusted. */
    if (cabs(critical) > 1.2 && (cimag(critical) != 0 || worse->n_unstable > 1))
        return SX_POINT_ORDINARY;
    if (cimag(critical) != 0)
        return SX_POINT_TORUS;
    if (creal(critical) < 0)
        return SX_POINT_PERIOD_DOUBLING;
    return upright ? SX_POINT_CYCLE_FOLD : SX_POINT_CYCLE_BRANCH;
}

static SxSample *nearest_point(const SxDiagram *diagram, SxPointType type, const SxSample *sample,
                               double reach)
{
    SxSample *nearest = NULL;

    for (unsigned i = 0; i < diagram->points->len; i++) {
        SxSample *point = diagram->points->pdata[i];
        double distance = sx_sample_distance(diagram, point, sample);
        if (point->type == type && distance < reach) {
            nearest = point;
            reach = distance;
        }
    }
    return nearest;
}

static void end_at_hopf(Tracer *tracer)
{
    SxSample *hopf = nearest_point(tracer->diagram, SX_POINT_HOPF, last_sample(tracer, 0), 0.02);

    if (!hopf)
        return;
    SxSample *end = sx_sample_copy(tracer->diagram, hopf);
    end->stability = last_sample(tracer, 0)->stability;
    g_ptr_array_add(tracer->branch->samples, end);
    g_ptr_array_add(tracer->reached, hopf);
}

/* Where the orbit moves most slowly, as a sample of that one state. */
static SxSample *slowest_state(const Tracer *tracer, const SxCurvePoint *point)
{
    const SxMesh *mesh = &tracer->collocation->mesh;
    size_t n = tracer->diagram->n, slowest = 0;
    double least = INFINITY;

    for (size_t node = 0; node + 1 < SX_MESH_NODES; node++) {
        double speed = sx_vector_distance(n, point->u + node * n, point->u + (node + 1) * n) /
                       (sx_mesh_time(mesh, node + 1) - sx_mesh_time(mesh, node));
        if (speed < least) {
            least = speed;
            slowest = node;
        }
    }
    return sx_sample_new(tracer->diagram, point->u + slowest * n,
                         point->u + tracer->curve.size - 1);
}

static bool is_near_saddle(const Tracer *tracer, const SxCurvePoint *point, SxSample *slow,
                           double reach)
{
    const SxDiagram *diagram = tracer->diagram;
    double distance = 0;

    if (!sx_diagram_move(diagram, point->u + tracer->curve.size - 1))
        return false;
    g_autoptr(SxEquilibrium) saddle = sx_equilibrium_near(&diagram->terrain->region, slow->state);
    if (!saddle || saddle->stability != SX_STABILITY_SADDLE)
        return false;
    for (size_t i = 0; i < diagram->n; i++)
        distance = hypot(distance, (saddle->state[i] - slow->state[i]) / diagram->scale[i]);
    sx_vector_copy(diagram->n, slow->state, saddle->state);
    return distance < reach;
}

/* Whether the parameter has all but stopped, by `patience`, while the period grows, because the
 * orbit lingers at a saddle or a fold. If so, records the end. */
static bool end_at_infinite_period(Tracer *tracer, const SxCurvePoint *point, double patience)
{
    SxDiagram *diagram = tracer->diagram;
    const double *heading = point->tangent + tracer->curve.size - 2;
    double reach = 0.03 * ((Notes *)point->notes)->amplitude;
    g_autofree SxSample *end = sx_sample_copy(diagram, last_sample(tracer, 0));

    if (end->period < 1.5 * tracer->shortest_period ||
        fabs(heading[1]) > 1e-4 * patience * heading[0])
        return false;

    g_autofree SxSample *slow = slowest_state(tracer, point);
    const SxSample *fold = nearest_point(diagram, SX_POINT_FOLD, slow, 0.02);
    if (is_near_saddle(tracer, point, slow, reach)) {
        if (fabs(heading[1]) > 1e-7 * patience * heading[0])
            return false;
        end->type = SX_POINT_HOMOCLINIC;
        sx_vector_copy(diagram->n, end->state, slow->state);
    } else if (fold && fabs(fold->parameters[0] - end->parameters[0]) <
                           fabs(heading[1] / heading[0]) * sx_range_span(diagram->ranges[0])) {
        /* Here T ∝ |p − p₀|^(−½), so what is left to go is half of dp / d log T. */
        end->type = SX_POINT_SNIC;
        end->parameters[0] = fold->parameters[0];
        sx_vector_copy(diagram->n, end->state, fold->state);
    } else {
        return false;
    }
    end->period = 0;
    sx_diagram_add_point(diagram, end);
    return true;
}

static bool visit(SxCurve *curve, const SxCurvePoint *previous, const SxCurvePoint *point,
                  SxLink link)
{
    Tracer *tracer = (Tracer *)curve;
    const Notes *notes = point->notes;
    SxSample *sample = sample_at(tracer, point);

    if (link == SX_LINK_CHANGE && tracer->decided) {
        sample->type = classify(tracer, previous, point);
        if (sample->type != SX_POINT_ORDINARY)
            sx_diagram_add_point(tracer->diagram, sample);
    }
    tracer->decided |= !notes->neutral;
    tracer->shortest_period = fmin(tracer->shortest_period, sample->period);
    sample->slack = 0.2 * sx_sample_distance(tracer->diagram, last_sample(tracer, 0), sample) +
                    2e-3 * notes->amplitude;
    g_free(tracer->last);
    tracer->last = sx_curve_point_copy(curve, point);

    if (!sx_branch_extend(tracer->diagram, tracer->branch, sample))
        return false;
    if (tracer->shrinking && notes->amplitude < FIRST_AMPLITUDE) {
        end_at_hopf(tracer);
        return false;
    }
    if (end_at_infinite_period(tracer, point, 1))
        return false;
    if (tracer->unresolved)
        sx_diagram_give_up(tracer->diagram, tracer->branch);
    tracer->branch->unbounded |= notes->amplitude >= ESCAPE_AMPLITUDE;
    return !tracer->unresolved && notes->amplitude < ESCAPE_AMPLITUDE;
}

static void finish(SxCurve *curve, SxTraceEnd end)
{
    Tracer *tracer = (Tracer *)curve;
    g_autofree SxCurvePoint *last = g_steal_pointer(&tracer->last);

    if ((end == SX_TRACE_STUCK || end == SX_TRACE_TOO_LONG) &&
        !(last && end_at_infinite_period(tracer, last, 100)))
        sx_diagram_give_up(tracer->diagram, tracer->branch);
    tracer->unresolved = false;
    curve->longest_step = LONGEST_STEP;
}

static const SxCurveKind cycle_kind = {
    .solve = solve,
    .inspect = inspect,
    .visit = visit,
    .prepare = prepare,
};

/* Begins a branch with one sample, which it consumes. */
static void begin(Tracer *tracer, SxSample *first)
{
    tracer->branch = sx_diagram_add_branch(tracer->diagram, SX_POINT_ORDINARY, true);
    tracer->decided = first->stability != SX_STABILITY_UNDECIDED;
    tracer->shortest_period = first->period;
    g_ptr_array_add(tracer->branch->samples, first);
}

/* The small cycles are the equilibrium plus the real part of q·exp(2πit). */
static void grow_from_hopf(Tracer *tracer, SxSample *hopf)
{
    SxDiagram *diagram = tracer->diagram;
    SxFlow flow = sx_diagram_flow(diagram);
    size_t n = diagram->n;
    double share = sx_diagram_share(diagram, 0, hopf->parameters[0]);
    g_autofree double *jacobian = g_new(double, n *n);
    g_autofree double complex *mode = g_new0(double complex, n);
    g_autofree SxCurvePoint *point = sx_curve_point_new(&tracer->curve);

    if (!sx_diagram_move(diagram, &share))
        return;
    sx_flow_jacobian(&flow, hopf->state, jacobian);
    sx_eigenvector_near(n, jacobian, 2 * G_PI * I / hopf->period, mode);
    sx_collocation_set_mesh(tracer->collocation, NULL);
    for (size_t at = 0; at < SX_MESH_NODES * n; at++) {
        double t = sx_mesh_time(&tracer->collocation->mesh, at / n);
        point->tangent[at] = G_SQRT2 * creal(mode[at % n] * cexp(2 * G_PI * I * t));
        point->u[at] =
            hopf->state[at % n] / flow.scale[at % n] + FIRST_AMPLITUDE * point->tangent[at];
    }
    point->u[tracer->curve.size - 2] = log(hopf->period);
    point->u[tracer->curve.size - 1] = share;

    bool started = sx_curve_correct(&tracer->curve, point);
    SxSample *first = sx_sample_copy(diagram, hopf);
    first->stability = SX_STABILITY_UNDECIDED;
    begin(tracer, first);
    g_ptr_array_add(tracer->reached, hopf);
    finish(&tracer->curve, started ? sx_curve_trace(&tracer->curve, point) : SX_TRACE_STUCK);

    /* The smallest cycles are too nearly neutral to judge, but the Lyapunov coefficient was not. */
    const GPtrArray *samples = tracer->branch->samples;
    for (unsigned k = samples->len; hopf->lyapunov != 0 && k-- > 1;) {
        SxSample *earlier = samples->pdata[k - 1];
        if (earlier->stability == SX_STABILITY_UNDECIDED)
            earlier->stability = ((SxSample *)samples->pdata[k])->stability;
    }
}

static SxSample *sample_of(const SxDiagram *diagram, const SxCycle *cycle, double share)
{
    SxSample *sample = sx_sample_new(diagram, cycle->states, &share);

    sx_vector_copy(diagram->n, sample->state, cycle->states);
    memcpy(sample->extent, cycle->extent, diagram->n * sizeof *cycle->extent);
    sample->period = cycle->period;
    sample->stability =
        cycle->stability == SX_CYCLE_STABLE ? SX_STABILITY_STABLE : SX_STABILITY_UNSTABLE;
    return sample;
}

static void grow_from_cycle(Tracer *tracer, const SxCycle *cycle, double share)
{
    SxCurve *curve = &tracer->curve;
    g_autofree SxSample *sample = sample_of(tracer->diagram, cycle, share);
    g_autofree SxCurvePoint *point = sx_curve_point_new(curve);

    if (cycle->stability == SX_CYCLE_NEUTRAL ||
        sx_diagram_covers(tracer->diagram, SX_POINT_ORDINARY, true, sample))
        return;
    sx_mesh_fit(cycle, tracer->diagram->scale, &tracer->seed_mesh, point->u);
    sx_collocation_set_mesh(tracer->collocation, &tracer->seed_mesh);
    point->u[curve->size - 2] = log(cycle->period);
    point->u[curve->size - 1] = share;
    point->tangent[curve->size - 1] = 1;

    begin(tracer, g_steal_pointer(&sample));
    if (!sx_curve_correct(curve, point)) {
        finish(curve, SX_TRACE_STUCK);
        return;
    }
    adapt_mesh(tracer, point);
    tracer->seed_mesh = tracer->collocation->mesh;
    tracer->seed = point;
    sx_branch_trace(tracer->branch, curve, point, finish);
    tracer->seed = NULL;
}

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
    g_autoptr(SxCollocation) collocation = sx_collocation_new(diagram);
    g_autoptr(GPtrArray) reached = g_ptr_array_new();
    unsigned limit = diagram->branches->len + MAX_BRANCHES;
    Tracer tracer = {
        .curve = {&cycle_kind, collocation->size, 1,
                  .notes_size = sizeof(Notes) + diagram->n * sizeof(double complex),
                  .weights = collocation->weights,
                  .cancellable = diagram->terrain->flow.cancellable, .tolerance = 1e-7,
                  .resolution = 1e-5, .longest_step = LONGEST_STEP, .sharpest_turn = 0.3,
                  .rough_step = 1e-3, .max_steps = 800},
        .diagram = diagram,
        .collocation = collocation,
        .reached = reached,
    };

    for (unsigned i = 0; i < diagram->points->len && diagram->branches->len < limit; i++) {
        SxSample *point = diagram->points->pdata[i];
        if (point->type == SX_POINT_HOPF && !g_ptr_array_find(reached, point, NULL))
            grow_from_hopf(&tracer, point);
    }
    for (size_t k = 0; k < SEED_SLICES && sx_task_ok(task); k++) {
        double share = sx_diagram_slice(k, SEED_SLICES);
        sx_task_progress(task, (1 + share) / 2);
        g_autoptr(GPtrArray) cycles = find_cycles(diagram, share);
        for (unsigned i = 0; i < cycles->len && diagram->branches->len < limit; i++)
            grow_from_cycle(&tracer, cycles->pdata[i], share);
    }
    if (diagram->branches->len >= limit)
        sx_result_say(diagram->remarks, SX_MESSAGE_WARNING,
                      _("There are too many branches of cycles, and only some are shown"));
}

/* Where collocation does not apply: the cycle that attracts at each of many values, each found from
 * the last. */
static void sample_branches(SxDiagram *diagram, SxTask *task)
{
    SxFlow flow = sx_diagram_flow(diagram);
    g_autofree double *state = g_new(double, diagram->n);
    SxBranch *branch = NULL;

    for (size_t k = 0; k <= SAMPLED_SLICES && sx_task_ok(task); k++) {
        double share = (double)k / SAMPLED_SLICES;
        const SxSample *last = branch ? branch->samples->pdata[branch->samples->len - 1] : NULL;

        sx_task_progress(task, share);
        sx_vector_copy(diagram->n, state, last ? last->state : diagram->terrain->start);
        for (size_t i = 0; last && i < diagram->n; i++)
            state[i] -= 1e-3 * sx_range_span(last->extent[i]);
        g_autoptr(SxCycle) cycle =
            sx_diagram_move(diagram, &share) ? sx_cycle_find(&flow, state, false, NULL) : NULL;
        if (!cycle || cycle->stability != SX_CYCLE_STABLE) {
            branch = NULL;
            continue;
        }

        SxSample *sample = sample_of(diagram, cycle, share);
        if (!last || sx_sample_distance(diagram, last, sample) > 0.2 * sqrt((double)diagram->n))
            branch = sx_diagram_add_branch(diagram, SX_POINT_ORDINARY, true);
        g_ptr_array_add(branch->samples, sample);
        sx_result_say(diagram->remarks, SX_MESSAGE_CAPTION,
                      _("Only stable cycles are shown, found at %d values of %s"),
                      SAMPLED_SLICES + 1, sx_diagram_parameter_name(diagram, 0));
    }
}

void sx_diagram_trace_cycles(SxDiagram *diagram, SxTask *task)
{
    bool resets = diagram->terrain->flow.system->model->n_events > 0;

    if (diagram->n > MAX_SAMPLED)
        sx_result_say(diagram->remarks, SX_MESSAGE_CAPTION,
                      _("Cycles are not followed in more than %d variables"), MAX_SAMPLED);
    else if (diagram->n > MAX_COLLOCATED || resets)
        sample_branches(diagram, task);
    else if (diagram->n > 1)
        collocate_branches(diagram, task);
}
