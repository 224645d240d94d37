/* What the studies of a phase portrait share: the system and the region that a task describes. */
#pragma once

#include "study/portrait/equilibrium.h"
#include "study/study.h"

typedef struct {
    SxPlane plane;
    SxRegion region; /* the view; its system is the plane's, or a slice of it */
    size_t n;        /* the variables of the region's system */
    size_t axes[2];  /* the plane's axes among those; both 0 on a phase line */
    double *scale;   /* the span of each one's range */
    bool sliced;     /* the region's system is a slice */

    SxRange *ranges;
    bool *open;
    double *hint;
} SxPortrait;

/* With `slice`, only the axes move, and they are variables 0 and 1. Otherwise the other variables
 * are searched without bounds, or within the document's ranges for them if the setting "confined"
 * is true. NULL on failure. */
SxPortrait *sx_portrait_new(SxTask *task, bool slice);
void sx_portrait_free(SxPortrait *portrait);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxPortrait, sx_portrait_free)
