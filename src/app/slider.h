/* The row of one number: its symbol and label, a typed value with its unit, and a slider.
 *
 * The number is a parameter, or a variable that is frozen at the first starting point. */
#pragma once

#include "app/widgets.h"

#define SX_TYPE_SLIDER (sx_slider_get_type())
G_DECLARE_FINAL_TYPE(SxSlider, sx_slider, SX, SLIDER, GtkBox)

/* `units` makes the units of several rows equally wide, so that their values line up. */
GtkWidget *sx_slider_new(SxWorkspace *workspace, const char *name, bool frozen,
                         GtkSizeGroup *units);

/* The row of a parameter that has "choices", or is a "switch". */
GtkWidget *sx_choice_new(SxWorkspace *workspace, const char *name);
