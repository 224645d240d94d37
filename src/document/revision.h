/* What comes of giving a model new text: all that an editor shows, worked out on any thread. */
#pragma once

#include "document/document.h"
#include "expr/syntax.h"

typedef struct {
    /* If the text is good. */
    SxValue *document;
    SxModel *model;

    /* If it is not. */
    char *mistake;
    SxPlace place; /* line 0 if the mistake has no place */
    GStrv unknown; /* names that are used but not defined, and could be parameters; may be NULL */
} SxRevision;

/* `id` names the model. `models` may be NULL. */
SxRevision *sx_revision_new(const SxValue *document, const char *id, const char *text,
                            SxModelCache *models);
void sx_revision_free(SxRevision *revision);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxRevision, sx_revision_free)
