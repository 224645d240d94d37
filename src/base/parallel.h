/* Independent pieces of work, shared among threads. */
#pragma once

#include "base/base.h"

/* What a long computation may use. All zeroes means every core and no cancelling. */
typedef struct {
    GCancellable *cancellable;
    unsigned threads;
} SxWork;

typedef void (*SxPieceFunc)(size_t index, void *data);

/* Calls `func` for each index below `count`, in any order, on the calling thread and as many more
 * as `work` allows. Returns when all calls have; false if cancelling left some out. */
bool sx_parallel_for(SxWork work, size_t count, SxPieceFunc func, void *data);
