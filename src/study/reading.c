/* What a result depends on: the paths that its task read, each with the hash of what stood there.
 *
 * A path that ends in "/" stands for the keys of an object, without their values. */
#include "study/task-private.h"

typedef struct {
    char *path;
    uint64_t hash;
} Entry;

struct SxReading {
    size_t count;
    Entry entries[];
};

static uint64_t hash_at(const SxValue *document, const char *path)
{
    if (!g_str_has_suffix(path, "/"))
        return sx_value_hash(sx_value_get(document, path));

    g_autofree char *parent = g_strndup(path, strlen(path) - 1);
    g_auto(GStrv) keys = sx_value_keys(sx_value_get(document, parent));
    g_autoptr(SxValue) names = sx_value_new_strings((const char *const *)keys);
    return sx_value_hash(names);
}

void sx_task_note(SxTask *task, const char *path)
{
    /* What the spec replaces outright is the same whatever the document says. */
    SxValueType given = sx_value_type(sx_value_get(task->spec, path));
    if (given != SX_VALUE_ABSENT && given != SX_VALUE_OBJECT && task->document != task->base)
        return;

    g_mutex_lock(&task->lock);
    if (!g_hash_table_contains(task->paths, path))
        g_hash_table_add(task->paths, g_strdup(path));
    g_mutex_unlock(&task->lock);
}

void sx_task_note_parameter(SxTask *task, const char *name)
{
    g_autofree char *path = g_strconcat("parameters/", name, NULL);

    sx_task_note(task, path);
}

void sx_task_ignore(SxTask *task, const char *parameter)
{
    size_t index = sx_name_find(task->parameters, parameter);

    if (index == SX_NONE)
        return;
    g_mutex_lock(&task->lock);
    g_hash_table_add(task->ignored, g_strconcat("parameters/", task->parameters[index], NULL));
    g_mutex_unlock(&task->lock);
}

bool sx_task_depends_on(SxTask *task, const char *parameter)
{
    size_t index = sx_name_find(task->parameters, parameter);

    if (index == SX_NONE)
        return false;
    g_autofree char *path = g_strconcat("parameters/", task->parameters[index], NULL);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&task->lock);
    return g_hash_table_contains(task->paths, path);
}

SxReading *sx_task_take_reading(SxTask *task)
{
    if (g_hash_table_contains(task->paths, "parameters") && g_hash_table_size(task->ignored)) {
        g_hash_table_remove(task->paths, "parameters");
        sx_task_note(task, "parameters/");
        for (char **name = task->parameters; *name; name++)
            sx_task_note_parameter(task, *name);
    }

    unsigned count;
    g_autofree const char **paths =
        (const char **)g_hash_table_get_keys_as_array(task->paths, &count);
    SxReading *reading = task->parent ? NULL : g_malloc0(sizeof *reading + count * sizeof(Entry));

    for (unsigned i = 0; i < count; i++) {
        if (g_hash_table_contains(task->ignored, paths[i]))
            continue;
        if (reading)
            reading->entries[reading->count++] =
                (Entry){g_strdup(paths[i]), hash_at(task->base, paths[i])};
        else
            sx_task_note(task->parent, paths[i]);
    }
    return reading;
}

void sx_task_note_reading(SxTask *task, const SxReading *reading)
{
    for (size_t i = 0; i < reading->count; i++)
        sx_task_note(task, reading->entries[i].path);
}

bool sx_reading_holds(const SxReading *reading, const SxValue *document)
{
    for (size_t i = 0; reading && i < reading->count; i++)
        if (hash_at(document, reading->entries[i].path) != reading->entries[i].hash)
            return false;
    return reading != NULL;
}

bool sx_reading_differs(const SxReading *reading, const SxValue *a, const SxValue *b)
{
    for (size_t i = 0; i < reading->count; i++)
        if (hash_at(a, reading->entries[i].path) != hash_at(b, reading->entries[i].path))
            return true;
    return false;
}

void sx_reading_free(SxReading *reading)
{
    for (size_t i = 0; reading && i < reading->count; i++)
        g_free(reading->entries[i].path);
    g_free(reading);
}
