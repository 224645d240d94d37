/* The marks "nullclines", "manifolds" and "cycles", which draw the studies of those names, and
 * "caption", which draws nothing and lets a study's captions be written on a panel. */
#include "plot/mark.h"

#define ARROW_DISTANCE 46.0 /* pixels along a manifold from its saddle */

typedef struct {
    const double *x, *y;
    const SxColumn *key;
    size_t count;
} Curves;

static Curves read_curves(const SxLayer *layer, const char *key)
{
    Curves curves = {sx_layer_values(layer, "x"), sx_layer_values(layer, "y"),
                     sx_result_key(layer->result, key)};

    curves.count =
        curves.x && curves.y && curves.key && curves.key->labels ? layer->result->n_rows : 0;
    return curves;
}

/* From the far end of the palette, since trajectories take colours from its start. */
static SxStyle nullcline_style(const SxTheme *theme, bool second)
{
    return (SxStyle){sx_theme_series(theme, SX_N_SERIES - 1 - second), .width = 2,
                     .dash = second ? SX_DASH_DASH_DOT : SX_DASH_DASHED};
}

static void list_nullclines(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    Curves curves = read_curves(layer, "variable");

    for (size_t row = 0; row < curves.count; row = sx_result_series_end(layer->result, row)) {
        const char *name = sx_column_label(curves.key, row);
        g_autofree char *symbol = sx_name_symbol(layer->document, name ? name : "");
        g_autofree char *text = g_strdup_printf(_("%s nullcline"), symbol);
        sx_legend_add(legend, nullcline_style(theme, curves.key->values[row] > 0), text);
    }
}

static void draw_nullclines(const SxLayer *layer, SxCanvas *canvas)
{
    Curves curves = read_curves(layer, "variable");

    for (size_t row = 0, end; row < curves.count; row = end) {
        SxStyle style = nullcline_style(canvas->theme, curves.key->values[row] > 0);
        end = sx_result_series_end(layer->result, row);
        sx_layer_line(layer, canvas, style, curves.x + row, curves.y + row, end - row);
    }
}

static bool is_stable(const Curves *curves, size_t row)
{
    return g_strcmp0(sx_column_label(curves->key, row), "stable") == 0;
}

static SxStyle manifold_style(const SxTheme *theme, bool stable)
{
    return stable ? (SxStyle){theme->ink, .width = 1.6}
                  : (SxStyle){theme->muted, .width = 1.6, .dash = SX_DASH_DOTTED};
}

/* Lists the curves that `key` calls stable or otherwise, under the first or the second label. */
static void list_by_stability(const SxLayer *layer, const SxTheme *theme, SxLegend *legend,
                              const char *key, SxStyle (*style)(const SxTheme *, bool),
                              const char *const *labels)
{
    Curves curves = read_curves(layer, key);

    for (size_t row = 0; row < curves.count; row = sx_result_series_end(layer->result, row)) {
        bool stable = is_stable(&curves, row);
        sx_legend_add(legend, style(theme, stable), labels[!stable]);
    }
}

static void list_manifolds(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    list_by_stability(layer, theme, legend, "kind", manifold_style,
                      (const char *[]){_("Separatrix"), _("Unstable manifold")});
}

/* One arrowhead on a branch, a little way from its saddle. */
static void draw_direction(const SxLayer *layer, SxCanvas *canvas, const Curves *curves, size_t row,
                           size_t end)
{
    bool stable = is_stable(curves, row);
    double left = ARROW_DISTANCE * canvas->theme->scale, way = stable ? -1 : 1;

    for (; row + 1 < end; row++) {
        double x = sx_scale_map(&layer->x, curves->x[row]);
        double y = sx_scale_map(&layer->y, curves->y[row]);
        double dx = sx_scale_map(&layer->x, curves->x[row + 1]) - x;
        double dy = sx_scale_map(&layer->y, curves->y[row + 1]) - y;
        double u = left / hypot(dx, dy);

        if (u <= 1 && sx_rect_contains(layer->area, x + u * dx, y + u * dy))
            sx_canvas_arrowhead(canvas, manifold_style(canvas->theme, stable), x + u * dx,
                                y + u * dy, way * dx, way * dy);
        if (!(u > 1))
            return;
        left -= hypot(dx, dy);
    }
}

static void draw_manifolds(const SxLayer *layer, SxCanvas *canvas)
{
    Curves curves = read_curves(layer, "kind");

    for (size_t row = 0, end; row < curves.count; row = end) {
        end = sx_result_series_end(layer->result, row);
        sx_layer_line(layer, canvas, manifold_style(canvas->theme, is_stable(&curves, row)),
                      curves.x + row, curves.y + row, end - row);
        draw_direction(layer, canvas, &curves, row, end);
    }
}

/* Broad and faint, so that a trajectory which has reached the cycle still shows on it. */
static SxStyle cycle_style(const SxTheme *theme, bool stable)
{
    return stable ? (SxStyle){sx_colour_fade(theme->ink, 0.3), .width = 6}
                  : (SxStyle){theme->ink, .width = 2, .dash = SX_DASH_DASHED};
}

static void list_cycles(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    list_by_stability(layer, theme, legend, "stability", cycle_style,
                      (const char *[]){_("Stable cycle"), _("Unstable cycle")});
}

static void draw_cycles(const SxLayer *layer, SxCanvas *canvas)
{
    Curves curves = read_curves(layer, "stability");

    for (size_t row = 0, end; row < curves.count; row = end) {
        end = sx_result_series_end(layer->result, row);
        sx_layer_line(layer, canvas, cycle_style(canvas->theme, is_stable(&curves, row)),
                      curves.x + row, curves.y + row, end - row);
    }
}

const SxMark sx_cycles_mark = {.name = "cycles", .legend = list_cycles, .draw = draw_cycles};

const SxMark sx_nullclines_mark = {
    .name = "nullclines",
    .legend = list_nullclines,
    .draw = draw_nullclines,
};

const SxMark sx_manifolds_mark = {
    .name = "manifolds",
    .legend = list_manifolds,
    .draw = draw_manifolds,
};

const SxMark sx_caption_mark = {.name = "caption"};
