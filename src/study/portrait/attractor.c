/* Each attractor has a trap, so that an orbit need not be followed to its end. That of a point is
 * the largest ellipse within which the linearisation's Lyapunov function is seen to fall. That of a
 * cycle or a curve is a tube narrower than a cell of the finest usual grid. */
#include "study/portrait/attractor.h"

#include "study/portrait/orbit.h"
#include "study/portrait/root.h"

#define TOLERANCE 1e-5
#define TUBE 1e-3
#define AT_REST 1e-4 /* so near an equilibrium, an orbit has reached it */
#define RING_RATIO 1.3
#define ESCAPED 1e9 /* times the size of the view */

enum {
    RING_POINTS = 48,
    PROBES = 6,
    MAX_ATTRACTORS = 500,
    MAX_STEPS = 4000,
    BLIND_STEPS = 200, /* while there is no trap to fall into */
    SLOW_STEPS = 60,
    TUBE_INTERVAL = 8, /* steps between tests of a tube, which cost more than a step */
};

static void clear_attractor(void *data)
{
    SxAttractor *attractor = data;

    g_clear_pointer(&attractor->equilibrium, sx_equilibrium_free);
    g_clear_pointer(&attractor->cycle, sx_cycle_free);
}

static double pair_with(const SxAttractor *attractor, const double *a, const double *b)
{
    const double *form = attractor->form;

    return form[0] * a[0] * b[0] + form[1] * (a[0] * b[1] + a[1] * b[0]) + form[2] * a[1] * b[1];
}

static double distance_to(const SxAttractor *attractor, const double *state)
{
    const SxEquilibrium *equilibrium = attractor->equilibrium;

    if (attractor->cycle)
        return sx_cycle_distance(attractor->cycle, attractor->scale, state);
    if (equilibrium->curve)
        return sx_polyline_distance(equilibrium->n, attractor->scale,
                                    (const double *)equilibrium->curve->data,
                                    equilibrium->curve->len, state);

    double offset[2] = {0};
    for (size_t i = 0; i < equilibrium->n; i++)
        offset[i] = (state[i] - attractor->position[i]) / attractor->scale[i];
    return sqrt(pair_with(attractor, offset, offset));
}

/* P = det J·I + (adj J)ᵀ·adj J solves JᵀP + PJ = 2·tr J·det J·I. Its determinant is made 1. */
static void choose_form(SxAttractor *attractor)
{
    const double *m = attractor->equilibrium->jacobian;

    attractor->form[0] = attractor->form[2] = 1;
    if (attractor->equilibrium->n < 2)
        return;
    double aspect = attractor->scale[1] / attractor->scale[0];
    double a = m[0], b = m[1] * aspect, c = m[2] / aspect, d = m[3], det = a * d - b * c;
    double form[3] = {det + c * c + d * d, -(a * c + b * d), det + a * a + b * b};
    double size = sqrt(form[0] * form[2] - form[1] * form[1]);

    for (size_t i = 0; i < 3 && det > 0 && size > 1e-3 * (form[0] + form[2]); i++)
        attractor->form[i] = form[i] / size;
}

static bool ring_flows_inwards(const SxAttractor *attractor, const SxRegion *region, double radius)
{
    size_t n = attractor->equilibrium->n, count = n == 2 ? RING_POINTS : 2;
    const double *form = attractor->form;

    for (size_t k = 0; k < count; k++) {
        /* Evenly round the ellipse, by the Cholesky factor of its form. */
        double angle = 2 * G_PI * (double)k / (double)count, root = sqrt(form[0]);
        double y = n == 2 ? radius * sin(angle) * root : 0;
        double offset[2] = {radius * cos(angle) / root - form[1] / form[0] * y, y};
        double state[2], rates[2] = {0};

        for (size_t i = 0; i < 2; i++)
            state[i] = attractor->position[i] + offset[i] * attractor->scale[i];
        sx_system_rates(region->system, region->t, state, rates);
        for (size_t i = 0; i < 2; i++)
            rates[i] /= attractor->scale[i];
        if (!(pair_with(attractor, offset, rates) <
              -1e-13 * radius * sqrt(pair_with(attractor, rates, rates))))
            return false;
    }
    return true;
}

/* Takes over an equilibrium. The reach is 0 unless it can be shown to attract. */
static SxAttractor trap_equilibrium(const SxPortrait *portrait, SxEquilibrium *equilibrium)
{
    SxAttractor attractor = {.equilibrium = equilibrium, .scale = {1, 1}};

    for (size_t i = 0; i < portrait->n; i++) {
        attractor.position[i] = equilibrium->state[i];
        attractor.scale[i] = portrait->scale[i];
        if (fabs(equilibrium->state[i] - portrait->ranges[i].low) > 2 * portrait->scale[i])
            attractor.scale[i] = fabs(equilibrium->state[i] - portrait->ranges[i].low);
    }
    if (equilibrium->curve) {
        bool attracts = creal(equilibrium->eigenvalues[equilibrium->n - 1]) < 0;
        attractor.reach = attracts && equilibrium->stability == SX_STABILITY_UNDECIDED ? TUBE : 0;
        return attractor;
    }
    choose_form(&attractor);

    bool stable = equilibrium->stability == SX_STABILITY_STABLE;
    double radius = stable ? 1e-8 : AT_REST;
    attractor.reach = stable ? radius : 0;
    while (radius < 1 && ring_flows_inwards(&attractor, &portrait->region, radius)) {
        attractor.reach = MAX(attractor.reach, radius / (RING_RATIO * RING_RATIO));
        radius *= radius < AT_REST ? 4 : RING_RATIO;
    }
    return attractor;
}

static bool may_attract(const SxEquilibrium *equilibrium)
{
    return equilibrium->stability == SX_STABILITY_STABLE ||
           (equilibrium->stability == SX_STABILITY_UNDECIDED &&
            equilibrium->shape != SX_SHAPE_CENTER);
}

/* Finds the equilibrium near a state, with any curve of them traced well beyond the view. */
static SxEquilibrium *equilibrium_near(const SxPortrait *portrait, const double *state)
{
    SxEquilibrium *equilibrium = sx_equilibrium_near(&portrait->region, state);
    SxRegion wider = portrait->region;
    SxRange ranges[2];

    if (!equilibrium || !equilibrium->curve)
        return equilibrium;
    sx_equilibrium_free(equilibrium);
    for (size_t i = 0; i < portrait->n; i++)
        ranges[i] = (SxRange){MIN(portrait->ranges[i].low, state[i]) - portrait->scale[i],
                              MAX(portrait->ranges[i].high, state[i]) + portrait->scale[i]};
    wider.ranges = ranges;
    return sx_equilibrium_near(&wider, state);
}

/* Returns the index of an attractor, which is taken over, and added unless it is there. */
static int adopt(GArray *attractors, SxAttractor attractor)
{
    const double *point = attractor.cycle ? attractor.cycle->states : attractor.position;
    int index = attractors->len < MAX_ATTRACTORS ? (int)attractors->len : SX_LEADS_UNKNOWN;

    for (size_t k = 0; k < attractors->len; k++) {
        const SxAttractor *other = &g_array_index(attractors, SxAttractor, k);
        if (!other->cycle == !attractor.cycle && distance_to(other, point) <= other->reach)
            index = (int)k;
    }
    if (index == (int)attractors->len)
        g_array_append_val(attractors, attractor);
    else
        clear_attractor(&attractor);
    return index;
}

/* One that attracts from one side only, or across a kink, is known by an orbit arriving. */
static bool draws_an_orbit(const SxPortrait *portrait, SxAttractor attractor)
{
    g_autoptr(GArray) alone = g_array_new(false, false, sizeof attractor);

    attractor.reach = AT_REST;
    g_array_append_val(alone, attractor);
    for (int k = 0; k < PROBES; k++) {
        double complex offset = 100 * AT_REST * cexp(2 * G_PI * I * (k + 0.3) / PROBES);
        double state[] = {attractor.position[0] + creal(offset) * attractor.scale[0],
                          attractor.position[1] + cimag(offset) * attractor.scale[1]};
        if (sx_attractors_follow(alone, &portrait->region, state, NULL, NULL) == 0)
            return true;
    }
    return false;
}

GArray *sx_attractors_new(const SxPortrait *portrait)
{
    g_autoptr(GPtrArray) equilibria = sx_equilibria_find(&portrait->region, NULL);
    GArray *attractors = g_array_new(false, false, sizeof(SxAttractor));

    g_array_set_clear_func(attractors, clear_attractor);
    for (size_t k = 0; k < equilibria->len; k++) {
        const SxEquilibrium *each = equilibria->pdata[k];
        SxEquilibrium *own = may_attract(each) ? equilibrium_near(portrait, each->state) : NULL;
        if (!own)
            continue;
        SxAttractor attractor = trap_equilibrium(portrait, own);
        if (attractor.reach == 0 && !own->curve && draws_an_orbit(portrait, attractor))
            attractor.reach = AT_REST;

        /* The rings could have stepped over another equilibrium. */
        for (size_t j = 0; j < equilibria->len && !own->curve; j++) {
            const SxEquilibrium *other = equilibria->pdata[j];
            if (j != k)
                attractor.reach = MIN(attractor.reach, 0.7 * distance_to(&attractor, other->state));
        }
        if (attractor.reach > 0)
            adopt(attractors, attractor);
        else
            clear_attractor(&attractor);
    }
    return attractors;
}

typedef struct {
    const GArray *attractors;
    const SxRegion *region;
    SxShortcutFunc shortcut;
    const void *data;
    size_t steps;
    int verdict;
} Pursuit;

static int find_trap(const GArray *attractors, const double *state, bool tubes)
{
    for (size_t k = 0; k < attractors->len; k++) {
        const SxAttractor *attractor = &g_array_index(attractors, SxAttractor, k);
        if ((tubes || !(attractor->cycle || attractor->equilibrium->curve)) &&
            distance_to(attractor, state) <= attractor->reach)
            return (int)k;
    }
    return SX_LEADS_UNKNOWN;
}

static bool on_step(void *data, double t, const double *state)
{
    Pursuit *pursuit = data;
    const SxRegion *region = pursuit->region;
    bool thorough = ++pursuit->steps % TUBE_INTERVAL == 0;

    pursuit->verdict = find_trap(pursuit->attractors, state, thorough);
    if (pursuit->verdict < 0 && thorough && pursuit->shortcut && pursuit->steps > SLOW_STEPS) {
        int guess = pursuit->shortcut(pursuit->data, state);
        pursuit->verdict = guess >= 0 ? guess : SX_LEADS_UNKNOWN;
    }
    for (size_t i = 0; i < region->system->model->n_variables; i++)
        if (fabs(state[i]) > ESCAPED * (fabs(region->ranges[i].low) + fabs(region->ranges[i].high)))
            pursuit->verdict = SX_LEADS_AWAY;
    return pursuit->verdict == SX_LEADS_UNKNOWN &&
           pursuit->steps < (pursuit->attractors->len ? MAX_STEPS : BLIND_STEPS);
}

int sx_attractors_follow(const GArray *attractors, const SxRegion *region, double *state,
                         SxShortcutFunc shortcut, const void *data)
{
    Pursuit pursuit = {attractors, region, shortcut, data, .verdict = SX_LEADS_UNKNOWN};
    SxOutcome outcome = sx_orbit_follow(region, state, false, TOLERANCE, on_step, &pursuit);

    if (outcome.status == SX_RUN_DIVERGED || outcome.status == SX_RUN_UNDEFINED)
        return SX_LEADS_AWAY;
    return pursuit.verdict == SX_LEADS_UNKNOWN ? find_trap(attractors, state, true)
                                               : pursuit.verdict;
}

static int discover_equilibrium(GArray *attractors, const SxPortrait *portrait, const double *state)
{
    SxEquilibrium *equilibrium = equilibrium_near(portrait, state);

    if (!equilibrium)
        return SX_LEADS_UNKNOWN;
    SxAttractor attractor = trap_equilibrium(portrait, equilibrium);
    double gap = distance_to(&attractor, state);

    if (may_attract(equilibrium) && gap <= MAX(attractor.reach, AT_REST)) {
        attractor.reach = attractor.reach > 0 ? attractor.reach : AT_REST;
        return adopt(attractors, attractor);
    }
    clear_attractor(&attractor);
    return gap <= AT_REST ? SX_LEADS_AWAY : SX_LEADS_UNKNOWN;
}

static SxAttractor trap_cycle(const SxPortrait *portrait, SxCycle *cycle)
{
    SxAttractor attractor = {.cycle = cycle, .reach = TUBE};

    for (size_t i = 0; i < portrait->n; i++) {
        attractor.position[i] = sx_range_at(cycle->extent[i], 0.5);
        attractor.scale[i] = MAX(portrait->scale[i], sx_range_span(cycle->extent[i]));
    }
    return attractor;
}

int sx_attractors_discover(GArray *attractors, const SxPortrait *portrait, double *state)
{
    const SxRegion *region = &portrait->region;
    SxFlow flow = {region->system, region->t, portrait->scale, region->cancellable};
    int verdict = discover_equilibrium(attractors, portrait, state);
    SxFate fate;

    if (verdict != SX_LEADS_UNKNOWN)
        return verdict;
    g_autofree double *whole = sx_orbit_widen(region, state);
    g_autoptr(SxCycle) cycle = sx_cycle_find(&flow, whole, false, &fate);
    if (cycle && cycle->stability == SX_CYCLE_STABLE)
        return adopt(attractors, trap_cycle(portrait, g_steal_pointer(&cycle)));
    if (fate == SX_FATE_REST)
        return discover_equilibrium(attractors, portrait, whole);
    return fate == SX_FATE_ESCAPE ? SX_LEADS_AWAY : SX_LEADS_UNKNOWN;
}
