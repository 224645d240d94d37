/* Text on a canvas. Shaping costs more than painting, so layouts are kept from frame to frame. */
#include "document/names.h"
#include "plot/canvas.h"
#include "plot/svg-text.h"

enum {
    MAX_LAYOUTS = 600,
    MAX_CHARACTERS = 1500,
    BASE_SIZE = 12
};

/* Unhinted metrics, so that text takes the same room at every scale and in every format. */
static PangoContext *make_context(void)
{
    PangoContext *context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    cairo_font_options_t *options = cairo_font_options_create();

    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    pango_cairo_context_set_font_options(context, options);
    pango_context_set_round_glyph_positions(context, false);
    cairo_font_options_destroy(options);
    return context;
}

static PangoLayout *make_layout(SxCanvas *canvas, const char *text, SxTextStyle style, double size)
{
    PangoLayout *layout = pango_layout_new(canvas->pango);
    PangoFontDescription *font = pango_font_description_new();
    g_autofree char *valid = g_utf8_make_valid(text, -1);

    if (g_utf8_strlen(valid, -1) > MAX_CHARACTERS)
        *g_utf8_offset_to_pointer(valid, MAX_CHARACTERS) = '\0';

    g_autofree char *markup = sx_label_markup(valid);
    pango_font_description_set_family(font, canvas->theme->font);
    pango_font_description_set_absolute_size(font, size * PANGO_SCALE);
    pango_font_description_set_weight(font, style.bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_font_description_set_style(font, style.italic ? PANGO_STYLE_ITALIC : PANGO_STYLE_NORMAL);
    pango_layout_set_font_description(layout, font);
    pango_font_description_free(font);
    pango_layout_set_markup(layout, markup, -1);
    if (style.width > 0) {
        pango_layout_set_width(layout, (int)MIN(ceil(style.width), 1e5) * PANGO_SCALE);
        pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
        pango_layout_set_ellipsize(layout, style.wrap ? PANGO_ELLIPSIZE_NONE : PANGO_ELLIPSIZE_END);
    }
    return layout;
}

static PangoLayout *find_layout(SxCanvas *canvas, const char *text, SxTextStyle style)
{
    double size = BASE_SIZE * canvas->theme->scale * (style.size > 0 ? MIN(style.size, 20) : 1);
    g_autofree char *key =
        g_strdup_printf("%s %d %d %d%d%d %s", canvas->theme->font, (int)(16 * size),
                        style.width > 0 ? (int)MIN(ceil(style.width), 1e5) : 0, style.wrap,
                        style.bold, style.italic, text);
    PangoLayout *layout = g_hash_table_lookup(canvas->layouts, key);

    if (layout)
        return layout;
    if (!canvas->pango)
        canvas->pango = make_context();
    if (g_hash_table_size(canvas->layouts) >= MAX_LAYOUTS)
        g_hash_table_remove_all(canvas->layouts);
    layout = make_layout(canvas, text, style, size);
    g_hash_table_insert(canvas->layouts, g_steal_pointer(&key), layout);
    return layout;
}

static SxRect box_of(PangoLayout *layout, SxTextStyle style)
{
    PangoRectangle logical;

    pango_layout_get_extents(layout, NULL, &logical);
    double width = pango_units_to_double(logical.width),
           height = pango_units_to_double(logical.height);
    if (style.upright)
        return (SxRect){-style.align_y * height, -(1 - style.align_x) * width, height, width};
    return (SxRect){-style.align_x * width, -style.align_y * height, width, height};
}

SxRect sx_canvas_measure(SxCanvas *canvas, const char *text, SxTextStyle style)
{
    return box_of(find_layout(canvas, text ? text : "", style), style);
}

double sx_canvas_baseline(SxCanvas *canvas, const char *text, SxTextStyle style)
{
    return pango_units_to_double(pango_layout_get_baseline(find_layout(canvas, text, style)));
}

SxRect sx_canvas_text(SxCanvas *canvas, const char *text, double x, double y, SxTextStyle style)
{
    cairo_t *cr = canvas->cr;
    PangoLayout *layout = find_layout(canvas, text ? text : "", style);
    SxRect box = box_of(layout, style);

    box.x += x;
    box.y += y;
    if (!(fabs(x) < 1e5 && fabs(y) < 1e5))
        return box;
    if (style.backed)
        sx_canvas_fill_rect(
            canvas,
            (SxRect){round(box.x) - 3, round(box.y) - 1, ceil(box.width) + 6, ceil(box.height) + 2},
            sx_colour_fade(canvas->theme->paper, 0.85));

    SxColour colour = style.colour.alpha > 0 ? style.colour : canvas->theme->ink;
    cairo_save(cr);
    sx_canvas_set_colour(canvas, colour);
    cairo_translate(cr, box.x, box.y + (style.upright ? box.height : 0));
    if (style.upright)
        cairo_rotate(cr, -G_PI / 2);
    cairo_move_to(cr, 0, 0);
    if (canvas->svg_text)
        sx_svg_text_append(canvas->svg_text, cr, layout, canvas->theme, colour,
                           style.wrap ? 0 : style.align_x);
    else
        pango_cairo_show_layout(cr, layout);
    cairo_new_path(cr);
    cairo_restore(cr);
    return box;
}
