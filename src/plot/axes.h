/* A panel's axes: their ranges, the room that their labels take, and their drawing. */
#pragma once

#include "plot/scene.h"

typedef struct SxAxes SxAxes;

/* Fits the axes to `extent` within `room`, and sets the scene's area and scales. */
SxAxes *sx_axes_new(SxScene *scene, SxCanvas *canvas, const SxExtent *extent, SxRect room);
void sx_axes_free(SxAxes *axes);

/* What lies under the layers, and what lies over and round them. */
void sx_axes_draw_grid(const SxAxes *axes, SxCanvas *canvas);
void sx_axes_draw_frame(const SxAxes *axes, SxCanvas *canvas);

/* The range that the document fixes for the side "x" or "y" of an expanded panel, if it does. */
bool sx_axis_fixed_range(const SxValue *document, const SxValue *panel, const char *side,
                         SxRange *range);

/* The colour of a value on a colour bar over `range`. */
SxColour sx_colour_bar_at(const SxTheme *theme, SxRange range, double value);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxAxes, sx_axes_free)
