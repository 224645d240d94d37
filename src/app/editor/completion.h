/* Completion of the model's own names, built-in functions and keywords. */
#pragma once

#include "model/model.h"

#include <gtksourceview/gtksource.h>

#define SX_TYPE_COMPLETION (sx_completion_get_type())
G_DECLARE_FINAL_TYPE(SxCompletion, sx_completion, SX, COMPLETION, GObject)

/* Adds itself to the view. */
SxCompletion *sx_completion_new(GtkSourceView *view);

void sx_completion_set_model(SxCompletion *self, const SxModel *model);
