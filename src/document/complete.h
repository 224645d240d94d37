/* Filling in what a document leaves to its models' own text. */
#pragma once

#include "document/document.h"

/* Adds the parameters, run, view and presets that the models suggest, slider ranges, and panels if
 * there are none. What the document says already stands. Fails if the first model does. */
bool sx_document_complete(SxValue **document, SxModelCache *models, GError **error);
