/* Text that stays text in an SVG file. Cairo would write each glyph as an outline. */
#pragma once

#include "plot/theme.h"

#include <pango/pangocairo.h>

/* Appends a <text> element for a layout drawn at the origin of `cr`. Each line is anchored a share
 * `align` of the way along it, so that it stays in place under another font. */
void sx_svg_text_append(GString *svg, cairo_t *cr, PangoLayout *layout, const SxTheme *theme,
                        SxColour colour, double align);

/* Puts the elements into a finished file, on top of everything else. */
void sx_svg_text_insert(GByteArray *file, const GString *svg);
