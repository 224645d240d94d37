/* Running members side by side in vector lanes.
 *
 * All lanes step from one row to the next together. That is only a proposal: a lane in which
 * anything unusual happens (an event, a jump within the step, a NaN, too large an error) does the
 * row again alone, through the ordinary driver. With the adaptive method, a member that keeps
 * needing this, as a stiff one does, leaves its lane and finishes alone. */
#include "expr/lanes.h"
#include "solve/member.h"

enum {
    FEWEST_FIXED = 3, /* members for which lanes are quicker than running each alone */
    FEWEST_ADAPTIVE = 6,
    CHORES_EVERY = 32, /* rows */

    /* A lane's debt grows by this for each step taken alone, and falls by one with each row. */
    DEBT_PER_STEP = 2,
    MAX_DEBT = 400,
};

typedef uint32_t LaneSet;

#define FOR_LANES(k, set) \
    for (LaneSet rest_ = (set), k; rest_ && (k = __builtin_ctz(rest_), true); rest_ &= rest_ - 1)

/* Quantities with a value in each lane: `rows[i][k]`, all in one block. */
typedef double **Table;

typedef struct {
    const SxEnsemble *ensemble;
    const SxModel *model;
    size_t first, count;
    SxRun *run;
    SxMember member;
    bool checked;      /* the step estimates its error */
    bool shared_jumps; /* no varied parameter moves the jumps in time */

    SxLanes *step, *aux; /* `aux` may be NULL */
    Table state, parameters, step_inputs, normals, uniforms, armed;
    const double **columns; /* of the aux quantities */
    double *single;         /* one lane's state */

    LaneSet live;
    bool running[SX_LANES]; /* the same, for the observer */
    double next_jump;       /* the earliest in any lane */
    size_t next_end;        /* the earliest last row */
    struct {
        uint64_t key;
        size_t last_row;
        size_t solvent_at; /* the row at which its debt is paid */
        SxPiece piece;
    } lanes[SX_LANES];
} Batch;

bool sx_batch_is_possible(const SxEnsemble *ensemble)
{
    const SxModel *model = ensemble->system->model;
    const SxEquations *equations = model->equations;
    SxMethod method = ensemble->settings.method;

    return equations && !equations->n_delays && !equations->n_updates && model->n_state > 0 &&
           !sx_equations_set_parameters(model) && method != SX_METHOD_STIFF &&
           ensemble->count >= (method == SX_METHOD_ADAPTIVE ? FEWEST_ADAPTIVE : FEWEST_FIXED);
}

static Table table_new(size_t n)
{
    Table table = g_malloc0((n + 1) * sizeof(double *) + n * SX_LANES * sizeof(double));

    for (size_t i = 0; i <= n; i++)
        table[i] = (double *)(table + n + 1) + i * SX_LANES;
    return table;
}

static void put_column(Table table, size_t n, size_t k, const double *values)
{
    for (size_t i = 0; i < n; i++)
        table[i][k] = values[i];
}

static void get_column(Table table, size_t n, size_t k, double *values)
{
    for (size_t i = 0; i < n; i++)
        values[i] = table[i][k];
}

static void load(SxLanes *lanes, SxInputKind kind, Table table)
{
    if (lanes)
        sx_lanes_set(lanes, kind, (const double *const *)table, 0, SX_LANES);
}

static void load_everywhere(const Batch *batch, SxInputKind kind, Table table)
{
    load(batch->step, kind, table);

    load(batch->aux, kind, table);
}

/* How many lanes must be computed to cover the live ones. */
static size_t extent(const Batch *batch)
{
    return g_bit_storage(batch->live);
}

static void evaluate(const Batch *batch, SxLanes *lanes, double t)
{
    sx_lanes_set_all(lanes, SX_INPUT_TIME, &(double){sx_run_model_time(batch->run, t)});
    load(lanes, SX_INPUT_STATE, batch->state);
    sx_lanes_run(lanes, extent(batch));
}

/* Points the scalar run at lane k, whose state is then in `single`. */
static SxRun *focus(Batch *batch, size_t k)
{
    const SxEnsemble *ensemble = batch->ensemble;
    SxRun *run = batch->run;

    for (size_t j = 0; j < ensemble->n_varied; j++)
        run->parameters[ensemble->varied[j]] = batch->parameters[ensemble->varied[j]][k];
    if (ensemble->n_varied)
        sx_run_touch_parameters(run, !batch->shared_jumps);
    run->key = batch->lanes[k].key;
    run->piece = batch->lanes[k].piece;
    batch->member.index = batch->first + k;
    get_column(batch->state, run->n, k, batch->single);
    return run;
}

static void retire(Batch *batch, size_t k, SxOutcome outcome)
{
    size_t n = batch->run->n;

    get_column(batch->state, n, k, batch->ensemble->states + (batch->first + k) * n);
    batch->ensemble->outcomes[batch->first + k] = outcome;
    batch->live &= ~(1U << k);
    batch->running[k] = false;
}

/* Takes back from the scalar run what it did for lane k. */
static void absorb(Batch *batch, size_t k, bool going)
{
    const SxRun *run = batch->run;

    put_column(batch->state, run->n, k, batch->single);
    if (run->conditions)
        put_column(batch->armed, batch->model->n_events, k, run->conditions);
    if (run->piece.end != batch->lanes[k].piece.end)
        batch->next_jump = NAN;
    batch->lanes[k].piece = run->piece;
    if (!going)
        retire(batch, k, run->outcome);
}

/* Gives each lane the piece and the length of its step from `t` to `goal`. Returns the lanes in
 * which a jump falls within the step. */
static LaneSet enter_pieces(Batch *batch, double t, double goal)
{
    SxRun *run = batch->run;
    double length = sx_run_length(run, t, goal);
    LaneSet split = 0;

    if (sx_run_is_before(run, goal, batch->next_jump) &&
        length == batch->step_inputs[SX_STEP_LENGTH][0])
        return 0;

    batch->next_jump = run->direction * INFINITY;
    FOR_LANES (k, batch->live) {
        SxPiece *piece = &batch->lanes[k].piece;

        if (!sx_run_is_before(run, t, piece->end))
            sx_run_enter_piece(focus(batch, k), piece, t);
        if (sx_run_is_before(run, piece->end, goal))
            split |= 1U << k;
        if (run->direction * (batch->next_jump - piece->end) > 0)
            batch->next_jump = piece->end;
        batch->step_inputs[SX_STEP_EARLIEST][k] = piece->times.low;
        batch->step_inputs[SX_STEP_LATEST][k] = piece->times.high;
    }
    for (size_t k = 0; k < SX_LANES; k++)
        batch->step_inputs[SX_STEP_LENGTH][k] = length;
    load(batch->step, SX_INPUT_STEP, batch->step_inputs);
    return split;
}

static void hold_noise(Batch *batch, size_t row)
{
    const SxRun *run = batch->run;

    if (!run->n_normals && !run->n_uniforms)
        return;
    FOR_LANES (k, batch->live)
        sx_run_draw(run, batch->lanes[k].key, row, SX_LANES, batch->normals[0] + k,
                    batch->uniforms[0] + k);
    if (run->n_normals)
        load_everywhere(batch, SX_INPUT_NORMAL, batch->normals);
    if (run->n_uniforms)
        load_everywhere(batch, SX_INPUT_UNIFORM, batch->uniforms);
}

/* The lanes in which the proposed state sets off an event. The others are armed for the next. */
static LaneSet find_events(Batch *batch)
{
    LaneSet due = 0;

    for (size_t i = 0; i < batch->model->n_events; i++) {
        const SxEvent *event = &batch->model->equations->events[i];
        const double *after = sx_lanes_output(batch->step, batch->run->n + i);

        for (size_t k = 0; k < batch->count; k++)
            due |= (LaneSet)sx_event_is_due(event, batch->armed[i][k], after[k]) << k;
        memcpy(batch->armed[i], after, SX_LANES * sizeof(double));
    }
    return due;
}

static void finish_alone(Batch *batch, size_t k, size_t row)
{
    SxRun *run = focus(batch, k);
    const SxObserver *quiet = run->observer;

    sx_adaptive_forget(run->adaptive);
    run->observer = &batch->member.observer;
    batch->member.row = row + 1;
    sx_run_advance(run, row, batch->lanes[k].last_row, batch->single);
    run->observer = quiet;
    absorb(batch, k, false);
}

static void step_alone(Batch *batch, size_t k, size_t row)
{
    size_t *solvent_at = &batch->lanes[k].solvent_at;

    if (*solvent_at > row + MAX_DEBT) {
        finish_alone(batch, k, row);
        return;
    }

    SxRun *run = focus(batch, k);
    sx_adaptive_forget(run->adaptive);
    absorb(batch, k, sx_run_advance(run, row, row + 1, batch->single));
    *solvent_at = MAX(*solvent_at, row) + DEBT_PER_STEP * sx_adaptive_count(run->adaptive);
}

/* Takes every live lane from `row` to the next. */
static void step(Batch *batch, size_t row)
{
    size_t n = batch->run->n;
    double t = sx_run_row_time(batch->run, row), goal = sx_run_row_time(batch->run, row + 1);
    LaneSet unusual = enter_pieces(batch, t, goal);
    const double **proposed = batch->columns + batch->model->n_aux;

    hold_noise(batch, row);
    for (size_t k = 0; k < SX_LANES; k++)
        batch->state[n][k] = sx_run_model_time(batch->run, goal);
    evaluate(batch, batch->step, t);
    unusual |= sx_lanes_beyond(batch->step, extent(batch), SX_DIVERGED);
    for (size_t i = 0; i < n; i++)
        proposed[i] = sx_lanes_output(batch->step, i);
    if (batch->checked) {
        const double *error = sx_lanes_output(batch->step, n + batch->model->n_events);
        for (size_t k = 0; k < batch->count; k++)
            unusual |= (LaneSet)(error[k] > 1) << k;
    }
    unusual |= find_events(batch);

    if (!unusual) {
        for (size_t i = 0; i < n; i++)
            memcpy(batch->state[i], proposed[i], SX_LANES * sizeof(double));
        return;
    }
    for (size_t i = 0; i < n; i++)
        FOR_LANES (k, batch->live & ~unusual)
            batch->state[i][k] = proposed[i][k];
    FOR_LANES (k, batch->live & unusual)
        step_alone(batch, k, row);
}

/* Lanes take no limits, so an aux quantity that is 0/0 is computed again. */
static void compute_aux(Batch *batch, size_t row, double t, Table values)
{
    size_t n_aux = batch->model->n_aux;

    evaluate(batch, batch->aux, t);
    for (size_t i = 0; i < n_aux; i++)
        batch->columns[i] =
            memcpy(values[i], sx_lanes_output(batch->aux, i), SX_LANES * sizeof(double));
    FOR_LANES (k, batch->live & sx_lanes_beyond(batch->aux, extent(batch), G_MAXDOUBLE)) {
        SxRun *run = focus(batch, k);

        sx_run_hold_noise(run, row ? row - 1 : 0);
        sx_run_evaluate(run, SX_PROGRAM_AUX, t, batch->single, run->aux);
        put_column(values, n_aux, k, run->aux);
    }
}

static void report(Batch *batch, size_t row, Table aux)
{
    const SxEnsemble *ensemble = batch->ensemble;
    double t = sx_run_row_time(batch->run, row);
    bool running[SX_LANES];

    if (!ensemble->rows || !batch->live)
        return;
    if (batch->aux)
        compute_aux(batch, row, t, aux);
    memcpy(running, batch->running, sizeof running);
    ensemble->rows(ensemble->data,
                   &(SxBatch){batch->first, batch->count, row, t,
                              (const double *const *)batch->state,
                              ensemble->wants_aux ? batch->columns : NULL, running});
    if (memcmp(running, batch->running, sizeof running) == 0)
        return;
    FOR_LANES (k, batch->live)
        if (!running[k])
            retire(batch, k, (SxOutcome){SX_RUN_STOPPED, t, SX_NONE});
}

/* Retires the lanes that end at `row`, or all of them if the run is cancelled. */
static void retire_finished(Batch *batch, size_t row, bool cancelled)
{
    SxOutcome outcome = {cancelled ? SX_RUN_STOPPED : SX_RUN_FINISHED,
                         sx_run_row_time(batch->run, row), SX_NONE};

    batch->next_end = SIZE_MAX;
    FOR_LANES (k, batch->live) {
        if (cancelled || batch->lanes[k].last_row == row)
            retire(batch, k, outcome);
        else
            batch->next_end = MIN(batch->next_end, batch->lanes[k].last_row);
    }
}

static SxLanes *lanes_for(Batch *batch, SxProgram program)
{
    SxLanes *lanes = sx_lanes_new(sx_program_tape(batch->model, program), NULL);

    sx_lanes_imitate(lanes, sx_machines_get(&batch->run->machines, program));
    return lanes;
}

static void fill_lane(Batch *batch, size_t k)
{
    const SxEnsemble *ensemble = batch->ensemble;
    size_t index = batch->first + MIN(k, batch->count - 1), n = batch->run->n;

    /* Spare lanes copy the last member, and so compute nothing slow. */
    put_column(batch->state, n, k, ensemble->states + index * n);
    put_column(batch->step_inputs, SX_N_STEP_INPUTS, k, batch->run->step_inputs);
    put_column(batch->parameters, batch->model->n_parameters, k, ensemble->system->parameters);
    for (size_t j = 0; j < ensemble->n_varied; j++)
        batch->parameters[ensemble->varied[j]][k] =
            ensemble->values[index * ensemble->n_varied + j];
}

static void begin_lane(Batch *batch, size_t k)
{
    SxRun *run = focus(batch, k);

    batch->live |= 1U << k;
    batch->running[k] = true;
    batch->lanes[k].last_row = sx_member_last_row(batch->ensemble, batch->first + k);
    bool going =
        sx_run_begin(run, sx_member_trial(batch->ensemble, batch->first + k), batch->single);
    batch->lanes[k].key = run->key;
    absorb(batch, k, going);
}

static void prepare(Batch *batch)
{
    const SxEnsemble *ensemble = batch->ensemble;
    const SxModel *model = batch->model;
    const SxTape *jumps = sx_program_tape(model, SX_PROGRAM_TIME_JUMPS);
    bool euler = ensemble->settings.method == SX_METHOD_EULER;

    batch->checked = batch->run->stepper == &sx_adaptive_stepper;
    batch->shared_jumps = true;
    for (size_t j = 0; jumps && j < ensemble->n_varied; j++)
        batch->shared_jumps &= !sx_tape_reads(jumps, SX_INPUT_PARAMETER, ensemble->varied[j]);

    batch->step = lanes_for(batch, batch->checked ? SX_PROGRAM_CHECKED
                                   : euler        ? SX_PROGRAM_EULER
                                                  : SX_PROGRAM_RK4);
    if (ensemble->wants_aux && model->n_aux)
        batch->aux = lanes_for(batch, SX_PROGRAM_AUX);

    for (size_t k = 0; k < SX_LANES; k++)
        fill_lane(batch, k);
    load_everywhere(batch, SX_INPUT_PARAMETER, batch->parameters);
    for (size_t k = 0; k < batch->count; k++)
        begin_lane(batch, k);
    hold_noise(batch, 0);
}

void sx_batch_run(const SxEnsemble *ensemble, SxSystem *system, size_t first, size_t count,
                  GCancellable *cancellable)
{
    const SxModel *model = system->model;
    g_autoptr(SxRun) run = sx_run_new(system, &ensemble->settings, cancellable);
    g_autofree Table state = table_new(run->n + 1), parameters = table_new(model->n_parameters);
    g_autofree Table normals = table_new(run->n_normals), uniforms = table_new(run->n_uniforms);
    g_autofree Table step_inputs = table_new(SX_N_STEP_INPUTS);
    g_autofree Table armed = table_new(model->n_events), aux = table_new(model->n_aux);
    g_autofree const double **columns = g_new0(const double *, model->n_aux + run->n);
    g_autofree double *single = g_new(double, run->n);
    Batch batch = {
        .ensemble = ensemble,
        .model = model,
        .first = first,
        .count = count,
        .run = run,
        .state = state,
        .parameters = parameters,
        .step_inputs = step_inputs,
        .normals = normals,
        .uniforms = uniforms,
        .armed = armed,
        .columns = columns,
        .single = single,
        .next_jump = NAN,
    };

    /* A row done alone is still reported with the others. */
    sx_member_init(&batch.member, ensemble);
    SxObserver events_only = batch.member.observer;
    events_only.row = NULL;
    run->observer = &events_only;

    prepare(&batch);
    for (size_t row = 0; batch.live; row++) {
        bool chores = row % CHORES_EVERY == 0;

        report(&batch, row, aux);
        if (chores)
            sx_flush_tiny(state[0], run->n * SX_LANES);
        if (chores || row >= batch.next_end)
            retire_finished(&batch, row, g_cancellable_is_cancelled(cancellable));
        if (batch.live)
            step(&batch, row);
    }
    sx_lanes_free(batch.step);
    sx_lanes_free(batch.aux);
    sx_member_clear(&batch.member);
}
