/* Explicit steps that meet a tolerance, by one of Dormand and Prince's pairs.
 *
 * As with a fixed step, all the stages of a small model are one tape. Other models are asked for
 * their rates at each stage, and so is one whose tape fails, which shows the variable at fault.
 *
 * GSL's steppers take twice as long over a small model, and do not give the state within a step,
 * without which a high order is of no use. */
#include "solve/explicit.h"

#include "model/stages.h"

#define SAFETY 0.9
#define MAX_CHANGE 5.0

/* From this tolerance down, the eighth order makes up for its stages. */
#define TIGHT 1e-8

enum {
    CUBIC_TERMS = 3,
    LONGEST_TAPED = 200, /* instructions in the rates; beyond that a tape saves too little */
};

struct SxExplicit {
    SxRun *run;
    SxPace *pace;
    SxProgram program;
    const SxTableau *tableau;
    bool by_tape;

    double *given;  /* what the program takes, beginning with the state at the step's start */
    double *end;    /* what it gives: the state at the end, whatever an event makes of `next`, */
    double *slopes; /* and then the step times the rates of each stage */
    double length;  /* of the step that those are for; 0 after a restart */

    double *terms; /* of the polynomial within the step */
    bool fitted;
};

/* Long steps are the point of a high order, so it is not for runs that must keep theirs short. */
static SxProgram choose_program(const SxRun *run, bool jumpy)
{
    bool hemmed = jumpy || run->lockstep || run->past || run->settings.every_step;

    return run->settings.relative <= TIGHT && !hemmed ? SX_PROGRAM_EIGHTH : SX_PROGRAM_FIFTH;
}

SxExplicit *sx_explicit_new(SxRun *run, SxPace *pace, bool jumpy)
{
    SxExplicit *self = g_new(SxExplicit, 1);
    SxProgram program = choose_program(run, jumpy);
    const SxTableau *tableau = sx_stages_tableau(program);
    double *results = g_new0(double, (1 + tableau->n_all_stages) * run->n);

    *self = (SxExplicit){
        .run = run,
        .pace = pace,
        .program = program,
        .tableau = tableau,
        .by_tape = run->equations && !run->past &&
                   sx_tape_size(sx_program_tape(run->model, SX_PROGRAM_RATES)) <= LONGEST_TAPED,
        .given = g_new0(double, 2 * run->n + SX_GIVEN_SLOPES),
        .end = results,
        .slopes = results + run->n,
        .terms = g_new0(double, (CUBIC_TERMS + tableau->n_terms) * run->n),
    };
    return self;
}

void sx_explicit_free(SxExplicit *self)
{
    g_free(self->given);
    g_free(self->end);
    g_free(self->terms);
    g_free(self);
}

void sx_explicit_restart(SxExplicit *self)
{
    self->length = 0;
}

static const double *last_slopes(const SxExplicit *self)
{
    return self->slopes + (self->tableau->n_stages - 1) * self->run->n;
}

/* Finds the slopes of some stages of a step from `start`, leaving the last one's state in `point`.
 */
static bool take_stages(SxExplicit *self, double start, unsigned first, unsigned end, double *point)
{
    const SxTableau *tableau = self->tableau;
    size_t n = self->run->n;

    for (unsigned s = first; s < end; s++) {
        double *slopes = self->slopes + s * n;

        sx_vector_blend(n, point, self->given, s, tableau->inner[s], self->slopes);
        if (!sx_pace_rates(self->pace, self->run, start + tableau->times[s] * self->length, point,
                           slopes))
            return false;
        sx_vector_scale(n, slopes, self->length);
    }
    return true;
}

/* As a share of the tolerance; NaN if any stage was not finite. */
static double measure_error(const SxExplicit *self)
{
    const SxRun *run = self->run;
    const SxTableau *tableau = self->tableau;
    bool tempered = self->program == SX_PROGRAM_EIGHTH;
    double *errors = run->stages, *rough_errors = errors + run->n, error = 0, rough = 0;

    sx_vector_blend(run->n, errors, NULL, tableau->n_stages, tableau->error, self->slopes);
    if (tempered)
        sx_vector_blend(run->n, rough_errors, NULL, tableau->n_stages, tableau->rough_error,
                        self->slopes);
    for (size_t i = 0; i < run->n; i++) {
        double strictness =
            1 / (run->settings.absolute + run->settings.relative * fabs(self->end[i]));

        if (!isfinite(errors[i] + self->end[i]))
            return NAN;
        error = MAX(error, fabs(errors[i]) * strictness);
        rough = tempered ? MAX(rough, fabs(rough_errors[i]) * strictness) : 0;
    }
    if (!tempered || !(error > 1e-100 && error < 1e100 && rough < 1e100))
        return error;
    return error * error / sqrt(error * error + 0.01 * rough * rough);
}

/* Tries a step of `length`, whose first slopes are in place, and returns its error. */
static double attempt(SxExplicit *self)
{
    SxRun *run = self->run;
    const SxPace *pace = self->pace;
    const double *first = self->given + run->n + SX_GIVEN_SLOPES;

    if (self->by_tape) {
        self->given[run->n + SX_GIVEN_LENGTH] = self->length;
        sx_machine_evaluate(sx_run_step_machine(run, self->program), pace->origin + pace->elapsed,
                            self->given, self->end);

        double error = measure_error(self);
        if (!isnan(error))
            return error;
    }
    memcpy(self->slopes, first, run->n * sizeof(double));
    return take_stages(self, pace->elapsed, 1, self->tableau->n_stages, self->end)
               ? measure_error(self)
               : NAN;
}

/* The rates at the run's state, which unless something has jumped are those of the last stage. */
static bool find_rates(SxExplicit *self, double *rates)
{
    SxRun *run = self->run;

    if (self->length == 0)
        return sx_pace_rates(self->pace, run, self->pace->elapsed, run->state, rates);

    const double *slopes = last_slopes(self), per_time = 1 / self->length;
    for (size_t i = 0; i < run->n; i++)
        rates[i] = slopes[i] * per_time;
    return true;
}

bool sx_explicit_step(SxExplicit *self, double to, double longest)
{
    SxRun *run = self->run;
    SxPace *pace = self->pace;
    double *rates = run->stages + 2 * run->n, *first = self->given + run->n + SX_GIVEN_SLOPES;
    double most = MAX_CHANGE, left = fabs(to - pace->elapsed);

    if (!find_rates(self, rates))
        return false;
    for (double wanted = MIN(fabs(pace->h), longest);; most = 1) {
        double size = MIN(wanted, left), h = run->direction * size;

        if (pace->elapsed + h == pace->elapsed || size < DBL_MIN)
            return false;
        self->length = h;
        for (size_t i = 0; i < run->n; i++) {
            self->given[i] = run->state[i];
            first[i] = h * rates[i];
        }

        double error = attempt(self);
        double change = isnan(error) ? 0.5 : SAFETY * sx_pace_growth(error, self->tableau->order);
        double next = size * CLAMP(change, 1 / MAX_CHANGE, most);
        if (!(error <= 1)) {
            wanted = next;
            continue;
        }

        /* A step that was cut short at a limit is no reason to shorten the next. */
        pace->h = run->direction * (size < wanted && change >= 1 ? MAX(next, wanted) : next);
        pace->elapsed = size == left ? to : pace->elapsed + h;
        run->length = h;
        for (size_t i = 0; i < run->n; i++)
            run->next[i] = self->end[i];
        self->fitted = false;
        return true;
    }
}

/* Where a further stage is not finite, the steps are short, and the cubic has to do. */
static void fit(SxExplicit *self)
{
    const SxTableau *tableau = self->tableau;
    size_t n = self->run->n;
    const double *last = last_slopes(self);
    bool finite = take_stages(self, self->pace->elapsed - self->length, tableau->n_stages,
                              tableau->n_all_stages, self->terms);

    for (size_t i = 0; i < n; i++) {
        double rise = self->end[i] - self->given[i];

        self->terms[i] = rise;
        self->terms[n + i] = self->slopes[i] - rise;
        self->terms[2 * n + i] = 2 * rise - self->slopes[i] - last[i];
    }
    for (size_t k = 0; k < tableau->n_terms; k++)
        sx_vector_blend(n, self->terms + (CUBIC_TERMS + k) * n, NULL,
                        finite ? tableau->n_all_stages : 0, tableau->terms[k], self->slopes);
    self->fitted = true;
}

void sx_explicit_at(SxExplicit *self, double fraction, double *state)
{
    double u = fraction, w = u * (1 - u);
    double weights[] = {u, w, u * w, w * w, u * w * w, w * w * w, u * w * w * w};

    if (!self->fitted)
        fit(self);
    sx_vector_blend(self->run->n, state, self->given, CUBIC_TERMS + self->tableau->n_terms, weights,
                    self->terms);
}

SxRange sx_explicit_slopes(const SxExplicit *self, size_t variable)
{
    return (SxRange){self->slopes[variable], last_slopes(self)[variable]};
}
