/* Stroking straight into an image.
 *
 * Cairo turns a stroke into a polygon and resolves its crossings, which is slow for long and
 * tangled lines. A line with round ends needs none of that: a pixel's coverage follows from its
 * distance to the nearest segment, so the cost is that of the pixels touched. */
#pragma once

#include "plot/theme.h"

#include <cairo.h>

typedef struct SxStroker SxStroker;

SxStroker *sx_stroker_new(void);
void sx_stroker_free(SxStroker *stroker);

/* Strokes the current path with the context's width and dashes, and round caps and joins. Returns
 * false, having done nothing, unless the target is an image that is clipped to a rectangle. */
bool sx_stroker_stroke(SxStroker *stroker, cairo_t *cr, SxColour colour);
