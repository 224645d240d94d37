/* The mark "points": a symbol for each row, with an error bar and a word if they are asked for. */
#include "plot/layer.h"

enum {
    MAX_TEXTS = 40
};

static SxStyle style_of(const SxLayer *layer, const SxTheme *theme, size_t quantity, size_t row)
{
    SxStyle style = {sx_theme_series(theme, quantity),
                     .symbol = SX_SYMBOL_DOT + quantity % (SX_N_SYMBOLS - 1), .size = 3.5};

    style = sx_layer_quantity_style(layer, theme, style, quantity, row);
    style.width = 0;
    return style;
}

static void extent(const SxLayer *layer, SxExtent *extent)
{
    const SxColumn *x = sx_result_column(layer->result, sx_layer_name(layer, "x", 0));
    const char *name;

    for (size_t q = 0; x && (name = sx_layer_name(layer, "y", q)); q++) {
        const double *y = sx_result_values(layer->result, name);
        const double *error = sx_result_values(layer->result, sx_layer_name(layer, "error", q));

        sx_extent_add_all(extent, x->values, y, layer->result->n_rows);
        for (size_t row = 0; y && error && row < layer->result->n_rows; row++)
            sx_extent_add(extent, NAN, y[row] + error[row]);
    }
    if (x && x->kind == SX_COLUMN_CATEGORY) {
        extent->x_words = x;
        sx_extent_add_all(extent, (double[]){-0.5, x->labels->len - 0.5}, NULL, 2);
    }
}

static void legend(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    if (layer->result)
        sx_layer_legend(layer, theme, legend, style_of);
}

/* Writes beside each point, on whichever side is free. */
static void draw_texts(const SxLayer *layer, SxCanvas *canvas, const double *x, const double *y)
{
    const SxColumn *words =
        sx_result_key(layer->result, sx_value_string(layer->spec, "text", NULL));
    SxRect taken[MAX_TEXTS];
    size_t count = 0;

    for (size_t row = 0; words && row < layer->result->n_rows && count < MAX_TEXTS; row++) {
        SxNumberText number = sx_number_short(words->values[row], 3);
        const char *text = words->kind == SX_COLUMN_CATEGORY
                               ? sx_translate(sx_column_label(words, row))
                               : number.text;
        double across = sx_scale_map(&layer->x, x[row]), up = sx_scale_map(&layer->y, y[row]);

        if (sx_rect_contains(layer->area, across, up) && !isnan(words->values[row]))
            count += sx_layer_annotate(layer, canvas, text, across, up, taken, count);
    }
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    const double *x = sx_layer_values(layer, "x");
    bool varies = sx_layer_styling_column(layer) != NULL;
    const char *name;

    for (size_t q = 0; x && (name = sx_layer_name(layer, "y", q)); q++) {
        const double *y = sx_result_values(layer->result, name);
        const double *error = sx_result_values(layer->result, sx_layer_name(layer, "error", q));
        SxStyle style = style_of(layer, canvas->theme, q, SX_NONE);

        for (size_t row = 0; y && row < layer->result->n_rows; row++) {
            if (varies)
                style = style_of(layer, canvas->theme, q, row);
            if (error)
                sx_layer_error_bar(layer, canvas, style.colour, x[row], y[row], error[row]);
            sx_layer_symbol(layer, canvas, style, x[row], y[row]);
        }
        if (y && q == 0)
            draw_texts(layer, canvas, x, y);
    }
}

const SxMark sx_points_mark = {.name = "points", .extent = extent, .legend = legend, .draw = draw};
