/* Tracing one branch of cycles by collocation. Its bifurcations are changes in the number of
 * multipliers outside the unit circle. It ends where the orbit shrinks to an equilibrium, or where
 * its period grows without bound. */
#include "study/continuation/cycle-tracer.h"

#include "study/cycle/linear.h"

#define FIRST_AMPLITUDE 1e-3
#define ESCAPE_AMPLITUDE 100
#define LONGEST_STEP 0.03

/* How near to the unit circle a multiplier is on it. Collocation is far less exact across a kink.
 */
#define ON_CIRCLE 1e-6
#define ON_CIRCLE_WITH_KINKS 1e-3

/* The ways by which a multiplier leaves the unit circle. */
typedef enum {
    THROUGH_ONE,
    THROUGH_MINUS_ONE,
    AS_PAIR,
    N_EXITS,
} Exit;

typedef struct {
    unsigned outside[N_EXITS]; /* multipliers that are positive, negative and complex */
    double margin;             /* the least distance of any from the circle */
    double amplitude;
    double complex multipliers[];
} Notes;

typedef struct SxCycleTracer {
    SxCurve curve;
    SxDiagram *diagram;
    SxCollocation *collocation;
    SxBranch *branch;
    double on_circle;
    GPtrArray *reached; /* the Hopf points at which some branch starts or ends */

    /* Of the way that is being traced. */
    bool decided;               /* whether its stability has been clear anywhere */
    SxSample *pending[N_EXITS]; /* the crossings since it last was */
    bool unresolved;            /* the mesh is too coarse for the orbit */
    bool shrinking;
    double shortest_period, least_amplitude;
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

static unsigned count_unstable(const Notes *notes)
{
    return notes->outside[THROUGH_ONE] + notes->outside[THROUGH_MINUS_ONE] +
           notes->outside[AS_PAIR];
}

static bool inspect(SxCurve *curve, SxCurvePoint *point)
{
    Tracer *tracer = (Tracer *)curve;
    Notes *notes = point->notes;

    *notes =
        (Notes){.margin = 1, .amplitude = sqrt(fmax(covariance(tracer, point->u, point->u), 0))};
    if (notes->amplitude < tracer->least_amplitude / 100 ||
        !sx_collocation_multipliers(tracer->collocation, point->u, notes->multipliers))
        return false;

    /* Beside a huge multiplier, rounding hides the rest. */
    double hidden = 1e-10 * cabs(notes->multipliers[0]);
    for (size_t i = 0; i < tracer->diagram->n; i++) {
        double complex value = notes->multipliers[i];
        Exit way = cimag(value) != 0 ? AS_PAIR : creal(value) > 0 ? THROUGH_ONE : THROUGH_MINUS_ONE;

        notes->outside[way] += cabs(value) > fmax(1 + tracer->on_circle, hidden);
        notes->margin = fmin(notes->margin, fabs(cabs(value) - 1));
    }
    /* Two real multipliers may become a pair outside the circle, which is no bifurcation. */
    point->regime = 2 * count_unstable(notes) + notes->outside[THROUGH_ONE] % 2;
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
    sample->stability = count_unstable(notes) > 0            ? SX_STABILITY_UNSTABLE
                        : notes->margin <= tracer->on_circle ? SX_STABILITY_UNDECIDED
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

/* A crossing waits until the stability is clear again, and is dropped if it is undone before. */
static void note_crossing(Tracer *tracer, Exit way, const SxSample *sample, SxPointType type)
{
    if (tracer->pending[way]) {
        g_clear_pointer(&tracer->pending[way], g_free);
        return;
    }
    tracer->pending[way] = sx_sample_copy(tracer->diagram, sample);
    tracer->pending[way]->type = type;
}

/* On a very unstable branch a multiplier may run from −1 to 1 within one bracket. */
static void note_crossings(Tracer *tracer, const SxCurvePoint *a, const SxCurvePoint *b,
                           const SxSample *sample)
{
    const Notes *before = a->notes, *after = b->notes;
    bool upright = fabs(b->tangent[tracer->curve.size - 1]) < 0.02;

    if ((before->outside[THROUGH_ONE] + after->outside[THROUGH_ONE]) % 2)
        note_crossing(tracer, THROUGH_ONE, sample,
                      upright ? SX_POINT_CYCLE_FOLD : SX_POINT_CYCLE_BRANCH);
    if ((before->outside[THROUGH_MINUS_ONE] + after->outside[THROUGH_MINUS_ONE]) % 2)
        note_crossing(tracer, THROUGH_MINUS_ONE, sample, SX_POINT_PERIOD_DOUBLING);
    if (before->outside[AS_PAIR] != after->outside[AS_PAIR] && after->margin < 0.1)
        note_crossing(tracer, AS_PAIR, sample, SX_POINT_TORUS);
}

static void settle_crossings(Tracer *tracer)
{
    for (size_t way = 0; way < N_EXITS; way++) {
        g_autofree SxSample *crossing = g_steal_pointer(&tracer->pending[way]);
        if (crossing && tracer->decided)
            sx_diagram_add_point(tracer->diagram, crossing);
    }
}

static void end_at_hopf(Tracer *tracer)
{
    SxSample *hopf =
        sx_diagram_nearest_point(tracer->diagram, SX_POINT_HOPF, last_sample(tracer, 0), 0.02);

    if (!hopf)
        return;
    SxSample *end = sx_sample_copy(tracer->diagram, hopf);
    end->stability = last_sample(tracer, 0)->stability;
    g_ptr_array_add(tracer->branch->samples, end);
    g_ptr_array_add(tracer->reached, hopf);
}

static bool end_at_infinite_period(Tracer *tracer, const SxCurvePoint *point, double patience)
{
    g_autofree SxSample *end = sx_sample_copy(tracer->diagram, last_sample(tracer, 0));

    if (end->period < 1.5 * tracer->shortest_period ||
        !sx_cycle_find_end(tracer->collocation, point, ((Notes *)point->notes)->amplitude, patience,
                           end))
        return false;
    sx_diagram_add_point(tracer->diagram, end);
    return true;
}

static bool visit(SxCurve *curve, const SxCurvePoint *previous, const SxCurvePoint *point,
                  SxLink link)
{
    Tracer *tracer = (Tracer *)curve;
    const Notes *notes = point->notes;
    SxSample *sample = sample_at(tracer, point);

    if (link != SX_LINK_STEP)
        note_crossings(tracer, previous, point, sample);
    if (notes->margin > 10 * tracer->on_circle) {
        settle_crossings(tracer);
        tracer->decided = true;
    }
    tracer->shortest_period = fmin(tracer->shortest_period, sample->period);
    sample->slack = 0.2 * sx_sample_distance(tracer->diagram, last_sample(tracer, 0), sample) +
                    2e-3 * notes->amplitude;
    g_free(tracer->last);
    tracer->last = sx_curve_point_copy(curve, point);

    if (!sx_branch_extend(tracer->diagram, tracer->branch, sample))
        return false;
    if (tracer->shrinking && notes->amplitude < tracer->least_amplitude) {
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
    settle_crossings(tracer);
    tracer->unresolved = false;
    curve->longest_step = LONGEST_STEP;
}

static const SxCurveKind cycle_kind = {
    .solve = solve,
    .inspect = inspect,
    .visit = visit,
    .prepare = prepare,
};

SxCycleTracer *sx_cycle_tracer_new(SxDiagram *diagram)
{
    Tracer *tracer = g_new0(Tracer, 1);

    tracer->diagram = diagram;
    tracer->collocation = sx_collocation_new(diagram);
    tracer->on_circle = diagram->smooth ? ON_CIRCLE : ON_CIRCLE_WITH_KINKS;
    tracer->reached = g_ptr_array_new();
    tracer->curve = (SxCurve){
        .kind = &cycle_kind,
        .size = tracer->collocation->size,
        .n_parameters = 1,
        .notes_size = sizeof(Notes) + diagram->n * sizeof(double complex),
        .weights = tracer->collocation->weights,
        .cancellable = diagram->terrain->flow.cancellable,
        .tolerance = 1e-7,
        .resolution = 1e-5,
        .longest_step = LONGEST_STEP,
        .sharpest_turn = 0.3,
        .rough_step = 0.015,
        .steps_left = 5000 / diagram->n,
    };
    return tracer;
}

void sx_cycle_tracer_free(SxCycleTracer *tracer)
{
    if (!tracer)
        return;
    sx_collocation_free(tracer->collocation);
    g_ptr_array_unref(tracer->reached);
    g_free(tracer);
}

/* Begins a branch with one sample, which it consumes. */
static void begin(Tracer *tracer, SxSample *first)
{
    tracer->branch = sx_diagram_add_branch(tracer->diagram, SX_POINT_ORDINARY, true);
    tracer->decided = first->stability != SX_STABILITY_UNDECIDED;
    tracer->shortest_period = first->period;
    g_ptr_array_add(tracer->branch->samples, first);
}

/* The small cycles are the equilibrium plus the real part of q·exp(2πit). */
static bool find_small_cycle(Tracer *tracer, const SxSample *hopf, SxCurvePoint *point)
{
    SxFlow flow = sx_diagram_flow(tracer->diagram);
    size_t n = tracer->diagram->n, size = tracer->curve.size;
    double share = sx_diagram_share(tracer->diagram, 0, hopf->parameters[0]);
    g_autofree double *jacobian = g_new(double, n *n);
    g_autofree double complex *mode = g_new0(double complex, n);

    if (!sx_diagram_move(tracer->diagram, &share))
        return false;
    sx_flow_jacobian(&flow, hopf->state, jacobian);
    sx_eigenvector_near(n, jacobian, 2 * G_PI * I / hopf->period, mode);
    sx_collocation_set_mesh(tracer->collocation, NULL);
    for (size_t at = 0; at < SX_MESH_NODES * n; at++) {
        double t = sx_mesh_time(&tracer->collocation->mesh, at / n);
        point->tangent[at] = G_SQRT2 * creal(mode[at % n] * cexp(2 * G_PI * I * t));
        point->u[at] =
            hopf->state[at % n] / flow.scale[at % n] + tracer->least_amplitude * point->tangent[at];
    }
    point->u[size - 2] = log(hopf->period);
    point->u[size - 1] = share;
    point->tangent[size - 2] = point->tangent[size - 1] = 0;
    return sx_curve_correct(&tracer->curve, point) && fabs(point->u[size - 1] - share) < 1e-3 &&
           fabs(point->u[size - 2] - log(hopf->period)) < 0.01;
}

void sx_cycle_tracer_grow_from_hopf(SxCycleTracer *tracer, SxSample *hopf)
{
    SxDiagram *diagram = tracer->diagram;
    g_autofree SxCurvePoint *point = sx_curve_point_new(&tracer->curve);
    bool started = false;

    if (g_ptr_array_find(tracer->reached, hopf, NULL) || tracer->curve.steps_left == 0)
        return;
    for (int attempt = 0; attempt < 4 && !started; attempt++) {
        tracer->least_amplitude = ldexp(FIRST_AMPLITUDE, -3 * attempt);
        started = find_small_cycle(tracer, hopf, point);
    }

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

void sx_cycle_tracer_grow_from_cycle(SxCycleTracer *tracer, const SxCycle *cycle, double share)
{
    SxCurve *curve = &tracer->curve;
    g_autofree SxSample *sample = sx_sample_of_cycle(tracer->diagram, cycle, share);
    g_autofree SxCurvePoint *point = sx_curve_point_new(curve);

    if (cycle->stability == SX_CYCLE_NEUTRAL || curve->steps_left == 0 ||
        sx_diagram_covers(tracer->diagram, SX_POINT_ORDINARY, true, sample))
        return;
    tracer->least_amplitude = FIRST_AMPLITUDE;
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
