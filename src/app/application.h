/* The application: its options, keys and style. Each process has one window. */
#pragma once

#include "app/window.h"

#define SX_TYPE_APPLICATION (sx_application_get_type())
G_DECLARE_FINAL_TYPE(SxApplication, sx_application, SX, APPLICATION, AdwApplication)

/* Sets up the process, in place of sx_init(). Call it before any thread starts. */
void sx_application_prepare(void);

SxApplication *sx_application_new(GSettings *settings);
