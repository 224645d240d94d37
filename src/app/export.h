/* Exporting what is on show: figures, animations, numbers, and pictures for the clipboard. */
#pragma once

#include "app/widgets.h"

/* Gives a window the actions that the menu below uses. */
void sx_export_add_actions(GtkWidget *window, SxWorkspace *workspace);

/* Adds the ways to export a panel, or for NULL the view on show. */
void sx_export_fill_menu(GMenu *menu, const char *panel);
