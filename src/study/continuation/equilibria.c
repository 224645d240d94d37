/* Branches of equilibria over one parameter.
 *
 * Seeds are all the equilibria at several values of the parameter, and points beside each branch
 * point. A bifurcation is a change in the number of unstable eigenvalues, in the curve's
 * orientation, or in the side taken at a kink. A neutral saddle changes none of them, and so is
 * never taken for a Hopf point. */
#include "study/continuation/diagram.h"

#include "base/random.h"
#include "expr/tape.h"
#include "model/equations.h"
#include "study/cycle/linear.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sort.h>

enum {
    MAX_BRANCHES = 100,
    MAX_POINTS = 1000,
    CROWD = 10, /* equilibria outside the ranges, at one value of the parameter */
};

#define ESCAPE_DISTANCE 1e3
#define SWITCHING_STEP 2e-3

typedef struct {
    size_t n_unstable;
    bool neutral; /* some real part is zero */
    uint64_t sides;
    double complex eigenvalues[];
} Notes;

typedef struct {
    SxCurve curve;
    SxDiagram *diagram;
    SxBranch *branch;
    SxMachine *switches; /* what passes through zero at each kink; NULL if that is not known */
    size_t n_switches;
    double *row_sizes;    /* how large each row of F′ has been, to judge a jump in it by */
    SxCurvePoint *last;   /* the latest point */
    GPtrArray *crossings; /* of SxCurvePoint: branch points, with the known branch's tangent */
} Tracer;

static bool linearize(SxCurve *curve, const double *u, size_t width, double *rows)
{
    const SxDiagram *diagram = ((Tracer *)curve)->diagram;

    return sx_diagram_move(diagram, u + diagram->n) &&
           sx_diagram_linearize(diagram, u, curve->size, width, rows);
}

static void compile_switches(Tracer *tracer)
{
    const SxModel *model = tracer->diagram->terrain->flow.system->model;

    if (!model->equations)
        return;
    g_autoptr(SxGraph) graph = sx_graph_copy(model->equations->graph);
    g_autoptr(GArray) nodes = sx_graph_switches(graph, model->equations->rates, model->n_variables);
    g_autoptr(SxTape) tape = sx_tape_new(graph, (const SxNode *)nodes->data, nodes->len);
    tracer->switches = sx_machine_new(tape);
    tracer->n_switches = nodes->len;
    tracer->diagram->smooth = true;
    for (unsigned i = 0; i < nodes->len; i++)
        if (sx_graph_depends_on(graph, g_array_index(nodes, SxNode, i), SX_INPUT_STATE))
            tracer->diagram->smooth = false;
}

/* A digest of the side of each kink on which `u` lies. */
static uint64_t find_sides(const Tracer *tracer, const double *u)
{
    const SxDiagram *diagram = tracer->diagram;
    uint64_t sides = 0;

    if (tracer->n_switches == 0 || !sx_diagram_move(diagram, u + diagram->n))
        return sides;
    g_autofree SxSample *sample = sx_sample_new(diagram, u, u + diagram->n);
    g_autofree double *values = g_new(double, tracer->n_switches);
    sx_machine_set_parameters(tracer->switches, diagram->terrain->flow.system->parameters);
    sx_machine_evaluate(tracer->switches, diagram->terrain->flow.t, sample->state, values);
    for (size_t i = 0; i < tracer->n_switches; i++)
        sides = sx_random_key(sides, values[i] >= 0);
    return sides;
}

static bool inspect(SxCurve *curve, SxCurvePoint *point)
{
    Tracer *tracer = (Tracer *)curve;
    SxFlow flow = sx_diagram_flow(tracer->diagram);
    size_t n = tracer->diagram->n;
    g_autofree SxSample *sample = sx_sample_new(tracer->diagram, point->u, point->u + n);
    g_autofree double *jacobian = g_new(double, n *n);
    Notes *notes = point->notes;

    if (!sx_diagram_move(tracer->diagram, point->u + n))
        return false;
    sx_flow_jacobian(&flow, sample->state, jacobian);
    *notes = (Notes){.sides = find_sides(tracer, point->u)};
    if (!sx_matrix_eigenvalues(n, jacobian, false, notes->eigenvalues))
        return false;

    double largest = fmax(cabs(notes->eigenvalues[0]), cabs(notes->eigenvalues[n - 1]));
    point->clearance = 0;
    for (size_t i = 0; i < n; i++) {
        double growth = creal(notes->eigenvalues[i]);
        double zero = 1e-11 * cabs(notes->eigenvalues[i]) + 1e-14 * largest;

        /* On an upright branch one eigenvalue is zero, and Newton's error is all that is seen. */
        if (fabs(point->tangent[n]) < 1e-12)
            zero += 1e-12 * tracer->row_sizes[0];
        notes->n_unstable += growth > zero;
        notes->neutral |= fabs(growth) <= zero;
        point->clearance += fabs(growth) > zero ? log(fabs(growth)) : 0;
    }
    point->regime = sx_random_key(notes->sides, 2 * notes->n_unstable + (point->orientation > 0));
    return true;
}

static SxSample *sample_at(const Tracer *tracer, const SxCurvePoint *point)
{
    const Notes *notes = point->notes;
    SxSample *sample = sx_sample_new(tracer->diagram, point->u, point->u + tracer->diagram->n);

    sample->stability = notes->n_unstable > 0 ? SX_STABILITY_UNSTABLE
                        : notes->neutral      ? SX_STABILITY_UNDECIDED
                                              : SX_STABILITY_STABLE;
    return sample;
}

static double distance_from_centre(const Tracer *tracer, const SxCurvePoint *point)
{
    return sx_vector_distance(tracer->diagram->n, point->u, tracer->diagram->centre);
}

static bool is_remote(const Tracer *tracer, const SxCurvePoint *point)
{
    bool confined = !tracer->diagram->terrain->region.open;

    return distance_from_centre(tracer, point) >
           (confined ? sqrt((double)tracer->diagram->n) : ESCAPE_DISTANCE);
}

static void prepare(SxCurve *curve, SxCurvePoint *point)
{
    Tracer *tracer = (Tracer *)curve;
    size_t n = tracer->diagram->n;
    double distance = distance_from_centre(tracer, point);
    g_autofree double *rows = g_new0(double, n *(n + 2));

    curve->longest_step = fmax(0.02 * fmax(1, sqrt((double)n) / 2), 0.2 * (distance - 2));
    if (linearize(curve, point->u, n + 2, rows))
        for (size_t i = 0; i < n; i++)
            tracer->row_sizes[i] =
                fmax(0.9 * tracer->row_sizes[i], sx_vector_length(n + 1, rows + i * (n + 2)));
}

/* Whether F′ differs between two points that all but coincide. */
static bool jumps(Tracer *tracer, const SxCurvePoint *a, const SxCurvePoint *b)
{
    size_t n = tracer->diagram->n, width = n + 2;
    g_autofree double *rows = g_new0(double, 2 * n * width);

    if (!linearize(&tracer->curve, a->u, width, rows) ||
        !linearize(&tracer->curve, b->u, width, rows + n * width))
        return true;
    for (size_t i = 0; i < n; i++)
        if (sx_vector_distance(n + 1, rows + i * width, rows + (n + i) * width) >
            1e-3 * tracer->row_sizes[i])
            return true;
    return false;
}

/* The bifurcation between two points that bracket one. */
static SxSample *locate(Tracer *tracer, const SxCurvePoint *a, const SxCurvePoint *b, SxLink link)
{
    const Notes *before = a->notes, *after = b->notes;
    size_t n = tracer->diagram->n, critical = MIN(before->n_unstable, after->n_unstable);
    size_t crossed = MAX(before->n_unstable, after->n_unstable) - critical;
    g_autofree SxCurvePoint *point = sx_curve_point_copy(&tracer->curve, a);
    bool kink = before->sides != after->sides || !tracer->switches;
    double frequency = 0, share = link == SX_LINK_CORNER ? 0 : 0.5;
    SxPointType type = SX_POINT_ORDINARY;

    if (link == SX_LINK_CORNER || jumps(tracer, a, b)) {
        type = kink ? SX_POINT_BORDER : SX_POINT_ORDINARY;
    } else if (crossed > 0) {
        double complex from = before->eigenvalues[critical], to = after->eigenvalues[critical];
        share = fmin(fmax(creal(from) / creal(from - to), 0), 1);
        frequency = fabs(cimag(from + share * (to - from)));
        bool rotates = crossed % 2 == 0 && frequency > 100 * fabs(creal(to - from));
        bool turns = a->orientation == b->orientation && crossed == 1;
        type = rotates ? SX_POINT_HOPF : turns ? SX_POINT_FOLD : SX_POINT_BRANCH;
    } else if (a->orientation != b->orientation) {
        type = SX_POINT_BRANCH;
    }

    for (size_t i = 0; i <= n; i++)
        point->u[i] += share * (b->u[i] - a->u[i]);
    SxSample *sample = sample_at(tracer, point);
    sample->type = type;
    if (type == SX_POINT_HOPF && sx_diagram_move(tracer->diagram, point->u + n)) {
        SxFlow flow = sx_diagram_flow(tracer->diagram);
        sample->period = 2 * G_PI / frequency;
        sample->lyapunov = sx_lyapunov_coefficient(&flow, sample->state, frequency);
    }
    if (type == SX_POINT_BRANCH)
        g_ptr_array_add(tracer->crossings, g_steal_pointer(&point));
    return sample;
}

static bool visit(SxCurve *curve, const SxCurvePoint *previous, const SxCurvePoint *point,
                  SxLink link)
{
    Tracer *tracer = (Tracer *)curve;
    SxSample *sample = sample_at(tracer, point);

    if (link != SX_LINK_STEP) {
        g_autofree SxSample *special = locate(tracer, previous, point, link);
        if (special->type != SX_POINT_ORDINARY)
            sx_diagram_add_point(tracer->diagram, special);
    }
    g_free(tracer->last);
    tracer->last = sx_curve_point_copy(curve, point);
    sample->slack = sx_curve_sag(curve, previous, point);
    bool escaped = is_remote(tracer, point);
    tracer->branch->unbounded |= escaped;
    return sx_branch_extend(tracer->diagram, tracer->branch, sample) && !escaped &&
           tracer->diagram->points->len < MAX_POINTS;
}

/* A branch that runs into a jump of the rates ends there, at a border. */
static void finish(SxCurve *curve, SxTraceEnd end)
{
    Tracer *tracer = (Tracer *)curve;
    g_autofree SxCurvePoint *last = g_steal_pointer(&tracer->last);

    if (end == SX_TRACE_STUCK && last) {
        g_autofree SxSample *border = sample_at(tracer, last);
        border->type = SX_POINT_BORDER;
        sx_vector_add(curve->size, last->u, 10 * curve->resolution, last->tangent);
        if (find_sides(tracer, last->u) != ((Notes *)last->notes)->sides) {
            sx_diagram_add_point(tracer->diagram, border);
            return;
        }
    }
    if (end == SX_TRACE_STUCK || end == SX_TRACE_TOO_LONG)
        sx_diagram_give_up(tracer->diagram, tracer->branch);
}

static const SxCurveKind equilibrium_kind = {
    .linearize = linearize,
    .inspect = inspect,
    .visit = visit,
    .prepare = prepare,
};

static bool has_room(const Tracer *tracer)
{
    const SxDiagram *diagram = tracer->diagram;

    if (tracer->curve.steps_left > 0 && diagram->branches->len < MAX_BRANCHES &&
        diagram->points->len < MAX_POINTS)
        return !sx_diagram_is_cancelled(diagram);
    sx_result_say(diagram->remarks, SX_MESSAGE_WARNING,
                  _("There are too many branches to follow, and only some are shown"));
    return false;
}

/* Traces the branch near `seed`, whose tangent is roughly known, unless it is traced already. */
static void grow(Tracer *tracer, SxCurvePoint *seed)
{
    SxDiagram *diagram = tracer->diagram;
    g_autofree double *guess = g_memdup2(seed->u, tracer->curve.size * sizeof *guess);

    if (!sx_curve_correct(&tracer->curve, seed) || fabs(seed->u[diagram->n] - 0.5) > 0.5 + 1e-9 ||
        sx_vector_distance(tracer->curve.size, guess, seed->u) > 20 * SWITCHING_STEP ||
        is_remote(tracer, seed))
        return;
    g_autofree SxSample *sample = sample_at(tracer, seed);
    if (sx_diagram_covers(diagram, SX_POINT_ORDINARY, false, sample) || !has_room(tracer))
        return;

    tracer->branch = sx_diagram_add_branch(diagram, SX_POINT_ORDINARY, false);
    sx_branch_extend(diagram, tracer->branch, g_steal_pointer(&sample));
    sx_branch_trace(tracer->branch, &tracer->curve, seed, finish);
}

/* At a branch point F′ has a second null vector, which leads off the known branch. */
static void switch_branches(Tracer *tracer, const SxCurvePoint *crossing)
{
    size_t size = tracer->curve.size;
    g_autofree double *rows = g_new0(double, size *(2 * size + 3));
    double *right = rows + size * (size + 1), *singular = right + size * size;
    gsl_matrix_view a = gsl_matrix_view_array_with_tda(rows, size, size, size + 1);
    gsl_matrix_view v = gsl_matrix_view_array(right, size, size);
    gsl_vector_view s = gsl_vector_view_array(singular, size);
    gsl_vector_view work = gsl_vector_view_array(singular + size, size);

    if (!linearize(&tracer->curve, crossing->u, size + 1, rows))
        return;
    sx_vector_copy(size, rows + (size - 1) * (size + 1), crossing->tangent);
    if (gsl_linalg_SV_decomp(&a.matrix, &v.matrix, &s.vector, &work.vector) != GSL_SUCCESS)
        return;
    for (int side = -1; side <= 1; side += 2) {
        g_autofree SxCurvePoint *seed = sx_curve_point_copy(&tracer->curve, crossing);
        for (size_t i = 0; i < size; i++)
            seed->tangent[i] = side * right[i * size + size - 1];
        sx_vector_add(size, seed->u, SWITCHING_STEP, seed->tangent);
        grow(tracer, seed);
    }
}

static bool is_within(const SxTerrain *terrain, const SxEquilibrium *equilibrium)
{
    for (size_t i = 0; i < terrain->n; i++)
        if (terrain->ranged[i] && (equilibrium->state[i] < terrain->ranges[i].low ||
                                   equilibrium->state[i] > terrain->ranges[i].high))
            return false;
    return true;
}

/* A periodic model has equilibria without end, and from then on the search keeps to the ranges. */
static GPtrArray *find_equilibria(SxDiagram *diagram)
{
    SxRegion *region = &diagram->terrain->region;
    GPtrArray *found = sx_equilibria_find(region, NULL);

    unsigned outside = 0;
    for (unsigned k = 0; k < found->len; k++)
        outside += !is_within(diagram->terrain, found->pdata[k]);
    if (outside < CROWD || !region->open)
        return found;
    g_ptr_array_unref(found);
    region->open = NULL;
    sx_result_say(
        diagram->remarks, SX_MESSAGE_CAPTION,
        _("There are many equilibria, and only those near the variables' ranges are followed"));
    return sx_equilibria_find(region, NULL);
}

/* Rows of an equilibrium's state and the parameter's share. The ends of the range come last, being
 * the likeliest to be singular. */
static GArray *find_seeds(SxDiagram *diagram)
{
    size_t slices = diagram->n <= 16 ? 11 : 3, continua = 0;
    GArray *seeds = g_array_new(false, false, sizeof(double));

    for (size_t k = 0; k < slices + 2 && !sx_diagram_is_cancelled(diagram); k++) {
        double share = k < slices ? sx_diagram_slice(k, slices) : (double)(k - slices);
        if (!sx_diagram_move(diagram, &share))
            continue;

        g_autoptr(GPtrArray) found = find_equilibria(diagram);
        for (unsigned i = 0; i < found->len; i++) {
            const SxEquilibrium *equilibrium = found->pdata[i];
            if (equilibrium->shape == SX_SHAPE_NON_ISOLATED) {
                continua += k < slices;
                continue;
            }
            g_array_append_vals(seeds, equilibrium->state, diagram->n);
            g_array_append_val(seeds, share);
        }
    }
    if (continua > 0)
        sx_result_say(diagram->remarks, SX_MESSAGE_WARNING,
                      _("Some equilibria are not isolated, and form no branch that can be drawn"));
    return seeds;
}

/* Widens each scale to most of the seeds, or narrows a guessed one that dwarfs them all. */
static void fit_scales(SxDiagram *diagram, const GArray *seeds)
{
    size_t width = diagram->n + 1, count = seeds->len / width;
    g_autofree double *values = g_new(double, count + 1);

    for (size_t i = 0; i < diagram->n && count > 0; i++) {
        for (size_t k = 0; k < count; k++)
            values[k] = g_array_index(seeds, double, k *width + i);
        gsl_sort(values, 1, count);

        double largest = fmax(-values[0], values[count - 1]);
        if (!diagram->terrain->ranged[i] && largest > 1e-12 && largest < 1e-3 * diagram->scale[i])
            diagram->scale[i] = largest;
        diagram->scale[i] =
            fmax(diagram->scale[i], values[count - 1 - count / 8] - values[count / 8]);
        diagram->centre[i] = values[count / 2] / diagram->scale[i];
    }
}

void sx_diagram_trace_equilibria(SxDiagram *diagram)
{
    size_t n = diagram->n;
    g_autoptr(GArray) seeds = find_seeds(diagram);
    g_autoptr(GPtrArray) crossings = g_ptr_array_new_with_free_func(g_free);
    g_autofree double *row_sizes = g_new0(double, n);
    Tracer tracer = {sx_diagram_curve(diagram, &equilibrium_kind, n + 1), diagram,
                     .row_sizes = row_sizes, .crossings = crossings};

    tracer.curve.notes_size = sizeof(Notes) + n * sizeof(double complex);
    fit_scales(diagram, seeds);
    compile_switches(&tracer);

    for (size_t k = 0; k < seeds->len && !sx_diagram_is_cancelled(diagram); k += n + 1) {
        g_autofree SxCurvePoint *seed = sx_curve_point_new(&tracer.curve);
        for (size_t i = 0; i <= n; i++)
            seed->u[i] = g_array_index(seeds, double, k + i) / (i < n ? diagram->scale[i] : 1);
        if (sx_curve_aim(&tracer.curve, seed))
            grow(&tracer, seed);
    }
    for (unsigned i = 0; i < crossings->len && has_room(&tracer); i++)
        switch_branches(&tracer, crossings->pdata[i]);
    g_clear_pointer(&tracer.switches, sx_machine_free);
}
