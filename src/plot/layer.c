/* What marks read from their layer: columns, settings and styles. */
#include "plot/layer.h"

#include <gsl/gsl_interp.h>

enum {
    MAX_RANKS = 64,
    MAX_LEGEND_VALUES = 12,
    MAX_LEGEND_CHANGES = 240
};

static const char *const dash_names[] = {"solid", "dashed", "dotted", "dash-dot", NULL};
static const char *const symbol_names[] = {"none",    "dot",      "ring",  "half", "square",
                                           "diamond", "triangle", "cross", "tick", NULL};

static void widen(SxRange *range, double value, bool log)
{
    if (!isfinite(value) || (log && value <= 0))
        return;
    range->low = MIN(range->low, value);
    range->high = MAX(range->high, value);
}

void sx_extent_add(SxExtent *extent, double x, double y)
{
    widen(&extent->x, x, extent->log_x);
    widen(&extent->y, y, extent->log_y);
}

void sx_extent_add_all(SxExtent *extent, const double *x, const double *y, size_t count)
{
    SxExtent local = *extent;

    for (size_t i = 0; x && i < count; i++)
        widen(&local.x, x[i], local.log_x);
    for (size_t i = 0; y && i < count; i++)
        widen(&local.y, y[i], local.log_y);
    *extent = local;
}

SxColour sx_shades_at(SxShades shades, const SxTheme *theme, double value)
{
    SxRange range = shades.range;
    double u = (value - range.low) / sx_range_span(range);

    return sx_colour_fade(
        !shades.relief && range.low < 0 && range.high > 0
            ? sx_theme_diverging(theme, value / MAX(-range.low, range.high))
            : sx_theme_sequential(theme, shades.relief && !theme->dark ? 1 - u : u),
        shades.opacity);
}

const char *sx_layer_name(const SxLayer *layer, const char *member, size_t index)
{
    const SxValue *given = sx_value_member(layer->spec, member);

    if (sx_value_type(given) == SX_VALUE_ARRAY)
        return sx_value_string(sx_value_at(given, index), NULL, NULL);
    if (index > 0)
        return NULL;
    if (given)
        return sx_value_string(given, NULL, NULL);
    return sx_value_string(sx_value_member(layer->panel, member), "of", member);
}

const double *sx_layer_values(const SxLayer *layer, const char *member)
{
    return sx_result_values(layer->result, sx_layer_name(layer, member, 0));
}

double sx_layer_number(const SxLayer *layer, const char *member, double fallback)
{
    return sx_document_evaluate(layer->document, sx_value_member(layer->spec, member), fallback);
}

/* Categories and starts are numbered already. Other values count in the order that they come. */
static size_t rank_at(const SxColumn *column, size_t row)
{
    double value = column->values[row], seen[MAX_RANKS];
    size_t count = 0;

    if (column->kind == SX_COLUMN_CATEGORY || g_str_equal(column->name, "start"))
        return value > 0 && value < 1e9 ? (size_t)value : 0;
    for (size_t i = 0; i < row && column->values[i] != value && count < MAX_RANKS; i++) {
        size_t k = count;
        while (k > 0 && seen[k - 1] != column->values[i])
            k--;
        if (k == 0)
            seen[count++] = column->values[i];
    }
    return count;
}

/* A member of the style, which may be an array with an item for each of the layer's quantities. */
static const SxValue *style_member(const SxLayer *layer, const char *member, size_t quantity)
{
    const SxValue *value = sx_value_member(layer->spec, member);

    return sx_value_type(value) == SX_VALUE_ARRAY ? sx_value_at(value, quantity) : value;
}

/* The position among `words` that a member names, or else its column's rank after `first`. */
static size_t choose(const SxLayer *layer, const SxValue *member, const char *const *words,
                     size_t first, size_t row)
{
    const char *name = sx_value_string(member, NULL, NULL);
    size_t word = name ? sx_name_find((char *const *)words, name) : SX_NONE;
    const SxColumn *column = word == SX_NONE ? sx_result_key(layer->result, name) : NULL;

    if (!column || row >= layer->result->n_rows)
        return word;
    return first + rank_at(column, row) % (g_strv_length((char **)words) - first);
}

static SxColour choose_colour(const SxLayer *layer, const SxTheme *theme, const SxValue *member,
                              SxColour fallback, size_t row)
{
    const char *name = sx_value_string(member, NULL, NULL);
    size_t word =
        name ? sx_name_find(
                   (char *const *)(const char *[]){"ink", "muted", "warning", "paper", NULL}, name)
             : SX_NONE;
    const SxColumn *column = sx_result_key(layer->result, name);
    double number = sx_value_number(member, NULL, -1);

    if (word != SX_NONE)
        return (SxColour[]){theme->ink, theme->muted, theme->warning, theme->paper}[word];
    if (column && row < layer->result->n_rows)
        return sx_theme_series(theme, rank_at(column, row));
    return number >= 0 && number < 1e9 ? sx_theme_series(theme, (size_t)number) : fallback;
}

SxStyle sx_layer_quantity_style(const SxLayer *layer, const SxTheme *theme, SxStyle style,
                                size_t quantity, size_t row)
{
    size_t dash = choose(layer, style_member(layer, "dash", quantity), dash_names, 0, row);
    size_t symbol = choose(layer, style_member(layer, "symbol", quantity), symbol_names, 1, row);
    SxColour colour =
        choose_colour(layer, theme, style_member(layer, "colour", quantity), style.colour, row);
    double width = sx_value_number(style_member(layer, "width", quantity), NULL, style.width);
    double size = sx_value_number(style_member(layer, "size", quantity), NULL, style.size);

    colour.alpha = sx_value_number(style_member(layer, "opacity", quantity), NULL,
                                   style.colour.alpha > 0 ? style.colour.alpha : 1);
    return (SxStyle){
        .colour = colour,
        .width = CLAMP(width, 0, 40),
        .dash = dash == SX_NONE ? style.dash : (SxDash)dash,
        .symbol = symbol == SX_NONE ? style.symbol : (SxSymbol)symbol,
        .size = CLAMP(size, 0, 40),
    };
}

SxStyle sx_layer_style(const SxLayer *layer, const SxTheme *theme, SxStyle style, size_t row)
{
    return sx_layer_quantity_style(layer, theme, style, 0, row);
}

const SxColumn *sx_layer_styling_column(const SxLayer *layer)
{
    const SxColumn *column = NULL;

    for (const char *const *member = (const char *const[]){"colour", "dash", "symbol", NULL};
         *member && !column; member++)
        column = sx_result_key(layer->result, sx_value_string(layer->spec, *member, NULL));
    return column;
}

/* A start is known by the value that the layer's first quantity has there. */
static char *describe_start(const SxLayer *layer, size_t start)
{
    const SxValue *point = sx_value_at(sx_value_member(layer->document, "starts"), start);
    const char *name = sx_layer_name(layer, "y", 0);
    const SxValue *given = name ? sx_value_at(point, sx_value_find_name(point, name)) : NULL;
    double value = sx_document_evaluate(layer->document, given, NAN);

    return isnan(value) ? NULL : g_strdup_printf(_("From %s"), sx_number_short(value, 4).text);
}

static char *describe_value(const SxLayer *layer, const SxColumn *column, size_t row)
{
    if (g_str_equal(column->name, "start"))
        return describe_start(layer, rank_at(column, row));
    if (column->kind == SX_COLUMN_CATEGORY)
        return g_strdup(sx_translate(sx_column_label(column, row)));

    g_autofree char *symbol = sx_name_symbol(layer->document, column->name);
    return g_strdup_printf("%s = %s", symbol, sx_number_short(column->values[row], 4).text);
}

void sx_layer_legend(const SxLayer *layer, const SxTheme *theme, SxLegend *legend,
                     SxQuantityStyleFunc style_of)
{
    const SxColumn *column = sx_layer_styling_column(layer);
    bool several = sx_layer_name(layer, "y", 1) != NULL;
    const char *name;

    if (!sx_value_boolean(layer->spec, "label", true))
        return;
    for (size_t q = 0; (name = sx_layer_name(layer, "y", q)) || q == 0; q++) {
        const char *label = sx_value_string(style_member(layer, "label", q), NULL, NULL);
        g_autofree char *symbol = several && name ? sx_name_symbol(layer->document, name) : NULL;
        if (label || symbol)
            sx_legend_add(legend, style_of(layer, theme, q, SX_NONE),
                          label ? sx_translate(label) : symbol);
    }

    if (!column)
        return;
    for (size_t row = 0, changes = 0; row < layer->result->n_rows && changes < MAX_LEGEND_CHANGES;
         row++) {
        if (isnan(column->values[row]) ||
            (row > 0 && column->values[row] == column->values[row - 1]))
            continue;
        g_autofree char *text = describe_value(layer, column, row);
        if (rank_at(column, row) < MAX_LEGEND_VALUES)
            sx_legend_add(legend, style_of(layer, theme, 0, row), text);
        changes++;
    }
}

double sx_interpolate(const double *times, const double *values, size_t count, double at)
{
    if (count == 0 || !(at >= times[0] && at <= times[count - 1]))
        return NAN;

    size_t low = gsl_interp_bsearch(times, at, 0, count - 1), high = MIN(low + 1, count - 1);
    if (!(times[high] > times[low]))
        return values[high];
    return sx_range_at((SxRange){values[low], values[high]},
                       (at - times[low]) / (times[high] - times[low]));
}

bool sx_layer_annotate(const SxLayer *layer, SxCanvas *canvas, const char *text, double x, double y,
                       SxRect *taken, size_t n_taken)
{
    double gap = 6 * canvas->theme->scale;

    for (int corner = 0; corner < 4; corner++) {
        SxTextStyle style = {
            .size = 0.95, .align_x = corner % 2, .align_y = corner < 2, .backed = true};
        double anchor_x = x + (corner % 2 ? -gap - 2 : gap + 2),
               anchor_y = y + (corner < 2 ? -gap : gap) / 2;
        SxRect box = sx_canvas_measure(canvas, text, style);

        box.x += anchor_x;
        box.y += anchor_y;
        bool free = sx_rect_contains(layer->area, box.x, box.y) &&
                    sx_rect_contains(layer->area, box.x + box.width, box.y + box.height);
        for (size_t i = 0; i < n_taken; i++)
            free &= !sx_rect_overlaps(box, taken[i]);
        if (free) {
            taken[n_taken] = sx_canvas_text(canvas, text, anchor_x, anchor_y, style);
            return true;
        }
    }
    return false;
}
