/* One frame of the ring's live view while its input is being dragged: every panel's studies and its
 * picture, on one thread, in processor time. A screen at 60 Hz allows 16.7 ms. */
#include "support/support.h"

#include "document/panel.h"
#include "plot/layout.h"
#include "plot/scene.h"

#include <stdio.h>
#include <time.h>

enum {
    WIDTH = 1000,
    HEIGHT = 720,
    FRAMES = 120
};

static double milliseconds(void)
{
    return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

static void measure(SxCanvas *canvas, double size)
{
    g_autoptr(SxValue) document = sx_test_lesson("ring", NULL), view = sx_document_view(document);
    g_autoptr(GArray) slots = sx_layout_view(document, view, (SxRect){0, 0, WIDTH, HEIGHT}, 6);
    g_autoptr(SxModelCache) cache = sx_model_cache_new();
    double computing = 0, painting = 0;

    sx_document_set_parameter(&document, "N", size, NULL);
    for (int frame = 0; frame <= FRAMES; frame++) {
        sx_value_set(&document, sx_value_new_number(frame * 750.0 / 60), "clock");
        sx_value_set(&document, sx_value_new_number(frame),
                     "models/ring/profiles/h/bumps/0/centre");
        for (size_t i = 0; i < slots->len; i++) {
            SxSlot slot = g_array_index(slots, SxSlot, i);
            double start = milliseconds();
            g_autoptr(SxScene) scene = sx_scene_compute(&(SxRunner){cache}, document, slot.id);
            double computed = milliseconds();

            sx_scene_draw(scene, canvas, slot.rect, false);
            computing += frame ? (computed - start) / FRAMES : 0;
            painting += frame ? (milliseconds() - computed) / FRAMES : 0;
        }
    }
    printf("N = %4.0f: %5.2f ms computing + %5.2f ms painting, %.2f of a frame at 60 Hz\n", size,
           computing, painting, (computing + painting) * 60 / 1000);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
    g_autoptr(SxCanvas) canvas = sx_canvas_new();
    SxTheme theme = sx_theme_make(false, false);

    canvas->cr = cairo_create(surface);
    canvas->theme = &theme;
    canvas->on_screen = true;
    measure(canvas, 128);
    measure(canvas, 1024);
    cairo_destroy(canvas->cr);
    cairo_surface_destroy(surface);
    return 0;
}
