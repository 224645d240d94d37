/* From a change of a slider to a rasterised phase plane, with 20 trajectories at 1000×720. The
 * peer is plain cairo, stroking the same arrows and trajectories and nothing else. */
#include "plot/stage.h"
#include "support/support.h"

#include <gsl/gsl_sort.h>
#include <stdio.h>

enum {
    WIDTH = 1000,
    HEIGHT = 720,
    N_STARTS = 20,
    N_FRAMES = 300,
    FRAME = G_USEC_PER_SEC / 60
};

static void keep(void *data, const SxPicture *picture)
{
    SxScene **latest = data;

    if (!picture->fresh)
        return;
    sx_scene_unref(*latest);
    *latest = sx_scene_ref(picture->scene);
}

static void stroke_plainly(cairo_t *cr, const SxLayer *layer)
{
    bool field = g_str_equal(layer->mark->name, "flow");
    const double *x = sx_result_values(layer->result, field ? "x" : "x1");
    const double *y = sx_result_values(layer->result, field ? "y" : "x2");

    for (size_t row = 0, end = 0; row < layer->result->n_rows; row++) {
        cairo_line_to(cr, sx_scale_map(&layer->x, x[row]), sx_scale_map(&layer->y, y[row]));
        if (field) {
            cairo_rel_line_to(cr, 14, 9);
            cairo_rel_move_to(cr, -2, -4);
            cairo_rel_line_to(cr, 2, 4);
            cairo_rel_line_to(cr, -5, 0);
        } else if (row >= end) {
            end = sx_result_series_end(layer->result, row);
        }
        if (field || row + 1 == end)
            cairo_stroke(cr);
    }
}

static double time_cairo(const SxScene *scene)
{
    int64_t start = g_get_monotonic_time();
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
    cairo_t *cr = cairo_create(surface);

    cairo_paint(cr);
    for (const SxLayer *layer = scene->layers; layer->mark; layer++)
        if (g_str_equal(layer->mark->name, "flow") || g_str_equal(layer->mark->name, "line"))
            stroke_plainly(cr, layer);
    cairo_destroy(cr);
    cairo_surface_destroy(surface);
    return (double)(g_get_monotonic_time() - start) / 1000;
}

int main(void)
{
    sx_init();

    g_autoptr(SxValue) document = sx_test_lesson("mutual-inhibition", NULL);
    g_autoptr(SxScene) latest = NULL;
    g_autoptr(SxStage) stage = sx_stage_new((SxAudience){keep, NULL, &latest});
    SxTheme theme = sx_theme_make(false, false);
    double ours[N_FRAMES], peer[N_FRAMES / 10];

    for (int k = 0; k < N_STARTS; k++)
        sx_value_set(&document,
                     sx_value_new_object("x1", sx_value_new_number(50 + 55 * cos(k)), "x2",
                                         sx_value_new_number(50 + 55 * sin(k)), NULL),
                     "starts/%d", k);
    for (size_t frame = 0; frame < N_FRAMES; frame++) {
        int64_t start = g_get_monotonic_time();

        sx_document_set_parameter(&document, "w", -0.15 + 0.1 * (double)frame / N_FRAMES, NULL);
        sx_stage_show(stage, document, &theme, &(SxSlot){"phase-plane", {0, 0, WIDTH, HEIGHT}}, 1,
                      1);
        while (!latest || !sx_value_equal(latest->document, document))
            g_main_context_iteration(NULL, true);

        int64_t spent = g_get_monotonic_time() - start;
        ours[frame] = (double)spent / 1000;
        g_usleep((gulong)MAX(FRAME - spent, 0));
    }
    g_clear_pointer(&stage, sx_stage_free);
    for (size_t i = 0; i < G_N_ELEMENTS(peer); i++)
        peer[i] = time_cairo(latest);

    gsl_sort(ours, 1, N_FRAMES);
    gsl_sort(peer, 1, G_N_ELEMENTS(peer));
    printf("Phase plane, computed and rasterised: median %.1f ms, 95th percentile %.1f ms\n",
           ours[N_FRAMES / 2], ours[N_FRAMES * 95 / 100]);
    printf("Plain cairo, strokes alone: median %.1f ms, %.1f times as long\n",
           peer[G_N_ELEMENTS(peer) / 2], peer[G_N_ELEMENTS(peer) / 2] / ours[N_FRAMES / 2]);
    return 0;
}
