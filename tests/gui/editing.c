/* The editor, gestures that xdotool cannot make, the tour and exports, from inside the program. */
#include "harness.h"

#include "app/export.h"
#include "app/slider-private.h"
#include "study/csv.h"

#include <gtksourceview/gtksource.h>

static SxHarness harness;

static const SxValue *document(void)
{
    return sx_workspace_get_document(harness.workspace);
}

static bool has_draft(gpointer data)
{
    return sx_value_member(document(), "drafts");
}

static bool is_built(gpointer data)
{
    return !has_draft(data);
}

static void act_with_number(const char *name, int number)
{
    g_action_group_activate_action(G_ACTION_GROUP(harness.window), name,
                                   g_variant_new_int32(number));
}

static GtkTextView *open_editor(void)
{
    sx_harness_open(&harness, "van-der-pol");
    sx_harness_act(&harness, "edit-equations", NULL);
    sx_harness_await_frame(&harness);
    return sx_harness_find(harness.window, GTK_SOURCE_TYPE_VIEW);
}

static void append(GtkTextView *view, const char *text)
{
    GtkTextIter end;

    gtk_text_buffer_get_end_iter(gtk_text_view_get_buffer(view), &end);
    gtk_text_buffer_insert(gtk_text_view_get_buffer(view), &end, text, -1);
}

static void test_draft(void)
{
    GtkTextView *view = open_editor();
    g_autoptr(SxValue) models = sx_value_ref(sx_value_member(document(), "models"));
    g_autofree char *text = NULL;

    append(view, "\naux drive = gain*2");
    sx_harness_wait(has_draft, NULL, "the draft");
    g_assert_true(sx_value_equal(models, sx_value_member(document(), "models")));

    /* It outlives the editor. */
    sx_harness_open(&harness, "autapse");
    sx_harness_open(&harness, "van-der-pol");
    view = sx_harness_find(harness.window, GTK_SOURCE_TYPE_VIEW);
    g_object_get(gtk_text_view_get_buffer(view), "text", &text, NULL);
    g_assert_true(g_str_has_suffix(text, "gain*2"));

    append(view, "\npar gain=3");
    sx_harness_wait(is_built, NULL, "the draft to be built");
    g_assert_cmpfloat(sx_value_number(document(), "parameters/gain", 0), ==, 3);
    sx_harness_act(&harness, "revert", NULL);
}

static gboolean grow(GtkWidget *view, GdkFrameClock *clock, gpointer data)
{
    GtkTextBuffer *buffer = gtk_text_view_get_buffer(GTK_TEXT_VIEW(view));
    int size = 1 + (int)(gdk_frame_clock_get_frame_counter(clock) % 8);
    GtkTextIter start, end;

    gtk_text_buffer_get_bounds(buffer, &start, &end);
    gtk_text_buffer_apply_tag(
        buffer, gtk_text_buffer_create_tag(buffer, NULL, "pixels-above-lines", size, NULL), &start,
        &end);
    return G_SOURCE_CONTINUE;
}

static bool can_scroll_far(gpointer adjustment)
{
    return gtk_adjustment_get_upper(adjustment) - gtk_adjustment_get_page_size(adjustment) >= 100;
}

/* Highlighting that comes with a frame leaves the view to measure its text while it is drawn. */
static void test_scrollbar(void)
{
    GtkTextView *view = open_editor();

    GtkAdjustment *scroll = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(view));

    for (int i = 0; i < 40; i++)
        append(view, "\n# a comment");

    guint tick = gtk_widget_add_tick_callback(GTK_WIDGET(view), grow, NULL, NULL);
    for (int i = 0; i < 6; i++)
        sx_harness_await_frame(&harness);
    gtk_widget_remove_tick_callback(GTK_WIDGET(view), tick);

    GtkWidget *holder = gtk_widget_get_next_sibling(gtk_widget_get_parent(GTK_WIDGET(view)));
    GtkScrollbar *bar = sx_harness_find(holder, GTK_TYPE_SCROLLBAR);

    /* The view measures its lines, and the bar follows it, only when there is time. */
    sx_harness_wait(can_scroll_far, gtk_scrollbar_get_adjustment(bar), "the scrollbar's range");
    g_assert_cmpfloat(gtk_widget_get_opacity(holder), ==, 1);
    gtk_adjustment_set_value(gtk_scrollbar_get_adjustment(bar), 100);
    g_assert_cmpfloat(gtk_adjustment_get_value(scroll), ==, 100);
    sx_harness_wait(sx_harness_is_modified, &harness, "the text to be built");
    sx_harness_act(&harness, "revert", NULL);
}

static double width_of_plane(void)
{
    sx_harness_settle(&harness);

    g_autoptr(GPtrArray) scenes = sx_workspace_list_scenes(harness.workspace);
    return sx_range_span(((const SxScene *)scenes->pdata[0])->x.range);
}

/* Keys go on working, and GTK 4.8 would keep the pane alive if it were hidden with the focus. */
static void test_hiding_the_focus(void)
{
    sx_harness_open(&harness, "autapse");
    sx_harness_wait(sx_harness_has_picture, &harness, "a picture");
    sx_harness_act(&harness, "edit-equations", NULL);
    sx_harness_await_frame(&harness);
    sx_harness_act(&harness, "show-side-pane", NULL);
    g_assert_true(SX_IS_PLOT(gtk_root_get_focus(GTK_ROOT(harness.window))));
    sx_harness_act(&harness, "show-side-pane", NULL);
    sx_harness_act(&harness, "edit-equations", NULL);
}

static double parameter(const char *name)
{
    return sx_value_number(sx_value_member(document(), "parameters"), name, NAN);
}

static bool both_have_risen(gpointer data)
{
    return parameter("I") > 0.55 && parameter("phi") > 0.085;
}

static void test_two_sweeps(void)
{
    sx_harness_open(&harness, "fitzhugh-nagumo");
    sx_harness_await_frame(&harness);

    SxSlider *first = sx_harness_find(harness.window, SX_TYPE_SLIDER);
    SxSlider *second = SX_SLIDER(gtk_widget_get_next_sibling(GTK_WIDGET(first)));
    gtk_toggle_button_set_active(first->sweep.button, TRUE);
    gtk_toggle_button_set_active(second->sweep.button, TRUE);
    sx_harness_wait(both_have_risen, NULL, "the sweeps");

    sx_harness_act(&harness, "undo", NULL);
    sx_harness_act(&harness, "undo", NULL);
    sx_harness_await_frame(&harness);
    sx_harness_await_frame(&harness);
    g_assert_false(sx_workspace_is_modified(harness.workspace));
    g_assert_false(gtk_toggle_button_get_active(first->sweep.button));
}

static void test_pinch(void)
{
    sx_harness_open(&harness, "van-der-pol");

    double before = width_of_plane();
    SxPlot *plot = sx_card_get_plot(sx_board_get_dominant(harness.board));
    GtkEventController *pinch = sx_harness_find_controller(plot, GTK_TYPE_GESTURE_ZOOM);

    for (int fingers = 0; fingers < 2; fingers++) {
        g_signal_emit_by_name(pinch, "begin", NULL);
        g_signal_emit_by_name(pinch, "scale-changed", 1.5);
        g_signal_emit_by_name(pinch, "scale-changed", 2.0);
        g_signal_emit_by_name(pinch, "end", NULL);
    }
    g_assert_cmpfloat_with_epsilon(width_of_plane() / before, 0.25, 1e-3);
    sx_harness_act(&harness, "undo", NULL);
    g_assert_cmpfloat_with_epsilon(width_of_plane() / before, 0.5, 1e-3);
    sx_harness_act(&harness, "undo", NULL);
    g_assert_false(sx_workspace_is_modified(harness.workspace));
}

/* Activates an action that asks for a line of text, and answers it. */
static void answer(const char *action, const char *text)
{
    sx_harness_act(&harness, action, NULL);

    g_autoptr(GList) windows = gtk_window_list_toplevels();
    for (GList *item = windows; item; item = item->next) {
        if (ADW_IS_MESSAGE_DIALOG(item->data)) {
            gtk_editable_set_text(GTK_EDITABLE(adw_message_dialog_get_extra_child(item->data)),
                                  text);
            adw_message_dialog_response(item->data, "accept");
            gtk_window_destroy(item->data);
        }
    }
}

static void test_writing_a_tour(void)
{
    sx_harness_open(&harness, "van-der-pol");
    sx_harness_act(&harness, "clear-tour", NULL);
    answer("record-step", "first");
    answer("record-step", "last");

    act_with_number("turn-step", 1);
    answer("record-question", "betwixt");
    answer("reword-step", "between");
    g_assert_cmpstr(sx_value_string(document(), "tour/1/text", NULL), ==, "between");
    g_assert_cmpstr(sx_value_string(document(), "tour/1/kind", NULL), ==, "predict");

    act_with_number("turn-step", -1);
    sx_harness_act(&harness, "remove-step", NULL);
    g_assert_cmpstr(sx_value_string(document(), "tour/0/text", NULL), ==, "between");
    g_assert_cmpstr(sx_value_string(document(), "tour/1/text", NULL), ==, "last");
    g_assert_null(sx_value_get(document(), "tour/2"));

    answer("rename-view", "<b>Mine</b> & yours");
    g_assert_cmpstr(sx_value_string(document(), "views/0/title", NULL), ==, "<b>Mine</b> & yours");
    sx_harness_act(&harness, "revert", NULL);
}

static char *export_as_text(const char *form, const char *panel)
{
    g_autofree char *request = g_strjoin("/", form, panel, NULL);
    g_autoptr(GError) error = NULL;
    SxExport *export = sx_export_new(harness.workspace, sx_board_get_view(harness.board), request);

    sx_export_run(export, &(SxRunner){0}, &error);
    g_assert_no_error(error);

    char *text = g_strndup(g_bytes_get_data(export->bytes, NULL), g_bytes_get_size(export->bytes));
    sx_export_free(export);
    return text;
}

static bool has_caught_up(gpointer id)
{
    const SxPicture *picture = sx_workspace_get_picture(harness.workspace, id);

    return picture && picture->fresh && sx_value_equal(picture->scene->document, document());
}

/* The current changes on the way, which the document does not remember. */
static void test_live_export(void)
{
    sx_harness_open(&harness, "hodgkin-huxley");
    sx_harness_act(&harness, "view", "scope");
    sx_harness_settle(&harness);

    const char *id = sx_card_get_id(sx_board_get_dominant(harness.board));
    for (int current = 20; current >= 0; current -= 20) {
        sx_workspace_set_parameter(harness.workspace, "I", current, NULL);
        act_with_number("step", 5);
        sx_harness_wait(has_caught_up, (gpointer)id, "the oscilloscope");
    }

    g_autoptr(SxScene) afresh = sx_scene_compute(&(SxRunner){0}, document(), id);
    g_autoptr(SxResult) recomputed = sx_scene_data(afresh);
    g_autoptr(SxResult) shown =
        sx_scene_data(sx_workspace_get_picture(harness.workspace, id)->scene);
    g_autofree char *recomputed_text = sx_csv_print(recomputed), *shown_text = sx_csv_print(shown);
    g_autofree char *exported = export_as_text("csv", id);

    g_assert_true(g_str_equal(exported, shown_text));
    g_assert_false(g_str_equal(exported, recomputed_text));
    sx_harness_act(&harness, "revert", NULL);
}

static void test_layout_export(void)
{
    sx_harness_open(&harness, "mutual-inhibition");
    sx_harness_settle(&harness);

    g_autofree char *whole = export_as_text("svg", NULL);
    g_assert_nonnull(strstr(whole, ">Phase plane<"));
    g_assert_nonnull(strstr(whole, ">Rates<"));

    sx_board_enlarge(harness.board, sx_card_get_id(sx_board_get_dominant(harness.board)));
    g_autofree char *enlarged = export_as_text("svg", NULL);
    g_assert_nonnull(strstr(enlarged, ">Phase plane<"));
    g_assert_null(strstr(enlarged, ">Rates<"));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    sx_application_prepare();
    g_test_add_func("/editor/draft", test_draft);
    g_test_add_func("/editor/scrollbar", test_scrollbar);
    g_test_add_func("/hiding-the-focus", test_hiding_the_focus);
    g_test_add_func("/two-sweeps", test_two_sweeps);
    g_test_add_func("/pinch", test_pinch);
    g_test_add_func("/tour", test_writing_a_tour);
    g_test_add_func("/export/live", test_live_export);
    g_test_add_func("/export/layout", test_layout_export);

    sx_harness_start(&harness);
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, NULL);
    int status = g_test_run();
    sx_harness_stop(&harness);
    return status;
}
