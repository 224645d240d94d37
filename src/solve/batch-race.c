/* An adaptive step in lanes: each has its own time and step, and reports its own rows.
 *
 * These are always of the fifth order. The test for stiffness is that of Hairer and Wanner (Solving
 * ODEs II, section IV.2). */
#include "model/tableau.h"
#include "solve/batch.h"
#include "solve/pace.h"
#include "solve/quartic.h"

enum {
    CHORES_EVERY = 32, /* steps */

    /* A lane gives up when its effort since the last row, in steps, passes this. */
    MAX_EFFORT = 2000,
    EFFORT_OF_NAN = 100,

    /* Or when its steps have mostly been stiff, and it has this many of them ahead. */
    STIFF_VERDICTS = 15,
    WORTH_LEAVING = 10000,
};

#define STIFF_ABOVE 2.5

typedef struct {
    size_t row;        /* the last one reported */
    SxPiece row_piece; /* the piece that it was in */
    double t, t_next;
    double h; /* the length that the next step should have */
    unsigned effort, verdicts;
} Runner;

typedef struct {
    SxLaneBatch *batch;
    SxRun *run;
    SxLanes *step;
    const double **outputs; /* of the step, which stay where they are */
    const double **checks;  /* the last of those */
    bool rowwise;           /* no step may pass a row */
    double longest;
    SxLaneTable times, row_states;
    SxQuartic *quartics;
    Runner runners[SX_LANES];
} Race;

/* Notes that lane k is at a row, from which it could go on alone. */
static void reach_row(Race *race, size_t k, size_t row)
{
    SxLaneBatch *batch = race->batch;
    Runner *runner = &race->runners[k];

    runner->row = row;
    runner->row_piece = batch->pieces[k];
    runner->effort = 0;
    sx_lane_table_put(race->row_states, race->run->n, k, batch->single);
    if (sx_run_is_noisy(race->run))
        sx_batch_draw(batch, k, row);
    if (row == batch->last_rows[k] && batch->running[k]) {
        sx_lane_table_put(batch->state, race->run->n, k, batch->single);
        sx_batch_retire(batch, k,
                        (SxOutcome){SX_RUN_FINISHED, sx_run_row_time(race->run, row), SX_NONE});
    }
}

static void go_back_to_row(Race *race, size_t k)
{
    for (size_t i = 0; i < race->run->n; i++)
        race->batch->state[i][k] = race->row_states[i][k];
    race->batch->pieces[k] = race->runners[k].row_piece;
}

static void advance_alone(Race *race, size_t k, size_t to)
{
    go_back_to_row(race, k);
    sx_batch_advance_alone(race->batch, k, race->runners[k].row, to);
    race->runners[k].t = sx_run_row_time(race->run, to);
    reach_row(race, k, to);
}

/* Sets the inputs of lane k's next step. */
static void aim(Race *race, size_t k)
{
    SxLaneBatch *batch = race->batch;
    const SxRun *run = race->run;
    Runner *runner = &race->runners[k];
    SxPiece *piece = &batch->pieces[k];
    double limit = sx_run_row_time(run, race->rowwise ? runner->row + 1 : batch->last_rows[k]);

    if (!sx_run_is_before(run, runner->t, piece->end)) {
        sx_run_enter_piece(sx_batch_focus(batch, k), piece, runner->t);
        runner->h = MIN(runner->h, run->settings.dt);
    }
    if (sx_run_is_before(run, piece->end, limit))
        limit = piece->end;

    double t = runner->t + run->direction * runner->h;
    runner->t_next = sx_run_is_before(run, t, limit) ? t : limit;
    race->times[0][k] = runner->t;
    batch->state[run->n][k] = sx_run_model_time(run, runner->t_next);
    batch->step_inputs[SX_STEP_LENGTH][k] = runner->t_next - runner->t;
    batch->step_inputs[SX_STEP_EARLIEST][k] = piece->times.low;
    batch->step_inputs[SX_STEP_LATEST][k] = piece->times.high;
}

/* Whether lane k's proposal sets off an event; if not, arms it for the next. */
static bool meets_event(Race *race, size_t k)
{
    SxLaneBatch *batch = race->batch;
    const double **after = race->outputs + race->run->n;

    for (size_t i = 0; i < batch->model->n_events; i++) {
        if (sx_event_is_due(&batch->model->equations->events[i], batch->armed[i][k], after[i][k]))
            return true;
        batch->armed[i][k] = after[i][k];
    }
    return false;
}

static void fit(Race *race, size_t k)
{
    const double **dense = race->checks + SX_CHECK_DENSE;

    for (size_t i = 0; i < race->run->n; i++, dense += 3)
        race->quartics[i] =
            sx_quartic_through((double[]){race->batch->state[i][k], race->outputs[i][k]},
                               (double[]){dense[0][k], dense[1][k]}, dense[2][k]);
}

/* Reports the rows that lane k's step has passed. */
static void report_passed(Race *race, size_t k)
{
    SxLaneBatch *batch = race->batch;
    SxRun *run = race->run;
    const Runner *runner = &race->runners[k];
    size_t row = runner->row;
    double t = sx_run_row_time(run, row + 1), per_time = 1 / (runner->t_next - runner->t);

    if (run->direction * (runner->t_next - t) < 0)
        return;
    fit(race, k);
    sx_batch_focus(batch, k);
    if (sx_run_is_noisy(run) && run->observer->wants_aux)
        sx_run_hold_noise(run, row);
    batch->member.row = row + 1;

    for (; row < batch->last_rows[k] && run->direction * (runner->t_next - t) >= 0;
         t = sx_run_row_time(run, ++row + 1)) {
        sx_quartics_at(race->quartics, run->n, (t - runner->t) * per_time, batch->single);
        if (!sx_run_report(run, t, batch->single)) {
            sx_lane_table_put(batch->state, run->n, k, batch->single);
            sx_batch_retire(batch, k, run->outcome);
            return;
        }
    }
    reach_row(race, k, row);
}

static bool is_stiff(Race *race, size_t k)
{
    Runner *runner = &race->runners[k];
    double ahead = fabs(sx_run_row_time(race->run, race->batch->last_rows[k]) - runner->t);

    if (race->checks[SX_CHECK_STIFFNESS][k] > STIFF_ABOVE)
        runner->verdicts = MIN(runner->verdicts + 1, STIFF_VERDICTS);
    else if (runner->verdicts > 0)
        runner->verdicts--;
    return runner->verdicts == STIFF_VERDICTS && ahead > WORTH_LEAVING * runner->h;
}

/* Accepts or rejects lane k's proposal, and chooses the length of the next. */
static void judge(Race *race, size_t k, bool finite)
{
    Runner *runner = &race->runners[k];
    double length = fabs(runner->t_next - runner->t), error = race->checks[SX_CHECK_ERROR][k];
    double change = finite ? sx_pace_change(error, sx_fifth_tableau.order) : 1 / SX_PACE_MAX_CHANGE;
    bool good = finite && error <= 1;

    /* A step that was cut short at a limit is no reason to shorten the next. */
    double h = length * change;
    runner->h = MIN(good && change >= 1 ? MAX(h, runner->h) : h, race->longest);
    runner->effort += finite && length > 0 ? 1 : EFFORT_OF_NAN;

    bool stuck = runner->effort > MAX_EFFORT, has_events = race->batch->model->n_events > 0;
    if (good && length > 0 && is_stiff(race, k)) {
        advance_alone(race, k, race->batch->last_rows[k]);
    } else if (stuck || (good && meets_event(race, k)) || (!finite && has_events)) {
        advance_alone(race, k, stuck ? race->batch->last_rows[k] : runner->row + 1);
    } else if (good && length > 0) {
        report_passed(race, k);
        for (size_t i = 0; i < race->run->n; i++)
            race->batch->state[i][k] = race->outputs[i][k];
        runner->t = runner->t_next;
    }
}

static void step(Race *race)
{
    SxLaneBatch *batch = race->batch;

    SX_EACH_LANE (k, batch->live)
        aim(race, k);
    sx_lane_table_load(batch->state, race->step, SX_INPUT_STATE);
    sx_lane_table_load(race->times, race->step, SX_INPUT_TIME);
    sx_lane_table_load(batch->step_inputs, race->step, SX_INPUT_STEP);
    if (sx_run_is_noisy(race->run)) {
        sx_lane_table_load(batch->normals, race->step, SX_INPUT_NORMAL);
        sx_lane_table_load(batch->uniforms, race->step, SX_INPUT_UNIFORM);
    }
    sx_lanes_run(race->step, sx_batch_extent(batch));

    SxLaneSet beyond = sx_lanes_beyond(race->step, sx_batch_extent(batch), SX_DIVERGED);
    SX_EACH_LANE (k, batch->live)
        judge(race, k, !(beyond >> k & 1));
}

static void do_chores(Race *race)
{
    SxLaneBatch *batch = race->batch;

    sx_flush_tiny(batch->state[0], race->run->n * SX_LANES);
    if (g_cancellable_is_cancelled(race->run->cancellable))
        SX_EACH_LANE (k, batch->live)
            sx_batch_retire(batch, k, (SxOutcome){SX_RUN_STOPPED, race->runners[k].t, SX_NONE});
}

void sx_batch_race(SxLaneBatch *batch)
{
    SxRun *run = batch->run;
    const SxModel *model = batch->model;
    size_t first_check = run->n + model->n_events,
           count = first_check + SX_CHECK_DENSE + 3 * run->n;
    g_autoptr(SxLanes) lanes = sx_batch_new_lanes(batch, SX_PROGRAM_CHECKED);
    g_autofree const double **outputs = g_new(const double *, count);
    g_autofree SxLaneTable times = sx_lane_table_new(1), row_states = sx_lane_table_new(run->n);
    g_autofree SxQuartic *quartics = g_new(SxQuartic, run->n);
    Race race = {
        .batch = batch,
        .run = run,
        .step = lanes,
        .outputs = outputs,
        .checks = outputs + first_check,
        .rowwise =
            run->lockstep || model->n_events || sx_program_tape(model, SX_PROGRAM_STATE_JUMPS),
        .longest = sx_adaptive_longest_step(run),
        .times = times,
        .row_states = row_states,
        .quartics = quartics,
    };

    for (size_t j = 0; j < count; j++)
        outputs[j] = sx_lanes_output(lanes, j);
    for (size_t k = 0; k < batch->count; k++) {
        race.runners[k] = (Runner){.t = run->settings.t_start, .h = run->settings.dt};
        sx_batch_begin(batch, k);
        reach_row(&race, k, 0);
    }
    for (size_t steps = 1; batch->live; steps++) {
        step(&race);
        if (steps % CHORES_EVERY == 0)
            do_chores(&race);
    }
}
