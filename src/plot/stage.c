/* Three kinds of thread meet here. The owner leaves a request and collects the news. The director
 * asks the scheduler about each panel's studies and decides what to paint. Two painters, one kept
 * for the dominant panel, return pictures. They share only the fields under the lock. */
#include "plot/stage.h"

#include "base/random.h"
#include "plot/painter.h"
#include "study/scheduler.h"

/* In microseconds: how long a picture waits for its quick studies, how often unfinished work is
 * looked at, and how long after an edit another is expected. */
enum {
    COHERENCE = 30000,
    POLL = 15000,
    LULL = 40000
};

typedef struct {
    SxValue *document;
    SxTheme theme;
    GArray *slots; /* of SxSlot, with interned ids */
    double scale;
    unsigned epoch;
} Request;

/* What the director knows of a panel. */
typedef struct {
    SxScene *plan; /* its layers, for a document whose hash is `planned` */
    uint64_t planned;
    int64_t edited;                   /* when that hash last changed */
    uint64_t painted, painted_drafts; /* the keys of its last picture */
    int64_t outdated;                 /* since when; 0 if it is not */
    double progress;
} Panel;

struct SxStage {
    SxAudience audience;
    GSource *courier;
    SxModelCache *models;
    SxScheduler *scheduler;
    SxPainter *painters[2];
    GThread *director;
    GHashTable *panels; /* the director's: id → Panel */

    GMutex lock;
    GCond stirred, painted;
    bool awake, closing;
    Request request;
    GHashTable *halted, *painting; /* sets of ids */
    GHashTable *pictures;          /* news: id → SxPainting */
    GHashTable *fractions;         /* news: id → double */
};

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

static void take_painting(void *data, SxPainting *painting)
{
    SxStage *stage = data;
    char *id = (char *)g_intern_string(painting->picture.scene->id);

    g_mutex_lock(&stage->lock);
    g_hash_table_remove(stage->painting, id);
    if (painting->epoch == stage->request.epoch)
        g_hash_table_insert(stage->pictures, id, painting);
    else
        sx_painting_free(painting);
    g_source_set_ready_time(stage->courier, 0);
    g_cond_signal(&stage->painted);
    stir_locked(stage);
    g_mutex_unlock(&stage->lock);
}

static GHashTable *new_pictures(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)sx_painting_free);
}

static GHashTable *new_fractions(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, g_free);
}

static gboolean deliver(GSource *source, GSourceFunc callback, void *data)
{
    SxStage *stage = data;
    SxAudience audience = stage->audience;
    GHashTableIter news;
    void *id, *item;

    g_mutex_lock(&stage->lock);
    g_autoptr(GHashTable) pictures = stage->pictures, fractions = stage->fractions;
    stage->pictures = new_pictures();
    stage->fractions = new_fractions();
    g_source_set_ready_time(source, -1);
    g_mutex_unlock(&stage->lock);

    for (g_hash_table_iter_init(&news, pictures); g_hash_table_iter_next(&news, &id, &item);)
        if (!g_source_is_destroyed(source))
            audience.picture(audience.data, &((SxPainting *)item)->picture);
    for (g_hash_table_iter_init(&news, fractions); g_hash_table_iter_next(&news, &id, &item);)
        if (!g_source_is_destroyed(source) && audience.progress)
            audience.progress(audience.data, id, *(double *)item);
    return G_SOURCE_CONTINUE;
}

static void free_panel(void *panel)
{
    sx_scene_unref(((Panel *)panel)->plan);
    g_free(panel);
}

static Panel *find_panel(SxStage *stage, const char *id, const SxValue *document, uint64_t hash)
{
    Panel *panel = g_hash_table_lookup(stage->panels, id);

    if (!panel) {
        panel = g_new(Panel, 1);
        *panel = (Panel){.progress = 1};
        g_hash_table_insert(stage->panels, (char *)id, panel);
    }
    if (!panel->plan || panel->planned != hash) {
        sx_scene_unref(panel->plan);
        panel->plan = sx_scene_new(document, id);
        panel->planned = hash;
        panel->edited = g_get_monotonic_time();
    }
    return panel;
}

static uint64_t mix_number(uint64_t key, double number)
{
    return sx_random_key(key, (uint64_t)llround(256 * number));
}

/* Stands for everything but the document and the results that decides how a picture looks. */
static uint64_t hash_look(const Request *request, SxRect rect)
{
    const SxTheme *theme = &request->theme;
    const double numbers[] = {rect.width,   rect.height,      request->scale,
                              theme->scale, theme->paper.red, theme->muted.red};
    uint64_t key = g_str_hash(theme->font);

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        key = mix_number(key, numbers[i]);
    return key;
}

typedef struct {
    GArray *answers;      /* one for each layer */
    uint64_t key, drafts; /* stand for the quick answers, and the slow */
    bool fresh, finished;
    double progress;
} Survey;

static Survey survey_panel(SxStage *stage, const Request *request, const SxScene *plan, bool start)
{
    Survey survey = {g_array_new(false, true, sizeof(SxAnswer)), 0, 0, true, true, 1};

    g_array_set_clear_func(survey.answers, (GDestroyNotify)sx_answer_clear);
    g_array_set_size(survey.answers, (unsigned)plan->n_layers);
    g_mutex_lock(&stage->lock);
    bool halted = g_hash_table_remove(stage->halted, g_intern_string(plan->id));
    g_mutex_unlock(&stage->lock);

    for (size_t i = 0; i < plan->n_layers; i++) {
        const SxValue *study = sx_value_member(plan->layers[i].spec, "study");
        if (!study)
            continue;
        if (halted)
            sx_scheduler_halt(stage->scheduler, study);

        SxAnswer answer = sx_scheduler_ask(stage->scheduler, request->document, study, start);
        g_array_index(survey.answers, SxAnswer, i) = answer;
        uint64_t *key = answer.slow ? &survey.drafts : &survey.key;
        *key = sx_random_key(*key, answer.version);
        survey.fresh &= answer.current || answer.slow;
        survey.finished &= answer.current;
        survey.progress = MIN(survey.progress, answer.progress);
    }
    return survey;
}

static void report_progress(SxStage *stage, const char *id, Panel *panel, double fraction)
{
    if (fraction == panel->progress)
        return;
    panel->progress = fraction;
    g_mutex_lock(&stage->lock);
    g_hash_table_insert(stage->fractions, (char *)id, g_memdup2(&fraction, sizeof fraction));
    g_source_set_ready_time(stage->courier, 0);
    g_mutex_unlock(&stage->lock);
}

/* False if the panel's last picture is still being painted. */
static bool commission(SxStage *stage, const Request *request, size_t index, const Survey *survey)
{
    const SxSlot *slot = &g_array_index(request->slots, SxSlot, index);

    g_mutex_lock(&stage->lock);
    bool idle = g_hash_table_add(stage->painting, (char *)slot->id);
    g_mutex_unlock(&stage->lock);
    if (!idle)
        return false;

    SxScene *scene = sx_scene_new(request->document, slot->id);
    SxPainting painting = {{scene, NULL, survey->fresh},
                           request->theme,
                           slot->rect.width,
                           slot->rect.height,
                           request->scale,
                           request->epoch};
    for (size_t i = 0; i < MIN(scene->n_layers, survey->answers->len); i++) {
        const SxAnswer *answer = &g_array_index(survey->answers, SxAnswer, i);
        sx_scene_fill(scene, i, answer->result, answer->error);
    }
    sx_painter_paint(stage->painters[index > 0], g_memdup2(&painting, sizeof painting));
    return true;
}

static gboolean is_off_stage(void *id, void *panel, void *slots)
{
    for (unsigned i = 0; i < ((GArray *)slots)->len; i++)
        if (g_array_index((GArray *)slots, SxSlot, i).id == id)
            return false;
    return true;
}

/* Starts what can be started. Returns whether anything is still to come. */
static bool advance(SxStage *stage, const Request *request)
{
    g_autoptr(SxValue) still = sx_value_ref(request->document);
    int64_t now = g_get_monotonic_time();
    bool unfinished = false, give_way = false;

    sx_value_set(&still, NULL, "clock");
    g_hash_table_foreach_remove(stage->panels, is_off_stage, request->slots);
    for (unsigned i = 0; i < request->slots->len; i++) {
        const SxSlot *slot = &g_array_index(request->slots, SxSlot, i);
        Panel *panel = find_panel(stage, slot->id, request->document, sx_value_hash(still));

        /* The others' studies wait for those of the dominant panel, but not for long. */
        bool overdue = panel->outdated && now - panel->outdated > COHERENCE;
        Survey survey = survey_panel(stage, request, panel->plan, !give_way || overdue);
        uint64_t key = sx_random_key(sx_random_key(survey.key, panel->planned),
                                     hash_look(request, slot->rect));

        /* During a drag a slow study's news goes with the next frame, and does not hold it up. */
        bool news = survey.drafts != panel->painted_drafts;
        bool wanted = key != panel->painted || (news && now - panel->edited > LULL);

        if (wanted && (survey.fresh || overdue) && commission(stage, request, i, &survey)) {
            panel->painted = key;
            panel->painted_drafts = survey.drafts;
            panel->outdated = 0;
        } else if (!wanted && survey.fresh) {
            panel->outdated = 0;
        } else if (!panel->outdated) {
            panel->outdated = now;
        }
        give_way |= i == 0 && !survey.fresh && !overdue;
        unfinished |= !survey.finished || wanted || news;
        report_progress(stage, slot->id, panel, survey.progress);
        g_array_unref(survey.answers);
    }
    sx_scheduler_tidy(stage->scheduler);
    return unfinished;
}

static void *direct(void *data)
{
    SxStage *stage = data;
    bool unfinished = false;
    unsigned epoch = 0;

    g_mutex_lock(&stage->lock);
    while (!stage->closing) {
        if (!stage->awake && !unfinished) {
            g_cond_wait(&stage->stirred, &stage->lock);
            continue;
        }
        if (!stage->awake)
            g_cond_wait_until(&stage->stirred, &stage->lock, g_get_monotonic_time() + POLL);
        stage->awake = false;

        Request request = stage->request;
        g_autoptr(SxValue) document = sx_value_ref(request.document);
        g_autoptr(GArray) slots = g_array_ref(request.slots);
        g_mutex_unlock(&stage->lock);

        if (request.epoch != epoch) {
            epoch = request.epoch;
            g_hash_table_remove_all(stage->panels);
            sx_scheduler_clear(stage->scheduler);
        }
        unfinished = advance(stage, &request);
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
        .painters = {sx_painter_new(take_painting, stage), sx_painter_new(take_painting, stage)},
        .panels = g_hash_table_new_full(NULL, NULL, NULL, free_panel),
        .request.slots = g_array_new(false, false, sizeof(SxSlot)),
        .halted = g_hash_table_new(NULL, NULL),
        .painting = g_hash_table_new(NULL, NULL),
        .pictures = new_pictures(),
        .fractions = new_fractions(),
    };
    g_mutex_init(&stage->lock);
    g_cond_init(&stage->stirred);
    g_cond_init(&stage->painted);
    g_source_set_callback(stage->courier, NULL, stage, NULL);
    g_source_attach(stage->courier, context);
    stage->scheduler = sx_scheduler_new(stage->models, stir, stage);
    stage->director = g_thread_new("sx-stage", direct, stage);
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

    g_thread_join(stage->director);
    sx_scheduler_free(stage->scheduler);
    for (size_t i = 0; i < G_N_ELEMENTS(stage->painters); i++)
        sx_painter_free(stage->painters[i]);
    g_source_destroy(stage->courier);
    g_source_unref(stage->courier);

    GHashTable *tables[] = {stage->panels, stage->halted, stage->painting, stage->pictures,
                            stage->fractions};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_hash_table_unref(tables[i]);
    sx_value_unref(stage->request.document);
    g_array_unref(stage->request.slots);
    sx_model_cache_free(stage->models);
    g_cond_clear(&stage->stirred);
    g_cond_clear(&stage->painted);
    g_mutex_clear(&stage->lock);
    g_free(stage);
}

/* Takes over `slots`. */
static void set_slots_locked(SxStage *stage, GArray *slots)
{
    g_array_unref(stage->request.slots);
    stage->request.slots = slots;
    stir_locked(stage);
}

void sx_stage_show(SxStage *stage, const SxValue *document, const SxTheme *theme,
                   const SxSlot *slots, size_t n_slots, double scale)
{
    GArray *copies = g_array_new(false, false, sizeof(SxSlot));

    for (size_t i = 0; i < n_slots; i++)
        g_array_append_vals(copies, &(SxSlot){g_intern_string(slots[i].id), slots[i].rect}, 1);

    g_mutex_lock(&stage->lock);
    sx_value_assign(&stage->request.document, document);
    stage->request.theme = *theme;
    stage->request.scale = scale;
    set_slots_locked(stage, copies);
    g_mutex_unlock(&stage->lock);
}

static bool has_newest_locked(SxStage *stage, const char *id)
{
    const SxPainting *painting = g_hash_table_lookup(stage->pictures, g_intern_string(id));

    return painting && painting->picture.fresh &&
           painting->picture.scene->document == stage->request.document;
}

bool sx_stage_await(SxStage *stage, const char *id, int64_t microseconds)
{
    int64_t deadline = g_get_monotonic_time() + microseconds;
    bool in_time = true;

    g_mutex_lock(&stage->lock);
    while (in_time && !has_newest_locked(stage, id))
        in_time = g_cond_wait_until(&stage->painted, &stage->lock, deadline);
    g_mutex_unlock(&stage->lock);
    deliver(stage->courier, NULL, stage);
    return in_time;
}

void sx_stage_clear(SxStage *stage)
{
    g_mutex_lock(&stage->lock);
    stage->request.epoch++;
    g_hash_table_remove_all(stage->pictures);
    g_hash_table_remove_all(stage->fractions);
    set_slots_locked(stage, g_array_new(false, false, sizeof(SxSlot)));
    g_mutex_unlock(&stage->lock);
}

void sx_stage_cancel(SxStage *stage, const char *id)
{
    g_mutex_lock(&stage->lock);
    g_hash_table_add(stage->halted, (char *)g_intern_string(id));
    stir_locked(stage);
    g_mutex_unlock(&stage->lock);
}

SxModelCache *sx_stage_models(SxStage *stage)
{
    return stage->models;
}
