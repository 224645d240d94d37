/* The models built last, newest first. */
#include "base/random.h"
#include "study/task-private.h"

enum {
    CAPACITY = 12
};

typedef struct {
    uint64_t key;
    SxModel *model;
} Entry;

struct SxModelCache {
    GMutex lock; /* held during a build, since whoever comes next wants the same model */
    Entry entries[CAPACITY];
    SxSharedResults *shared;
};

SxModelCache *sx_model_cache_new(void)
{
    SxModelCache *cache = g_new0(SxModelCache, 1);

    g_mutex_init(&cache->lock);
    cache->shared = sx_shared_results_new();
    return cache;
}

void sx_model_cache_free(SxModelCache *cache)
{
    if (!cache)
        return;
    for (size_t i = 0; i < CAPACITY; i++)
        g_clear_pointer(&cache->entries[i].model, sx_model_unref);
    sx_shared_results_free(cache->shared);
    g_mutex_clear(&cache->lock);
    g_free(cache);
}

SxSharedResults *sx_model_cache_shared(SxModelCache *cache)
{
    return cache->shared;
}

static uint64_t key_of(const SxModelSource *source)
{
    g_autoptr(SxValue) names = sx_value_new_strings((const char *const *)source->parameters);
    uint64_t key = sx_random_key(sx_value_hash(source->spec), sx_value_hash(names));

    key = sx_random_key(key, sx_value_hash(source->drives));
    return sx_random_key(key, source->folder ? g_file_hash(source->folder) : 0);
}

SxModel *sx_model_cache_get(SxModelCache *cache, const SxModelSource *source, GError **error)
{
    if (!cache)
        return sx_model_new(source, error);

    uint64_t key = key_of(source);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    size_t position = 0;
    while (position < CAPACITY - 1 && cache->entries[position].key != key)
        position++;

    Entry entry = cache->entries[position];
    if (entry.key != key || !entry.model) {
        SxModel *model = sx_model_new(source, error);
        if (!model)
            return NULL;
        g_clear_pointer(&entry.model, sx_model_unref);
        entry = (Entry){key, model};
    }
    memmove(cache->entries + 1, cache->entries, position * sizeof(Entry));
    cache->entries[0] = entry;
    return sx_model_ref(entry.model);
}
