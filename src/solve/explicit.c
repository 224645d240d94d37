/* Explicit steps that meet a tolerance, by an embedded pair of Runge–Kutta methods.
 *
 * Every later stage, and each estimate of the error, is a weighted sum of the rates. A variable's
 * sums lie side by side, and a new rate is added to them all at once. So vector instructions help
 * even a model of one variable, where the method's own arithmetic would be most of the work.
 *
 * GSL's steppers take up to twice as long over a small model. Nor do they give the state within a
 * step, without which a high order is of no use. */
#include "solve/explicit.h"

#include "expr/ports.h"
#include "model/tableau.h"

/* From this tolerance down, the eighth order makes up for its stages. */
#define TIGHT 1e-8

enum {
    CUBIC_TERMS = 3,
    NARROW = SX_MAX_STAGES / 2, /* sums, which are enough for the fifth order */
    ERROR = 0,                  /* the first stage needs no sum, so this has its place */
};

/* Sum s is for stage s, and the one after the last stage's is the rough error. */
typedef union {
    SxStageWeights of;
    SxFour fours[SX_MAX_STAGES / 4];
} Sums;

static const Sums nothing;

struct SxExplicit {
    Sums columns[SX_MAX_STAGES]; /* the weights with which each stage's rate enters them */
    SxRun *run;
    SxPace *pace;
    const SxTableau *tableau;
    SxPorts *ports; /* of the rates, unless they must be asked of the run */

    Sums *sums;          /* for each variable */
    double *start, *end; /* of the latest step, whatever an event makes of the run's `next` */
    double *rates;       /* of each stage */
    double length;
    bool continues; /* nothing has jumped since that step */

    double *terms; /* of the polynomial within it */
    bool fitted;
};

/* Long steps are the point of a high order, so it is not for runs that must keep theirs short. */
static const SxTableau *choose_tableau(const SxRun *run, bool jumpy)
{
    bool hemmed = run->lockstep || run->past || run->settings.every_step;

    if (jumpy)
        return &sx_gentle_tableau;
    return run->settings.relative <= TIGHT && !hemmed ? &sx_eighth_tableau : &sx_fifth_tableau;
}

SxExplicit *sx_explicit_new(SxRun *run, SxPace *pace, bool jumpy)
{
    SxExplicit *self = g_aligned_alloc0(1, sizeof *self, sizeof(SxFour));
    const SxTableau *tableau = choose_tableau(run, jumpy);

    self->run = run;
    self->pace = pace;
    self->tableau = tableau;
    if (run->equations && !run->past)
        self->ports = sx_ports_new(sx_machines_get(&run->machines, SX_PROGRAM_RATES));
    self->sums = g_aligned_alloc0(run->n, sizeof(Sums), sizeof(SxFour));
    self->start = g_new0(double, (2 + tableau->n_all_stages) * run->n);
    self->end = self->start + run->n;
    self->rates = self->end + run->n;
    self->terms = g_new0(double, (CUBIC_TERMS + tableau->n_terms) * run->n);
    for (unsigned s = 0; s < tableau->n_stages; s++) {
        for (unsigned later = s + 1; later < tableau->n_stages; later++)
            self->columns[s].of[later] = tableau->inner[later][s];
        self->columns[s].of[ERROR] = tableau->error[s];
        self->columns[s].of[tableau->n_stages] = tableau->rough_error[s];
    }
    return self;
}

void sx_explicit_free(SxExplicit *self)
{
    sx_ports_free(self->ports);
    g_aligned_free(self->sums);
    g_free(self->start);
    g_free(self->terms);
    g_aligned_free(self);
}

void sx_explicit_restart(SxExplicit *self)
{
    self->continues = false;
}

static double *rates_of(const SxExplicit *self, unsigned stage)
{
    return self->rates + stage * self->run->n;
}

/* Enters a variable's rate in its first `width` sums. */
G_ALWAYS_INLINE static inline void enter(Sums *sums, const Sums *before, const Sums *weights,
                                         unsigned width, double rate)
{
#pragma GCC unroll 4
    for (unsigned k = 0; k < width / 4; k++)
        sums->fours[k] = before->fours[k] + weights->fours[k] * rate;
}

/* Through `ports`; or else through the run, which takes limits and notes what is not finite. */
G_ALWAYS_INLINE static inline bool take_stages_by(SxExplicit *self, SxPorts *ports, unsigned width)
{
    const SxTableau *tableau = self->tableau;
    const SxPort *list = ports ? sx_ports_list(ports) : NULL;
    const double h = self->length, elapsed = self->pace->elapsed, *start = self->start;
    const size_t n = self->run->n;
    double *rates = self->rates, *end = self->end;
    Sums *sums = self->sums;

    for (unsigned s = 0, last = tableau->n_stages - 1; s <= last; s++, rates += n) {
        const Sums *weights = &self->columns[s];
        double when = elapsed + tableau->times[s] * h, weight = h * weights->of[s + 1];

        if (s > 0 && ports)
            sx_ports_evaluate(ports, sx_run_shown_time(self->run, self->pace->origin + when));
        else if (s > 0 && !sx_pace_rates(self->pace, self->run, when, end, rates))
            return false;
        for (size_t i = 0; i < n; i++) {
            double rate = rates[i] = ports && s > 0 ? *list[i].output : rates[i];
            const Sums *before = s > 0 ? &sums[i] : &nothing;

            if (s < last)
                end[i] = (start[i] + h * before->of[s + 1]) + weight * rate;
            if (ports)
                *list[i].variable = end[i];
            enter(&sums[i], before, weights, width, rate);
        }
    }
    return true;
}

/* Tries a step of `length` from the first stage's rates. False if one was noted as not finite. */
SX_CLONED static bool take_stages(SxExplicit *self, bool in_place)
{
    if (!in_place)
        return take_stages_by(self, NULL, SX_MAX_STAGES);
    sx_machines_get(&self->run->machines, SX_PROGRAM_RATES); /* brings its inputs up to date */
    return self->tableau->n_stages < NARROW ? take_stages_by(self, self->ports, NARROW)
                                            : take_stages_by(self, self->ports, SX_MAX_STAGES);
}

/* As a share of the tolerance. */
static double measure_error(const SxExplicit *self)
{
    const SxRunSettings *settings = &self->run->settings;
    double error = 0, rough = 0;

    for (size_t i = 0; i < self->run->n; i++) {
        const double *sums = self->sums[i].of;
        double strictness =
            fabs(self->length) / (settings->absolute + settings->relative * fabs(self->end[i]));

        if (!isfinite(self->end[i] + sums[ERROR])) /* every rate has entered, if only times 0 */
            return INFINITY;
        error = MAX(error, fabs(sums[ERROR]) * strictness);
        rough = MAX(rough, fabs(sums[self->tableau->n_stages]) * strictness);
    }
    if (!(rough > 1e-100 && rough + error < 1e100))
        return error;
    return error * error / sqrt(error * error + 0.01 * rough * rough);
}

/* The error of a step of `length`; infinite if it is not finite. */
static double attempt(SxExplicit *self)
{
    double error = self->ports && take_stages(self, true) ? measure_error(self) : INFINITY;

    return isinf(error) && take_stages(self, false) ? measure_error(self) : error;
}

/* Takes up the run's state and its rates: the last stage's, unless something has jumped. */
static bool begin(SxExplicit *self)
{
    SxRun *run = self->run;
    const double *last = rates_of(self, self->tableau->n_stages - 1);

    for (size_t i = 0; i < run->n; i++) {
        self->start[i] = run->state[i];
        self->rates[i] = last[i];
    }
    return self->continues ||
           sx_pace_rates(self->pace, run, self->pace->elapsed, run->state, self->rates);
}

bool sx_explicit_step(SxExplicit *self, double to, double longest)
{
    SxRun *run = self->run;
    SxPace *pace = self->pace;
    double wanted = MIN(fabs(pace->h), longest), left = fabs(to - pace->elapsed), most = INFINITY;

    if (!begin(self))
        return false;
    for (;; most = 1) {
        double size = MIN(wanted, left), h = self->length = run->direction * size;

        if (pace->elapsed + h == pace->elapsed)
            return false;

        double error = attempt(self);
        double change = isinf(error) ? 0.5 : sx_pace_change(error, self->tableau->order);
        double next = size * MIN(change, most);
        if (!(error <= 1)) {
            wanted = next < size ? next : 0;
            continue;
        }

        /* A step that was cut short at a limit is no reason to shorten the next. */
        pace->h = run->direction * (size < wanted && change >= 1 ? MAX(next, wanted) : next);
        pace->elapsed = size == left ? to : pace->elapsed + h;
        run->length = h;
        for (size_t i = 0; i < run->n; i++)
            run->next[i] = self->end[i];
        self->continues = true;
        self->fitted = false;
        return true;
    }
}

/* The stages that only the polynomial needs. False if one of them is not finite. */
static bool take_further_stages(SxExplicit *self)
{
    const SxTableau *tableau = self->tableau;
    size_t n = self->run->n;
    double *point = self->terms, h = self->length;

    for (unsigned s = tableau->n_stages; s < tableau->n_all_stages; s++) {
        sx_vector_blend(n, point, NULL, s, tableau->inner[s], self->rates);
        sx_vector_combine(n, point, self->start, h, point);
        if (!sx_pace_rates(self->pace, self->run, self->pace->elapsed - (1 - tableau->times[s]) * h,
                           point, rates_of(self, s)))
            return false;
    }
    return true;
}

/* The terms are divided by the step. Where a further stage fails, steps are short, and the cubic
 * has to do. */
static void fit(SxExplicit *self)
{
    const SxTableau *tableau = self->tableau;
    size_t n = self->run->n, n_stages = take_further_stages(self) ? tableau->n_all_stages : 0;
    const double *first = self->rates, *last = rates_of(self, tableau->n_stages - 1);

    for (size_t i = 0; i < n; i++) {
        double mean = self->sums[i].of[tableau->n_stages - 1];

        self->terms[i] = mean;
        self->terms[n + i] = first[i] - mean;
        self->terms[2 * n + i] = 2 * mean - first[i] - last[i];
    }
    for (size_t k = 0; k < tableau->n_terms; k++)
        sx_vector_blend(n, self->terms + (CUBIC_TERMS + k) * n, NULL, n_stages, tableau->terms[k],
                        self->rates);
    self->fitted = true;
}

void sx_explicit_at(SxExplicit *self, double fraction, double *state)
{
    double u = fraction, w = u * (1 - u), hu = self->length * u, hw = self->length * w;
    double weights[] = {hu, hw, hu * w, hw * w, hu * w * w, hw * w * w, hu * w * w * w};

    if (!self->fitted)
        fit(self);
    sx_vector_blend(self->run->n, state, self->start, CUBIC_TERMS + self->tableau->n_terms, weights,
                    self->terms);
}

SxRange sx_explicit_rates(const SxExplicit *self, size_t variable)
{
    return (SxRange){self->rates[variable], rates_of(self, self->tableau->n_stages - 1)[variable]};
}
