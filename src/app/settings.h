/* What is remembered between runs. */
#pragma once

#include "base/base.h"

/* The installed schema's settings, or those of the one that the build leaves beside the program.
 * NULL, with an error, if there is neither. */
GSettings *sx_settings_new(GError **error);

/* Puts a file at the head of the "recent" list. */
void sx_settings_add_recent(GSettings *settings, GFile *file);
