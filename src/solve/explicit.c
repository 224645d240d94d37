/* Explicit steps that meet a tolerance, by an embedded pair of Runge–Kutta methods.
 *
 * For a small model the method's own arithmetic is most of the work, so a whole attempt is one
 * program. Any other model is asked for its rates at each stage; and so is a small one where that
 * program fails, to take limits and to find the variable that is to blame.
 *
 * GSL's steppers take several times as long over a small model. Nor do they give the state within a
 * step, without which a high order is of no use. */
#include "solve/explicit.h"

/* From this tolerance down, the eighth order makes up for its stages. */
#define TIGHT 1e-8

enum {
    CUBIC_TERMS = 3,
    SMALL = 14,  /* variables */
    SHORT = 200, /* instructions for the rates */
};

struct SxExplicit {
    SxRun *run;
    SxPace *pace;
    SxProgram program;
    const SxTableau *tableau;
    bool by_tape;

    /* Of the latest attempt, in the order of that program's inputs and of its outputs. An event
     * may change the run's `next`, but not these. */
    double *start, *given, *first_rates;
    double *end, *errors, *rates;
    double length;
    bool continues; /* nothing has jumped since that step */

    double *terms; /* of the polynomial within it */
    bool fitted;
};

/* Long steps are the point of a high order, so it is not for runs that must keep theirs short. */
static SxProgram choose_program(const SxRun *run, bool jumpy)
{
    bool hemmed = run->lockstep || run->past || run->settings.every_step;

    if (jumpy)
        return SX_PROGRAM_GENTLE;
    return run->settings.relative <= TIGHT && !hemmed ? SX_PROGRAM_EIGHTH : SX_PROGRAM_FIFTH;
}

SxExplicit *sx_explicit_new(SxRun *run, SxPace *pace, bool jumpy)
{
    SxExplicit *self = g_new(SxExplicit, 1);
    SxProgram program = choose_program(run, jumpy);
    const SxTableau *tableau = sx_program_tableau(program);
    size_t n = run->n;

    *self = (SxExplicit){run, pace, program, tableau};
    self->by_tape = run->equations && n <= SMALL &&
                    !sx_program_is_wired(run->model, SX_PROGRAM_RATES) &&
                    sx_tape_size(sx_program_tape(run->model, SX_PROGRAM_RATES)) <= SHORT;
    self->start = g_new0(double, 2 * n + SX_N_GIVEN);
    self->given = self->start + n;
    self->first_rates = self->given + SX_N_GIVEN;
    self->end = g_new0(double, (1 + tableau->n_all_stages) * n + SX_ATTEMPT_RATES);
    self->errors = self->end + n;
    self->rates = self->errors + SX_ATTEMPT_RATES;
    self->terms = g_new0(double, (CUBIC_TERMS + tableau->n_terms) * n);
    return self;
}

void sx_explicit_free(SxExplicit *self)
{
    g_free(self->start);
    g_free(self->end);
    g_free(self->terms);
    g_free(self);
}

void sx_explicit_restart(SxExplicit *self)
{
    self->continues = false;
}

static double *rates_of(const SxExplicit *self, unsigned stage)
{
    return self->rates + stage * self->run->n;
}

/* Leaves a stage's state in `point`. False if its rates are not finite. */
static bool take_stage(SxExplicit *self, unsigned stage, double began, double *point)
{
    const SxTableau *tableau = self->tableau;
    SxStageWeights weights;

    for (unsigned s = 0; s < stage; s++)
        weights[s] = self->length * tableau->inner[stage][s];
    sx_vector_blend(self->run->n, point, self->start, stage, weights, self->rates);
    return sx_pace_rates(self->pace, self->run, began + tableau->times[stage] * self->length, point,
                         rates_of(self, stage));
}

static double estimate_error(const SxExplicit *self, const SxStageWeights weights)
{
    const SxRunSettings *settings = &self->run->settings;
    size_t n = self->run->n;
    double *errors = self->terms;

    sx_vector_blend(n, errors, NULL, self->tableau->n_stages, weights, self->rates);
    for (size_t i = 0; i < n; i++)
        errors[i] /= settings->absolute + settings->relative * fabs(self->end[i]);
    return fabs(self->length) * sx_vector_peak(n, errors);
}

/* These two are false if anything is not finite. */
static bool attempt_by_stages(SxExplicit *self)
{
    const SxTableau *tableau = self->tableau;

    memcpy(self->rates, self->first_rates, self->run->n * sizeof(double));
    for (unsigned s = 1; s < tableau->n_stages; s++)
        if (!take_stage(self, s, self->pace->elapsed, self->end))
            return false;
    self->errors[SX_ATTEMPT_ERROR] = estimate_error(self, tableau->error);
    if (self->program == SX_PROGRAM_EIGHTH)
        self->errors[SX_ATTEMPT_ROUGH_ERROR] = estimate_error(self, tableau->rough_error);
    return isfinite(sx_vector_peak(self->run->n + SX_ATTEMPT_RATES, self->end));
}

static bool attempt_by_tape(SxExplicit *self)
{
    SxMachine *machine = sx_run_step_machine(self->run, self->program);

    self->given[SX_GIVEN_LENGTH] = self->length;

    bool finite =
        sx_machine_try(machine, self->pace->origin + self->pace->elapsed, self->start, self->end);
    return !sx_past_has_missed(self->run->past) && finite;
}

/* The error of a step of `length`, as a share of the tolerance; infinite if it is not finite. */
static double attempt(SxExplicit *self)
{
    if (!(self->by_tape && attempt_by_tape(self)) && !attempt_by_stages(self))
        return INFINITY;

    double error = self->errors[SX_ATTEMPT_ERROR], rough = self->errors[SX_ATTEMPT_ROUGH_ERROR];
    if (!(rough > 1e-100 && rough + error < 1e100))
        return error;
    return error * error / sqrt(error * error + 0.01 * rough * rough);
}

/* Takes up the run's state and its rates: the last stage's, unless something has jumped. */
static bool begin(SxExplicit *self)
{
    SxRun *run = self->run;
    const double *last = rates_of(self, self->tableau->n_stages - 1);

    for (size_t i = 0; i < run->n; i++) {
        self->start[i] = run->state[i];
        self->first_rates[i] = last[i];
    }
    return self->continues ||
           sx_pace_rates(self->pace, run, self->pace->elapsed, run->state, self->first_rates);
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
        sx_vector_copy(run->n, run->next, self->end);
        self->continues = true;
        self->fitted = false;
        return true;
    }
}

/* The stages that only the polynomial needs. False if one of them is not finite. */
static bool take_further_stages(SxExplicit *self)
{
    const SxTableau *tableau = self->tableau;

    for (unsigned s = tableau->n_stages; s < tableau->n_all_stages; s++)
        if (!take_stage(self, s, self->pace->elapsed - self->length, self->terms))
            return false;
    return true;
}

/* The terms are divided by the step. Where a further stage fails, steps are short, and the cubic
 * has to do. */
static void fit(SxExplicit *self)
{
    const SxTableau *tableau = self->tableau;
    size_t n = self->run->n, n_stages = take_further_stages(self) ? tableau->n_all_stages : 0;
    const double *first = self->rates, *last = rates_of(self, tableau->n_stages - 1);

    sx_vector_blend(n, self->terms, NULL, tableau->n_stages - 1, sx_tableau_result(tableau),
                    self->rates);
    for (size_t i = 0; i < n; i++) {
        double mean = self->terms[i];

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
