/* The underlining of mistakes and warnings. */
#pragma once

#include "base/value.h"
#include "expr/syntax.h"

#include <gtk/gtk.h>

/* Call this first. */
void sx_marks_prepare(GtkTextBuffer *buffer);
void sx_marks_clear(GtkTextBuffer *buffer);

void sx_marks_show_mistake(GtkTextBuffer *buffer, SxPlace place);

/* `warnings` are a model's. */
void sx_marks_show_warnings(GtkTextBuffer *buffer, const SxValue *warnings);

bool sx_marks_cover(const GtkTextIter *iter);

/* The messages of the warnings in one line. The caller frees them. */
char *sx_marks_describe_line(const GtkTextIter *iter, const SxValue *warnings);
