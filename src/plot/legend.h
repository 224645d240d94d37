/* The legend: rows of entries above a panel's area, where they hide nothing. */
#pragma once

#include "plot/mark.h"

SxLegend *sx_legend_new(void);
void sx_legend_free(SxLegend *legend);

/* Draws as many entries as fit in `room`, and returns the height that they take. */
double sx_legend_draw(const SxLegend *legend, SxCanvas *canvas, SxRect room);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxLegend, sx_legend_free)
