#include "plot/axes.h"

enum {
    MAX_WORDS = 256,
    SHADES = 64
};

typedef struct {
    const SxValue *spec;
    const SxColumn *words;
    SxScale *scale;
    bool shown;
    char *label;
    GArray *ticks;
} Axis;

struct SxAxes {
    SxScene *scene;
    Axis x, y, bar;
    SxScale bar_scale;
    SxRect outer; /* the area with its labels */
    bool tight;
    double stagger; /* how far every other name on the horizontal axis is lowered */
};

static const SxTextStyle label_style = {.size = 1.06, .align_x = 0.5};

bool sx_axis_fixed_range(const SxValue *document, const SxValue *panel, const char *side,
                         SxRange *range)
{
    const SxValue *axis = sx_value_member(panel, side),
                  *ranges = sx_value_member(document, "ranges");
    const SxValue *own =
        sx_value_member(sx_value_member(document, "panels"), sx_value_string(panel, "id", ""));

    if (!sx_value_boolean(axis, "tied", false))
        return sx_value_range(sx_value_member(own, "zoom"), side, range) ||
               sx_document_evaluate_range(document, sx_value_member(axis, "range"), range);
    return sx_document_evaluate_range(
        document, sx_value_at(ranges, sx_value_find_name(ranges, sx_value_string(axis, "of", ""))),
        range);
}

/* Leaves a little room round the data, and ends on round numbers so that the axis does not tremble.
 */
static SxRange loosen(SxRange range)
{
    double margin = 0.04 * sx_range_span(range), grain = sx_round_step(2 * margin) / 2;

    return (SxRange){floor((range.low - margin) / grain) * grain,
                     ceil((range.high + margin) / grain) * grain};
}

static bool is_round(SxRange range)
{
    double grain = sx_round_step(sx_range_span(range)) / 100;

    return fabs(remainder(range.low, grain)) + fabs(remainder(range.high, grain)) < 1e-6 * grain;
}

static SxRange fit_range(SxRange data, SxRange cover, bool log, bool tight)
{
    if (cover.low <= data.low && data.high <= cover.high && cover.low < cover.high)
        return cover;

    SxRange range = {MAX(MIN(data.low, cover.low), -1e300), MIN(MAX(data.high, cover.high), 1e300)};
    double size = MAX(fabs(range.low), fabs(range.high));
    if (range.low > range.high)
        return log ? (SxRange){1, 10} : (SxRange){0, 1};
    if (sx_range_span(range) <= MAX(1e-9 * size, 1e-290)) {
        double margin = size > 1e-290 ? size / 10 : 1;
        return (SxRange){range.low - margin, range.high + margin};
    }
    if (tight)
        return range;
    if (log)
        return (SxRange){range.low / 1.2, range.high * 1.2};

    SxRange loose = loosen(range);
    return (SxRange){data.low < cover.low ? loose.low : cover.low,
                     data.high > cover.high ? loose.high : cover.high};
}

static char *make_label(const SxValue *document, const SxValue *spec)
{
    const char *of = sx_value_string(spec, "of", NULL);
    const char *given = sx_translate(sx_value_string(spec, "label", NULL));
    const char *unit =
        sx_translate(sx_value_string(spec, "unit", of ? sx_name_unit(document, of) : NULL));
    g_autofree char *name = given ? g_strdup(given) : of ? sx_name_symbol(document, of) : NULL;

    if (!name || !*name)
        return NULL;
    return unit && *unit ? g_strdup_printf("%s (%s)", name, unit) : g_steal_pointer(&name);
}

static Axis make_axis(SxScene *scene, const char *side, SxScale *scale, SxRange data,
                      const SxColumn *words, bool tight)
{
    const SxValue *spec = sx_value_member(scene->panel, side);
    SxRange cover = {INFINITY, -INFINITY};
    bool shown = sx_value_type(spec) == SX_VALUE_OBJECT && !sx_value_boolean(spec, "hidden", false);

    scale->log = sx_value_boolean(spec, "log", false);
    sx_document_evaluate_range(scene->document, sx_value_member(spec, "cover"), &cover);
    if (!sx_axis_fixed_range(scene->document, scene->panel, side, &scale->range))
        scale->range = fit_range(data, cover, scale->log, tight);
    scale->log &= scale->range.low > 0;
    return (Axis){spec, words, scale, shown, shown ? make_label(scene->document, spec) : NULL};
}

static void relabel(Axis *axis, const char *label)
{
    if (label && axis->shown) {
        g_free(axis->label);
        axis->label = g_strdup(label);
    }
}

static void add_tick(Axis *axis, double value, const char *label)
{
    if (value >= axis->scale->range.low && value <= axis->scale->range.high)
        g_array_append_vals(axis->ticks, &(SxTick){value, g_strdup(label)}, 1);
}

static void choose_ticks(Axis *axis, const SxValue *document, double count)
{
    const SxValue *given = sx_value_member(axis->spec, "ticks");
    const GPtrArray *words = axis->words ? axis->words->labels : NULL;

    g_clear_pointer(&axis->ticks, g_array_unref);
    axis->ticks = sx_scale_ticks(axis->scale, count, sx_value_boolean(axis->spec, "whole", false));
    if (given || !axis->shown || (words && words->len <= MAX_WORDS))
        g_array_set_size(axis->ticks, 0);
    if (!axis->shown)
        return;

    for (size_t i = 0; i < MIN(sx_value_length(given), MAX_WORDS); i++) {
        const SxValue *item = sx_value_at(given, i), *position = sx_value_at(item, 0);
        double value = sx_document_evaluate(document, position ? position : item, NAN);
        add_tick(axis, value,
                 sx_translate(sx_value_string(item, "1", sx_number_short(value, 4).text)));
    }
    for (unsigned i = 0; !given && words && words->len <= MAX_WORDS && i < words->len; i++)
        add_tick(axis, i, sx_translate(words->pdata[i]));
}

static double widest_tick(const Axis *axis, SxCanvas *canvas)
{
    double widest = 0;

    for (unsigned i = 0; i < axis->ticks->len; i++)
        widest = MAX(widest, sx_canvas_measure(canvas, g_array_index(axis->ticks, SxTick, i).label,
                                               (SxTextStyle){0})
                                 .width);
    return widest;
}

/* The width of a vertical axis's numbers and label, in steps, so that stacked panels line up. */
static double margin_of(const Axis *axis, SxCanvas *canvas, double least)
{
    double scale = canvas->theme->scale, step = 8 * scale;
    double numbers = axis->ticks->len
                         ? MAX(ceil(widest_tick(axis, canvas) / step), least) * step + 7 * scale
                         : 0;

    return numbers + (axis->label ? 20 * scale : 0);
}

static SxRect keep_aspect(SxRect area, double aspect)
{
    double width = aspect > 0 ? MIN(area.width, area.height * aspect) : area.width;
    double height = aspect > 0 ? width / aspect : area.height;

    return (SxRect){round(area.x + (area.width - width) / 2),
                    round(area.y + (area.height - height) / 2), MAX(round(width), 1),
                    MAX(round(height), 1)};
}

static void place(const Axis *axis, double from, double to)
{
    bool flip = sx_value_boolean(axis->spec, "flip", false);

    axis->scale->from = flip ? to : from;
    axis->scale->to = flip ? from : to;
}

static void lay_out(SxAxes *axes, SxCanvas *canvas, SxRect room)
{
    SxScene *scene = axes->scene;
    double scale = canvas->theme->scale, top = axes->y.shown || axes->bar.shown ? 5 * scale : 0;
    double bottom = ((axes->x.shown   ? 20
                      : axes->y.shown ? 6
                                      : 0) +
                     (axes->x.label ? 19 : 0)) *
                        scale +
                    axes->stagger;
    double height = MAX(room.height - top - bottom, 1);

    choose_ticks(&axes->y, scene->document, sqrt(height / scale / 6));
    choose_ticks(&axes->bar, scene->document, sqrt(height / scale / 10));

    double left = MIN(margin_of(&axes->y, canvas, 3), room.width / 2);
    double right = axes->bar.shown ? 20 * scale + margin_of(&axes->bar, canvas, 2)
                   : axes->x.shown ? 8 * scale
                                   : 0;
    SxRect area = keep_aspect(
        (SxRect){room.x + left, room.y + top, MAX(room.width - left - right, 1), height},
        sx_document_evaluate(scene->document, sx_value_member(scene->panel, "aspect"), 0));

    choose_ticks(&axes->x, scene->document, sqrt(area.width / scale / 7));
    double pitch = widest_tick(&axes->x, canvas) + 14 * scale;
    if (axes->x.ticks->len * pitch > area.width)
        choose_ticks(&axes->x, scene->document, area.width / pitch - 1);

    scene->area = area;
    axes->outer = (SxRect){area.x - left, area.y - top, area.width + left + right,
                           area.height + top + bottom};
    place(&axes->x, area.x, area.x + area.width);
    place(&axes->y, area.y + area.height, area.y);
    place(&axes->bar, area.y + area.height, area.y);
}

/* Whether the names on an axis collide in one row, but would not in two. A missing number can be
 * inferred from its neighbours, and a missing name cannot. */
static bool needs_two_rows(const Axis *axis, SxCanvas *canvas)
{
    bool collides[2] = {false, false};
    SxRect boxes[2] = {0};
    bool named = axis->words || sx_value_string(axis->spec, "ticks/0/1", NULL);

    for (unsigned i = 0; named && i < axis->ticks->len; i++) {
        const SxTick *tick = &g_array_index(axis->ticks, SxTick, i);
        double width = sx_canvas_measure(canvas, tick->label, (SxTextStyle){0}).width;
        SxRect box = {sx_scale_map(axis->scale, tick->value) - width / 2 - 2, 0, width + 4, 1};

        for (unsigned back = 0; back < MIN(i, 2); back++)
            collides[back] |= sx_rect_overlaps(box, boxes[back]);
        boxes[1] = boxes[0];
        boxes[0] = box;
    }
    return collides[0] && !collides[1];
}

SxAxes *sx_axes_new(SxScene *scene, SxCanvas *canvas, const SxExtent *extent, SxRect room)
{
    SxAxes *axes = g_new0(SxAxes, 1);
    bool timed = sx_name_equal(sx_value_string(scene->panel, "x/of", ""), "t");

    axes->scene = scene;
    axes->tight = extent->tight;
    axes->x = make_axis(scene, "x", &scene->x, extent->x, extent->x_words,
                        extent->tight || timed || extent->log_x || extent->x_words ||
                            is_round(extent->x));
    axes->y = make_axis(scene, "y", &scene->y, extent->y, extent->y_words, extent->tight);
    relabel(&axes->x, extent->x_label);
    relabel(&axes->y, extent->y_label);

    bool coloured =
        extent->colours.low < extent->colours.high && isfinite(sx_range_span(extent->colours));
    axes->bar_scale.range = coloured ? extent->colours : (SxRange){0, 1};
    axes->bar = (Axis){.scale = &axes->bar_scale, .shown = coloured};
    if (coloured)
        axes->bar.label = make_label(scene->document, sx_value_member(scene->panel, "colours"));
    lay_out(axes, canvas, room);
    if (needs_two_rows(&axes->x, canvas)) {
        axes->stagger = round(14 * canvas->theme->scale);
        lay_out(axes, canvas, room);
    }
    return axes;
}

void sx_axes_free(SxAxes *axes)
{
    Axis *all[] = {&axes->x, &axes->y, &axes->bar};

    for (size_t i = 0; i < G_N_ELEMENTS(all); i++) {
        g_free(all[i]->label);
        g_array_unref(all[i]->ticks);
    }
    g_free(axes);
}

static double tick_pixel(const Axis *axis, unsigned index)
{
    return sx_scale_map(axis->scale, g_array_index(axis->ticks, SxTick, index).value);
}

void sx_axes_draw_grid(const SxAxes *axes, SxCanvas *canvas)
{
    SxRect area = axes->scene->area;
    SxColour colour = canvas->theme->grid;

    for (unsigned i = 0; i < axes->x.ticks->len && !axes->x.words && !axes->tight; i++)
        sx_canvas_fill_rect(
            canvas, (SxRect){floor(tick_pixel(&axes->x, i)), area.y, 1, area.height}, colour);
    for (unsigned i = 0; i < axes->y.ticks->len && !axes->y.words && !axes->tight; i++)
        sx_canvas_fill_rect(canvas, (SxRect){area.x, floor(tick_pixel(&axes->y, i)), area.width, 1},
                            colour);
}

static void draw_horizontal(const SxAxes *axes, SxCanvas *canvas)
{
    const Axis *axis = &axes->x;
    SxRect area = axes->scene->area, bounds = axes->scene->bounds, last[2] = {0};
    double scale = canvas->theme->scale, y = area.y + area.height;
    SxTextStyle style = {.colour = canvas->theme->muted, .align_x = 0.5};

    sx_canvas_fill_rect(canvas, (SxRect){area.x - 1, y, area.width + 2, 1}, style.colour);
    for (unsigned i = 0; i < axis->ticks->len; i++) {
        const char *label = g_array_index(axis->ticks, SxTick, i).label;
        double x = tick_pixel(axis, i), width = sx_canvas_measure(canvas, label, style).width;
        double centre = MIN(x, bounds.x + bounds.width - width / 2 - 1);
        unsigned row = axes->stagger > 0 ? i % 2 : 0;
        double drop = row * axes->stagger;
        double top = y + drop + round(17 * scale) - sx_canvas_baseline(canvas, label, style);

        sx_canvas_fill_rect(canvas, (SxRect){floor(x), y, 1, round(4 * scale) + drop},
                            style.colour);
        if (!sx_rect_overlaps(last[row], (SxRect){centre - width / 2 - 4, top, width + 8, 10}))
            last[row] = sx_canvas_text(canvas, label, centre, top, style);
    }

    style = label_style;
    style.width = bounds.width - 4;
    double half = sx_canvas_measure(canvas, axis->label, style).width / 2;
    sx_canvas_text(canvas, axis->label,
                   MIN(area.x + area.width / 2, bounds.x + bounds.width - half - 2),
                   y + axes->stagger + 21 * scale, style);
}

/* With its ticks and labels on the left of `x` if `side` is −1, and on the right if it is 1. */
static void draw_vertical(const SxAxes *axes, const Axis *axis, SxCanvas *canvas, double x,
                          int side)
{
    SxRect area = axes->scene->area, outer = axes->outer, last = {0};
    double scale = canvas->theme->scale;
    SxTextStyle style = {.colour = canvas->theme->muted, .align_x = side < 0, .align_y = 0.5};

    for (unsigned i = 0; i < axis->ticks->len; i++) {
        double y = tick_pixel(axis, i);
        sx_canvas_fill_rect(canvas, (SxRect){x, floor(y), side * round(4 * scale), 1},
                            style.colour);
        if (last.height == 0 || fabs(last.y + last.height / 2 - y) > 12 * scale)
            last = sx_canvas_text(canvas, g_array_index(axis->ticks, SxTick, i).label,
                                  x + side * 7 * scale, y, style);
    }

    /* A long label may use the corner under the axis, and is set smaller before it is cut. */
    style = label_style;
    style.upright = true;
    style.align_y = side > 0;
    double length = sx_canvas_measure(canvas, axis->label, style).height;
    style.size *= CLAMP(floor(10 * outer.height / MAX(length, 1)) / 10, 0.8, 1);
    style.width = outer.height + 4;
    length = sx_canvas_measure(canvas, axis->label, style).height;
    sx_canvas_text(canvas, axis->label, side < 0 ? outer.x : outer.x + outer.width,
                   MAX(area.y + area.height / 2, outer.y + length / 2), style);
}

SxColour sx_colour_bar_at(const SxTheme *theme, SxRange range, double value)
{
    if (range.low < 0 && range.high > 0)
        return sx_theme_diverging(theme, value / MAX(-range.low, range.high));
    return sx_theme_sequential(theme, (value - range.low) / sx_range_span(range));
}

static void draw_colour_bar(const SxAxes *axes, SxCanvas *canvas)
{
    SxRect area = axes->scene->area;
    double scale = canvas->theme->scale;
    SxRect bar = {area.x + area.width + round(10 * scale), area.y, round(10 * scale), area.height};
    SxRange range = axes->bar_scale.range;
    SxColour cells[SHADES];

    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++)
        cells[i] = sx_colour_bar_at(canvas->theme, range,
                                    sx_range_at(range, 1 - ((double)i + 0.5) / SHADES));
    sx_canvas_image(canvas, bar, cells, 1, G_N_ELEMENTS(cells), false);
    draw_vertical(axes, &axes->bar, canvas, bar.x + bar.width, 1);
}

void sx_axes_draw_frame(const SxAxes *axes, SxCanvas *canvas)
{
    SxRect area = axes->scene->area;

    if (axes->x.shown)
        draw_horizontal(axes, canvas);
    if (axes->y.shown) {
        sx_canvas_fill_rect(canvas, (SxRect){area.x - 1, area.y, 1, area.height + 1},
                            canvas->theme->muted);
        draw_vertical(axes, &axes->y, canvas, area.x, -1);
    }
    if (axes->bar.shown)
        draw_colour_bar(axes, canvas);
}
