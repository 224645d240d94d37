/* Making the statements by which a model is shown. */
#pragma once

#include "model/model.h"

/* An array of SxStatement that frees their texts. Adding one copies them. */
GArray *sx_statements_new(void);
void sx_statements_add(GArray *statements, const char *left, const char *right, const char *when);
