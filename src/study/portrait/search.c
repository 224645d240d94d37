/* The search for equilibria.
 *
 * A small model made of expressions is searched by subdivision, which misses nothing. Any other is
 * sampled, by Newton's method from three kinds of start: where trajectories settle, which finds the
 * attractors; along a sweep of one variable with the others at rest, which is exact for
 * conductance-based models; and scattered points, for as long as they find something new. */
#include "study/portrait/search.h"

#include "base/random.h"
#include "study/portrait/orbit.h"

#define BUDGET 2.5e5 /* Jacobians of a small model; counted, so that results are repeatable */
#define EDGE 1e-9    /* a root this far outside the region is on its edge */

enum {
    SWEEP_POINTS = 40,
    MAX_SWEPT = 40, /* variables */
    SETTLING_STEPS = 150,
    PATIENCE = 6, /* the scatter ends when this many times its tries so far have found nothing */
};

bool sx_search_is_over(const SxSearch *search)
{
    const SxNewton *newton = search->newton;
    double n = (double)newton->n, budget = newton->region->hurried ? BUDGET / 40 : BUDGET;

    return search->roots->len >= SX_MAX_EQUILIBRIA ||
           (double)newton->effort > fmax(budget / (1 + n * n / 16 + n * n * n / 500), 60) ||
           g_cancellable_is_cancelled(newton->region->cancellable);
}

static const SxRoot *find_known(SxSearch *search, const double *state)
{
    for (size_t k = search->roots->len; k-- > 0;)
        if (sx_root_covers(search->newton, &g_array_index(search->roots, SxRoot, k), state))
            return &g_array_index(search->roots, SxRoot, k);
    return NULL;
}

/* Drops the roots that a new one, being more blurred or a whole curve, turns out to cover. */
static void absorb(SxSearch *search, const SxRoot *root)
{
    for (unsigned k = search->roots->len; k-- > 0;) {
        SxEquilibrium *other = g_array_index(search->roots, SxRoot, k).equilibrium;
        if (!other->curve && other->shape > SX_SHAPE_CENTER &&
            sx_root_covers(search->newton, root, other->state)) {
            sx_equilibrium_free(other);
            g_array_remove_index(search->roots, k);
        }
    }
}

bool sx_search_try(SxSearch *search, double *state, const SxEquilibrium **found)
{
    if (found)
        *found = NULL;
    if (!sx_newton_solve(search->newton, state))
        return false;
    if (!sx_newton_is_inside(search->newton, state, EDGE))
        return true;

    const SxRoot *known = find_known(search, state);
    SxRoot root = known ? *known : sx_root_examine(search->newton, state);
    if (!known) {
        absorb(search, &root);
        g_array_append_val(search->roots, root);
    }
    if (found)
        *found = root.equilibrium;
    return true;
}

static void try_from(SxSearch *search, const double *start, size_t settling_steps)
{
    g_autofree double *state = g_memdup2(start, search->newton->n * sizeof *start);

    if (!sx_search_is_over(search) &&
        (!settling_steps || sx_orbit_settle(search->newton->region, state, settling_steps)))
        sx_search_try(search, state, NULL);
}

/* Holds a variable at each of many values while the others come to rest, and tries the states on
 * either side of wherever its own rate changes sign or comes nearest to zero. */
static void sweep(SxSearch *search, size_t variable, const double *start)
{
    SxNewton *newton = search->newton;
    size_t n = newton->n;
    g_autofree double *states = g_new(double, SWEEP_POINTS *n), *rates = g_new(double, n);
    double rate[SWEEP_POINTS];
    bool promising[SWEEP_POINTS + 2] = {false};

    for (size_t k = 0; k < SWEEP_POINTS; k++) {
        double *state = states + k * n;
        memcpy(state, k && isfinite(rate[k - 1]) ? state - n : start, n * sizeof *state);
        state[variable] =
            sx_range_at(newton->region->ranges[variable], (double)k / (SWEEP_POINTS - 1));
        sx_newton_relax(newton, state, variable);
        rate[k] = sx_newton_rates(newton, state, rates) ? rates[variable] : NAN;
    }
    for (size_t k = 0; k < SWEEP_POINTS; k++) {
        double before = rate[k ? k - 1 : k], after = rate[k + 1 < SWEEP_POINTS ? k + 1 : k];
        if (rate[k] * after < 0)
            promising[k + 1] = promising[k + 2] = true;
        if (fabs(rate[k]) <= fabs(before) && fabs(rate[k]) <= fabs(after))
            promising[k] = promising[k + 1] = promising[k + 2] = true;
    }
    for (size_t k = 0; k < SWEEP_POINTS; k++)
        if (promising[k + 1])
            try_from(search, states + k * n, 0);
}

/* The kth scattered point. Open variables range ever more widely. */
static void scattered_point(const SxRegion *region, size_t n, size_t k, double *state)
{
    static const double widths[] = {1, 0.25, 1, 4, 1, 30};

    for (size_t i = 0; i < n; i++) {
        double width = region->open && region->open[i] ? widths[k % G_N_ELEMENTS(widths)] : 1;
        state[i] = sx_range_at(region->ranges[i], 0.5 + width * (sx_random_uniform(k, i) - 0.5));
    }
}

static void scatter(SxSearch *search)
{
    size_t n = search->newton->n;
    g_autofree double *state = g_new(double, n);

    for (size_t k = 0, wanted = 1 + 128 / n; k < wanted && !sx_search_is_over(search); k++) {
        size_t known = search->roots->len;
        scattered_point(search->newton->region, n, k, state);
        try_from(search, state, k % 16 == 0 && k < 64 ? SETTLING_STEPS : 0);
        if (search->roots->len > known)
            wanted = MAX(wanted, MAX(PATIENCE * k, 4 * known * PATIENCE));
    }
}

static bool is_open(const SxRegion *region, size_t variable)
{
    return region->open && region->open[variable];
}

static void sample(SxSearch *search, const double *start)
{
    const SxRegion *region = search->newton->region;
    size_t n = search->newton->n;

    try_from(search, start, 0);
    try_from(search, start, SETTLING_STEPS);
    for (size_t i = 0, swept = 0; n <= MAX_SWEPT && i < n && swept < 2; i++)
        if (!is_open(region, i) || i == 0) {
            sweep(search, i, start);
            swept++;
        }
    scatter(search);
}

/* Positions that differ only by rounding count as equal, so the order does not flicker. */
static int by_position(const void *a, const void *b, void *data)
{
    const SxEquilibrium *first = *(SxEquilibrium *const *)a, *second = *(SxEquilibrium *const *)b;
    const double *scale = data;

    for (size_t i = 0; i < first->n; i++)
        if (fabs(first->state[i] - second->state[i]) > SX_CONVERGED * scale[i])
            return first->state[i] < second->state[i] ? -1 : 1;
    return 0;
}

GPtrArray *sx_equilibria_find(const SxRegion *region, bool *exhaustive)
{
    g_autoptr(SxNewton) newton = sx_newton_new(region);
    g_autoptr(GArray) roots = g_array_new(false, false, sizeof(SxRoot));
    g_autofree double *origin = g_new0(double, newton->n);
    SxSearch search = {newton, roots};
    bool complete = newton->bounds && newton->n <= SX_MAX_SUBDIVIDED;

    /* The origin is a root of many models, and on a jump nothing else would hit it exactly. */
    if (sx_newton_is_inside(newton, origin, 0) && sx_newton_rests(newton, origin))
        try_from(&search, origin, 0);
    for (size_t i = 0; i < newton->n; i++)
        complete = complete && !is_open(region, i);
    complete = complete && sx_search_subdivide(&search);
    if (!complete)
        sample(&search, region->hint ? region->hint : origin);
    if (exhaustive)
        *exhaustive = complete;

    GPtrArray *equilibria = g_ptr_array_new_with_free_func((GDestroyNotify)sx_equilibrium_free);
    for (size_t k = 0; k < roots->len; k++)
        g_ptr_array_add(equilibria, g_array_index(roots, SxRoot, k).equilibrium);
    g_ptr_array_sort_with_data(equilibria, by_position, newton->scale);
    return equilibria;
}

SxEquilibrium *sx_equilibrium_near(const SxRegion *region, const double *guess)
{
    g_autoptr(SxNewton) newton = sx_newton_new(region);
    g_autofree double *state = g_memdup2(guess, newton->n * sizeof *guess);

    return sx_newton_solve(newton, state) ? sx_root_examine(newton, state).equilibrium : NULL;
}
