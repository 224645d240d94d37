/* The models that New offers. Each is an .ode file in data/templates, whose first two lines are
 * comments that give its title and a summary. */
#pragma once

#include "base/base.h"

typedef struct {
    char *id;              /* the file's name */
    char *title, *summary; /* translated */
    const char *text;      /* for sx_document_read() */
} SxTemplate;

/* Of SxTemplate, the simplest first. The caller frees the array. */
GPtrArray *sx_templates_list(void);
