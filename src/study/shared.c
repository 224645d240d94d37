/* Results that several studies share, the last used first.
 *
 * A slot belongs to one spec and holds its newest result. Whoever finds that out of date computes
 * it again under the slot's lock, so the others wait for it and do not repeat the work. */
#include "study/task-private.h"

enum {
    CAPACITY = 8
};

typedef struct {
    uint64_t key;
    GMutex lock;
    SxReading *reading;
    SxResult *result;
} Slot;

struct SxSharedResults {
    GMutex lock;
    GPtrArray *slots;
};

static void clear_slot(void *data)
{
    Slot *slot = data;

    g_mutex_clear(&slot->lock);
    sx_reading_free(slot->reading);
    g_clear_pointer(&slot->result, sx_result_unref);
}

static void release_slot(void *slot)
{
    g_atomic_rc_box_release_full(slot, clear_slot);
}

SxSharedResults *sx_shared_results_new(void)
{
    SxSharedResults *shared = g_new0(SxSharedResults, 1);

    g_mutex_init(&shared->lock);
    shared->slots = g_ptr_array_new_with_free_func(release_slot);
    return shared;
}

void sx_shared_results_free(SxSharedResults *shared)
{
    g_ptr_array_unref(shared->slots);
    g_mutex_clear(&shared->lock);
    g_free(shared);
}

static Slot *acquire_slot(SxSharedResults *shared, uint64_t key)
{
    Slot *slot = NULL;

    g_mutex_lock(&shared->lock);
    for (unsigned i = 0; !slot && i < shared->slots->len; i++)
        if (((Slot *)shared->slots->pdata[i])->key == key)
            slot = g_ptr_array_steal_index(shared->slots, i);
    if (!slot) {
        slot = g_atomic_rc_box_new0(Slot);
        slot->key = key;
        g_mutex_init(&slot->lock);
    }
    g_ptr_array_insert(shared->slots, 0, g_atomic_rc_box_acquire(slot));
    g_ptr_array_set_size(shared->slots, (int)MIN(shared->slots->len, CAPACITY));
    g_mutex_unlock(&shared->lock);
    return slot;
}

/* A failure keeps the last result, for a live run to resume from once it is mended. */
static SxResult *refresh(Slot *slot, SxTask *task, const SxValue *document, const SxValue *spec)
{
    SxRunner runner = {task->runner.models, task->runner.work, slot->result, .sharing = true};
    GError *error = NULL;

    if (!sx_reading_holds(slot->reading, document)) {
        g_clear_pointer(&slot->reading, sx_reading_free);
        SxResult *result = sx_study_run(&runner, document, spec, &slot->reading, &error);
        if (result) {
            g_clear_pointer(&slot->result, sx_result_unref);
            slot->result = result;
        }
    }
    sx_task_note_reading(task, slot->reading);
    if (!error)
        return sx_result_ref(slot->result);
    g_clear_pointer(&slot->reading, sx_reading_free);
    sx_task_take_error(task, error);
    return NULL;
}

SxResult *sx_task_run_shared(SxTask *task, const SxValue *spec)
{
    /* The points of a scan would only push out what is worth keeping. */
    if (task->parent || !task->runner.models || task->runner.sharing)
        return sx_task_run(task, spec);

    uint64_t key = sx_value_hash(spec);
    g_autoptr(SxValue) document = sx_task_inner_document(task, &key);
    Slot *slot = acquire_slot(sx_model_cache_shared(task->runner.models), key);

    g_mutex_lock(&slot->lock);
    SxResult *result = refresh(slot, task, document, spec);
    g_mutex_unlock(&slot->lock);
    release_slot(slot);
    return result;
}
