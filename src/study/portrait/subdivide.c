/* Finding every equilibrium in a box, however narrow the features of the flow.
 *
 * The box is halved again and again. A part is dropped when intervals show that a rate cannot
 * vanish in it, or when Krawczyk's operator (Computing 4, 1969) shows that it holds no root, or
 * none but one that is known. What survives surrounds multiple roots, kinks, poles and curves of
 * equilibria, and is left to Newton's method. */
#include "study/portrait/search.h"

#include <float.h>
#include <gsl/gsl_linalg.h>

#define FINEST 1e-10
#define NEAR_CURVE 1e-3
#define CUT 0.4871 /* off centre, since roots and poles are fond of round numbers */

enum {
    MAX_N = SX_MAX_SUBDIVIDED,
    FIRST_CROWD = 128,    /* so many boxes at once are tried with Newton's method */
    HOPELESS_CROWD = 2048 /* and so many are given up, unless that finds something */
};

typedef struct {
    SxRange sides[MAX_N];
} Box;

typedef enum {
    VERDICT_EMPTY,
    VERDICT_AT_MOST_ONE,
    VERDICT_OPEN,
} Verdict;

static double middle(SxRange range)
{
    return sx_range_at(range, 0.5);
}

/* Inverts the middle of a matrix of intervals. */
static bool invert_middle(size_t n, const SxRange *matrix, double *inverse)
{
    double factors[MAX_N * MAX_N];
    size_t order[MAX_N];
    gsl_permutation pivots = {n, order};
    int sign;

    for (size_t i = 0; i < n * n; i++) {
        factors[i] = middle(matrix[i]);
        if (!isfinite(factors[i]))
            return false;
    }
    if (n == 2) {
        double determinant = factors[0] * factors[3] - factors[1] * factors[2];
        inverse[0] = factors[3] / determinant;
        inverse[1] = -factors[1] / determinant;
        inverse[2] = -factors[2] / determinant;
        inverse[3] = factors[0] / determinant;
        return isnormal(determinant);
    }
    gsl_matrix_view a = gsl_matrix_view_array(factors, n, n);
    gsl_matrix_view b = gsl_matrix_view_array(inverse, n, n);
    return gsl_linalg_LU_decomp(&a.matrix, &pivots, &sign) == 0 &&
           gsl_linalg_LU_invert(&a.matrix, &pivots, &b.matrix) == 0;
}

/* Every root in the box lies in m − Y·f(m) + (I − Y·J)·(box − m), for its centre m, bounds J on
 * the Jacobian and any matrix Y. Shrinks the box to that. */
static Verdict krawczyk(SxNewton *newton, Box *box)
{
    size_t n = newton->n;
    SxRange jacobian[MAX_N * MAX_N], centre[MAX_N], rates[MAX_N];
    double inverse[MAX_N * MAX_N], radii[MAX_N];
    bool contracts = true;

    newton->effort++;
    sx_bounds_jacobian(newton->bounds, box->sides, jacobian);
    if (!invert_middle(n, jacobian, inverse))
        return VERDICT_OPEN;
    for (size_t i = 0; i < n; i++) {
        double m = middle(box->sides[i]), bits = 4 * DBL_EPSILON * (fabs(m) + newton->scale[i]);
        centre[i] = (SxRange){m - bits, m + bits};
        radii[i] = sx_range_span(box->sides[i]) / 2;
    }
    sx_bounds_rates(newton->bounds, centre, rates);

    for (size_t i = 0; i < n; i++) {
        const double *y = inverse + i * n;
        double target = middle(centre[i]), noise = sx_range_span(centre[i]), spread = 0;
        for (size_t j = 0; j < n; j++) {
            double product = 0, slack = 0;
            for (size_t k = 0; k < n; k++) {
                product += y[k] * middle(jacobian[k * n + j]);
                slack += fabs(y[k]) * sx_range_span(jacobian[k * n + j]) / 2;
            }
            spread += (fabs((i == j) - product) + slack) * radii[j];
            target -= y[j] * middle(rates[j]);
            noise += fabs(y[j]) * sx_range_span(rates[j]);
        }
        if (!isfinite(target + spread + noise))
            return VERDICT_OPEN;
        box->sides[i].low = MAX(box->sides[i].low, target - spread - noise);
        box->sides[i].high = MIN(box->sides[i].high, target + spread + noise);
        if (box->sides[i].low > box->sides[i].high)
            return VERDICT_EMPTY;
        contracts = contracts && spread <= 0.75 * radii[i] && noise <= FINEST * newton->scale[i];
    }
    return contracts ? VERDICT_AT_MOST_ONE : VERDICT_OPEN;
}

static Verdict judge(SxNewton *newton, Box *box)
{
    SxRange rates[MAX_N];
    bool smooth = sx_bounds_rates(newton->bounds, box->sides, rates);

    for (size_t i = 0; i < newton->n; i++) {
        if (rates[i].low > 0 || rates[i].high < 0 || rates[i].low > rates[i].high)
            return VERDICT_EMPTY;
        smooth = smooth && isfinite(sx_range_span(rates[i]));
    }
    return smooth ? krawczyk(newton, box) : VERDICT_OPEN;
}

/* Whether Newton's method, from the centre of a box, finds a root within `margin` of it. */
static bool try_box(SxSearch *search, const Box *box, double margin, const SxEquilibrium **found)
{
    const SxNewton *newton = search->newton;
    double state[MAX_N];

    for (size_t i = 0; i < newton->n; i++)
        state[i] = middle(box->sides[i]);
    if (!sx_search_try(search, state, found))
        return false;
    for (size_t i = 0; i < newton->n; i++)
        if (fabs(state[i] - middle(box->sides[i])) >
            sx_range_span(box->sides[i]) / 2 + margin * newton->scale[i])
            return false;
    return true;
}

/* Tries a box too small to halve. On the edge of the domain, only a corner may be inside. */
static void try_speck(SxSearch *search, const Box *box)
{
    size_t n = search->newton->n;
    bool solved = try_box(search, box, FINEST, NULL);

    for (unsigned corner = 0; corner < 1U << n && !solved; corner++) {
        double state[MAX_N];
        for (size_t i = 0; i < n; i++)
            state[i] = corner >> i & 1 ? box->sides[i].high : box->sides[i].low;
        solved = sx_search_try(search, state, NULL);
    }
}

/* The relative width of a box's widest side, and which that is. */
static double widest(const SxNewton *newton, const Box *box, size_t *side)
{
    double most = -1;

    for (size_t i = 0; i < newton->n; i++) {
        double width =
            sx_range_span(box->sides[i]) / (newton->scale[i] + 1e-4 * fabs(box->sides[i].low));
        if (width > most) {
            most = width;
            *side = i;
        }
    }
    return most;
}

/* Settles a box, or adds its halves to the next generation. */
static void visit(SxSearch *search, Box box, GArray *next)
{
    Verdict verdict = judge(search->newton, &box);
    size_t side = 0;

    if (verdict == VERDICT_EMPTY ||
        (verdict == VERDICT_AT_MOST_ONE && try_box(search, &box, SX_CONVERGED, NULL)))
        return;
    if (widest(search->newton, &box, &side) < FINEST) {
        try_speck(search, &box);
        return;
    }
    Box other = box;
    box.sides[side].high = other.sides[side].low = sx_range_at(box.sides[side], CUT);
    g_array_append_val(next, box);
    g_array_append_val(next, other);
}

static bool follows_curve(const SxSearch *search, const Box *box, double width)
{
    const SxNewton *newton = search->newton;
    double centre[MAX_N];

    for (size_t i = 0; i < newton->n; i++)
        centre[i] = middle(box->sides[i]);
    for (size_t k = 0; k < search->roots->len; k++) {
        const GArray *curve = g_array_index(search->roots, SxRoot, k).equilibrium->curve;
        if (curve && sx_polyline_distance(newton->n, newton->scale, (const double *)curve->data,
                                          curve->len, centre) < width + NEAR_CURVE)
            return true;
    }
    return false;
}

/* Tries each box, and drops those that only follow a curve of equilibria, or lie where a multiple
 * root blurs the rates. */
static void thin_out(SxSearch *search, GArray *boxes)
{
    for (unsigned k = boxes->len; k-- > 0 && !sx_search_is_over(search);) {
        const Box *box = &g_array_index(boxes, Box, k);
        const SxEquilibrium *found = NULL;
        size_t side;
        double width = widest(search->newton, box, &side);
        bool near = try_box(search, box, 4 * width + NEAR_CURVE, &found) && found;

        if ((near && (found->curve || (found->shape > SX_SHAPE_CENTER && width < 1e-4))) ||
            follows_curve(search, box, width))
            g_array_remove_index_fast(boxes, k);
    }
}

bool sx_search_subdivide(SxSearch *search)
{
    const SxNewton *newton = search->newton;
    g_autoptr(GArray) boxes = g_array_new(false, false, sizeof(Box));
    Box whole = {0};

    for (size_t i = 0; i < newton->n; i++) {
        SxRange range = newton->region->ranges[i];
        whole.sides[i] = (SxRange){sx_range_at(range, -1e-6), sx_range_at(range, 1 + 1e-6)};
    }
    g_array_append_val(boxes, whole);

    for (size_t crowd = FIRST_CROWD; boxes->len > 0;) {
        g_autoptr(GArray) parents = g_steal_pointer(&boxes);
        boxes = g_array_new(false, false, sizeof(Box));
        for (size_t k = 0; k < parents->len; k++) {
            if (sx_search_is_over(search))
                return false;
            visit(search, g_array_index(parents, Box, k), boxes);
        }
        if (boxes->len >= crowd) {
            size_t known = search->roots->len;
            thin_out(search, boxes);
            if (boxes->len >= HOPELESS_CROWD && search->roots->len == known)
                return false;
            crowd = MAX(4 * boxes->len, FIRST_CROWD);
        }
    }
    return true;
}
