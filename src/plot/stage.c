/* Where the owner's thread meets the others. The owner leaves a request and collects the news; the
 * stage's thread runs the director on the newest request; painters return pictures. They share only
 * the fields under the lock. */
#include "plot/stage.h"

#include "plot/director.h"

#include <gsl/gsl_statistics_double.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum {
    POLL = 15000,    /* how often unfinished work is looked at, in microseconds */
    KEPT_EDITS = 8,  /* whose times are remembered */
    KEPT_DELAYS = 5, /* of pictures behind their edits, from which the next is foretold */
};

/* What the owner has yet to hear, by interned id. */
typedef struct {
    GHashTable *paintings; /* of SxPainting */
    GHashTable *fractions; /* of double */
} News;

struct SxStage {
    SxAudience audience;
    GSource *courier;
    SxModelCache *models;
    SxDirector *director;
    GThread *thread;

    GMutex lock;
    GCond stirred, painted;
    bool awake, closing;
    SxRequest request;
    uint64_t still;         /* the hash of its document without the clock */
    uint64_t first_edition; /* since the stage was cleared */
    GPtrArray *halted;      /* ids */
    News news;

    /* How the dominant panel keeps up. */
    int64_t edited[KEPT_EDITS]; /* by edition, in a ring */
    uint64_t painted_edition;
    double delays[KEPT_DELAYS];
    size_t n_delays;
};

static News news_new(void)
{
    return (News){g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)sx_painting_free),
                  g_hash_table_new_full(NULL, NULL, NULL, g_free)};
}

static void news_clear(News *news)
{
    g_hash_table_unref(news->paintings);
    g_hash_table_unref(news->fractions);
}

static GArray *new_slots(const SxSlot *slots, size_t count)
{
    GArray *copies = g_array_new(false, false, sizeof(SxSlot));

    for (size_t i = 0; i < count; i++)
        g_array_append_vals(copies, &(SxSlot){g_intern_string(slots[i].id), slots[i].rect}, 1);
    return copies;
}

static void stir_locked(SxStage *stage)
{
    stage->awake = true;
    g_cond_signal(&stage->stirred);
}

static void stir(void *data)
{
    SxStage *stage = data;

    g_mutex_lock(&stage->lock);
    stir_locked(stage);
    g_mutex_unlock(&stage->lock);
}

static bool is_dominant_locked(const SxStage *stage, const char *id)
{
    const GArray *slots = stage->request.slots;

    return slots->len > 0 && g_array_index(slots, SxSlot, 0).id == id;
}

static void note_delay_locked(SxStage *stage, const SxPainting *painting)
{
    bool timed = painting->picture.fresh && stage->request.edition - painting->edition < KEPT_EDITS;

    stage->delays[stage->n_delays++ % KEPT_DELAYS] =
        timed ? (double)(g_get_monotonic_time() - stage->edited[painting->edition % KEPT_EDITS])
              : G_USEC_PER_SEC;
    stage->painted_edition = painting->edition;
    g_cond_signal(&stage->painted);
}

static void take_painting(void *data, SxPainting *painting)
{
    SxStage *stage = data;
    const char *id = g_intern_string(painting->picture.scene->id);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&stage->lock);
    const SxPainting *rival = g_hash_table_lookup(stage->news.paintings, id);

    if (painting->edition < (rival ? rival->edition : stage->first_edition)) {
        sx_painting_free(painting);
        return;
    }
    if (is_dominant_locked(stage, id) && painting->edition > stage->painted_edition)
        note_delay_locked(stage, painting);
    g_hash_table_insert(stage->news.paintings, (char *)id, painting);
    g_source_set_ready_time(stage->courier, 0);
}

static void take_progress(void *data, const char *id, double fraction)
{
    SxStage *stage = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&stage->lock);

    g_hash_table_insert(stage->news.fractions, (char *)id, g_memdup2(&fraction, sizeof fraction));
    g_source_set_ready_time(stage->courier, 0);
}

static gboolean deliver(GSource *source, GSourceFunc callback, void *data)
{
    SxStage *stage = data;
    SxAudience audience = stage->audience;
    GHashTableIter items;
    void *id, *item;

    g_mutex_lock(&stage->lock);
    News news = stage->news;
    stage->news = news_new();
    g_source_set_ready_time(source, -1);
    g_mutex_unlock(&stage->lock);

    /* The audience may free the stage. */
    for (g_hash_table_iter_init(&items, news.paintings);
         g_hash_table_iter_next(&items, &id, &item);)
        if (!g_source_is_destroyed(source))
            audience.picture(audience.data, &((SxPainting *)item)->picture);
    for (g_hash_table_iter_init(&items, news.fractions);
         g_hash_table_iter_next(&items, &id, &item);)
        if (!g_source_is_destroyed(source) && audience.progress)
            audience.progress(audience.data, id, *(double *)item);
    news_clear(&news);
    return G_SOURCE_CONTINUE;
}

/* The allocator keeps what is freed, so the process would stay as large as it has ever been. But
 * taking pages back slows the first frames of the next document, so a little is left to it. */
static void return_memory(void)
{
#ifdef __GLIBC__
    const size_t little = 48 << 20;

    if (mallinfo2().fordblks > little)
        malloc_trim(0);
#endif
}

static void *direct(void *data)
{
    SxStage *stage = data;
    bool unfinished = false;
    uint64_t first_edition = 0;
    uint64_t tidied = 0; /* memory is returned once after each clearing; this is the last such */

    g_mutex_lock(&stage->lock);
    while (!stage->closing) {
        if (!stage->awake && !unfinished) {
            g_cond_wait(&stage->stirred, &stage->lock);
            continue;
        }
        if (!stage->awake)
            g_cond_wait_until(&stage->stirred, &stage->lock, g_get_monotonic_time() + POLL);
        stage->awake = false;

        SxRequest request = stage->request;
        g_autoptr(SxValue) document = sx_value_ref(request.document);
        g_autoptr(GArray) slots = g_array_ref(request.slots);
        g_autoptr(GPtrArray) halted = stage->halted;
        bool cleared = first_edition != stage->first_edition;
        stage->halted = g_ptr_array_new();
        first_edition = stage->first_edition;
        g_mutex_unlock(&stage->lock);

        if (cleared)
            sx_director_clear(stage->director);
        for (unsigned i = 0; i < halted->len; i++)
            sx_director_halt(stage->director, halted->pdata[i]);
        unfinished = sx_director_advance(stage->director, &request);
        if (!unfinished && slots->len > 0 && tidied != first_edition) {
            return_memory();
            tidied = first_edition;
        }
        g_mutex_lock(&stage->lock);
    }
    g_mutex_unlock(&stage->lock);
    return NULL;
}

SxStage *sx_stage_new(SxAudience audience)
{
    static const GSourceFuncs courier = {.dispatch = deliver};
    g_autoptr(GMainContext) context = g_main_context_ref_thread_default();
    SxStage *stage = g_new(SxStage, 1);

    *stage = (SxStage){
        .audience = audience,
        .courier = g_source_new((GSourceFuncs *)&courier, sizeof(GSource)),
        .models = sx_model_cache_new(),
        .request.slots = new_slots(NULL, 0),
        .halted = g_ptr_array_new(),
        .news = news_new(),
    };
    g_mutex_init(&stage->lock);
    g_cond_init(&stage->stirred);
    g_cond_init(&stage->painted);
    g_source_set_callback(stage->courier, NULL, stage, NULL);
    g_source_attach(stage->courier, context);
    stage->director = sx_director_new(stage->models,
                                      (SxDirectorCalls){stir, take_painting, take_progress, stage});
    stage->thread = g_thread_new("sx-stage", direct, stage);
    return stage;
}

void sx_stage_free(SxStage *stage)
{
    if (!stage)
        return;
    g_mutex_lock(&stage->lock);
    stage->closing = true;
    stir_locked(stage);
    g_mutex_unlock(&stage->lock);

    g_thread_join(stage->thread);
    sx_director_free(stage->director);
    g_source_destroy(stage->courier);
    g_source_unref(stage->courier);

    news_clear(&stage->news);
    g_ptr_array_unref(stage->halted);
    sx_value_unref(stage->request.document);
    g_array_unref(stage->request.slots);
    sx_model_cache_free(stage->models);
    g_cond_clear(&stage->stirred);
    g_cond_clear(&stage->painted);
    g_mutex_clear(&stage->lock);
    g_free(stage);
}

static void set_slots_locked(SxStage *stage, const SxSlot *slots, size_t count)
{
    g_array_unref(stage->request.slots);
    stage->request.slots = new_slots(slots, count);
    stir_locked(stage);
}

static void begin_edition_locked(SxStage *stage)
{
    stage->request.edited = g_get_monotonic_time();
    stage->edited[++stage->request.edition % KEPT_EDITS] = stage->request.edited;
}

void sx_stage_show(SxStage *stage, const SxValue *document, const SxTheme *theme,
                   const SxSlot *slots, size_t n_slots, double scale)
{
    g_autoptr(SxValue) still = sx_value_ref(document);

    sx_value_set(&still, NULL, "clock");

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&stage->lock);
    if (stage->still != sx_value_hash(still))
        begin_edition_locked(stage);
    stage->still = sx_value_hash(still);
    sx_value_assign(&stage->request.document, document);
    stage->request.theme = *theme;
    stage->request.scale = scale;
    set_slots_locked(stage, slots, n_slots);
}

/* The newest edition whose picture can be expected by then, or else the one that is painted. */
static uint64_t foretell_locked(const SxStage *stage, int64_t deadline)
{
    double delays[KEPT_DELAYS];
    uint64_t newest = stage->request.edition;

    memcpy(delays, stage->delays, sizeof delays);
    int64_t usual = (int64_t)gsl_stats_median(delays, 1, KEPT_DELAYS);
    for (uint64_t back = 0; back < MIN(newest - stage->painted_edition, KEPT_EDITS); back++)
        if (stage->edited[(newest - back) % KEPT_EDITS] + usual <= deadline)
            return newest - back;
    return stage->painted_edition;
}

void sx_stage_await(SxStage *stage, int64_t microseconds)
{
    int64_t deadline = g_get_monotonic_time() + microseconds;

    g_mutex_lock(&stage->lock);
    uint64_t awaited = stage->request.slots->len ? foretell_locked(stage, deadline) : 0;
    for (bool in_time = true; in_time && stage->painted_edition < awaited;)
        in_time = g_cond_wait_until(&stage->painted, &stage->lock, deadline);
    g_mutex_unlock(&stage->lock);
    deliver(stage->courier, NULL, stage);
}

void sx_stage_clear(SxStage *stage)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&stage->lock);

    begin_edition_locked(stage);
    stage->first_edition = stage->request.edition;
    memset(stage->delays, 0, sizeof stage->delays);
    news_clear(&stage->news);
    stage->news = news_new();
    set_slots_locked(stage, NULL, 0);
}

void sx_stage_cancel(SxStage *stage, const char *id)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&stage->lock);

    g_ptr_array_add(stage->halted, (char *)g_intern_string(id));
    stir_locked(stage);
}

SxModelCache *sx_stage_models(SxStage *stage)
{
    return stage->models;
}
