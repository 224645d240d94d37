/* Sends the window seeded random clicks, drags and keys, as real X events from xdotool.
 *
 * Any warning is fatal. After each lesson, undoing everything must give back the document that was
 * opened. MONKEY_SEED and MONKEY_MOVES choose another run. */
#include "harness.h"

#include "document/catalogue.h"

#include <stdlib.h>

enum {
    MOVES = 2080,
    MOVES_PER_BATCH = 40,
    HEADER_HEIGHT = 50,
    SIDE_WIDTH = 300,
};

static const char *const keys[] = {
    "Tab",   "shift+Tab", "Left",   "Right",  "Up",     "Down",           "Return",
    "space", "Escape",    "Delete", "plus",   "minus",  "BackSpace",      "0",
    "1",     "9",         "e",      "i",      "period", "comma",          "Home",
    "End",   "ctrl+z",    "ctrl+y", "ctrl+e", "ctrl+a", "ctrl+Page_Down", "parenleft",
};

/* The monkey must not leave its lesson, nor be let near the files. */
static const char *const forbidden[] = {"lesson",           "new",  "new-model", "open",
                                        "open-uri",         "save", "save-as",   "export",
                                        "export-equations", "about"};

static SxHarness harness;

static int from_environment(const char *name, int fallback)
{
    return g_getenv(name) ? (int)strtol(g_getenv(name), NULL, 10) : fallback;
}

static void aim(GString *script, GRand *random, int top)
{
    int width = gtk_widget_get_width(GTK_WIDGET(harness.window));
    int height = gtk_widget_get_height(GTK_WIDGET(harness.window));
    int left = g_rand_int_range(random, 0, 4) == 0 ? width - SIDE_WIDTH : 10;
    int x = g_rand_int_range(random, left, width - 10);

    g_string_append_printf(script, " mousemove %d %d", x,
                           g_rand_int_range(random, top, height - 10));
}

static void add_move(GString *script, GRand *random)
{
    static const int buttons[] = {1, 1, 1, 1, 1, 3, 4, 5};
    int kind = g_rand_int_range(random, 0, 10);

    if (kind < 4) {
        aim(script, random, 10);
        g_string_append_printf(script, " click --delay 0 %d",
                               buttons[g_rand_int_range(random, 0, G_N_ELEMENTS(buttons))]);
    } else if (kind < 6) {
        aim(script, random, HEADER_HEIGHT);
        g_string_append(script, " mousedown 1");
        for (int i = 0; i < 3; i++)
            aim(script, random, HEADER_HEIGHT);
        g_string_append(script, " mouseup 1");
    } else {
        g_string_append_printf(script, " key --delay 0 %s",
                               keys[g_rand_int_range(random, 0, G_N_ELEMENTS(keys))]);
    }
    g_string_append(script, " sleep 0.003");
}

static void on_exited(GObject *process, GAsyncResult *result, gpointer running)
{
    g_assert_true(g_subprocess_wait_check_finish(G_SUBPROCESS(process), result, NULL));
    *(bool *)running = false;
}

static bool has_stopped(gpointer running)
{
    return !*(bool *)running;
}

static void send_batch(GRand *random)
{
    g_autoptr(GString) script = g_string_new("xdotool");
    g_autoptr(GError) error = NULL;
    bool running = true;

    for (int i = 0; i < MOVES_PER_BATCH; i++)
        add_move(script, random);
    g_string_append(script, " key Escape"); /* out of any menu */

    g_auto(GStrv) arguments = g_strsplit(script->str, " ", -1);
    g_autoptr(GSubprocess) process =
        g_subprocess_newv((const char *const *)arguments, G_SUBPROCESS_FLAGS_NONE, &error);
    g_assert_no_error(error);
    g_subprocess_wait_check_async(process, NULL, on_exited, &running);
    sx_harness_wait(has_stopped, &running, "xdotool");
}

static void close_dialogs(gpointer data)
{
    g_autolist(GtkWindow) windows = gtk_window_list_toplevels();

    g_list_foreach(windows, (GFunc)(GCallback)g_object_ref, NULL);
    for (GList *item = windows; item; item = item->next) {
        if (GTK_IS_FILE_CHOOSER(item->data))
            g_signal_emit_by_name(item->data, "response", GTK_RESPONSE_CANCEL);
        else if (ADW_IS_MESSAGE_DIALOG(item->data) &&
                 adw_message_dialog_has_response(item->data, "discard")) /* a late edit */
            adw_message_dialog_response(item->data, "discard");
        if (!GTK_IS_FILE_CHOOSER(item->data) && item->data != harness.window)
            gtk_window_destroy(item->data);
    }
}

static void on_toplevels_changed(void)
{
    g_source_set_priority(
        g_main_context_find_source_by_id(NULL, g_idle_add_once(close_dialogs, NULL)),
        G_PRIORITY_HIGH);
}

static void drain_events(void)
{
    gdk_display_sync(gdk_display_get_default());
    for (int i = 0; i < 2; i++)
        sx_harness_await_frame(&harness);
}

/* Returns the number of steps. */
static unsigned undo_everything(void)
{
    unsigned steps = 0;

    for (; sx_history_can_undo(sx_workspace_get_history(harness.workspace)); steps++)
        sx_workspace_undo(harness.workspace);
    g_assert_false(sx_workspace_is_modified(harness.workspace));
    return steps;
}

/* Dragging the header would carry the window off the screen. */
static void pin_window(void)
{
    GtkWidget *handle = sx_harness_find(harness.window, GTK_TYPE_WINDOW_HANDLE);
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(handle);

    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GtkEventController) controller = g_list_model_get_item(controllers, i);
        gtk_event_controller_set_propagation_phase(controller, GTK_PHASE_NONE);
    }
}

/* So that the next lesson finds its panels and sliders within reach. */
static void tidy_window(void)
{
    static const char *const off[] = {"present", "edit-equations", "show-lessons"};
    GActionGroup *actions = G_ACTION_GROUP(harness.window);

    for (size_t i = 0; i < G_N_ELEMENTS(off); i++)
        g_action_group_change_action_state(actions, off[i], g_variant_new_boolean(FALSE));
    g_action_group_change_action_state(actions, "show-side-pane", g_variant_new_boolean(TRUE));
    g_object_set(sx_harness_find(harness.window, GTK_TYPE_PANED), "position-set", FALSE, NULL);
    gtk_root_set_focus(GTK_ROOT(harness.window), NULL);
}

static void fence_in(void)
{
    GActionMap *actions = G_ACTION_MAP(harness.window);

    for (size_t i = 0; i < G_N_ELEMENTS(forbidden); i++)
        g_simple_action_set_enabled(
            G_SIMPLE_ACTION(g_action_map_lookup_action(actions, forbidden[i])), FALSE);
    g_object_set(gtk_settings_get_default(), "gtk-decoration-layout", ":", "gtk-enable-animations",
                 FALSE, NULL);
    pin_window();
    g_signal_connect(gtk_window_get_toplevels(), "items-changed", G_CALLBACK(on_toplevels_changed),
                     NULL);
}

static void test_monkey(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(from_environment("MONKEY_SEED", 1));
    g_autoptr(SxValue) lessons = sx_catalogue_lessons();
    int n_lessons = (int)sx_value_length(lessons);
    int n_batches = from_environment("MONKEY_MOVES", MOVES) / MOVES_PER_BATCH;
    unsigned edits = 0;

    sx_harness_start(&harness);
    fence_in();
    for (int i = 0, batch = 0; i < n_lessons; i++) {
        const char *id = sx_value_string(sx_value_at(lessons, i), "id", NULL);

        g_test_message("%s", id);
        sx_harness_open(&harness, id);
        sx_harness_wait(sx_harness_has_picture, &harness, "a picture");
        for (; batch * n_lessons < (i + 1) * n_batches; batch++)
            send_batch(random);
        drain_events();
        tidy_window();
        edits += undo_everything();
        sx_workspace_set_original(harness.workspace, sx_workspace_get_document(harness.workspace));
    }
    g_test_message("%u edits", edits);
    g_assert_cmpuint(edits, >, n_batches / 2);
    sx_harness_stop(&harness);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    sx_application_prepare();
    g_test_add_func("/monkey", test_monkey);
    return g_test_run();
}
