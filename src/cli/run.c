/* The command `run`. Rows are printed as they are computed, so a run of any length needs no memory.
 * Only final states of many trials are computed side by side, a block at a time. */
#include "base/vectors.h"
#include "cli/command.h"
#include "cli/printer.h"
#include "solve/ensemble.h"
#include "study/csv.h"
#include "study/network/runaway.h"

#include <stdio.h>

enum {
    BLOCK_VALUES = 1 << 18,
    PROGRESS_ROWS = 1 << 14
};

typedef struct {
    SxInvocation *invocation;
    SxSystem *system;
    SxRunSettings settings;
    size_t every, n_trials;
    bool numbered, final;
    double transient;

    SxPrinter *printer;
    size_t last_row, trial;
    size_t noted; /* the row at which progress was last reported */
    double *last_aux;
    bool failed;
    bool cut_off; /* from standard output */
} Run;

static void print_header(const Run *run)
{
    const SxModel *model = run->system->model;
    g_autoptr(GString) csv = g_string_new(run->numbered ? "trial,t" : "t");

    for (size_t i = 0; i < model->n_variables + model->n_aux; i++) {
        g_string_append_c(csv, ',');
        sx_csv_append_text(csv, i < model->n_variables ? model->variables[i]
                                                       : model->aux[i - model->n_variables]);
    }
    puts(csv->str);
}

static bool print_row(Run *run, double t, const double *state, const double *aux)
{
    const SxModel *model = run->system->model;
    double *row = sx_printer_add_row(run->printer);

    run->cut_off |= !row;
    if (!row)
        return false;
    if (run->numbered)
        *row++ = (double)run->trial;
    *row++ = t;
    sx_vector_copy(model->n_variables, row, state);
    if (aux)
        sx_vector_copy(model->n_aux, row + model->n_variables, aux);
    return true;
}

static void report_progress(const Run *run, double trials_done)
{
    const SxRunner *runner = &run->invocation->runner;

    if (runner->progress)
        runner->progress(runner->data, trials_done / (double)run->n_trials);
}

/* The number of the row at a time, since a run need not report those that are not wanted. */
static size_t row_at(const Run *run, double t)
{
    if (t == run->settings.t_end)
        return run->last_row;
    return (size_t)(int64_t)(fabs(t - run->settings.t_start) / run->settings.dt + 0.5);
}

static void note_row(Run *run, size_t row)
{
    if (row >= run->noted + PROGRESS_ROWS) {
        report_progress(run, (double)run->trial + (double)row / (double)run->last_row);
        run->noted = row;
    }
}

static bool hear_row(void *data, double t, const double *state, const double *aux)
{
    Run *run = data;
    size_t row = row_at(run, t);

    note_row(run, row);
    if ((run->every > 1 && row % run->every) || t < run->transient - 1e-9 * run->settings.dt)
        return true;
    return print_row(run, t, state, aux);
}

static void report_outcome(Run *run, SxOutcome outcome)
{
    g_autofree char *failure = sx_outcome_describe(outcome, run->system->model, &run->settings);
    g_autofree char *numbered =
        failure ? g_strdup_printf(_("trial %zu: %s"), run->trial, failure) : NULL;

    if (!failure)
        return;
    sx_printer_flush(run->printer);
    sx_invocation_warn(run->invocation, run->numbered ? numbered : failure);
    run->failed = true;
}

/* An unstable network may be far from overflowing when the run ends. */
static void report_runaway(Run *run, const double *state)
{
    const char *runaway = sx_network_check_end(run->system, &run->settings, state);

    if (!runaway)
        return;
    sx_printer_flush(run->printer);
    sx_invocation_warn(run->invocation, runaway);
    run->failed = true;
}

static bool start(const Run *run, size_t trial, double *state, GError **error)
{
    return sx_system_start(run->system, sx_value_get(run->invocation->document, "starts/0"), trial,
                           state, error);
}

/* An aux quantity may read noise, delays or parameters that an event has set, which only the run
 * itself knows. */
static bool keep_aux(void *data, double t, const double *state, const double *aux)
{
    Run *run = data;

    note_row(run, row_at(run, t));
    if (aux)
        memcpy(run->last_aux, aux, run->system->model->n_aux * sizeof *aux);
    return true;
}

static bool run_trial(Run *run, size_t every, double *state, SxOutcome *outcome, GError **error)
{
    const SxModel *model = run->system->model;
    SxObserver observer = {
        .row = run->final ? keep_aux : hear_row,
        .wants_aux = model->n_aux > 0,
        .data = run,
        .every = every,
    };

    if (!start(run, run->trial, state, error))
        return false;
    run->noted = 0;
    *outcome = sx_solve(run->system, &run->settings, run->trial, state, &observer, NULL);

    /* The last row before a failure was not heard. */
    if (run->final && model->n_aux && every > 1 && outcome->status != SX_RUN_FINISHED)
        return run_trial(run, 1, state, outcome, error);
    return true;
}

static bool run_one_by_one(Run *run, GError **error)
{
    const SxModel *model = run->system->model;
    g_autofree double *state = g_new0(double, model->n_state + model->n_aux + 1);

    run->last_aux = state + model->n_state;
    for (run->trial = 0; run->trial < run->n_trials && !run->cut_off; run->trial++) {
        SxOutcome outcome;

        if (!run_trial(run, run->final ? PROGRESS_ROWS : run->every, state, &outcome, error))
            return false;
        if (run->final)
            print_row(run, outcome.t, state, run->last_aux);
        report_outcome(run, outcome);
        if (run->trial == 0)
            report_runaway(run, state);
        report_progress(run, (double)run->trial + 1);
    }
    return true;
}

static bool run_side_by_side(Run *run, GError **error)
{
    size_t n = run->system->model->n_state, block = CLAMP(BLOCK_VALUES / MAX(n, 1), 2, 4096);
    g_autofree double *states = g_new0(double, block *n + 1);
    g_autofree size_t *trials = g_new(size_t, block);
    g_autofree SxOutcome *outcomes = g_new(SxOutcome, block);
    SxEnsemble ensemble = {.system = run->system,
                           .settings = run->settings,
                           .states = states,
                           .trials = trials,
                           .outcomes = outcomes};

    for (run->trial = 0; run->trial < run->n_trials && !run->cut_off;) {
        ensemble.count = MIN(block, run->n_trials - run->trial);
        for (size_t k = 0; k < ensemble.count; k++) {
            trials[k] = run->trial + k;
            if (!start(run, trials[k], states + k * n, error))
                return false;
        }
        sx_ensemble_run(&ensemble, run->invocation->runner.work);
        for (size_t k = 0; k < ensemble.count; k++, run->trial++) {
            print_row(run, outcomes[k].t, states + k * n, NULL);
            report_outcome(run, outcomes[k]);
        }
        report_progress(run, (double)run->trial);
    }
    return true;
}

static bool perform(SxInvocation *invocation, GError **error)
{
    g_autoptr(SxTask) task = sx_task_new(&invocation->runner, invocation->document, NULL);
    Run run = {
        .invocation = invocation,
        .system = sx_task_system(task, SX_TIME_RUNNING),
        .every = sx_task_count(task, "run/every", 1, 1, G_MAXINT),
        .transient = sx_task_number(task, "run/transient", -INFINITY),
        .n_trials = 1,
        .numbered = sx_invocation_value(invocation, "trials") != NULL,
        .final = sx_invocation_value(invocation, "final") != NULL,
    };

    sx_task_run_settings(task, &run.settings);
    if (!sx_invocation_count(invocation, "every", 1, G_MAXINT, &run.every, error) ||
        !sx_invocation_count(invocation, "trials", 1, G_MAXINT, &run.n_trials, error) ||
        !sx_task_finish(task, error))
        return false;

    const SxModel *model = run.system->model;
    run.last_row = sx_run_settings_rows(&run.settings) - 1;
    run.printer = sx_printer_new(run.numbered + 1 + model->n_variables + model->n_aux,
                                 invocation->runner.work);
    print_header(&run);
    bool together = run.final && run.n_trials > 1 && model->n_aux == 0;
    bool started = together ? run_side_by_side(&run, error) : run_one_by_one(&run, error);
    sx_printer_free(run.printer);
    return started && !run.failed;
}

const SxCommand sx_run_command = {
    .name = "run",
    .help = N_("Run from the first starting point, as CSV"),
    .options =
        (const SxOption[]){
            {"every", "N", N_("Print every Nth row")},
            {"final", NULL, N_("Print only the last row")},
            {"trials", "N", N_("Run N trials, numbered in a first column")},
            {NULL},
        },
    .viewless = true,
    .run = perform,
};
