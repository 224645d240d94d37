/* One panel's picture, with what moves over it. It takes the mouse and the keyboard. */
#pragma once

#include "app/widgets.h"

#define SX_TYPE_PLOT (sx_plot_get_type())
G_DECLARE_FINAL_TYPE(SxPlot, sx_plot, SX, PLOT, GtkWidget)

SxPlot *sx_plot_new(SxWorkspace *workspace, const char *id);

/* The id of the chosen one of the panel's "tools", or NULL. */
void sx_plot_set_tool(SxPlot *self, const char *tool);

/* Carries out one of the panel's "actions". `file` is for one that asks for it. */
void sx_plot_act(SxPlot *self, const char *action, GFile *file);

/* Magnifies about the pointer, or about the middle if the pointer is elsewhere. */
void sx_plot_zoom(SxPlot *self, double factor);
void sx_plot_reset_view(SxPlot *self);

/* How much one key press or menu item magnifies. */
#define SX_ZOOM_STEP 1.25
