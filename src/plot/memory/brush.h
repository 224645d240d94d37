/* What the pointer does to a grid of cells. The panel's tools are the brushes:
 *
 *   draw   turns cells on, and a click on a cell that is on turns it off
 *   erase  turns them off, as the secondary button and Shift do with any tool
 *   noise  sprays, inverting some of the cells nearby
 *   blank  turns off a dragged rectangle */
#pragma once

#include "plot/memory/tile.h"

typedef enum {
    SX_BRUSH_DRAW,
    SX_BRUSH_ERASE,
    SX_BRUSH_NOISE,
    SX_BRUSH_BLANK
} SxBrush;

SxBrush sx_brush_of(const SxGesture *gesture);

/* Applies a press, drag or release to the `values` of a tile drawn at `rect`, and returns whether
 * any changed. A drag covers every cell between its two positions. It uses the gesture's `index`
 * and `memo`. */
bool sx_brush_apply(SxGesture *gesture, SxRect rect, SxGrid grid, double *values);

/* Answers a hover, so that the arrow keys move a cell at a time. */
bool sx_brush_hover(SxGesture *gesture, SxRect rect, SxGrid grid);

/* Outlines the cells that a press would touch. */
void sx_brush_preview(SxCanvas *canvas, const SxMoment *moment, SxRect rect, SxGrid grid);
