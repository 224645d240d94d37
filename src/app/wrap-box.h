/* A row of widgets that goes on to further lines, as words do.
 *
 * Add children with gtk_widget_set_parent(). One that expands takes the rest of its line, and
 * starts a new one only if less than its least width is left. It is not shown in a mere scrap of a
 * line. */
#pragma once

#include <gtk/gtk.h>

#define SX_TYPE_WRAP_BOX (sx_wrap_box_get_type())
G_DECLARE_FINAL_TYPE(SxWrapBox, sx_wrap_box, SX, WRAP_BOX, GtkWidget)
