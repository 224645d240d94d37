/* The mark "phase-line": the line y = 0, with arrowheads that show which way the variable moves.
 * It draws the study "field", and spreads the arrowheads evenly over each stretch of one sign. */
#include "plot/mark.h"

#define SPACING 56.0
#define LEAST_ROOM 22.0

static void draw_stretch(SxCanvas *canvas, SxStyle style, SxRange pixels, double y, double way)
{
    double room = fabs(sx_range_span(pixels)) / canvas->theme->scale;
    int count = room >= LEAST_ROOM && room < 1e5 ? (int)fmax(round(room / SPACING) - 1, 1) : 0;

    for (int k = 1; k <= count; k++)
        sx_canvas_arrowhead(canvas, style, sx_range_at(pixels, k / (count + 1.0)) + 4 * way, y, way,
                            0);
}

static void extent(const SxLayer *layer, SxExtent *bounds)
{
    sx_extent_add(bounds, NAN, 0);
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    const double *x = sx_result_values(layer->result, "x");
    const double *rates = sx_result_values(layer->result, "dx");
    double y = sx_scale_map(&layer->y, 0), forward = copysign(1, layer->x.to - layer->x.from);

    if (!x || !rates || !sx_rect_contains(layer->area, layer->area.x, y))
        return;
    cairo_move_to(canvas->cr, layer->area.x, y);
    cairo_rel_line_to(canvas->cr, layer->area.width, 0);
    sx_canvas_stroke(canvas, (SxStyle){canvas->theme->muted, .width = 1.2});

    SxStyle style = {canvas->theme->ink, .width = 2};
    for (size_t first = 0, last = 0; first < layer->result->n_rows; first = ++last) {
        while (last + 1 < layer->result->n_rows && rates[last + 1] * rates[first] > 0)
            last++;
        SxRange pixels = {sx_scale_map(&layer->x, x[first]), sx_scale_map(&layer->x, x[last])};
        draw_stretch(canvas, style, pixels, y, rates[first] > 0 ? forward : -forward);
    }
}

const SxMark sx_phase_line_mark = {.name = "phase-line", .extent = extent, .draw = draw};
