/* The mark "line": a line for each series and quantity, with a dot at the playhead. */
#include "plot/layer.h"

enum {
    MAX_DOTS = 120
};

static bool has_several(const SxResult *result, const char *key)
{
    const SxColumn *column = sx_result_key(result, key);

    return column && column->kind == SX_COLUMN_KEY && result->n_rows &&
           column->values[result->n_rows - 1] > 0;
}

/* Quantities differ in colour, unless a column has taken the colours; then they differ in dash. */
static SxStyle style_of(const SxLayer *layer, const SxTheme *theme, size_t quantity, size_t row)
{
    const SxValue *colour = sx_value_member(layer->spec, "colour");
    bool by_start = !colour && has_several(layer->result, "start");
    bool by_column = by_start || sx_result_key(layer->result, sx_value_string(colour, NULL, NULL));
    bool one_colour = by_column || (colour && sx_value_type(colour) != SX_VALUE_ARRAY);
    SxStyle style = {
        .colour = by_column && sx_layer_name(layer, "y", 1) ? theme->ink
                                                            : sx_theme_series(theme, quantity),
        .width = 2,
        .dash = one_colour ? quantity % SX_N_DASHES : SX_DASH_SOLID,
        .size = 3,
    };

    if (by_start && row != SX_NONE)
        style.colour =
            sx_theme_series(theme, (size_t)sx_result_key(layer->result, "start")->values[row]);
    if (has_several(layer->result, "trial")) {
        style.colour.alpha = 0.45;
        style.width = 1.1;
    }
    return sx_layer_quantity_style(layer, theme, style, quantity, row);
}

static void extent(const SxLayer *layer, SxExtent *extent)
{
    const char *name;

    for (size_t q = 0; layer->result && (name = sx_layer_name(layer, "y", q)); q++)
        sx_extent_add_all(extent, q ? NULL : sx_layer_values(layer, "x"),
                          sx_result_values(layer->result, name), layer->result->n_rows);
}

static void legend(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    if (layer->result)
        sx_layer_legend(layer, theme, legend, style_of);
}

static void draw_steps(const SxLayer *layer, SxCanvas *canvas, SxStyle style, const double *x,
                       const double *y, size_t count)
{
    g_autofree double *corners = g_new(double, 4 * count);

    for (size_t i = 0; i < 2 * count - 1; i++) {
        corners[i] = x[(i + 1) / 2];
        corners[2 * count + i] = y[i / 2];
    }
    sx_layer_line(layer, canvas, style, corners, corners + 2 * count, 2 * count - 1);
}

/* Arrowheads at fixed distances along the visible line, so that they ride with a dragged start. */
static void draw_heads(const SxLayer *layer, SxCanvas *canvas, SxStyle style, const double *x,
                       const double *y, size_t count)
{
    enum {
        FIRST = 60,
        SPACING = 280,
        MOST = 3
    };
    double due = FIRST * canvas->theme->scale, x0 = NAN, y0 = NAN;

    style.size = 0;
    for (size_t i = 0, drawn = 0; i < count && drawn < MOST; i++) {
        double x1 = sx_scale_map(&layer->x, x[i]), y1 = sx_scale_map(&layer->y, y[i]);
        double length = hypot(x1 - x0, y1 - y0);

        if (length < 4)
            continue;
        if (sx_rect_contains(layer->area, x0, y0) && sx_rect_contains(layer->area, x1, y1)) {
            if (length >= due) {
                sx_canvas_arrowhead(canvas, style, x0 + (x1 - x0) * due / length,
                                    y0 + (y1 - y0) * due / length, x1 - x0, y1 - y0);
                due += SPACING * canvas->theme->scale;
                drawn++;
            }
            due = MAX(due - length, 1);
        }
        x0 = x1;
        y0 = y1;
    }
}

static void draw_series(const SxLayer *layer, SxCanvas *canvas, SxStyle style, const double *x,
                        const double *y, size_t count)
{
    (sx_value_boolean(layer->spec, "steps", false) ? draw_steps : sx_layer_line)(
        layer, canvas, style, x, y, count);
    if (sx_value_boolean(layer->spec, "arrows", false) && !has_several(layer->result, "trial"))
        draw_heads(layer, canvas, style, x, y, count);
    for (size_t i = 0; i < count && style.symbol != SX_SYMBOL_NONE; i++)
        sx_layer_symbol(layer, canvas, style, x[i], y[i]);
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    const double *x = sx_layer_values(layer, "x");
    const char *name;

    for (size_t q = 0; x && (name = sx_layer_name(layer, "y", q)); q++) {
        const double *y = sx_result_values(layer->result, name);
        for (size_t row = 0, end; y && row < layer->result->n_rows; row = end) {
            end = sx_result_series_end(layer->result, row);
            draw_series(layer, canvas, style_of(layer, canvas->theme, q, row), x + row, y + row,
                        end - row);
        }
    }
}

static void draw_veil(const SxLayer *layer, SxCanvas *canvas, double t)
{
    SxRect area = layer->area;
    double x = MAX(sx_scale_map(&layer->x, t), area.x);

    if (x < area.x + area.width)
        sx_canvas_fill_rect(canvas,
                            (SxRect){x, area.y - 2, area.x + area.width + 2 - x, area.height + 2},
                            sx_colour_fade(canvas->theme->paper, 0.7));
}

static void draw_live(const SxLayer *layer, SxCanvas *canvas, const SxMoment *moment)
{
    const double *t = sx_result_values(layer->result, "t"), *x = sx_layer_values(layer, "x");
    size_t dots = 0;
    const char *name;

    if (!t || !x || isnan(moment->t))
        return;
    if (t == x && sx_value_boolean(layer->spec, "reveal", false))
        draw_veil(layer, canvas, moment->t);
    if (!sx_value_boolean(layer->spec, "cursor", true))
        return;

    bool crowd = has_several(layer->result, "trial");
    for (size_t row = 0, end; row < layer->result->n_rows && dots < MAX_DOTS; row = end) {
        end = sx_result_series_end(layer->result, row);
        double across = sx_interpolate(t + row, x + row, end - row, moment->t);

        for (size_t q = 0; (name = sx_layer_name(layer, "y", q)); q++, dots++) {
            const double *y = sx_result_values(layer->result, name);
            double up = y ? sx_interpolate(t + row, y + row, end - row, moment->t) : NAN;
            SxStyle dot = {style_of(layer, canvas->theme, q, row).colour, .symbol = SX_SYMBOL_DOT,
                           .size = crowd    ? 2.5
                                   : t == x ? 3.5
                                            : 5};

            dot.colour.alpha = 1;
            if (!crowd)
                sx_layer_symbol(layer, canvas,
                                (SxStyle){canvas->theme->paper, .symbol = SX_SYMBOL_DOT,
                                          .size = dot.size + 1.3},
                                across, up);
            sx_layer_symbol(layer, canvas, dot, across, up);
        }
    }
}

const SxMark sx_line_mark = {
    .name = "line",
    .extent = extent,
    .legend = legend,
    .draw = draw,
    .draw_live = draw_live,
};
