#include "plot/painter.h"

enum {
    MAX_SIDE = 8192
};

struct SxPainter {
    GThreadPool *thread;
    SxCanvas *canvas;
    void (*done)(void *data, SxPainting *painting);
    void *data;
};

static int to_pixels(double length, double scale)
{
    double pixels = ceil(length * scale);

    return pixels >= 1 ? (int)MIN(pixels, MAX_SIDE) : 1;
}

static void paint(void *data, void *user_data)
{
    SxPainting *painting = data;
    SxPainter *painter = user_data;
    SxCanvas *canvas = painter->canvas;
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, to_pixels(painting->width, painting->scale),
                                   to_pixels(painting->height, painting->scale));

    cairo_surface_set_device_scale(surface, painting->scale, painting->scale);
    canvas->cr = cairo_create(surface);
    canvas->theme = &painting->theme;
    sx_scene_draw(painting->picture.scene, canvas,
                  (SxRect){0, 0, painting->width, painting->height}, false);
    g_clear_pointer(&canvas->cr, cairo_destroy);
    cairo_surface_flush(surface);
    painting->picture.surface = surface;
    painter->done(painter->data, painting);
}

SxPainter *sx_painter_new(void (*done)(void *data, SxPainting *painting), void *data)
{
    SxPainter *painter = g_new(SxPainter, 1);

    *painter = (SxPainter){.canvas = sx_canvas_new(), .done = done, .data = data};
    painter->canvas->on_screen = true;
    painter->thread = g_thread_pool_new(paint, painter, 1, true, NULL);
    return painter;
}

void sx_painter_free(SxPainter *painter)
{
    g_thread_pool_free(painter->thread, false, true);
    sx_canvas_free(painter->canvas);
    g_free(painter);
}

void sx_painter_paint(SxPainter *painter, SxPainting *painting)
{
    g_thread_pool_push(painter->thread, painting, NULL);
}

void sx_painting_free(SxPainting *painting)
{
    sx_scene_unref(painting->picture.scene);
    cairo_surface_destroy(painting->picture.surface);
    g_free(painting);
}
