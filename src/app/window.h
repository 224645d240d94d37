/* The program's window. */
#pragma once

#include "app/widgets.h"

#define SX_TYPE_WINDOW (sx_window_get_type())
G_DECLARE_FINAL_TYPE(SxWindow, sx_window, SX, WINDOW, AdwApplicationWindow)

SxWindow *sx_window_new(GtkApplication *application, GSettings *settings);

SxWorkspace *sx_window_get_workspace(SxWindow *self);

/* Starts opening a lesson or a file, or for NULL the lesson that was open last. `parameters` is an
 * object of values to give it, or NULL. Unsaved work is asked about, and a failure is shown. */
void sx_window_open(SxWindow *self, const char *source, const SxValue *parameters);

/* Closes without asking, and leaves unsaved work to be offered back at the next start. */
void sx_window_abandon(SxWindow *self);
