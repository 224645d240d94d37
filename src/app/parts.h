/* The parts of the window that have no interface of their own: each shows some of a workspace,
 * edits it, and keeps itself up to date. The workspace must outlive them. */
#pragma once

#include "app/widgets.h"

/* The lessons, by chapter. A row activates "win.lesson". */
GtkWidget *sx_lesson_list_new(SxWorkspace *workspace);

/* A tab for each view, if there are several. */
GtkWidget *sx_view_tabs_new(SxWorkspace *workspace);

/* The side pane, and its sections. Each hides itself when it has nothing to show. */
GtkWidget *sx_side_pane_new(SxWorkspace *workspace);
GtkWidget *sx_preset_list_new(SxWorkspace *workspace);
GtkWidget *sx_parameter_list_new(SxWorkspace *workspace);
GtkWidget *sx_maths_view_new(SxWorkspace *workspace);
GtkWidget *sx_fact_list_new(SxWorkspace *workspace);
GtkWidget *sx_notes_view_new(SxWorkspace *workspace);
GtkWidget *sx_run_settings_new(SxWorkspace *workspace);
