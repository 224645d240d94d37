/* A fixed step in lanes: all go from one row to the next together, and are reported together. */
#include "solve/batch.h"

enum {
    CHORES_EVERY = 32 /* rows */
};

typedef struct {
    SxLaneBatch *batch;
    SxRun *run;
    SxLanes *step, *aux; /* `aux` may be NULL */
    SxLaneTable aux_values;
    double next_jump; /* the earliest in any lane; NaN if that is not known */
    size_t next_end;  /* the earliest last row */
} March;

static void evaluate(const March *march, SxLanes *lanes, double t)
{
    sx_lanes_set_all(lanes, SX_INPUT_TIME, &(double){sx_run_model_time(march->run, t)});
    sx_lane_table_load(march->batch->state, lanes, SX_INPUT_STATE);
    sx_lanes_run(lanes, sx_batch_extent(march->batch));
}

/* Gives each lane the piece and the length of its step from `t` to `goal`. Returns the lanes in
 * which a jump falls within the step. */
static SxLaneSet enter_pieces(March *march, double t, double goal)
{
    SxLaneBatch *batch = march->batch;
    const SxRun *run = march->run;
    double length = sx_run_length(run, t, goal);
    SxLaneSet split = 0;

    if (sx_run_is_before(run, goal, march->next_jump) &&
        length == batch->step_inputs[SX_STEP_LENGTH][0])
        return 0;

    march->next_jump = run->direction * INFINITY;
    SX_EACH_LANE (k, batch->live) {
        SxPiece *piece = &batch->pieces[k];

        if (!sx_run_is_before(run, t, piece->end))
            sx_run_enter_piece(sx_batch_focus(batch, k), piece, t);
        if (sx_run_is_before(run, piece->end, goal))
            split |= 1U << k;
        if (run->direction * (march->next_jump - piece->end) > 0)
            march->next_jump = piece->end;
        batch->step_inputs[SX_STEP_EARLIEST][k] = piece->times.low;
        batch->step_inputs[SX_STEP_LATEST][k] = piece->times.high;
    }
    for (size_t k = 0; k < SX_LANES; k++)
        batch->step_inputs[SX_STEP_LENGTH][k] = length;
    sx_lane_table_load(batch->step_inputs, march->step, SX_INPUT_STEP);
    return split;
}

static void hold_noise(March *march, size_t row)
{
    SxLaneBatch *batch = march->batch;
    SxLanes *users[] = {march->step, march->aux};

    if (!sx_run_is_noisy(march->run))
        return;
    SX_EACH_LANE (k, batch->live)
        sx_batch_draw(batch, k, row);
    for (size_t i = 0; i < G_N_ELEMENTS(users); i++) {
        sx_lane_table_load(batch->normals, users[i], SX_INPUT_NORMAL);
        sx_lane_table_load(batch->uniforms, users[i], SX_INPUT_UNIFORM);
    }
}

/* The lanes in which the proposed state sets off an event. The others are armed for the next. */
static SxLaneSet find_events(const March *march)
{
    SxLaneBatch *batch = march->batch;
    SxLaneSet due = 0;

    for (size_t i = 0; i < batch->model->n_events; i++) {
        SxEvent event = batch->model->equations->events[i];
        const double *after = sx_lanes_output(march->step, march->run->n + i);

        for (size_t k = 0; k < batch->count; k++)
            if (G_UNLIKELY(sx_event_is_due(&event, batch->armed[i][k], after[k])))
                due |= 1U << k;
        memcpy(batch->armed[i], after, SX_LANES * sizeof(double));
    }
    return due;
}

/* Takes every live lane from `row` to the next. */
static void step(March *march, size_t row)
{
    SxLaneBatch *batch = march->batch;
    size_t n = march->run->n;
    double t = sx_run_row_time(march->run, row), goal = sx_run_row_time(march->run, row + 1);
    double shown = sx_run_model_time(march->run, goal);
    SxLaneSet unusual = enter_pieces(march, t, goal);

    hold_noise(march, row);
    for (size_t k = 0; k < SX_LANES; k++)
        batch->state[n][k] = shown;
    evaluate(march, march->step, t);
    unusual |= sx_lanes_beyond(march->step, sx_batch_extent(batch), SX_DIVERGED);
    unusual |= find_events(march);

    for (size_t i = 0; i < n; i++) {
        const double *proposed = sx_lanes_output(march->step, i);

        if (!unusual)
            memcpy(batch->state[i], proposed, SX_LANES * sizeof(double));
        SX_EACH_LANE (k, unusual ? batch->live & ~unusual : 0)
            batch->state[i][k] = proposed[k];
    }
    SX_EACH_LANE (k, batch->live & unusual)
        sx_batch_advance_alone(batch, k, row, row + 1);
}

/* Lanes take no limits, so an aux quantity that is 0/0 is computed again. */
static void compute_aux(March *march, size_t row, double t)
{
    SxLaneBatch *batch = march->batch;
    size_t n_aux = batch->model->n_aux;

    evaluate(march, march->aux, t);
    for (size_t i = 0; i < n_aux; i++)
        memcpy(march->aux_values[i], sx_lanes_output(march->aux, i), SX_LANES * sizeof(double));
    SX_EACH_LANE (k,
                  batch->live & sx_lanes_beyond(march->aux, sx_batch_extent(batch), G_MAXDOUBLE)) {
        SxRun *run = sx_batch_focus(batch, k);

        sx_run_hold_noise(run, row ? row - 1 : 0);
        sx_run_evaluate(run, SX_PROGRAM_AUX, t, batch->single, run->aux);
        sx_lane_table_put(march->aux_values, n_aux, k, run->aux);
    }
}

static void report(March *march, size_t row)
{
    SxLaneBatch *batch = march->batch;
    const SxEnsemble *ensemble = batch->ensemble;
    double t = sx_run_row_time(march->run, row);
    bool running[SX_LANES];

    if (!ensemble->rows)
        return;
    if (march->aux)
        compute_aux(march, row, t);
    memcpy(running, batch->running, sizeof running);
    ensemble->rows(
        ensemble->data,
        &(SxBatch){batch->first, batch->count, row, t, (const double *const *)batch->state,
                   ensemble->wants_aux ? (const double *const *)march->aux_values : NULL, running});
    if (memcmp(running, batch->running, sizeof running) == 0)
        return;
    SX_EACH_LANE (k, batch->live)
        if (!running[k])
            sx_batch_retire(batch, k, (SxOutcome){SX_RUN_STOPPED, t, SX_NONE});
}

/* Retires the lanes that end at `row`, or all of them if the run is cancelled. */
static void retire_finished(March *march, size_t row)
{
    SxLaneBatch *batch = march->batch;
    bool cancelled = g_cancellable_is_cancelled(march->run->cancellable);
    SxOutcome outcome = {cancelled ? SX_RUN_STOPPED : SX_RUN_FINISHED,
                         sx_run_row_time(march->run, row), SX_NONE};

    march->next_end = SIZE_MAX;
    SX_EACH_LANE (k, batch->live) {
        if (cancelled || batch->last_rows[k] == row)
            sx_batch_retire(batch, k, outcome);
        else
            march->next_end = MIN(march->next_end, batch->last_rows[k]);
    }
}

void sx_batch_march(SxLaneBatch *batch)
{
    SxRun *run = batch->run;
    bool euler = run->settings.method == SX_METHOD_EULER;
    bool with_aux = batch->ensemble->wants_aux && batch->model->n_aux;
    g_autoptr(SxLanes) stepper =
        sx_batch_new_lanes(batch, euler ? SX_PROGRAM_EULER : SX_PROGRAM_RK4);
    g_autoptr(SxLanes) aux = with_aux ? sx_batch_new_lanes(batch, SX_PROGRAM_AUX) : NULL;
    g_autofree SxLaneTable aux_values = sx_lane_table_new(batch->model->n_aux);
    March march = {batch, run, stepper, aux, aux_values, NAN};

    /* A row that a lane does alone is still reported with the others. */
    batch->member.observer.row = NULL;
    for (size_t k = 0; k < batch->count; k++)
        sx_batch_begin(batch, k);
    hold_noise(&march, 0);

    for (size_t row = 0; batch->live; row++) {
        bool chores = row % CHORES_EVERY == 0;

        report(&march, row);
        if (chores)
            sx_flush_tiny(batch->state[0], run->n * SX_LANES);
        if (chores || row >= march.next_end)
            retire_finished(&march, row);
        if (batch->live)
            step(&march, row);
    }
}
