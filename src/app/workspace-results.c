/* What the workspace has computed from its document: the panels' pictures and the first model. */
#include "app/workspace-private.h"

/* Parameters seldom change a model, so a dragged slider has it looked up only this often. */
#define MODEL_DELAY_MS 120

static void picture_free(SxPicture *picture)
{
    sx_scene_unref(picture->scene);
    cairo_surface_destroy(picture->surface);
    g_free(picture);
}

static gboolean is_hidden(gpointer id, gpointer picture, gpointer shown)
{
    return !g_ptr_array_find_with_equal_func(shown, id, g_str_equal, NULL);
}

static void take_picture(void *data, const SxPicture *picture)
{
    SxWorkspace *self = data;
    const char *id = picture->scene->id;

    /* Not before now: until the stage has moved on, it would not paint a dropped picture again. */
    if (!is_hidden((gpointer)id, NULL, self->shown))
        g_hash_table_foreach_remove(self->pictures, is_hidden, self->shown);

    SxPicture *kept = g_new(SxPicture, 1);
    *kept = (SxPicture){sx_scene_ref(picture->scene), cairo_surface_reference(picture->surface),
                        picture->fresh};
    g_hash_table_insert(self->pictures, g_strdup(id), kept);
    g_signal_emit_by_name(self, "pictured", id);
}

static void take_progress(void *data, const char *id, double fraction)
{
    g_signal_emit_by_name(data, "progressed", id, fraction);
}

SxStage *sx_workspace_get_stage(SxWorkspace *self)
{
    return self->stage;
}

void sx_workspace_show(SxWorkspace *self, const SxSlot *slots, size_t n_slots, double scale)
{
    g_ptr_array_set_size(self->shown, 0);
    for (size_t i = 0; i < n_slots; i++)
        g_ptr_array_add(self->shown, g_strdup(slots[i].id));
    sx_stage_show(self->stage, self->announced, &self->theme, slots, n_slots, scale);
}

const SxPicture *sx_workspace_get_picture(SxWorkspace *self, const char *id)
{
    return g_hash_table_lookup(self->pictures, id);
}

GPtrArray *sx_workspace_list_scenes(SxWorkspace *self)
{
    GPtrArray *scenes = g_ptr_array_new_with_free_func((GDestroyNotify)sx_scene_unref);

    for (guint i = 0; i < self->shown->len; i++) {
        const SxPicture *picture = sx_workspace_get_picture(self, self->shown->pdata[i]);
        if (picture)
            g_ptr_array_add(scenes, sx_scene_ref(picture->scene));
    }
    return scenes;
}

const SxModel *sx_workspace_get_model(SxWorkspace *self)
{
    return self->model;
}

const double *sx_workspace_get_initial_state(SxWorkspace *self)
{
    return self->initial_state;
}

typedef struct {
    SxValue *document;
    SxModel *model;
    double *initial_state;
} Modelling;

static void modelling_free(Modelling *job)
{
    sx_value_unref(job->document);
    g_clear_pointer(&job->model, sx_model_unref);
    g_free(job->initial_state);
    g_free(job);
}

static void build_model(GTask *task, gpointer object, gpointer data, GCancellable *cancellable)
{
    Modelling *job = data;

    job->model =
        sx_document_model(job->document, NULL, sx_stage_models(SX_WORKSPACE(object)->stage), NULL);
    if (job->model && sx_model_is_flow(job->model) && job->model->equations) {
        g_autoptr(SxSystem) system =
            sx_system_new(job->model, sx_value_member(job->document, "parameters"), 0, NULL);
        g_autofree double *state = g_new0(double, job->model->n_state);
        if (system &&
            sx_system_start(system, sx_value_get(job->document, "starts/0"), 0, state, NULL))
            job->initial_state = g_steal_pointer(&state);
    }
    g_task_return_boolean(task, TRUE);
}

static bool is_news(SxWorkspace *self, const Modelling *job)
{
    if (job->model != self->model || !job->initial_state != !self->initial_state)
        return true;
    return job->initial_state && memcmp(job->initial_state, self->initial_state,
                                        job->model->n_variables * sizeof(double)) != 0;
}

static void forget_model(SxWorkspace *self)
{
    g_clear_pointer(&self->model, sx_model_unref);
    g_clear_pointer(&self->initial_state, g_free);
}

static void take_model(GObject *object, GAsyncResult *result, gpointer data)
{
    SxWorkspace *self = SX_WORKSPACE(object);
    Modelling *job = g_task_get_task_data(G_TASK(result));

    if (!g_task_propagate_boolean(G_TASK(result), NULL))
        return;
    g_clear_object(&self->modelling);
    if (is_news(self, job)) {
        forget_model(self);
        self->model = g_steal_pointer(&job->model);
        self->initial_state = g_steal_pointer(&job->initial_state);
        g_signal_emit_by_name(self, "modelled");
    }
    if (self->model_stale)
        sx_workspace_refresh_model(self, false);
}

static void start_modelling(gpointer data)
{
    SxWorkspace *self = data;

    self->model_timer = 0;
    self->model_stale = self->modelling != NULL;
    if (self->modelling)
        return;
    self->modelling = g_cancellable_new();

    g_autoptr(GTask) task = g_task_new(self, self->modelling, take_model, NULL);
    Modelling *job = g_new0(Modelling, 1);
    job->document = sx_value_ref(self->announced);
    g_task_set_task_data(task, job, (GDestroyNotify)modelling_free);
    g_task_run_in_thread(task, build_model);
}

void sx_workspace_refresh_model(SxWorkspace *self, bool at_once)
{
    if (at_once) {
        g_clear_handle_id(&self->model_timer, g_source_remove);
        start_modelling(self);
    } else if (!self->model_timer) {
        self->model_timer = g_timeout_add_once(MODEL_DELAY_MS, start_modelling, self);
    }
}

void sx_workspace_forget_results(SxWorkspace *self)
{
    g_cancellable_cancel(self->modelling);
    g_clear_object(&self->modelling);
    g_clear_handle_id(&self->model_timer, g_source_remove);
    forget_model(self);
    sx_stage_clear(self->stage);
    g_ptr_array_set_size(self->shown, 0);
    g_hash_table_remove_all(self->pictures);
}

void sx_workspace_init_results(SxWorkspace *self)
{
    self->stage = sx_stage_new((SxAudience){take_picture, take_progress, self});
    self->shown = g_ptr_array_new_with_free_func(g_free);
    self->pictures =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)picture_free);
}

void sx_workspace_finalize_results(SxWorkspace *self)
{
    sx_workspace_forget_results(self);
    sx_stage_free(self->stage);
    g_ptr_array_unref(self->shown);
    g_hash_table_unref(self->pictures);
}
