/* The mark "trace-determinant": the chart on which the axes and the parabola trace² = 4·determinant
 * part the types of equilibrium. It makes room for the rows of the study of that name, in steps, so
 * that the chart holds still while they move. The mark "equilibria" draws the points. */
#include "plot/mark.h"

enum {
    SEGMENTS = 64
};

static void extent(const SxLayer *layer, SxExtent *bounds)
{
    const double *trace = sx_result_values(layer->result, "trace");
    const double *determinant = sx_result_values(layer->result, "determinant");
    double size = 0;

    for (size_t row = 0; trace && determinant && row < layer->result->n_rows; row++)
        size =
            fmax(size, fmax(fabs(trace[row]), sqrt(determinant[row] > 0 ? 3 * determinant[row]
                                                                        : -6 * determinant[row])));
    size = size > 1e-100 && size < 1e100 ? sx_round_step(1.1 * size) : 1;
    sx_extent_add(bounds, -size, -size * size / 6);
    sx_extent_add(bounds, size, size * size / 2); /* with room for the names above the points */
    bounds->tight = true;
}

static void name_region(const SxLayer *layer, SxCanvas *canvas, const char *name, double x,
                        double y, double align_x, double align_y)
{
    SxTextStyle style = {canvas->theme->muted,  0.9,         align_x, align_y,
                         layer->area.width / 4, .wrap = true};

    if (sx_rect_contains(layer->area, x, y))
        sx_canvas_text(canvas, name, x, y, style);
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    SxRect area = layer->area;
    double left = area.x, right = area.x + area.width, top = area.y, bottom = area.y + area.height;
    double x = CLAMP(sx_scale_map(&layer->x, 0), left, right);
    double y = CLAMP(sx_scale_map(&layer->y, 0), top, bottom);
    double traces[SEGMENTS + 1], determinants[SEGMENTS + 1], gap = 5 * canvas->theme->scale;
    SxStyle border = {canvas->theme->muted, .width = 1.2};

    sx_canvas_fill_rect(canvas, (SxRect){left, top, x - left, y - top},
                        sx_colour_fade(sx_theme_series(canvas->theme, 0), 0.12));
    cairo_move_to(canvas->cr, left, y);
    cairo_line_to(canvas->cr, right, y);
    cairo_move_to(canvas->cr, x, y);
    cairo_line_to(canvas->cr, x, top);
    sx_canvas_stroke(canvas, border);

    for (size_t k = 0; k <= SEGMENTS; k++) {
        traces[k] = sx_range_at(layer->x.range, (double)k / SEGMENTS);
        determinants[k] = traces[k] * traces[k] / 4;
    }
    border.dash = SX_DASH_DASHED;
    sx_layer_line(layer, canvas, border, traces, determinants, SEGMENTS + 1);

    name_region(layer, canvas, _("stable spirals"), x - gap, top + gap, 1, 0);
    name_region(layer, canvas, _("unstable spirals"), x + gap, top + gap, 0, 0);
    name_region(layer, canvas, _("nodes"), left + gap, y - gap, 0, 1);
    name_region(layer, canvas, _("nodes"), right - gap, y - gap, 1, 1);
    name_region(layer, canvas, _("saddles"), right - gap, bottom - gap, 1, 1);
}

const SxMark sx_trace_determinant_mark = {
    .name = "trace-determinant",
    .extent = extent,
    .draw = draw,
};
