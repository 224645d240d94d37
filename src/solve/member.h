/* The members of an ensemble, as one thread runs them: alone (ensemble.c) or in lanes (batch.c). */
#pragma once

#include "solve/ensemble.h"
#include "solve/run.h"

/* Passes what one member does on to the ensemble's observers. */
typedef struct {
    SxObserver observer;
    const SxEnsemble *ensemble;
    size_t index;
    size_t row; /* the next to be reported */
    const double **columns;
} SxMember;

void sx_member_init(SxMember *member, const SxEnsemble *ensemble);
void sx_member_clear(SxMember *member);

size_t sx_member_trial(const SxEnsemble *ensemble, size_t index);
size_t sx_member_last_row(const SxEnsemble *ensemble, size_t index);

/* Whether the model and the method can run in lanes, and there are members enough. */
bool sx_batch_is_possible(const SxEnsemble *ensemble);

/* Runs up to SX_LANES members together, with a system that is the calling thread's own. */
void sx_batch_run(const SxEnsemble *ensemble, SxSystem *system, size_t first, size_t count,
                  GCancellable *cancellable);
