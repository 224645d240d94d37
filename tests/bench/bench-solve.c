/* What the solvers cost behind a slider, and how the cost grows.
 *
 * Each figure is the least processor time of several runs on one thread. An argument picks the
 * lines whose names contain it. */
#include "solve/ensemble.h"
#include "support/support.h"

#include <stdio.h>
#include <time.h>

typedef struct {
    const char *name;
    const char *model; /* a text, or the name of a file in models/ */
    SxRunSettings settings;
    size_t count;
    SxRange values; /* of the first parameter */
} Work;

static const char planar[] = "par I=1,w=-2\nf(s)=1/(1+exp(-4*s))\nx'=-x+f(w*y+I)\ny'=-y+f(w*x+I)\n"
                             "init x=0.1";
static const char noisy[] = "par I=1\nwiener w\nv'=(I-v)/10+0.1*w\nglobal 1 v-1 {v=0}";
static const char hh[] = "hodgkin-huxley.ode";

static const Work works[] = {
    {"Hodgkin-Huxley, 400 ms, adaptive", hh, {SX_METHOD_ADAPTIVE, 0, 400, 0.025}, 1, {10, 10}},
    {"Hodgkin-Huxley, 400 ms, adaptive, I = -30",
     hh,
     {SX_METHOD_ADAPTIVE, 0, 400, 0.025},
     1,
     {-30, -30}},
    {"Hodgkin-Huxley, 400 ms, stiff", hh, {SX_METHOD_STIFF, 0, 400, 0.025}, 1, {10, 10}},
    {"Hodgkin-Huxley, 400 ms, rk4", hh, {SX_METHOD_RK4, 0, 400, 0.025}, 1, {10, 10}},
    {"64 currents, 400 ms, adaptive", hh, {SX_METHOD_ADAPTIVE, 0, 400, 0.025}, 64, {0, 50}},
    {"64 currents from -30, 400 ms, adaptive",
     hh,
     {SX_METHOD_ADAPTIVE, 0, 400, 0.025},
     64,
     {-30, 5}},
    {"64 currents, 400 ms, rk4", hh, {SX_METHOD_RK4, 0, 400, 0.025}, 64, {0, 50}},
    {"20 planar trajectories, adaptive", planar, {SX_METHOD_ADAPTIVE, 0, 20, 0.05}, 20, {0, 2}},
    {"20 planar trajectories, rk4", planar, {SX_METHOD_RK4, 0, 20, 0.05}, 20, {0, 2}},
    {"256 noisy cells with resets, 10,000 steps",
     noisy,
     {SX_METHOD_EULER, 0, 1000, 0.1},
     256,
     {1, 1.5}},
};

static double processor_time(void)
{
    struct timespec now;

    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static char *read_model(const char *model)
{
    g_autofree char *path = g_test_build_filename(G_TEST_DIST, "bench", "models", model, NULL);
    char *text = NULL;

    if (!g_str_has_suffix(model, ".ode"))
        return g_strdup(model);
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

static void count_rows(void *data, const SxBatch *batch)
{
    *(size_t *)data += batch->count;
}

static void run(const Work *work, SxSystem *system)
{
    size_t n = system->model->n_state, rows = 0;
    g_autofree double *states = g_new(double, work->count *n), *values = g_new(double, work->count);
    g_autofree SxOutcome *outcomes = g_new(SxOutcome, work->count);

    for (size_t k = 0; k < work->count; k++) {
        sx_system_start(system, NULL, k, states + k * n, NULL);
        values[k] = sx_range_at(work->values, (double)k / (double)MAX(work->count - 1, 1));
    }
    sx_ensemble_run(&(SxEnsemble){system, work->settings, work->count, states,
                                  .varied = (size_t[]){0}, .values = values, .n_varied = 1,
                                  .rows = count_rows, .data = &rows, .outcomes = outcomes},
                    (SxWork){.threads = 1});
    for (size_t k = 0; k < work->count; k++)
        g_assert_cmpint(outcomes[k].status, ==, SX_RUN_FINISHED);
}

/* With `from_text`, reading and compiling the model are counted too. */
static double measure(const Work *work, bool from_text)
{
    g_autofree char *text = read_model(work->model);
    g_autoptr(SxSystem) system = sx_test_system(text);
    double least = INFINITY, begun = processor_time();

    for (int i = 0; i < 3 || processor_time() - begun < 0.1; i++) {
        double start = processor_time();
        g_autoptr(SxSystem) fresh = from_text ? sx_test_system(text) : NULL;

        run(work, fresh ? fresh : system);
        least = fmin(least, processor_time() - start);
    }
    return least;
}

static char *cable(int size)
{
    return g_strdup_printf("par I=0.5\nv[1..%d]'=v[j]-v[j]^3/3-w[j]+I+0.3*(v[j-1]-v[j])\n"
                           "w[1..%d]'=0.08*(v[j]+0.7-0.8*w[j])\nv0=1",
                           size, size);
}

static void print_growth(const char *name, Work small, Work large)
{
    printf("%-48s %9.1f times the time\n", name, measure(&large, true) / measure(&small, true));
}

static void measure_growth(void)
{
    g_autofree char *short_cable = cable(250), *long_cable = cable(2500);
    SxRunSettings brief = {SX_METHOD_RK4, 0, 50, 0.025}, longer = {SX_METHOD_RK4, 0, 500, 0.025};

    print_growth("Ten times the steps", (Work){NULL, hh, brief, 32}, (Work){NULL, hh, longer, 32});
    print_growth("Ten times the members", (Work){NULL, hh, brief, 32},
                 (Work){NULL, hh, brief, 320});
    print_growth("Ten times the equations, 500 to 5000", (Work){NULL, short_cable, brief, 1},
                 (Work){NULL, long_cable, brief, 1});
}

int main(int argc, char **argv)
{
    const char *wanted = argc > 1 ? argv[1] : "";

    sx_test_init(&argc, &argv);
    for (size_t i = 0; i < G_N_ELEMENTS(works); i++)
        if (strstr(works[i].name, wanted))
            printf("%-48s %9.3f ms\n", works[i].name, 1e3 * measure(&works[i], false));
    if (strstr("growth", wanted))
        measure_growth();
    return 0;
}
