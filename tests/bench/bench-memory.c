/* Capacity curves against NumPy, and the cost of one move of the brush. All figures are processor
 * time on one thread. PYTHON names an interpreter that has NumPy. */
#include "plot/memory/edits.h"
#include "plot/scene.h"
#include "support/support.h"

#include <stdio.h>
#include <time.h>

enum {
    N_LOADS = 10,
    N_MOVES = 50,
    PANEL_SIDE = 500
};

static double seconds_since(clock_t start)
{
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}

/* The peer's seconds and then its errors, or NULL if it cannot be run. */
static GStrv run_peer(void)
{
    g_autofree char *path =
        g_test_build_filename(G_TEST_DIST, "bench", "peers", "capacity.py", NULL);
    g_autofree char *script = g_shell_quote(path), *output = NULL;
    g_autofree char *command =
        g_strdup_printf("env OPENBLAS_NUM_THREADS=1 %s %s 1000 100 3000"
                        " 50 100 150 200 250 300 350 400 450 500",
                        g_getenv("PYTHON") ? g_getenv("PYTHON") : "/usr/bin/python3", script);
    int status;

    if (!g_spawn_command_line_sync(command, &output, NULL, &status, NULL) || status != 0)
        return NULL;
    return g_strsplit(output, " ", 0);
}

static void bench_capacity(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hopfield-capacity", NULL);
    g_autoptr(SxValue) spec =
        sx_test_json("{`kind`: `capacity`, `size`: 1000, `networks`: 100, `updates`: 3000,"
                     " `loads`: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]}");
    clock_t start = clock();
    g_autoptr(SxResult) result =
        sx_study_run(&(SxRunner){.work.threads = 1}, document, spec, NULL, NULL);
    double seconds = seconds_since(start), worst = 0;

    printf("capacity, N = 1000, 100 networks, M = 50 to 500: %.3f s\n", seconds);
    g_auto(GStrv) peer = run_peer();
    if (!peer || g_strv_length(peer) != 1 + N_LOADS) {
        printf("  NumPy could not be run\n");
        return;
    }
    for (ptrdiff_t i = 0; i < N_LOADS; i++)
        worst = fmax(worst,
                     fabs(sx_test_cell(result, "settled", i) - g_ascii_strtod(peer[1 + i], NULL)));
    printf("  NumPy: %.2f s, %.0f times as long; the errors differ by at most %.4f\n",
           g_ascii_strtod(peer[0], NULL), g_ascii_strtod(peer[0], NULL) / seconds, worst);
}

/* The cue changes, and the three panels that follow it are computed and painted. */
static void bench_brush(const char *name, const char *preset)
{
    static const char *const panels[] = {"cue", "state", "filmstrip"};
    g_autoptr(SxValue) document = sx_test_lesson("hopfield", preset);
    g_autoptr(SxModelCache) models = sx_model_cache_new();
    g_autoptr(SxCanvas) canvas = sx_canvas_new();
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, PANEL_SIDE, PANEL_SIDE);
    SxTheme theme = sx_theme_make(false, false);
    SxCell cells[32 * 32];

    canvas->cr = cairo_create(image);
    canvas->theme = &theme;
    canvas->on_screen = true;
    sx_document_set_parameter(&document, "grid", 2, NULL);
    sx_picture_read(sx_cue_picture(document), (SxGrid){32, 32}, cells);

    clock_t start = 0;
    for (size_t move = 0; move <= N_MOVES; move++) {
        start = move == 1 ? clock() : start;
        cells[move] = 1;
        sx_cue_set(&document, sx_picture_new(cells, (SxGrid){32, 32}));
        for (size_t i = 0; i < G_N_ELEMENTS(panels); i++) {
            g_autoptr(SxScene) scene = sx_scene_compute(
                &(SxRunner){.models = models, .work.threads = 1}, document, panels[i]);
            sx_scene_draw(scene, canvas, (SxRect){0, 0, PANEL_SIDE, PANEL_SIDE}, false);
        }
    }
    printf("one move of the brush, 32 × 32, %s: %.1f ms\n", name,
           1000 * seconds_since(start) / N_MOVES);
    cairo_destroy(canvas->cr);
    cairo_surface_destroy(image);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    bench_brush("2 patterns", "both");
    bench_brush("10 patterns", "overloaded");
    bench_brush("one at a time", "one-at-a-time");
    bench_capacity();
    return 0;
}
