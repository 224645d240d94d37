/* A run in progress: what the driver, the steppers and the ensembles share.
 *
 * The driver (solve.c) says how far a step may go. A stepper (fixed.c, adaptive.c) takes one, and
 * can give the state anywhere within it. An event (events.c) may cut it short. All of them see the
 * model through run.c, which holds the noise and keeps time on the near side of a jump. */
#pragma once

#include "base/vectors.h"
#include "base/ziggurat.h"
#include "expr/loop.h"
#include "model/machines.h"
#include "solve/solve.h"

#include <float.h>

/* A variable larger than this has diverged. */
#define SX_DIVERGED 1e100

typedef struct SxRun SxRun;
typedef struct SxAdaptive SxAdaptive;
typedef struct SxCruise SxCruise;
typedef struct SxPast SxPast;

/* The time between two jumps. */
typedef struct {
    SxRange times;           /* all that the model may be shown */
    double end;              /* the next jump; infinite if there is none */
    double length, previous; /* its own and that of the one before, which the next may have too */
} SxPiece;

typedef struct {
    /* Sets `length`, `t_next` and `next`, going no further than `limit`. False, with the outcome
     * set, if no step can be made. A fixed step is always made, and may not be finite. In an
     * `unwatched` run it may first take and accept others that pass no row. */
    bool (*step)(SxRun *run, double limit);
    /* The state at a fraction of that step. */
    void (*at)(SxRun *run, double fraction, double *state);
    /* The rates at its start and then at its end; NULL if the step has not left them. */
    const double *(*slopes)(SxRun *run);
} SxStepper;

extern const SxStepper sx_fixed_stepper, sx_adaptive_stepper;

struct SxRun {
    /* The caller may change these between calls of sx_run_advance(). */
    const SxObserver *observer;
    uint64_t key; /* of the trial's noise */
    SxPiece piece;
    SxOutcome outcome;

    SxSystem *system;
    const SxModel *model;
    const SxEquations *equations; /* NULL for another kind */
    SxRunSettings settings;       /* with the default tolerances filled in */
    GCancellable *cancellable;
    const SxStepper *stepper;
    size_t n, last_row;
    double direction; /* of time: 1 or −1 */
    bool by_tape;     /* a whole fixed step is one program */
    bool lockstep;    /* every row ends a step */
    bool unwatched;   /* steps that pass no row need only be accepted */

    size_t row;     /* the last one reported */
    size_t n_steps; /* since the pace was last judged */
    double t, *state;
    double length, t_next, *next; /* the step being taken; its length has a sign */
    bool broken;                  /* since the last step, the state or the rates have jumped */

    SxMachines machines; /* these three only for equations */
    double *parameters;  /* which events may change */
    double step_inputs[SX_N_STEP_INPUTS];

    size_t n_normals, n_uniforms; /* none if the run is noiseless */
    double *normals, *uniforms;
    SxZiggurat *ziggurat;
    uint64_t first_step; /* counted from t = 0, so that a resumed run meets the same noise */
    struct {
        double from, to;
    } last_jump;

    double *conditions;         /* of the events at `t`, then room for two more sets */
    bool steps_give_conditions; /* by their tape, with the very bits that their own would */
    bool with_conditions;       /* and they do follow the state that the stepper gave last */
    size_t n_cuts;              /* how many steps they have cut short since the last row */
    bool *due;                  /* which of them are firing */
    double *assigned;           /* the values that one of them gives */
    double *scratch, *aux, *stages;
    SxAdaptive *adaptive;
    SxCruise *cruise;
    SxPast *past;
};

/* run.c */

SxRun *sx_run_new(SxSystem *system, const SxRunSettings *settings, GCancellable *cancellable);
void sx_run_free(SxRun *run);

static inline double sx_run_row_time(const SxRun *run, size_t row)
{
    if (row >= run->last_row)
        return run->settings.t_end;
    return run->settings.t_start + run->direction * (double)(int64_t)row * run->settings.dt;
}

static inline double sx_run_model_time(const SxRun *run, double t)
{
    return run->settings.frozen ? run->settings.t_start : t;
}

/* Times that are this close to `t` differ from it only by rounding. */
static inline double sx_run_slack(const SxRun *run, double t)
{
    return 8 * DBL_EPSILON * (fabs(t) + fabs(run->settings.t_start) + run->settings.dt);
}

/* The length of a step from `t` to `limit`: exactly dt where it is so but for rounding. */
static inline double sx_run_length(const SxRun *run, double t, double limit)
{
    double whole = run->direction * run->settings.dt;

    return fabs(limit - t - whole) <= sx_run_slack(run, limit) ? whole : limit - t;
}

/* Whether a step that ends at `t` stays clear of a jump at `end`. */
static inline bool sx_run_is_before(const SxRun *run, double t, double end)
{
    return run->direction * (end - t) > sx_run_slack(run, t);
}

/* Says that `parameters` have changed, and whether that may move the jumps in time. */
void sx_run_touch_parameters(SxRun *run, bool moves_jumps);

/* What divides time into pieces. An adaptive step must not stride over a smooth pulse either. */
static inline SxProgram sx_run_jumps_program(const SxRun *run)
{
    return run->stepper == &sx_fixed_stepper ? SX_PROGRAM_TIME_JUMPS : SX_PROGRAM_LANDMARKS;
}

/* The piece that begins at `t`. */
SxPiece sx_run_first_piece(SxRun *run, double t);

/* Moves `piece` on to the one that a step from `t` lies in. False if it was that one already. */
bool sx_run_enter_piece(SxRun *run, SxPiece *piece, double t);

/* The machine of a program that takes a step within the run's piece. */
static inline SxMachine *sx_run_step_machine(SxRun *run, SxProgram program)
{
    double *inputs = run->step_inputs;
    SxRange times = run->piece.times;

    if (inputs[SX_STEP_EARLIEST] != times.low || inputs[SX_STEP_LATEST] != times.high) {
        inputs[SX_STEP_EARLIEST] = times.low;
        inputs[SX_STEP_LATEST] = times.high;
        sx_machines_touch(&run->machines, SX_INPUT_STEP);
    }
    return sx_machines_get(&run->machines, program);
}

/* What the model gives at a time within the run's piece. */
void sx_run_rates(SxRun *run, double t, const double *state, double *rates);
void sx_run_jacobian(SxRun *run, double t, const double *state, double *jacobian);

/* For equations: the same as sx_machines_jacobian_entries() gives. */
const double *sx_run_jacobian_entries(SxRun *run, double t, const double *state);

/* What it gives at exactly `t`, unless time is frozen. */
void sx_run_evaluate(SxRun *run, size_t program, double t, const double *state, double *outputs);

/* The first variable that is NaN or has diverged, or SX_NONE. */
static inline size_t sx_run_find_failure(const SxRun *run, const double *state)
{
    if (run->n >= SX_VECTOR_BLOCK && sx_vector_peak(run->n, state) <= SX_DIVERGED)
        return SX_NONE;
    for (size_t i = 0; i < run->n; i++)
        if (!(fabs(state[i]) <= SX_DIVERGED))
            return i;
    return SX_NONE;
}

/* Sets to zero what is about to become subnormal, and so slow to compute with. */
static inline void sx_flush_tiny(double *values, size_t count)
{
    const double tiny = 1e-280;

    if (count >= SX_VECTOR_BLOCK)
        sx_vector_flush(count, values, tiny);
    for (size_t i = 0; count < SX_VECTOR_BLOCK && i < count; i++)
        if (G_UNLIKELY(fabs(values[i]) < tiny))
            values[i] = 0;
}

/* Makes the state in `scratch` the end of the step. */
static inline void sx_run_keep_scratch(SxRun *run)
{
    double *vacant = run->next;

    run->next = run->scratch;
    run->scratch = vacant;
}

static inline void sx_run_accept_step(SxRun *run)
{
    double *old = run->state;

    run->state = run->next;
    run->next = old;
    run->t = run->t_next;
    run->n_steps++;
}

/* Ends the run at `t` and returns false. */
bool sx_run_end(SxRun *run, SxRunStatus status, size_t variable);

/* The same for a run that cannot go on from its state, after working out why. `culprit` is a
 * variable that was not finite a little further on, or SX_NONE. */
bool sx_run_fail(SxRun *run, size_t culprit);

/* noise.c */

static inline bool sx_run_is_noisy(const SxRun *run)
{
    return run->n_normals || run->n_uniforms;
}

uint64_t sx_run_key(const SxRun *run, size_t trial);

/* The noise of the step after `row`; draw i goes to position `i * stride`. */
void sx_run_draw(const SxRun *run, uint64_t key, size_t row, size_t stride, double *normals,
                 double *uniforms);

/* The same for `count` steps, each `stride` further on: first its normals, then its uniforms. */
void sx_run_draw_ahead(const SxRun *run, size_t count, double *draws, size_t stride);

void sx_run_hold_noise(SxRun *run, size_t row);

/* solve.c */

/* Tells the observer of a row. False, with the run ended there, if it says to stop. */
bool sx_run_report(SxRun *run, double t, const double *state);

/* The first row from `row` on that the observer must hear; SX_NONE if it hears none. */
static inline size_t sx_run_next_heard(const SxRun *run, size_t row)
{
    size_t every = run->observer->every;

    if (!run->observer->row)
        return SX_NONE;
    return every > 1 ? MIN(row + (every - row % every) % every, run->last_row) : row;
}

/* Prepares a trial: its first piece, and the events that fire at the very start. */
bool sx_run_begin(SxRun *run, size_t trial, double *state);

/* Takes `state` from one row to a later one, reporting those after the first. False if the run
 * ended on the way, with the last good state. */
bool sx_run_advance(SxRun *run, size_t from, size_t to, double *state);

/* fixed.c */

/* The program for a `whole` step of dt, or for part of one. */
static inline SxProgram sx_fixed_program(const SxRun *run, bool whole)
{
    if (run->settings.method == SX_METHOD_EULER)
        return whole ? SX_PROGRAM_EULER : SX_PROGRAM_EULER_PART;
    return whole ? SX_PROGRAM_RK4 : SX_PROGRAM_RK4_PART;
}

/* cruise.c */

/* Takes and reports fixed steps, short of the row `to`, for as long as they are uneventful. False
 * if the run ended. */
bool sx_run_cruise(SxRun *run, size_t to);
void sx_cruise_free(SxCruise *self);

/* reset.c */

/* Replaces `end`, the state and the conditions that a whole fixed step gave, by what they are once
 * its event has fired. False if that is not all there is to the step. The events must set only
 * variables, and the steps must give their conditions. */
bool sx_run_pass_reset(SxRun *run, double *end);

/* adaptive.c */

void sx_adaptive_free(SxAdaptive *self);

/* Forgets what earlier steps have taught, before another trial. */
void sx_adaptive_forget(SxAdaptive *self);

/* The longest step that will not stride over an input. */
double sx_adaptive_longest_step(const SxRun *run);

/* threshold.c */

/* If an adaptive run's state is exactly on a jump of the rates, moves it to the proper side. */
void sx_run_leave_threshold(SxRun *run);

/* events.c */

static inline bool sx_event_is_due(const SxEvent *event, double before, double after)
{
    return sx_crosses(event->direction, before, after);
}

/* Evaluates the conditions at the run's state. */
void sx_events_arm(SxRun *run);

/* The fraction of the step at which the first event falls, with `next` the state there and `due`
 * set; or a negative number, with the conditions armed for the next step. */
double sx_events_locate(SxRun *run);

/* Fires the events that are `due`, and any that these set off. */
bool sx_events_fire(SxRun *run);
bool sx_events_fire_at_start(SxRun *run);

/* Makes the jumps of Markov variables. */
bool sx_events_update(SxRun *run);

/* past.c */

SxPast *sx_past_new(const SxRun *run);
void sx_past_free(SxPast *past);
void sx_past_forget(SxPast *past);

/* Notes a step. `slopes` are the rates at its start and then at its end, or NULL for a line. */
void sx_past_record(SxRun *run, double start, double end, const double *before, const double *after,
                    const double *slopes);

/* Sets the delayed inputs of the run's machines for an evaluation at `t`. */
void sx_past_recall(SxRun *run, double t, const double *state);

/* The SxRecaller of a whole step, with the run as its data: NaN if that time has not been
 * recorded. */
double sx_past_look_up(void *data, double then, double code);

/* Whether that has happened since this was last asked. `past` may be NULL. */
bool sx_past_has_missed(SxPast *past);

/* The shortest lag at the last evaluation. */
double sx_past_shortest_lag(const SxPast *past);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxRun, sx_run_free)
