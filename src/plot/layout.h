/* Where a view's panels go. The window and exported figures share it. */
#pragma once

#include "base/value.h"
#include "plot/canvas.h"

typedef struct {
    const char *id; /* lives as long as the view */
    SxRect rect;    /* in whole pixels */
} SxSlot;

/* An array of SxSlot, the dominant panel first. `view` is one of sx_document_views(). */
GArray *sx_layout_view(const SxValue *document, const SxValue *view, SxRect bounds, double gap);
