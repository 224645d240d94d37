/* Opening documents, and leaving the one that is open.
 *
 * A source is loaded on a worker first, so a file that cannot be read costs the user nothing. Only
 * then is unsaved work asked about. The file is watched, and what changes in it is merged in. */
#include "app/window-private.h"

#include "app/dialogs.h"
#include "app/settings.h"
#include "base/json.h"
#include "base/text.h"
#include "document/catalogue.h"

/* Editors write a file in several steps. */
#define RELOAD_DELAY_MS 150

/* It starts with one of `lesson`, `file` and `text`, and is given its document. */
struct SxOpening {
    char *lesson, *text;
    GFile *file;
    SxValue *parameters, *document;
    bool mendable;  /* a file that is to open even with a mistake */
    bool editing;   /* its equations are to be shown for editing */
    bool closing;   /* it is opened only to be asked about, on the way out */
    bool recovered; /* it is the orphan */
};

static void opening_free(SxOpening *opening)
{
    g_free(opening->lesson);
    g_free(opening->text);
    g_clear_object(&opening->file);
    sx_value_unref(opening->parameters);
    sx_value_unref(opening->document);
    g_free(opening);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxOpening, opening_free)

static void offer_orphan(SxWindow *self)
{
    g_clear_object(&self->orphan_file);
    sx_value_renew(&self->orphan, sx_recovery_find_orphan(self->recovery, &self->orphan_file));

    g_autofree char *text = g_strdup_printf(_("Unsaved work on “%s” was recovered"),
                                            sx_text_at(self->orphan, "title", _("Untitled")));
    gtk_label_set_text(self->orphan_label, text);
    gtk_widget_set_visible(self->orphan_bar, self->orphan != NULL);
}

void sx_window_discard_orphan(SxWindow *self)
{
    sx_recovery_drop_orphan(self->recovery);
    offer_orphan(self);
}

static void set_parameters(SxWindow *self, const SxValue *parameters)
{
    for (size_t i = 0; i < sx_value_length(parameters); i++) {
        g_autoptr(GError) error = NULL;
        SxValue *draft = sx_workspace_draft(self->workspace);

        if (!sx_document_set_parameter(&draft, sx_value_key(parameters, i),
                                       sx_value_number(sx_value_at(parameters, i), NULL, 0),
                                       &error)) {
            g_printerr("%s\n", error->message);
            sx_workspace_say(self->workspace, "%s", error->message);
        }
        sx_workspace_commit(self->workspace, draft, "command line");
    }
    /* Values that were asked for on the command line are no work to be saved. */
    if (parameters)
        sx_workspace_set_original(self->workspace, sx_workspace_get_document(self->workspace));
}

/* Whether the open lesson differs from its last preset in more than sliders, starts and layout. */
static bool holds_handiwork(SxWindow *self)
{
    static const char *const playthings[] = {"parameters", "ranges", "home",   "starts",
                                             "axes",       "run",    "seed",   "slice",
                                             "names",      "preset", "panels", "views"};
    g_autoptr(SxValue) now = sx_workspace_draft(self->workspace);
    g_autoptr(SxValue) given = sx_value_ref(sx_workspace_get_original(self->workspace));

    sx_document_apply_preset(&given, sx_value_string(now, "preset/id", ""), NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(playthings); i++) {
        sx_value_set(&now, NULL, "%s", playthings[i]);
        sx_value_set(&given, NULL, "%s", playthings[i]);
    }
    return sx_history_differ(now, given);
}

static void go_back_to_ask(SxWindow *self, const char *lesson);

/* The open document has been saved, or is given up. */
static void proceed(SxWindow *self)
{
    g_autoptr(SxOpening) next = g_steal_pointer(&self->next);

    if (!next && sx_value_length(self->set_aside) > 0) {
        go_back_to_ask(self, sx_value_key(self->set_aside, 0));
        return;
    }
    if (!next) {
        sx_recovery_stop(self->recovery);
        gtk_window_destroy(GTK_WINDOW(self));
        return;
    }
    self->n_opened++;
    sx_workspace_open(self->workspace, next->document, next->file, next->lesson);
    sx_value_assign(&self->on_disk, next->document);
    set_parameters(self, next->parameters);
    if (next->lesson) {
        g_settings_set_string(self->settings, "lesson", next->lesson);
        sx_value_set(&self->set_aside, NULL, "%s", next->lesson);
    }
    if (next->recovered) {
        sx_workspace_set_original(self->workspace, NULL);
        sx_window_discard_orphan(self);
    }
    g_action_group_change_action_state(G_ACTION_GROUP(self), "edit-equations",
                                       g_variant_new_boolean(next->editing));
    if (next->closing)
        sx_window_leave(self);
}

static void proceed_later(gpointer window)
{
    g_autoptr(SxWindow) self = window;

    proceed(self);
}

/* The window must not be destroyed under the dialog that is still answering. */
static void on_answer(GObject *owner, bool save)
{
    SxWindow *self = SX_WINDOW(owner);

    if (save) {
        sx_window_save(self, false, proceed);
    } else {
        sx_workspace_set_original(self->workspace, sx_workspace_get_document(self->workspace));
        g_idle_add_once(proceed_later, g_object_ref(self));
    }
}

/* A lesson that was only played with is kept by the workspace, and is left without a question. */
static bool was_only_explored(SxWindow *self)
{
    static const char *const authored[] = {"title", "summary", "notes", "tour"};
    const SxValue *document = sx_workspace_get_document(self->workspace);
    const SxValue *original = sx_workspace_get_original(self->workspace);
    const SxValue *models = sx_value_member(document, "models");

    for (size_t i = 0; i < G_N_ELEMENTS(authored); i++)
        if (!sx_value_equal(sx_value_member(document, authored[i]),
                            sx_value_member(original, authored[i])))
            return false;
    for (size_t i = 0; i < sx_value_length(models); i++)
        if (!sx_value_equal(
                sx_value_member(sx_value_at(models, i), "text"),
                sx_value_member(sx_value_at(sx_value_member(original, "models"), i), "text")))
            return false;
    return sx_workspace_get_lesson(self->workspace) != NULL;
}

static void leave_for(SxWindow *self, SxOpening *next)
{
    g_autofree char *title = sx_window_document_title(self);

    g_clear_pointer(&self->next, opening_free);
    self->next = next;
    if (!sx_workspace_is_modified(self->workspace)) {
        proceed(self);
    } else if (next && was_only_explored(self)) {
        if (holds_handiwork(self))
            sx_value_set(&self->set_aside, sx_value_new_boolean(true), "%s",
                         sx_workspace_get_lesson(self->workspace));
        proceed(self);
    } else {
        sx_ask_to_save(GTK_WIDGET(self), title, on_answer);
    }
}

void sx_window_leave(SxWindow *self)
{
    leave_for(self, NULL);
}

void sx_window_restore_orphan(SxWindow *self)
{
    SxOpening *opening = g_new0(SxOpening, 1);

    g_cancellable_cancel(self->loading);
    opening->document = sx_value_ref(self->orphan);
    opening->recovered = true;
    g_set_object(&opening->file, self->orphan_file);
    leave_for(self, opening);
}

/* Loading. */

/* An .ode file with a mistake in it opens all the same, with the editor, so that it can be mended.
 */
static SxValue *read_as_it_is(GFile *file, SxModelCache *models)
{
    g_autofree char *text = sx_text_load(file, SX_MAX_DOCUMENT_SIZE, NULL);
    g_autoptr(SxValue) bare = text ? sx_document_of_equations(text, file) : NULL;
    g_autofree char *json = bare ? sx_json_print(bare) : NULL;

    return json && *g_strchug(text) != '{' ? sx_document_read(json, file, models, NULL) : NULL;
}

static void load(GTask *task, gpointer workspace, gpointer data, GCancellable *cancellable)
{
    g_autoptr(SxOpening) opening = data;
    SxModelCache *models = sx_stage_models(sx_workspace_get_stage(workspace));
    GError *error = NULL;

    if (opening->lesson)
        opening->document = sx_document_open(opening->lesson, models, &error);
    else if (opening->file)
        opening->document = sx_document_load(opening->file, models, &error);
    else
        opening->document = sx_document_read(opening->text, NULL, models, &error);

    if (opening->file && error && error->domain == SX_ERROR) {
        g_autofree char *name = g_file_get_parse_name(opening->file);
        g_prefix_error(&error, error->code == SX_ERROR_SOURCE ? "%s:" : "%s: ", name);
    }
    if (opening->mendable && g_error_matches(error, SX_ERROR, SX_ERROR_SOURCE) &&
        (opening->document = read_as_it_is(opening->file, models))) {
        g_printerr("%s\n", error->message);
        g_clear_error(&error);
        opening->editing = true;
    }
    if (error)
        g_task_return_error(task, error);
    else
        g_task_return_pointer(task, g_steal_pointer(&opening), (GDestroyNotify)opening_free);
}

/* Whatever `cancellable` stood for before is given up. */
static void start_loading(SxWindow *self, SxOpening wanted, GCancellable **cancellable,
                          GAsyncReadyCallback loaded)
{
    g_cancellable_cancel(*cancellable);
    g_clear_object(cancellable);
    *cancellable = g_cancellable_new();

    g_autoptr(GTask) task = g_task_new(self->workspace, *cancellable, loaded, self);
    g_task_set_task_data(task, g_memdup2(&wanted, sizeof wanted), NULL);
    g_task_run_in_thread(task, load);
}

/* The window may be gone if the loading was cancelled. */
static void on_loaded(GObject *workspace, GAsyncResult *result, gpointer window)
{
    g_autoptr(GError) error = NULL;
    SxOpening *opening = g_task_propagate_pointer(G_TASK(result), &error);

    if (opening) {
        leave_for(window, opening);
    } else if (!g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
        g_printerr("%s\n", error->message);
        sx_alert(window, _("Cannot Open"), error->message);
        if (sx_value_length(sx_workspace_get_document(SX_WORKSPACE(workspace))) == 0)
            sx_window_open(window, NULL, NULL);
    }
}

/* Before the window closes, each lesson that was left with handiwork in it gets its question. */
static void go_back_to_ask(SxWindow *self, const char *lesson)
{
    start_loading(self, (SxOpening){.lesson = g_strdup(lesson), .closing = true}, &self->loading,
                  on_loaded);
}

static bool is_lesson(const char *source)
{
    g_autofree char *path = g_strdup_printf("lessons/%s.sepx", source);

    return !strchr(source, '/') && sx_catalogue_text(path);
}

void sx_window_open(SxWindow *self, const char *source, const SxValue *parameters)
{
    g_autofree char *last = g_settings_get_string(self->settings, "lesson");
    g_autoptr(GVariant) first = g_settings_get_default_value(self->settings, "lesson");
    SxOpening wanted = {.parameters = sx_value_ref(parameters)};

    if (!source) {
        wanted.lesson = g_strdup(is_lesson(last) ? last : g_variant_get_string(first, NULL));
    } else {
        wanted.lesson = g_ascii_strdown(source, -1);
        if (!is_lesson(wanted.lesson)) {
            g_clear_pointer(&wanted.lesson, g_free);
            wanted.file = g_file_new_for_commandline_arg(source);
            wanted.mendable = true;
        }
    }
    start_loading(self, wanted, &self->loading, on_loaded);
}

void sx_window_open_file(SxWindow *self, GFile *file)
{
    start_loading(self, (SxOpening){.file = g_object_ref(file), .mendable = true}, &self->loading,
                  on_loaded);
}

void sx_window_open_text(SxWindow *self, const char *text)
{
    start_loading(self, (SxOpening){.text = g_strdup(text), .editing = true}, &self->loading,
                  on_loaded);
}

static gboolean on_drop(SxWindow *self, const GValue *value)
{
    sx_window_open_file(self, g_value_get_object(value));
    return TRUE;
}

/* Reloading. */

static void on_reloaded(GObject *object, GAsyncResult *result, gpointer window)
{
    SxWorkspace *workspace = SX_WORKSPACE(object);
    g_autoptr(GError) error = NULL;
    g_autoptr(SxOpening) opening = g_task_propagate_pointer(G_TASK(result), &error);
    SxWindow *self = window; /* gone, perhaps, unless there is an opening */

    if (opening && sx_history_differ(self->on_disk, opening->document)) {
        const SxValue *now = opening->document;
        g_autoptr(SxValue) original =
            sx_history_merge(self->on_disk, now, sx_workspace_get_original(workspace));

        sx_workspace_commit(
            workspace, sx_history_merge(self->on_disk, now, sx_workspace_get_document(workspace)),
            NULL);
        sx_workspace_set_original(workspace, original);
        sx_value_assign(&self->on_disk, now);
        sx_workspace_say(workspace, _("The file changed on disk, and was read again"));
    } else if (error && !g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
        sx_workspace_say(workspace, _("The file changed on disk, but cannot be read: %s"),
                         error->message);
    }
}

static void reload(gpointer data)
{
    SxWindow *self = data;

    self->reload_timer = 0;
    start_loading(self, (SxOpening){.file = g_object_ref(sx_workspace_get_file(self->workspace))},
                  &self->reloading, on_reloaded);
}

static void on_file_changed(SxWindow *self, GFile *file, GFile *other, GFileMonitorEvent event)
{
    if (event != G_FILE_MONITOR_EVENT_CHANGES_DONE_HINT && event != G_FILE_MONITOR_EVENT_CREATED)
        return;
    g_clear_handle_id(&self->reload_timer, g_source_remove);
    self->reload_timer = g_timeout_add_once(RELOAD_DELAY_MS, reload, self);
}

static void stop_watching(SxWindow *self)
{
    if (self->monitor)
        g_file_monitor_cancel(self->monitor);
    g_clear_object(&self->monitor);
    g_cancellable_cancel(self->reloading);
    g_clear_object(&self->reloading);
    g_clear_handle_id(&self->reload_timer, g_source_remove);
}

static void watch(SxWindow *self)
{
    GFile *file = sx_workspace_get_file(self->workspace);

    stop_watching(self);
    if (!file)
        return;
    sx_settings_add_recent(self->settings, file);
    self->monitor = g_file_monitor_file(file, G_FILE_MONITOR_NONE, NULL, NULL);
    if (self->monitor)
        sx_observe(self->monitor, "changed", on_file_changed, self);
}

void sx_window_init_opening(SxWindow *self)
{
    GtkDropTarget *target = gtk_drop_target_new(G_TYPE_FILE, GDK_ACTION_COPY);

    sx_observe(target, "drop", on_drop, self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(target));
    sx_observe(self->workspace, "saved", watch, self);
    self->recovery = sx_recovery_new(self->workspace);
    offer_orphan(self);
}

void sx_window_dispose_opening(SxWindow *self)
{
    stop_watching(self);
    g_cancellable_cancel(self->loading);
    g_clear_object(&self->loading);
    g_clear_pointer(&self->next, opening_free);
    g_clear_pointer(&self->set_aside, sx_value_unref);
    g_clear_pointer(&self->on_disk, sx_value_unref);
    g_clear_pointer(&self->orphan, sx_value_unref);
    g_clear_object(&self->orphan_file);
    g_clear_object(&self->recovery);
}
