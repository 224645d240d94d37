/* Moving members into lanes and out again. */
#include "solve/batch.h"

enum {
    FEWEST_MEMBERS = 3 /* for which lanes are quicker than running each alone */
};

SxLaneTable sx_lane_table_new(size_t n)
{
    SxLaneTable table = g_malloc0((n + 1) * (sizeof(double *) + SX_LANES * sizeof(double)));

    for (size_t i = 0; i <= n; i++)
        table[i] = (double *)(table + n + 1) + i * SX_LANES;
    return table;
}

void sx_lane_table_put(SxLaneTable table, size_t n, size_t k, const double *values)
{
    for (size_t i = 0; i < n; i++)
        table[i][k] = values[i];
}

static void lane_table_get(SxLaneTable table, size_t n, size_t k, double *values)
{
    for (size_t i = 0; i < n; i++)
        values[i] = table[i][k];
}

bool sx_batch_is_possible(const SxEnsemble *ensemble)
{
    const SxModel *model = ensemble->system->model;
    const SxEquations *equations = model->equations;

    return equations && !equations->n_delays && !equations->n_updates && model->n_state > 0 &&
           !sx_program_is_wired(model, SX_PROGRAM_RATES) && !sx_equations_set_parameters(model) &&
           ensemble->settings.method != SX_METHOD_STIFF && !ensemble->settings.every_step &&
           ensemble->count >= FEWEST_MEMBERS;
}

SxLanes *sx_batch_new_lanes(SxLaneBatch *batch, SxProgram program)
{
    SxLanes *lanes = sx_lanes_new(sx_program_tape(batch->model, program), NULL);

    sx_lanes_imitate(lanes, sx_machines_get(&batch->run->machines, program));
    sx_lane_table_load(batch->parameters, lanes, SX_INPUT_PARAMETER);
    return lanes;
}

void sx_batch_draw(SxLaneBatch *batch, size_t k, size_t row)
{
    sx_run_draw(batch->run, batch->keys[k], row, SX_LANES, batch->normals[0] + k,
                batch->uniforms[0] + k);
}

SxRun *sx_batch_focus(SxLaneBatch *batch, size_t k)
{
    const SxEnsemble *ensemble = batch->ensemble;
    SxRun *run = batch->run;

    for (size_t j = 0; j < ensemble->n_varied; j++)
        run->parameters[ensemble->varied[j]] = batch->parameters[ensemble->varied[j]][k];
    if (ensemble->n_varied)
        sx_run_touch_parameters(run, !batch->shared_jumps);
    run->key = batch->keys[k];
    run->piece = batch->pieces[k];
    batch->member.index = batch->first + k;
    lane_table_get(batch->state, run->n, k, batch->single);
    return run;
}

void sx_batch_retire(SxLaneBatch *batch, size_t k, SxOutcome outcome)
{
    size_t n = batch->run->n;

    lane_table_get(batch->state, n, k, batch->ensemble->states + (batch->first + k) * n);
    batch->ensemble->outcomes[batch->first + k] = outcome;
    batch->live &= ~(1U << k);
    batch->running[k] = false;
}

/* Takes back from the run what it did for lane k. */
static void absorb(SxLaneBatch *batch, size_t k, bool going)
{
    const SxRun *run = batch->run;

    sx_lane_table_put(batch->state, run->n, k, batch->single);
    sx_lane_table_put(batch->armed, batch->model->n_events, k, run->conditions);
    batch->pieces[k] = run->piece;
    if (!going)
        sx_batch_retire(batch, k, run->outcome);
}

void sx_batch_begin(SxLaneBatch *batch, size_t k)
{
    SxRun *run = sx_batch_focus(batch, k);

    batch->live |= 1U << k;
    batch->running[k] = true;
    batch->member.row = 0;
    absorb(batch, k,
           sx_run_begin(run, sx_member_trial(batch->ensemble, batch->first + k), batch->single));
    batch->keys[k] = run->key;
    sx_batch_draw(batch, k, 0);
}

void sx_batch_advance_alone(SxLaneBatch *batch, size_t k, size_t from, size_t to)
{
    SxRun *run = sx_batch_focus(batch, k);

    sx_adaptive_forget(run->adaptive);
    batch->member.row = from + 1;
    absorb(batch, k, sx_run_advance(run, from, to, batch->single));
}

/* Spare lanes copy the last member, and so compute nothing slow. */
static void fill_lane(SxLaneBatch *batch, size_t k)
{
    const SxEnsemble *ensemble = batch->ensemble;
    size_t index = batch->first + MIN(k, batch->count - 1), n = batch->run->n;

    sx_lane_table_put(batch->state, n, k, ensemble->states + index * n);
    sx_lane_table_put(batch->step_inputs, SX_N_STEP_INPUTS, k, batch->run->step_inputs);
    sx_lane_table_put(batch->parameters, batch->model->n_parameters, k,
                      ensemble->system->parameters);
    for (size_t j = 0; j < ensemble->n_varied; j++)
        batch->parameters[ensemble->varied[j]][k] =
            ensemble->values[index * ensemble->n_varied + j];
    batch->last_rows[k] = sx_member_last_row(ensemble, index);
}

static bool jumps_are_shared(const SxEnsemble *ensemble, const SxRun *run)
{
    const SxTape *jumps = sx_program_tape(run->model, sx_run_jumps_program(run));

    for (size_t j = 0; jumps && j < ensemble->n_varied; j++)
        if (sx_tape_reads(jumps, SX_INPUT_PARAMETER, ensemble->varied[j]))
            return false;
    return true;
}

static void batch_clear(SxLaneBatch *batch)
{
    sx_member_clear(&batch->member);
    g_free(batch->single);
    g_free(batch->state);
    g_free(batch->parameters);
    g_free(batch->step_inputs);
    g_free(batch->normals);
    g_free(batch->uniforms);
    g_free(batch->armed);
}

void sx_batch_run(const SxEnsemble *ensemble, SxSystem *system, size_t first, size_t count,
                  GCancellable *cancellable)
{
    const SxModel *model = system->model;
    g_autoptr(SxRun) run = sx_run_new(system, &ensemble->settings, cancellable);
    SxLaneBatch batch = {
        .ensemble = ensemble,
        .model = model,
        .first = first,
        .count = count,
        .run = run,
        .single = g_new(double, run->n),
        .shared_jumps = jumps_are_shared(ensemble, run),
        .state = sx_lane_table_new(run->n + 1),
        .parameters = sx_lane_table_new(model->n_parameters),
        .step_inputs = sx_lane_table_new(SX_N_STEP_INPUTS),
        .normals = sx_lane_table_new(run->n_normals),
        .uniforms = sx_lane_table_new(run->n_uniforms),
        .armed = sx_lane_table_new(model->n_events),
    };

    sx_member_init(&batch.member, ensemble);
    run->observer = &batch.member.observer;
    for (size_t k = 0; k < SX_LANES; k++)
        fill_lane(&batch, k);
    if (run->stepper == &sx_fixed_stepper)
        sx_batch_march(&batch);
    else
        sx_batch_race(&batch);
    batch_clear(&batch);
}
