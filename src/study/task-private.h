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
