#include "plot/svg-text.h"

#include "base/number.h"

static SxNumberText rounded(double number)
{
    return sx_number_exact(round(1000 * number) / 1000);
}

static void append_run(GString *svg, const char *text, const PangoGlyphItem *run, double *rise)
{
    const PangoItem *item = run->item;
    PangoFontDescription *font =
        item->analysis.font ? pango_font_describe_with_absolute_size(item->analysis.font) : NULL;
    bool cut = item->analysis.flags & PANGO_ANALYSIS_FLAG_IS_ELLIPSIS;
    g_autofree char *plain =
        cut ? g_strdup("…") : g_strndup(text + item->offset, (size_t)item->length);

    /* XML has no way to write a control character. */
    for (char *c = plain; *c; c++)
        *c = g_ascii_iscntrl(*c) ? ' ' : *c;

    g_autofree char *escaped = g_markup_escape_text(plain, -1);
    g_string_append(svg, "<tspan");
    if (font)
        g_string_append_printf(
            svg, " font-size=\"%s\"",
            rounded(pango_units_to_double(pango_font_description_get_size(font))).text);
    if (pango_units_to_double(run->y_offset) != *rise)
        g_string_append_printf(svg, " dy=\"%s\"",
                               rounded(*rise - pango_units_to_double(run->y_offset)).text);
    g_string_append_printf(svg, ">%s</tspan>", escaped);
    *rise = pango_units_to_double(run->y_offset);
    pango_font_description_free(font);
}

static void open_line(GString *svg, const cairo_matrix_t *place, const PangoFontDescription *font,
                      const SxTheme *theme, SxColour colour, size_t anchor)
{
    static const char *const anchors[] = {"start", "middle", "end"};
    g_autofree char *family = g_markup_escape_text(theme->font, -1);

    g_string_append_printf(
        svg, "<text xml:space=\"preserve\" transform=\"matrix(%s %s %s %s %s %s)\"",
        rounded(place->xx).text, rounded(place->yx).text, rounded(place->xy).text,
        rounded(place->yy).text, rounded(place->x0).text, rounded(place->y0).text);
    g_string_append_printf(
        svg, " text-anchor=\"%s\" font-family=\"%s,sans-serif\" fill=\"#%02lx%02lx%02lx\"",
        anchors[anchor], family, lround(255 * colour.red), lround(255 * colour.green),
        lround(255 * colour.blue));
    if (colour.alpha < 1)
        g_string_append_printf(svg, " fill-opacity=\"%s\"", rounded(colour.alpha).text);
    if (pango_font_description_get_weight(font) >= PANGO_WEIGHT_BOLD)
        g_string_append(svg, " font-weight=\"bold\"");
    if (pango_font_description_get_style(font) == PANGO_STYLE_ITALIC)
        g_string_append(svg, " font-style=\"italic\"");
    g_string_append_c(svg, '>');
}

void sx_svg_text_append(GString *svg, cairo_t *cr, PangoLayout *layout, const SxTheme *theme,
                        SxColour colour, double align)
{
    g_autoptr(PangoLayoutIter) lines = pango_layout_get_iter(layout);
    size_t anchor = (align > 0.25) + (align > 0.75);

    do {
        const GSList *runs = pango_layout_iter_get_line_readonly(lines)->runs;
        PangoRectangle line;
        cairo_matrix_t place;
        double rise = 0;

        if (!runs)
            continue;
        pango_layout_iter_get_line_extents(lines, NULL, &line);
        cairo_get_matrix(cr, &place);
        cairo_matrix_translate(&place, pango_units_to_double(line.x + line.width * (int)anchor / 2),
                               pango_units_to_double(pango_layout_iter_get_baseline(lines)));
        open_line(svg, &place, pango_layout_get_font_description(layout), theme, colour, anchor);
        for (; runs; runs = runs->next)
            append_run(svg, pango_layout_get_text(layout), runs->data, &rise);
        g_string_append(svg, "</text>\n");
    } while (pango_layout_iter_next_line(lines));
}

void sx_svg_text_insert(GByteArray *file, const GString *svg)
{
    static const char ending[] = "</svg>\n";
    const char *start = (const char *)file->data, *end = g_strrstr_len(start, file->len, "</svg>");

    if (!end)
        return;
    g_byte_array_set_size(file, (unsigned)(end - start));
    g_byte_array_append(file, (const uint8_t *)svg->str, (unsigned)svg->len);
    g_byte_array_append(file, (const uint8_t *)ending, sizeof ending - 1);
}
