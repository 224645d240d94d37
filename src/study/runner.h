/* Running studies: the caller's side of study.h. */
#pragma once

#include "study/study.h"

/* Keeps the models that were built last. Any thread may use it. */
typedef struct SxModelCache SxModelCache;

/* The parts of a document that a result was computed from. */
typedef struct SxReading SxReading;

/* How to run a study. All zeroes will do. The callbacks are called on the study's threads. */
typedef struct {
    SxModelCache *models;
    SxWork work;
    const SxResult *previous;
    void (*progress)(void *data, double fraction);
    void (*publish)(void *data, SxResult *result); /* consumes the result */
    void *data;
    bool sharing; /* private: this is a shared run, which must not wait for another */
} SxRunner;

/* Runs the study that `spec` asks for. A string stands for the spec of that name in the document's
 * "studies", or else for that kind with no settings. If `reading` is not NULL, it is set whether
 * or not the study succeeds. */
SxResult *sx_study_run(const SxRunner *runner, const SxValue *document, const SxValue *spec,
                       SxReading **reading, GError **error);

/* The object that `spec` stands for. One whose "kind" names an entry of "studies" extends it. */
SxValue *sx_study_expand(const SxValue *document, const SxValue *spec);

const SxStudy *sx_study_find(const char *name);

/* A task without a study, for a caller that wants only its system or its settings. */
SxTask *sx_task_new(const SxRunner *runner, const SxValue *document, const SxValue *spec);
void sx_task_free(SxTask *task);

/* Hands over the task's failure, if there was one, and then returns false. */
bool sx_task_finish(SxTask *task, GError **error);

/* Whether running the same spec on `document` would give the same result. */
bool sx_reading_holds(const SxReading *reading, const SxValue *document);

/* Whether two documents differ in anything that was read. */
bool sx_reading_differs(const SxReading *reading, const SxValue *a, const SxValue *b);
void sx_reading_free(SxReading *reading);

SxModelCache *sx_model_cache_new(void);
void sx_model_cache_free(SxModelCache *cache);

/* Builds a model, or finds it built. `cache` may be NULL. */
SxModel *sx_model_cache_get(SxModelCache *cache, const SxModelSource *source, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxTask, sx_task_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxReading, sx_reading_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxModelCache, sx_model_cache_free)
