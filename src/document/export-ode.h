/* A document's first model as a file that XPPAUT runs: the equations, with the current parameters,
 * inputs, first starting point, run and view. These build the model, and `models` may be NULL. */
#pragma once

#include "document/document.h"

/* Tables of numbers are left to be read from the files that the equations name. */
char *sx_document_print_ode(const SxValue *document, SxModelCache *models, GError **error);

/* Replaces the file atomically. Tables of numbers are written beside it, as STEM-TABLE.tab. */
bool sx_document_export_ode(const SxValue *document, GFile *file, SxModelCache *models,
                            GError **error);
