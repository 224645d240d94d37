/* The numerical differentiation formulas of orders 1 to 5 (Shampine and Reichelt, 1997).
 *
 * The past is a table of backward differences at one spacing. It predicts the next state, Newton's
 * iteration corrects that, and the correction estimates the error. The table also gives the state
 * within a step. Step and order change only after the table has been refilled at the present ones.
 * The variables are taken four at a time.
 *
 * GSL's backward differences take several times as long over a small model, and know no sparsity.
 */
#include "solve/stiff.h"

#include "solve/band.h"

enum {
    MAX_ORDER = 5,
    DEPTH = MAX_ORDER + 3, /* differences, the state included */
    MAX_ITERATIONS = 4,
    MAX_FAILURES = 200,   /* in one step */
    DOUBTFUL_AFTER = 3,   /* of those: the past is no guide, as at a jump */
    OLD_AGE = 16,         /* steps, after which a narrow band is made anew even for the same step */
    LARGEST_DENSE = 2000, /* variables */
    WIDE = 12,            /* a band whose factors cost more than an extra iteration or two */
};

#define SAFETY 0.8
#define MAX_GROWTH 10.0
#define WORTH_GROWING 1.2
#define MAX_SHRINKING 0.1

/* The share of the tolerance that Newton's iteration may leave. */
#define CONVERGED 0.1

/* The factors of a wide band serve until c has changed by this share (as in CVODE). */
#define STALE 0.3

typedef struct {
    double gamma, per_alpha, error_constant;
} Formula;

/* From the harmonic number γ, and Klopfenstein's κ as Shampine and Reichelt chose it. */
#define FORMULA(order, gamma, kappa) \
    [order] = {gamma, 1 / ((1 - (kappa)) * (gamma)), (kappa) * (gamma) + 1.0 / ((order) + 1)}

static const Formula formulas[] = {
    FORMULA(1, 1.0, -0.185),        FORMULA(2, 3.0 / 2, -1.0 / 9), FORMULA(3, 11.0 / 6, -0.0823),
    FORMULA(4, 25.0 / 12, -0.0415), FORMULA(5, 137.0 / 60, 0),
};

typedef enum {
    UNSOLVED,
    INACCURATE,
    ACCEPTED,
} Verdict;

typedef struct {
    size_t n_fours;
    SxFour *strictness; /* one over the error allowed in each variable */
    SxFour *next, *known, *correction, *change;
    SxFour (*table)[DEPTH]; /* for each four variables */
} Work;

struct SxStiff {
    SxRun *run;
    SxPace *pace;
    SxBand *band;
    const SxFour *inverse; /* the band's */
    double *jacobian;      /* for a kind that has only a dense one */
    bool wide;
    bool fresh; /* that is of the present state */

    Work work;
    double spacing; /* 0 before the first step */
    unsigned order, equal_steps;
    double error; /* of the last step, as a share of the tolerance */

    double factorised;  /* the c of the matrix I − cJ, or 0 */
    unsigned age;       /* of that, in steps */
    double contraction; /* of Newton's iteration with it, as far as is known */
};

/* The bits of four magnitudes, which are ordered as those are, with NaN after infinity. */
typedef int64_t Sizes __attribute__((vector_size(sizeof(SxFour))));

#define MAGNITUDES(four) ((Sizes)(four)&INT64_MAX)

/* Raises `peaks` to some errors, measured in tolerances. */
static inline void raise_peaks(Sizes *peaks, const SxFour *errors, const SxFour *strictness)
{
    Sizes sizes = MAGNITUDES(*errors * *strictness), larger = sizes > *peaks;

    *peaks = (sizes & larger) | (*peaks & ~larger);
}

static inline double highest(const Sizes *peaks)
{
    Sizes all = {MAX(MAX((*peaks)[0], (*peaks)[1]), MAX((*peaks)[2], (*peaks)[3]))};

    return ((SxFour)all)[0];
}

static inline Work lay_out(SxFour *fours, size_t n)
{
    return (Work){
        n, fours, fours + n, fours + 2 * n, fours + 3 * n, fours + 4 * n, (void *)(fours + 5 * n)};
}

static SxBand *make_band(const SxRun *run)
{
    if (!run->equations)
        return run->n <= LARGEST_DENSE ? sx_band_new(run->n, NULL, 0) : NULL;
    if (run->n > LARGEST_DENSE && !sx_program_is_sparse(run->model))
        return NULL;

    static const size_t none[1];
    const GArray *positions = sx_program_jacobian_positions(run->model);
    SxBand *band = sx_band_new(run->n, positions->len ? (const size_t *)positions->data : none,
                               positions->len);
    if (sx_band_width(band) * run->n > (size_t)LARGEST_DENSE * LARGEST_DENSE)
        g_clear_pointer(&band, sx_band_free);
    return band;
}

SxStiff *sx_stiff_new(SxRun *run, SxPace *pace)
{
    SxBand *band = make_band(run);

    if (!band)
        return NULL;

    SxStiff *self = g_new(SxStiff, 1);
    size_t n_fours = (run->n + 3) / 4;
    SxFour *fours = g_aligned_alloc0((5 + DEPTH) * n_fours, sizeof(SxFour), sizeof(SxFour));
    *self = (SxStiff){
        .run = run,
        .pace = pace,
        .band = band,
        .wide = sx_band_width(band) >= WIDE,
        .inverse = sx_band_inverse(band),
        .work = lay_out(fours, n_fours),
    };
    return self;
}

void sx_stiff_free(SxStiff *self)
{
    if (!self)
        return;
    sx_band_free(self->band);
    g_free(self->jacobian);
    g_aligned_free(self->work.strictness);
    g_free(self);
}

double sx_stiff_width(const SxStiff *self)
{
    return (double)sx_band_width(self->band);
}

void sx_stiff_restart(SxStiff *self)
{
    self->spacing = self->factorised = 0;
    g_clear_pointer(&self->jacobian, g_free);
}

/* Begins a table of the first order, at the pace's step. */
static bool begin(SxStiff *self)
{
    SxRun *run = self->run;

    memset(self->work.change, 0, self->work.n_fours * sizeof(SxFour));
    if (!sx_pace_rates(self->pace, run, self->pace->elapsed, run->state,
                       (double *)self->work.change))
        return false;
    self->spacing = self->pace->h;
    self->order = 1;
    self->equal_steps = 0;
    memset(self->work.table, 0, self->work.n_fours * sizeof *self->work.table);
    for (size_t i = 0; i < run->n; i++) {
        self->work.table[i / 4][0][i % 4] = run->state[i];
        self->work.table[i / 4][1][i % 4] = self->spacing * self->work.change[i / 4][i % 4];
    }
    return true;
}

/* The weight of each difference in the value `s` spacings after the newest. */
static inline void weigh(double s, double weights[MAX_ORDER + 1])
{
    weights[0] = 1;
#pragma GCC unroll 5
    for (int j = 1; j <= MAX_ORDER; j++)
        weights[j] = weights[j - 1] * ((s + (j - 1)) * (1.0 / j));
}

/* Samples the same polynomial at another spacing, and takes the differences of that. */
SX_CLONED static void respace(SxStiff *self, double h)
{
    double ratio = h / self->spacing, weights[MAX_ORDER + 1][MAX_ORDER + 1];
    unsigned order = self->order;

    /* Those of a lower order are the first of these, so the loops need not depend on it. */
#pragma GCC unroll 6
    for (unsigned m = 0; m <= MAX_ORDER; m++)
        weigh(-ratio * m, weights[m]);
#pragma GCC unroll 5
    for (unsigned k = 1; k <= MAX_ORDER; k++)
#pragma GCC unroll 5
        for (unsigned m = MAX_ORDER; m >= k; m--)
#pragma GCC unroll 5
            for (unsigned j = k; j <= MAX_ORDER; j++)
                weights[m][j] = weights[m - 1][j] - weights[m][j];

    for (size_t i = 0; i < self->work.n_fours; i++) {
        SxFour *differences = self->work.table[i];

        for (unsigned k = 1; k <= order; k++) {
            SxFour sum = {0};

            for (unsigned j = k; j <= order; j++)
                sum += weights[k][j] * differences[j];
            differences[k] = sum;
        }
    }
    self->spacing = h;
    self->equal_steps = 0;
}

/* The Jacobian of equations is cheap, and taken for every new matrix. Any other is kept. */
static bool factorise(SxStiff *self, double c, double t)
{
    SxRun *run = self->run;
    const double *entries = self->jacobian;

    if (run->equations) {
        entries = sx_run_jacobian_entries(run, t, (double *)self->work.next);
        self->fresh = true;
    } else if (!entries) {
        entries = self->jacobian = g_new(double, run->n * run->n);
        sx_run_jacobian(run, t, run->state, self->jacobian);
        self->fresh = true;
    }
    self->contraction = 1;
    self->age = 0;
    self->factorised = sx_band_factorise(self->band, c, entries) ? c : 0;
    return self->factorised != 0;
}

static bool has_matrix_for(const SxStiff *self, double c)
{
    return fabs(c - self->factorised) <= (self->wide ? STALE * fabs(self->factorised) : 0);
}

G_ALWAYS_INLINE static inline void predict(Work work, const SxRunSettings *settings, unsigned order)
{
    const double absolute = settings->absolute, relative = settings->relative;

    for (size_t i = 0; i < work.n_fours; i++) {
        const SxFour *differences = work.table[i];
        SxFour sum = {0}, known = {0};

#pragma GCC unroll 5
        for (unsigned j = order; j > 0; j--) {
            sum += differences[j];
            known += formulas[j].gamma * differences[j];
        }
        work.next[i] = differences[0] + sum;
        work.known[i] = known * formulas[order].per_alpha;
        work.correction[i] = (SxFour){0};
        work.strictness[i] = 1 / (absolute + relative * (SxFour)MAGNITUDES(differences[0]));
    }
}

/* Turns the rates in `change` into the next step of Newton's iteration. */
G_ALWAYS_INLINE static inline void solve(const SxStiff *self, Work work, double c)
{
    if (work.n_fours == 1) {
        const double *rates = (const double *)work.change;
        SxFour rest = *work.known + *work.correction;

        /* One at a time, since the processor cannot join its recent stores into a vector. */
        *work.change = c * SX_BLOCK_PRODUCT(self->inverse, 1, rates) -
                       SX_BLOCK_PRODUCT(self->inverse, 1, rest);
        return;
    }

    /* With a matrix for another c, this is between what slow and fast modes would need. */
    double damping = self->factorised == c ? 1 : 2 * self->factorised / (self->factorised + c);
    for (size_t i = 0; i < work.n_fours; i++)
        work.change[i] = damping * (c * work.change[i] - work.known[i] - work.correction[i]);
    sx_band_solve(self->band, work.change);
}

/* Solves for the state at the end of the step, and sets `error`. False if that fails. */
G_ALWAYS_INLINE static inline bool correct(SxStiff *self, Work work, unsigned order)
{
    double c = self->spacing * formulas[order].per_alpha, end = self->pace->elapsed + self->spacing;
    double weight = formulas[order].error_constant, previous = INFINITY;

    predict(work, &self->run->settings, order);

    /* The iteration can do no better than the matrix fits. */
    if (self->factorised != c && self->factorised != 0)
        self->contraction =
            MAX(self->contraction, fabs((c - self->factorised) / (c + self->factorised)));
    for (unsigned iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        Sizes changes = {0}, corrections = {0};

        if (!sx_pace_rates(self->pace, self->run, end, (double *)work.next,
                           (double *)work.change) ||
            (!has_matrix_for(self, c) && !factorise(self, c, self->pace->origin + end)))
            return false;
        solve(self, work, c);
        for (size_t i = 0; i < work.n_fours; i++) {
            SxFour change = work.change[i], correction = work.correction[i] + change;

            work.next[i] += change;
            work.correction[i] = correction;
            raise_peaks(&changes, &change, &work.strictness[i]);
            raise_peaks(&corrections, &correction, &work.strictness[i]);
        }

        double size = highest(&changes), total = iteration ? highest(&corrections) : size;
        if (!isfinite(total) || size > 2 * previous)
            return false;
        if (iteration > 0)
            self->contraction = MAX(0.3 * self->contraction, size / previous);
        self->error = weight * total;
        if (weight * size * MIN(self->contraction, 1) <= CONVERGED)
            return true;
        previous = size;
    }
    return false;
}

G_ALWAYS_INLINE static inline void accept(Work work, unsigned order, double *next)
{
    for (size_t i = 0; i < work.n_fours; i++) {
        SxFour *differences = work.table[i], sum = work.correction[i];

        differences[order + 2] = sum - differences[order + 1];
        differences[order + 1] = sum;
#pragma GCC unroll 5
        for (unsigned j = order; j > 0; j--)
            differences[j] = sum += differences[j];
        ((SxFour *)next)[i] = differences[0] = work.next[i];
    }
}

G_ALWAYS_INLINE static inline Verdict attempt_with(SxStiff *self, size_t n_fours, unsigned order)
{
    Work work = lay_out(self->work.strictness, n_fours);

    if (!correct(self, work, order))
        return UNSOLVED;
    if (!(self->error <= 1))
        return INACCURATE;
    accept(work, order, self->run->next);
    self->equal_steps++;
    self->age++;
    self->fresh = false;
    return ACCEPTED;
}

/* Most steps of a small model are of the highest order, and then need no loops at all. */
SX_CLONED static Verdict attempt(SxStiff *self)
{
    if (self->work.n_fours > 1)
        return attempt_with(self, self->work.n_fours, self->order);
    return self->order == MAX_ORDER ? attempt_with(self, 1, MAX_ORDER)
                                    : attempt_with(self, 1, self->order);
}

/* Moves to whichever neighbouring order allows the longest step, and sets the pace to that. */
SX_CLONED static void adapt(SxStiff *self)
{
    unsigned order = self->order;
    double best = sx_pace_growth(self->error, order + 1);

    for (unsigned other = order - 1; other <= MIN(order + 1, MAX_ORDER); other += 2) {
        Sizes sizes = {0};

        for (size_t i = 0; i < self->work.n_fours; i++)
            raise_peaks(&sizes, &self->work.table[i][other + 1], &self->work.strictness[i]);

        double growth =
            other > 0 ? sx_pace_growth(formulas[other].error_constant * highest(&sizes), other + 1)
                      : 0;
        if (growth > best) {
            best = growth;
            self->order = other;
        }
    }
    best = MIN(SAFETY * best, MAX_GROWTH);
    if (self->order != order || best < 1 || best > WORTH_GROWING)
        self->pace->h = best * self->spacing;
    self->equal_steps = 0;
    if (self->run->equations && !self->wide && self->age >= OLD_AGE)
        self->factorised = 0;
    sx_flush_tiny((double *)self->work.table, self->work.n_fours * DEPTH * 4);
}

/* The pace's step, unless that would pass `to` or leave only a sliver before it. */
static double choose_step(const SxStiff *self, double to, double longest)
{
    double h = MIN(fabs(self->pace->h), longest), left = fabs(to - self->pace->elapsed);

    return self->run->direction * (left <= h * (1 + 1e-9) ? left : left < 1.5 * h ? left / 2 : h);
}

/* Sets the pace for another try. */
static void retreat(SxStiff *self, bool solved)
{
    double shrinking = MAX(SAFETY * sx_pace_growth(self->error, self->order + 1), MAX_SHRINKING);
    double factor = solved ? shrinking : self->fresh ? 0.25 : 1;

    if (!solved && !self->fresh) {
        g_clear_pointer(&self->jacobian, g_free);
        self->factorised = 0;
        self->fresh = true;
    }
    self->pace->h = factor * self->spacing;
}

bool sx_stiff_step(SxStiff *self, double to, double longest)
{
    SxPace *pace = self->pace;

    if (self->spacing != 0 && self->equal_steps > self->order)
        adapt(self);
    for (unsigned failures = 0; failures < MAX_FAILURES; failures++) {
        if ((self->spacing == 0 || failures == DOUBTFUL_AFTER) && !begin(self))
            return false;

        double h = choose_step(self, to, longest);
        if (pace->elapsed + h == pace->elapsed)
            return false;
        if (fabs(h - self->spacing) > 1e-14 * fabs(h))
            respace(self, h);

        Verdict verdict = attempt(self);
        if (verdict == ACCEPTED) {
            self->run->length = h;
            pace->elapsed = h == to - pace->elapsed ? to : pace->elapsed + h;
            return true;
        }
        retreat(self, verdict == INACCURATE);
    }
    return false;
}

SX_CLONED void sx_stiff_at(const SxStiff *self, double fraction, double *state)
{
    double weights[MAX_ORDER + 1];

    weigh(fraction - 1, weights);
    for (size_t i = 0, n = self->run->n; i < n; i += 4) {
        const SxFour *differences = self->work.table[i / 4];
        SxFour sum = {0};

        for (unsigned j = self->order; j > 0; j--)
            sum += weights[j] * differences[j];
        sum += differences[0];
        for (size_t k = 0; k < 4 && i + k < n; k++)
            state[i + k] = sum[k];
    }
}
