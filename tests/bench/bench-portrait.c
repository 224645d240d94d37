/* The cost of each part of a phase portrait on the planar lessons, in milliseconds.
 *
 * The quick studies are timed on the thread's own clock, the best of several runs. Basins use every
 * core and are timed on the wall; their peer is the plain method, which runs every cell of the same
 * grid for the length of the lesson's run. */
#include "document/document.h"
#include "solve/ensemble.h"
#include "support/support.h"

#include <time.h>

enum {
    REPEATS = 15,
    GRID = 256
};

static const char *const lessons[][2] = {
    {"mutual-inhibition"},
    {"linear-network"},
    {"linear-network", "integrator"},
    {"ei-oscillator"},
    {"lyapunov"},
    {"hh-plane"},
    {"fitzhugh-nagumo"},
    {"morris-lecar"},
    {"morris-lecar", "homoclinic"},
    {"wilson-cowan"},
    {"wilson-cowan", "three-states"},
    {"van-der-pol"},
};

static double now(clockid_t clock)
{
    struct timespec time;

    clock_gettime(clock, &time);
    return 1e3 * (double)time.tv_sec + 1e-6 * (double)time.tv_nsec;
}

static void run(const SxRunner *runner, const SxValue *document, const char *json)
{
    g_autoptr(SxValue) spec = sx_test_json(json);
    g_autoptr(GError) error = NULL;
    g_autoptr(SxResult) result = sx_study_run(runner, document, spec, NULL, &error);

    g_assert_no_error(error);
    g_assert_nonnull(result);
}

static double time_quick(const SxRunner *runner, const SxValue *document, const char *json)
{
    double best = INFINITY;

    for (int k = 0; k < REPEATS; k++) {
        double start = now(CLOCK_THREAD_CPUTIME_ID);
        run(runner, document, json);
        best = MIN(best, now(CLOCK_THREAD_CPUTIME_ID) - start);
    }
    return best;
}

static void note_first(void *data, SxResult *result)
{
    double *first = data;

    first[0] = MIN(first[0], now(CLOCK_MONOTONIC));
    first[1] = MIN(first[1], now(CLOCK_PROCESS_CPUTIME_ID));
    sx_result_unref(result);
}

static double time_every_cell(const SxRunner *runner, const SxValue *document)
{
    g_autoptr(SxTask) task = sx_task_new(runner, document, NULL);
    SxEnsemble ensemble = {.count = (size_t)GRID * GRID};
    g_autofree double *states = ensemble.states = g_new(double, 2 * ensemble.count);
    g_autofree SxOutcome *outcomes = g_new(SxOutcome, ensemble.count);
    SxPlane plane;

    g_assert_true(sx_task_plane(task, &plane) && sx_task_run_settings(task, &ensemble.settings));
    ensemble.system = plane.system;
    ensemble.outcomes = outcomes;
    ensemble.settings.method = SX_METHOD_ADAPTIVE;
    ensemble.settings.relative = 1e-5;
    ensemble.settings.dt = (ensemble.settings.t_end - ensemble.settings.t_start) / 10;
    ensemble.settings.noiseless = true;
    for (size_t k = 0; k < 2 * ensemble.count; k++) {
        size_t index = k % 2 ? k / 2 / GRID : k / 2 % GRID;
        states[k] = sx_range_at(plane.ranges[k % 2], ((double)index + 0.5) / GRID);
    }
    double start = now(CLOCK_MONOTONIC);
    sx_ensemble_run(&ensemble, runner->work);
    return now(CLOCK_MONOTONIC) - start;
}

static void measure(const char *lesson, const char *preset)
{
    g_autoptr(SxModelCache) models = sx_model_cache_new();
    g_autoptr(SxValue) document = sx_test_lesson(lesson, preset);
    g_autofree char *name = g_strjoin(" ", lesson, preset, NULL);
    double first[] = {INFINITY, INFINITY}; /* the coarse map, on the wall and on the CPU's clock */
    SxRunner runner = {.models = models, .publish = note_first, .data = first};

    double equilibria = time_quick(&runner, document, "`equilibria`");
    double nullclines = time_quick(&runner, document, "`nullclines`");
    double manifolds = time_quick(&runner, document, "{`kind`: `manifolds`, `beyond`: true}");
    g_print("%-27s %10.2f %10.2f %9.2f %5.2f", name, equilibria, nullclines, manifolds,
            equilibria + nullclines + manifolds);

    double start = now(CLOCK_MONOTONIC), work = now(CLOCK_PROCESS_CPUTIME_ID);
    run(&runner, document, "`basins`");
    double whole = now(CLOCK_MONOTONIC) - start;
    double all_work = now(CLOCK_PROCESS_CPUTIME_ID) - work;
    g_print(" %7.1f %5.1f %5.0f %5.0f %8.1f\n", first[0] - start, first[1] - work, whole, all_work,
            time_every_cell(&runner, document) / whole);
}

int main(void)
{
    sx_init();
    g_print("%-27s %10s %10s %9s %5s %7s %5s %6s %5s %8s\n", "", "equilibria", "nullclines",
            "manifolds", "sum", "coarse", "CPU", "256²", "CPU", "speed-up");
    for (size_t k = 0; k < G_N_ELEMENTS(lessons); k++)
        measure(lessons[k][0], lessons[k][1]);
    return 0;
}
