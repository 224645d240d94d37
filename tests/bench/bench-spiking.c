/* The speed of the spiking lessons: a dragged slider, an hour of oscilloscope, and a sweep.
 *
 * The peer of the trace and of the sweep is the same neuron written in C, under GSL's rkf45. */
#include "support/support.h"

#include "document/panel.h"
#include "plot/stage.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <gsl/gsl_sf_exp.h>
#include <malloc.h>
#include <stdio.h>
#include <time.h>

enum {
    FRAMES = 240,
    SWEPT = 256
};

static double seconds(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

/* Ratios are of processor time, which other work on the machine disturbs less. */
static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static int axon(double t, const double *y, double *rates, void *current)
{
    double v = y[0], m = y[1], h = y[2], n = y[3];

    rates[0] = *(double *)current - 120 * m * m * m * h * (v - 50) - 36 * n * n * n * n * (v + 77) -
               0.3 * (v + 54.387);
    rates[1] = (1 - m) / gsl_sf_exprel(-(v + 40) / 10) - 4 * exp(-(v + 65) / 18) * m;
    rates[2] = 0.07 * exp(-(v + 65) / 20) * (1 - h) - h / (1 + exp(-(v + 35) / 10));
    rates[3] = 0.1 * (1 - n) / gsl_sf_exprel(-(v + 55) / 10) - 0.125 * exp(-(v + 65) / 80) * n;
    return GSL_SUCCESS;
}

/* The lesson's run: 200 ms of current and 200 ms of rest, sampled every 0.05 ms. */
static double count_peer_spikes(double current)
{
    gsl_odeiv2_system system = {axon, NULL, 4, &current};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rkf45, 0.01, 1e-8, 1e-6);
    double y[] = {-64.996379, 0.0529551, 0.5959941, 0.3177324}, t = 0, spikes = 0;

    for (int row = 1; row <= 8000; row++) {
        double before = y[0];
        if (row == 4001) {
            current = 0;
            gsl_odeiv2_driver_reset(driver);
        }
        gsl_odeiv2_driver_apply(driver, &t, row * 0.05, y);
        spikes += before < 0 && y[0] >= 0;
    }
    gsl_odeiv2_driver_free(driver);
    return spikes;
}

static SxResult *study(SxRunner runner, const SxValue *document, const char *text)
{
    g_autoptr(SxValue) spec = sx_test_json(text);
    g_autoptr(GError) error = NULL;
    SxResult *result = sx_study_run(&runner, document, spec, NULL, &error);

    g_assert_no_error(error);
    return result;
}

static void time_trace(const SxValue *document, SxRunner runner)
{
    double ours = INFINITY, theirs = INFINITY;

    for (int i = 0; i < 20; i++) {
        double start = cpu_seconds();
        sx_result_unref(study(runner, document, "`trajectories`"));
        double middle = cpu_seconds();
        count_peer_spikes(10);
        ours = MIN(ours, middle - start);
        theirs = MIN(theirs, cpu_seconds() - middle);
    }
    printf("400 ms trace: %.2f ms, %.2f of the time of C with GSL\n", 1e3 * ours, ours / theirs);
}

static void time_sweep(const SxValue *document, SxRunner runner)
{
    g_autofree char *spec = g_strdup_printf(
        "{`kind`: `sweep`, `over`: [{`name`: `I`, `range`: [0, 50], `count`: %d}]}", SWEPT);
    double start = seconds();
    g_autoptr(SxResult) shared = study(runner, document, spec);
    double all_cores = seconds() - start;
    int agreed = 0;

    runner.work.threads = 1;
    start = cpu_seconds();
    g_autoptr(SxResult) alone = study(runner, document, spec);
    double one_core = cpu_seconds() - start;

    start = cpu_seconds();
    for (int i = 0; i < SWEPT; i++)
        agreed +=
            count_peer_spikes(sx_test_cell(alone, "I", i)) == sx_test_cell(alone, "spikes", i);
    printf("sweep of %d currents: %.0f ms on all cores; %.0f ms on one, %.2f of the time of C with "
           "GSL; %d spike counts agree\n",
           SWEPT, 1e3 * all_cores, 1e3 * one_core, one_core / (cpu_seconds() - start), agreed);
}

typedef struct {
    SxStage *stage;
    SxValue *document;
    GArray *slots;
    SxTheme theme;
    const char *path; /* what changes at each frame, from `value` in steps of `step` */
    double value, step;
    int traces, curves;
    SxResult *curve; /* the last one in the panel "rate" */
} Drag;

static void count_picture(void *data, const SxPicture *picture)
{
    Drag *drag = data;
    bool first = g_str_equal(picture->scene->id, g_array_index(drag->slots, SxSlot, 0).id);

    drag->traces += first && picture->fresh;
    const SxResult *curve =
        g_str_equal(picture->scene->id, "rate") ? picture->scene->layers[0].result : NULL;
    if (curve && curve != drag->curve) {
        g_clear_pointer(&drag->curve, sx_result_unref);
        drag->curve = sx_result_ref(curve);
        drag->curves++;
    }
}

static void ignore_progress(void *data, const char *id, double fraction)
{
}

static void show_frame(Drag *drag)
{
    sx_value_set(&drag->document, sx_value_new_number(drag->value += drag->step), "%s", drag->path);
    sx_stage_show(drag->stage, drag->document, &drag->theme, (SxSlot *)drag->slots->data,
                  drag->slots->len, 1);
}

static void time_drag(const SxValue *lesson, const char *view_id, const char *path, double from,
                      double step)
{
    Drag drag = {.document = sx_value_ref(lesson), .path = path, .value = from, .step = step};

    sx_value_set(&drag.document, sx_value_new_string(view_id), "view");
    g_autoptr(SxValue) view = sx_document_view(drag.document);
    drag.slots = sx_layout_view(drag.document, view, (SxRect){0, 0, 1000, 720}, 6);
    drag.theme = sx_theme_make(false, false);
    drag.stage = sx_stage_new((SxAudience){count_picture, ignore_progress, &drag});

    /* The first second, in which fonts load and models are built, does not count. */
    double start = seconds();
    for (int frame = -60; frame < FRAMES; frame++) {
        if (frame == 0)
            drag.traces = drag.curves = 0;
        show_frame(&drag);
        while (seconds() < start + (frame + 61) / 60.0)
            if (!g_main_context_iteration(NULL, false))
                g_usleep(500);
    }
    printf("view %s, %s changing at 60 Hz: %.1f new traces a second, and %.1f new f–I curves\n",
           view_id, path, 60.0 * drag.traces / FRAMES, 60.0 * drag.curves / FRAMES);
    sx_stage_free(drag.stage);
    g_array_unref(drag.slots);
    g_clear_pointer(&drag.curve, sx_result_unref);
    sx_value_unref(drag.document);
}

static double heap_in_use(void)
{
    struct mallinfo2 heap = mallinfo2();

    return (double)(heap.uordblks + heap.hblkhd) / 1024;
}

/* A firing neuron, in frames of 100 ms. */
static void watch_scope(const SxValue *lesson, SxRunner runner, int minutes)
{
    g_autoptr(SxValue) document = sx_value_ref(lesson);
    g_autoptr(SxResult) trace = NULL;
    double start = seconds(), early = 0;

    for (int frame = 0; frame <= 600 * minutes; frame++) {
        g_autoptr(SxResult) previous = trace;
        sx_value_set(&document, sx_value_new_number(100.0 * frame), "clock");
        runner.previous = previous;
        trace = study(runner, document, "`live`");
        g_clear_pointer(&previous, sx_result_unref);
        if (frame == 100)
            early = heap_in_use();
    }
    printf("oscilloscope: %.0f KiB of heap after 10 s, %.0f KiB after %d min (%.0f s to run)\n",
           early, heap_in_use(), minutes, seconds() - start);
}

/* The argument is how many minutes the oscilloscope runs. */
int main(int argc, char **argv)
{
    sx_init();
    g_autoptr(SxModelCache) models = sx_model_cache_new();
    g_autoptr(SxValue) lesson = sx_test_lesson("hodgkin-huxley", NULL);
    SxRunner runner = {.models = models};

    time_trace(lesson, runner);
    time_sweep(lesson, runner);
    time_drag(lesson, "bench", "parameters/I", 5, 0.02);
    time_drag(lesson, "sweeps", "parameters/gK", 30, 0.02);
    time_drag(lesson, "scope", "clock", 0, 40.0 / 60);
    watch_scope(lesson, runner, argc > 1 ? (int)g_ascii_strtoll(argv[1], NULL, 10) : 60);
    return 0;
}
