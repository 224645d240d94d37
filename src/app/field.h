/* An entry for a short value. It emits "entered" (text) on Enter or when the focus leaves, if the
 * user changed it, and then shows the value it was last given. Escape takes the typing back. */
#pragma once

#include "base/value.h"

#include <gtk/gtk.h>

#define SX_TYPE_FIELD (sx_field_get_type())
G_DECLARE_FINAL_TYPE(SxField, sx_field, SX, FIELD, GtkEntry)

void sx_field_show_text(SxField *self, const char *text);
void sx_field_show_number(SxField *self, double number);

/* A typed number, or the value of an expression in the document's parameters. NaN otherwise. */
double sx_field_read(const SxValue *document, const char *text);

/* What to say of a text that cannot be read. */
#define SX_NOT_A_NUMBER _("“%s” is not a number, nor an expression in the parameters")
