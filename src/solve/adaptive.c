/* Steps chosen to meet a tolerance, by the explicit method or the stiff one.
 *
 * Every few steps, a review asks why the steps are as short as they are. If stability limits them,
 * the model is stiff there. If nothing smooth explains it, the state is sliding along a jump, where
 * no tolerance can be met; short fixed steps then chatter across the jump, which on average is
 * Filippov's solution. A model that asks for the stiff method keeps it, unless its matrix is so
 * wide that explicit steps are cheaper, as they are in a large network of spiking cells.
 *
 * Both see time measured from the last restart. Steps may therefore be far shorter than the
 * rounding of t, as they must be when an exponential integrate-and-fire neuron spikes. */
#include "solve/explicit.h"
#include "solve/stiff.h"

enum {
    REVIEW_EVERY = 32,  /* steps */
    MAX_ROWS = 1 << 14, /* in one step, so that cancelling is noticed */
    POWER_ITERATIONS = 4,
    LARGEST_BOUNDED = 2000, /* variables, for a bound from the whole Jacobian */
    FIRST_SLIDE = 64,       /* steps; doubled each time that the sliding has not ended */
    LONGEST_SLIDE = 4096,
    DEAR_WIDTH = 128,   /* of a matrix whose steps must earn their cost */
    FIRST_PATIENCE = 2, /* reviews */
    LONGEST_PATIENCE = 1 << 20,
};

/* The step times the largest eigenvalue. The explicit method is stable up to 3.3 or more. */
#define STIFF_ABOVE 2.0
#define EASY_BELOW 0.5
#define UNEXPLAINED_BELOW 0.01

/* A stiff step costs as much as the explicit steps that cover this, for each number in a row. */
#define EARNING_ABOVE (1.0 / 16)

/* The share by which the rates change in a step. */
#define CREEPING_BELOW 2e-3

/* Changing to the stiff method must save at least this many steps, and more for a large model. */
#define WORTHWHILE_STEPS 500

/* Shares of the whole run: the longest step while an input drifts, and the step while sliding. */
#define DRIFTING_SHARE 1e-3
#define SLIDING_SHARE 5e-5

typedef enum {
    EXPLICIT,
    STIFF,
    SLIDING,
} Mode;

struct SxAdaptive {
    SxRun *run;
    SxExplicit *explicit;
    SxStiff *stiff; /* made when needed */
    bool too_large; /* for the stiff method */
    bool jumpy;     /* the rates may jump with the state */
    double longest; /* step, unless the model has delays */
    double *probe;  /* tends to the fastest eigenvector */

    Mode mode;
    bool restart;
    SxPace pace;

    size_t steps;
    double covered;             /* since the last review */
    unsigned verdicts;          /* reviews in a row that called for the other method */
    unsigned patience;          /* how many of those it takes to return to the stiff method */
    unsigned slide, slide_left; /* in steps */
    double sliding_step;
};

static bool can_be_stiff(SxAdaptive *self)
{
    if (!self->stiff && !self->too_large)
        self->stiff = sx_stiff_new(self->run, &self->pace);
    self->too_large = !self->stiff;
    return !self->too_large;
}

static void change_mode(SxAdaptive *self, Mode mode)
{
    self->mode = mode;
    self->restart = true;
    self->verdicts = 0;
    self->covered = 0;
}

static Mode usual_mode(SxAdaptive *self)
{
    return self->run->settings.method == SX_METHOD_STIFF && can_be_stiff(self) ? STIFF : EXPLICIT;
}

void sx_adaptive_forget(SxAdaptive *self)
{
    if (!self)
        return;
    change_mode(self, usual_mode(self));
    self->pace.h = self->run->direction * self->run->settings.dt;
    self->pace.culprit = SX_NONE;
    self->steps = self->slide = 0;
    self->patience = FIRST_PATIENCE;
    memset(self->probe, 0, self->run->n * sizeof(double));
}

static SxAdaptive *adaptive_new(SxRun *run)
{
    SxAdaptive *self = g_new0(SxAdaptive, 1);

    self->run = run;
    self->probe = g_new(double, run->n);
    self->jumpy = !run->equations || sx_program_tape(run->model, SX_PROGRAM_STATE_JUMPS);
    self->longest = sx_adaptive_longest_step(run);
    self->explicit = sx_explicit_new(run, &self->pace, self->jumpy);
    sx_adaptive_forget(self);
    return self;
}

void sx_adaptive_free(SxAdaptive *self)
{
    if (!self)
        return;
    sx_explicit_free(self->explicit);
    sx_stiff_free(self->stiff);
    g_free(self->probe);
    g_free(self);
}

static double run_span(const SxRun *run)
{
    return fabs(run->settings.t_end - run->settings.t_start);
}

/* The size below which a variable counts as zero. */
static double scale_of(const SxRun *run, size_t i)
{
    return fabs(run->state[i]) + run->settings.absolute / run->settings.relative;
}

/* A step to start with: `dt`, unless that is only a limit and says nothing of the model's pace. */
static double first_step(SxRun *run)
{
    double step = run->settings.dt, size = 0, speed = 0;

    if (!run->settings.every_step)
        return step;
    sx_run_rates(run, run->t, run->state, run->stages);
    for (size_t i = 0; i < run->n; i++) {
        size = fmax(size, scale_of(run, i));
        speed = fmax(speed, fabs(run->stages[i]));
    }
    return speed > 0 && isfinite(speed) ? fmin(step, 0.01 * size / speed) : step;
}

/* The magnitude of the Jacobian's largest eigenvalue, by power iteration on differences. */
static double estimate_fastest_rate(SxAdaptive *self)
{
    const double nudge = 1e-8;
    SxRun *run = self->run;
    double *rates = run->stages, *point = rates + run->n, *moved = point + run->n, growth = 1;

    sx_run_rates(run, run->t, run->state, rates);
    for (int k = 0; k < POWER_ITERATIONS; k++) {
        double norm = 0;

        /* The small addition keeps every direction present, the first time too. */
        for (size_t i = 0; i < run->n; i++) {
            double part =
                self->probe[i] + (k ? 0 : 1e-3 * (double)(i * i % 7 + 1) * (i % 2 ? 1 : -1));
            point[i] = run->state[i] + nudge * scale_of(run, i) * part;
        }
        sx_run_rates(run, run->t, point, moved);
        for (size_t i = 0; i < run->n; i++) {
            self->probe[i] = (moved[i] - rates[i]) / (nudge * scale_of(run, i));
            norm += fabs(self->probe[i]);
        }
        bool usable = norm > 0 && isfinite(norm);
        for (size_t i = 0; i < run->n; i++)
            self->probe[i] = usable ? self->probe[i] / norm : 0;
        if (!usable)
            return 0;
        growth *= norm;
    }
    return pow(growth, 1.0 / POWER_ITERATIONS);
}

/* A bound on that eigenvalue which, unlike a difference, does not see jumps. */
static double bound_fastest_rate(SxAdaptive *self)
{
    SxRun *run = self->run;
    double bound = 0;

    if (run->n > LARGEST_BOUNDED)
        return 0;

    g_autofree double *jacobian = g_new(double, run->n * run->n);
    sx_run_jacobian(run, run->t, run->state, jacobian);
    for (size_t i = 0; i < run->n; i++) {
        double sum = 0;

        for (size_t j = 0; j < run->n; j++) {
            double loop = jacobian[i * run->n + j] * jacobian[j * run->n + i];

            sum += isfinite(loop) ? sqrt(fabs(loop)) : 0;
        }
        bound = fmax(bound, sum);
    }
    return bound;
}

static bool begin_sliding(SxAdaptive *self, double mean_step)
{
    SxRun *run = self->run;
    double step = fmin(first_step(run) / 8, SLIDING_SHARE * run_span(run));

    if (!self->jumpy || mean_step > step / 8)
        return false;

    double rate = bound_fastest_rate(self);
    if (mean_step * rate > UNEXPLAINED_BELOW)
        return false;
    self->sliding_step = fmin(step, 0.1 / rate);
    self->slide = self->slide_left = CLAMP(2 * self->slide, FIRST_SLIDE, LONGEST_SLIDE);
    change_mode(self, SLIDING);
    return true;
}

/* At a tight tolerance a fast mode that has died away holds the explicit step well below the limit
 * of stability. It shows in rates that hardly change from step to step. */
static bool is_creeping(const SxAdaptive *self)
{
    const SxRun *run = self->run;
    double speed = 0, change = 0;

    for (size_t i = 0; i < run->n; i++) {
        SxRange rate = sx_explicit_rates(self->explicit, i);

        speed += fabs(rate.high) / scale_of(run, i);
        change += fabs(rate.high - rate.low) / scale_of(run, i);
    }
    return change < CREEPING_BELOW * speed;
}

/* Whether the stiff method was asked for, but has to show that it is worth its matrix. */
static bool is_on_trial(SxAdaptive *self)
{
    return usual_mode(self) == STIFF && sx_stiff_width(self->stiff) >= DEAR_WIDTH;
}

static bool other_method_is_better(SxAdaptive *self, double mean_step)
{
    const SxRun *run = self->run;

    if (usual_mode(self) == STIFF && !is_on_trial(self))
        return self->mode != STIFF;
    if (self->mode == STIFF)
        return mean_step * estimate_fastest_rate(self) <
               (is_on_trial(self) ? EARNING_ABOVE * sx_stiff_width(self->stiff) : EASY_BELOW);

    /* Held noise restarts the method at every row. */
    double ahead = run->lockstep ? run->settings.dt : fabs(run->settings.t_end - run->t);
    double stiff_above = is_creeping(self) ? STIFF_ABOVE / 10 : STIFF_ABOVE;
    return !self->too_large && ahead > WORTHWHILE_STEPS * mean_step &&
           mean_step * estimate_fastest_rate(self) > stiff_above && can_be_stiff(self) &&
           (is_on_trial(self) ||
            ahead > (WORTHWHILE_STEPS + pow(sx_stiff_width(self->stiff), 2)) * mean_step);
}

static void review(SxAdaptive *self)
{
    double mean_step = self->covered / REVIEW_EVERY;

    self->covered = 0;
    self->pace.culprit = SX_NONE;
    if (mean_step == 0 || begin_sliding(self, mean_step))
        return;
    self->slide /= 2;
    self->verdicts = other_method_is_better(self, mean_step) ? self->verdicts + 1 : 0;
    if (self->verdicts < (self->mode == STIFF ? FIRST_PATIENCE : self->patience))
        return;
    if (self->mode == STIFF && is_on_trial(self))
        self->patience = MIN(4 * self->patience, LONGEST_PATIENCE);
    change_mode(self, self->mode == STIFF ? EXPLICIT : STIFF);
}

static void restart(SxAdaptive *self)
{
    SxRun *run = self->run;

    if (self->mode == STIFF)
        sx_stiff_restart(self->stiff);
    else
        sx_explicit_restart(self->explicit);
    self->restart = false;
    self->pace.h = run->direction * fmin(fabs(self->pace.h), first_step(run));
}

/* Pressed against the edge of where the model is defined, steps change only the last digits. */
static bool has_moved(const SxRun *run)
{
    const double digits = 1e-14;
    bool moved = fabs(run->t_next - run->t) > digits * fabs(run->t);

    for (size_t i = 0; i < run->n; i++)
        moved |= fabs(run->next[i] - run->state[i]) > digits * fabs(run->state[i]);
    return moved;
}

G_ALWAYS_INLINE static inline bool try_step(SxAdaptive *self, double limit, double longest)
{
    SxRun *run = self->run;
    SxPace *pace = &self->pace;

    if (self->restart || fabs(pace->h) < 1e-10 * fabs(pace->elapsed)) {
        pace->origin = run->t;
        pace->elapsed = 0;
    }
    if (self->restart)
        restart(self);

    double to = limit - pace->origin;
    if (run->direction * (to - pace->elapsed) <= 0 ||
        !(self->mode == STIFF ? sx_stiff_step(self->stiff, to, longest)
                              : sx_explicit_step(self->explicit, to, longest)))
        return false;

    double t = pace->origin + pace->elapsed;
    run->t_next = pace->elapsed == to || run->direction * (limit - t) < 0 ? limit : t;

    return self->pace.culprit == SX_NONE || has_moved(run);
}

/* A step that was accepted across a jump of the rates may have missed a whole pulse. */
static bool strode_over_jump(SxRun *run)
{
    double before, after;

    if (!run->equations || !run->adaptive->jumpy || fabs(run->length) <= run->settings.dt)
        return false;
    sx_run_evaluate(run, SX_PROGRAM_STATE_JUMPS, run->t, run->state, &before);
    sx_run_evaluate(run, SX_PROGRAM_STATE_JUMPS, run->t_next, run->next, &after);
    return islessgreater(before, after);
}

double sx_adaptive_longest_step(const SxRun *run)
{
    double dt = run->settings.dt;

    if (run->past)
        return CLAMP(sx_past_shortest_lag(run->past), dt / 64, dt);
    if (run->settings.every_step)
        return dt;
    if (run->settings.frozen ||
        (run->equations ? !sx_program_drifts(run->model) : run->model->autonomous))
        return MAX_ROWS * dt;
    return CLAMP(DRIFTING_SHARE * run_span(run), dt, MAX_ROWS * dt);
}

static bool slide(SxAdaptive *self, double limit)
{
    SxRun *run = self->run;
    double t = run->t + run->direction * self->sliding_step;

    self->slide_left--;
    self->pace.h = run->direction * self->sliding_step;
    return sx_fixed_stepper.step(run, run->direction * (limit - t) > 0 ? t : limit);
}

/* Tries a failed step again: afresh, and then without the stiff method, which fails at jumps. */
static bool try_again(SxAdaptive *self, double limit, double longest)
{
    SxRun *run = self->run;

    for (unsigned attempt = 0; attempt < 2; attempt++) {
        change_mode(self, attempt == 0 ? self->mode : EXPLICIT);
        self->pace.h = run->direction * first_step(run);
        if (try_step(self, limit, longest))
            return true;
    }
    return sx_run_fail(run, self->pace.culprit);
}

G_ALWAYS_INLINE static inline bool step_somehow(SxAdaptive *self, double limit, double longest)
{
    return try_step(self, limit, longest) || try_again(self, limit, longest);
}

/* For a small model the driver costs as much as a step. So steps follow each other here, until one
 * comes to a row, to the limit or to a review. */
static bool stride(SxAdaptive *self, double limit)
{
    SxRun *run = self->run;
    double row = sx_run_row_time(run, run->row + 1), direction = run->direction;
    double horizon = MIN(direction * row, direction * limit - 2 * sx_run_slack(run, limit));

    for (;; self->steps++) {
        if (!step_somehow(self, limit, self->longest))
            return false;
        self->covered += fabs(run->length);
        if (direction * run->t_next >= horizon || (self->steps + 1) % REVIEW_EVERY == 0 ||
            sx_run_find_failure(run, run->next) != SX_NONE)
            return true;
        sx_run_accept_step(run);
    }
}

static bool step(SxRun *run, double limit)
{
    if (!run->adaptive)
        run->adaptive = adaptive_new(run);

    SxAdaptive *self = run->adaptive;
    if (self->mode == SLIDING && self->slide_left == 0)
        change_mode(self, EXPLICIT);
    if (self->mode != SLIDING && ++self->steps % REVIEW_EVERY == 0)
        review(self);
    if (self->mode == SLIDING)
        return slide(self, limit);

    self->restart |= run->broken;
    if (run->unwatched && !self->jumpy && run->n < SX_VECTOR_BLOCK)
        return stride(self, limit);
    if (!step_somehow(self, limit, run->past ? sx_adaptive_longest_step(run) : self->longest))
        return false;
    while (strode_over_jump(run)) {
        self->restart = true;
        if (!step_somehow(self, limit, run->settings.dt))
            return false;
    }
    self->covered += fabs(run->length);
    return true;
}

static void at(SxRun *run, double fraction, double *state)
{
    SxAdaptive *self = run->adaptive;

    if (self->mode == SLIDING)
        sx_fixed_stepper.at(run, fraction, state);
    else if (self->mode == STIFF)
        sx_stiff_at(self->stiff, fraction, state);
    else
        sx_explicit_at(self->explicit, fraction, state);
}

static const double *slopes(SxRun *run)
{
    if (run->adaptive->mode != EXPLICIT)
        return NULL;
    for (size_t i = 0; i < run->n; i++) {
        SxRange rate = sx_explicit_rates(run->adaptive->explicit, i);

        run->stages[i] = rate.low;
        run->stages[run->n + i] = rate.high;
    }
    return run->stages;
}

const SxStepper sx_adaptive_stepper = {step, at, slopes};
