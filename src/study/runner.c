/* From a spec to a result. */
#include "base/random.h"
#include "study/derive.h"
#include "study/task-private.h"

enum {
    MAX_DEPTH = 8
};

const SxStudy *sx_study_find(const char *name)
{
    for (const SxStudy *const *study = sx_studies; name && *study; study++)
        if (g_str_equal((*study)->name, name))
            return *study;
    return NULL;
}

static SxValue *expand(const SxValue *studies, const SxValue *spec, const char *within,
                       unsigned depth)
{
    const char *name = sx_value_string(spec, NULL, NULL);
    SxValue *own =
        name ? sx_value_new_object("kind", sx_value_ref(spec), NULL) : sx_value_ref(spec);
    const char *kind = sx_value_string(own, "kind", NULL);

    /* An entry may bear the name of its own kind, to give that kind its settings. */
    if (!kind || g_strcmp0(kind, within) == 0 || depth > MAX_DEPTH ||
        !sx_value_member(studies, kind))
        return own;

    SxValue *whole = expand(studies, sx_value_member(studies, kind), kind, depth + 1);
    if (!sx_value_member(whole, "kind"))
        sx_value_set(&whole, sx_value_new_string(kind), "kind");
    sx_value_set(&own, NULL, "kind");
    sx_value_overlay(&whole, own);
    sx_value_unref(own);
    return whole;
}

SxValue *sx_study_expand(const SxValue *document, const SxValue *spec)
{
    SxValue *whole = expand(sx_value_member(document, "studies"), spec, NULL, 0);

    if (sx_value_type(whole) != SX_VALUE_OBJECT)
        g_clear_pointer(&whole, sx_value_unref);
    return whole;
}

static SxResult *perform(SxTask *task)
{
    const char *kind = sx_value_string(task->spec, "kind", "");
    const SxStudy *study = sx_study_find(kind);

    if (!study)
        return sx_task_fail(task, SX_ERROR_INVALID, _("there is no study “%s”"), kind);
    if (task->depth > MAX_DEPTH)
        return sx_task_fail(task, SX_ERROR_LIMIT, _("the study “%s” includes itself"), kind);

    g_autoptr(SxResult) result = sx_task_ok(task) ? study->run(task) : NULL;
    if (!result && sx_task_ok(task))
        sx_task_fail(task, SX_ERROR_NUMERIC, _("the study “%s” gave no result"), kind);
    return sx_task_ok(task) ? sx_derive(task, task->spec, result) : NULL;
}

SxResult *sx_study_run(const SxRunner *runner, const SxValue *document, const SxValue *spec,
                       SxReading **reading, GError **error)
{
    /* Studies that run other studies must not build their model each time. */
    SxRunner cached = runner ? *runner : (SxRunner){0};
    g_autoptr(SxModelCache) cache = cached.models ? NULL : (cached.models = sx_model_cache_new());
    g_autoptr(SxTask) task = sx_task_new(&cached, document, spec);
    g_autoptr(SxResult) result = perform(task);

    if (reading)
        *reading = sx_task_take_reading(task);
    return sx_task_finish(task, error) ? g_steal_pointer(&result) : NULL;
}

SxValue *sx_task_inner_document(SxTask *task, uint64_t *key)
{
    static const char *const inherited[] = {"model",  "models", "parameters", "starts", "run",
                                            "inputs", "axes",   "ranges",     "seed"};
    SxValue *document = sx_value_ref(task->base);

    for (size_t i = 0; i < G_N_ELEMENTS(inherited); i++)
        if (sx_value_member(task->spec, inherited[i]))
            sx_value_set(&document, sx_value_ref(sx_value_member(task->document, inherited[i])),
                         "%s", inherited[i]);
    for (size_t i = 0; key && i < G_N_ELEMENTS(inherited); i++)
        *key = sx_random_key(*key, sx_value_hash(sx_value_member(task->spec, inherited[i])));
    return document;
}

SxResult *sx_task_run(SxTask *task, const SxValue *spec)
{
    g_autoptr(SxValue) document = sx_task_inner_document(task, NULL);
    SxRunner runner = {.models = task->runner.models, .work = task->runner.work};
    g_autoptr(SxTask) inner = sx_task_new_within(task, &runner, document, spec);
    g_autoptr(SxResult) result = perform(inner);
    GError *error = NULL;

    sx_task_take_reading(inner);
    sx_task_finish(inner, &error);
    sx_task_take_error(task, error);
    return sx_task_ok(task) ? g_steal_pointer(&result) : NULL;
}

void sx_task_publish(SxTask *task, SxResult *result)
{
    g_autoptr(SxResult) raw = result;
    SxResult *derived = sx_task_is_watched(task) && raw ? sx_derive(task, task->spec, raw) : NULL;

    if (derived)
        task->runner.publish(task->runner.data, derived);
}
