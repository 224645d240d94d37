/* What the files that implement study.h and runner.h share. */
#pragma once

#include "study/runner.h"

struct SxTask {
    SxRunner runner;
    SxTask *parent;    /* the task that ran this one, which reads whatever this one reads */
    SxValue *base;     /* the document as it was given */
    SxValue *spec;     /* expanded */
    SxValue *document; /* `base` patched with `spec` */
    GStrv parameters;
    unsigned depth;

    GError *error; /* atomic */
    GMutex lock;   /* over the two sets */
    GHashTable *paths, *ignored;

    SxModel *models[2]; /* by SxTimeMode */
    SxSystem *systems[2];
    double *held; /* the state of sx_task_plane() */
};

/* A task within `parent`, which may be NULL. */
SxTask *sx_task_new_within(SxTask *parent, const SxRunner *runner, const SxValue *document,
                           const SxValue *spec);

/* Notes that the result depends on a path of the patched document. */
void sx_task_note(SxTask *task, const char *path);
void sx_task_note_parameter(SxTask *task, const char *name);

/* Hands what was read to the parent, or returns it as a reading if there is none. */
SxReading *sx_task_take_reading(SxTask *task);

/* Notes all that another task read. */
void sx_task_note_reading(SxTask *task, const SxReading *reading);

/* The document that the studies within a task see. If `key` is not NULL, whatever the task's own
 * spec changed in it is mixed into that. */
SxValue *sx_task_inner_document(SxTask *task, uint64_t *key);

/* What sx_task_run_shared() keeps. A model cache carries one. */
typedef struct SxSharedResults SxSharedResults;

SxSharedResults *sx_shared_results_new(void);
void sx_shared_results_free(SxSharedResults *shared);
SxSharedResults *sx_model_cache_shared(SxModelCache *cache);
