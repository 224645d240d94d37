/* How the real window keeps up. Run it through tests/gui/desktop, or on a desktop.
 *
 *   bench-window [LESSON...]   drags each lesson's first slider, paused and playing
 *   bench-window --growth      memory over 10,000 slider changes and 500 lesson switches
 *
 * A change is made at the start of a frame, where GTK delivers the mouse's motion. Its latency ends
 * when the X server has a frame in which the dominant panel shows that value or a later one. */
#include "harness.h"

#include "app/slider.h"
#include "document/catalogue.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>
#include <time.h>

enum {
    CHANGES = 90,
    GROWTH_CHANGES = 10000,
    GROWTH_SWITCHES = 500,
};

static SxHarness harness;

typedef struct {
    GtkRange *scale;
    SxValue *documents[CHANGES];
    double made[CHANGES], latency[CHANGES];
    size_t n_moves, n_made, n_seen;
} Drag;

static double milliseconds(void)
{
    return (double)g_get_monotonic_time() / 1000;
}

static double cpu_milliseconds(void)
{
    return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

static double resident_megabytes(void)
{
    g_autofree char *status = NULL;

    g_file_get_contents("/proc/self/status", &status, NULL, NULL);
    return strtod(strstr(status, "VmRSS:") + strlen("VmRSS:"), NULL) / 1024;
}

/* A stall is the time from one return of poll() to the next call. */
static double longest_stall, awake_since;

static int timed_poll(GPollFD *descriptors, guint count, int timeout)
{
    if (awake_since > 0)
        longest_stall = fmax(longest_stall, milliseconds() - awake_since);

    int ready = g_poll(descriptors, count, timeout);
    awake_since = milliseconds();
    return ready;
}

static void move_slider(GtkRange *scale, double u)
{
    GtkAdjustment *adjustment = gtk_range_get_adjustment(scale);
    SxRange range = {gtk_adjustment_get_lower(adjustment), gtk_adjustment_get_upper(adjustment)};
    gboolean handled;

    g_signal_emit_by_name(scale, "change-value", GTK_SCROLL_JUMP, sx_range_at(range, u), &handled);
}

static const SxPicture *dominant_picture(void)
{
    return sx_workspace_get_picture(harness.workspace,
                                    sx_card_get_id(sx_board_get_dominant(harness.board)));
}

static void before_frame(GdkFrameClock *clock, Drag *drag)
{
    g_autoptr(SxValue) before = sx_workspace_draft(harness.workspace);

    if (drag->n_moves == CHANGES)
        return;
    drag->made[drag->n_made] = milliseconds();
    move_slider(drag->scale, 0.25 + 0.5 * (double)drag->n_moves++ / CHANGES);

    /* A slider of whole numbers stays where it is for most moves, and those do not count. */
    if (sx_history_differ(before, sx_workspace_get_document(harness.workspace)))
        drag->documents[drag->n_made++] = sx_workspace_draft(harness.workspace);
}

static void after_frame(GdkFrameClock *clock, Drag *drag)
{
    const SxPicture *picture = dominant_picture();
    size_t shown = drag->n_made;

    while (shown > drag->n_seen &&
           (!picture->fresh ||
            sx_history_differ(picture->scene->document, drag->documents[shown - 1])))
        shown--;
    gdk_display_sync(gdk_display_get_default());
    for (; drag->n_seen < shown; drag->n_seen++)
        drag->latency[drag->n_seen] = milliseconds() - drag->made[drag->n_seen];
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_FLUSH_EVENTS);
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_AFTER_PAINT);
}

static bool is_over(gpointer data)
{
    const Drag *drag = data;

    return drag->n_moves == CHANGES && drag->n_seen == drag->n_made;
}

static GtkRange *first_scale(void)
{
    gpointer slider = sx_harness_find(harness.window, SX_TYPE_SLIDER);

    return slider ? sx_harness_find(slider, GTK_TYPE_SCALE) : NULL;
}

static void time_drag(bool playing)
{
    GdkFrameClock *clock = gtk_widget_get_frame_clock(GTK_WIDGET(harness.window));
    Drag drag = {first_scale()};

    if (!drag.scale) {
        g_print(" | %6s %6s", "-", "-");
        return;
    }
    sx_playhead_set_playing(sx_workspace_get_playhead(harness.workspace), playing);
    move_slider(drag.scale, 0.24);
    sx_harness_settle(&harness);

    g_signal_connect(clock, "flush-events", G_CALLBACK(before_frame), &drag);
    g_signal_connect_after(clock, "after-paint", G_CALLBACK(after_frame), &drag);
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_FLUSH_EVENTS);
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_AFTER_PAINT);
    sx_harness_wait(is_over, &drag, "the drag");
    g_signal_handlers_disconnect_by_data(clock, &drag);

    gsl_sort(drag.latency, 1, drag.n_made);
    g_print(" | %6.1f %6.1f", gsl_stats_median_from_sorted_data(drag.latency, 1, drag.n_made),
            gsl_stats_quantile_from_sorted_data(drag.latency, 1, drag.n_made, 0.95));
    for (size_t i = 0; i < drag.n_made; i++)
        sx_value_unref(drag.documents[i]);
}

static void time_lesson(const char *id)
{
    longest_stall = 0;
    sx_harness_open(&harness, id);
    sx_harness_settle(&harness);

    double opening_stall = longest_stall;
    longest_stall = 0;
    g_print("%-24s", id);
    time_drag(false);
    time_drag(true);
    g_print(" | %7.1f %6.1f | %4.0f\n", opening_stall, longest_stall, resident_megabytes());
}

static void time_start(double started)
{
    sx_window_open(harness.window, NULL, NULL);
    sx_harness_wait(sx_harness_has_picture, &harness, "the first picture");
    sx_harness_await_frame(&harness);
    gdk_display_sync(gdk_display_get_default());
    g_print("First picture: %.0f ms after main() began\n", milliseconds() - started);
}

static void time_idling(const char *state, bool playing)
{
    sx_playhead_set_playing(sx_workspace_get_playhead(harness.workspace), playing);
    sx_harness_pause(2000);

    GdkFrameClock *clock = gtk_widget_get_frame_clock(GTK_WIDGET(harness.window));
    gint64 frames = gdk_frame_clock_get_frame_counter(clock);
    double cpu = cpu_milliseconds();

    sx_harness_pause(1000);
    g_print("%s: %.1f ms of CPU and %d frames in a second\n", state, cpu_milliseconds() - cpu,
            (int)(gdk_frame_clock_get_frame_counter(clock) - frames));
}

static void measure_growth(const SxValue *lessons)
{
    for (int i = 1; i <= GROWTH_CHANGES; i++) {
        move_slider(first_scale(), 0.5 + 0.4 * sin(0.05 * i));
        sx_harness_pause(2);
        if (i % (GROWTH_CHANGES / 5) == 0)
            g_print("After %5d slider changes: %4.0f MB\n", i, resident_megabytes());
    }
    for (int i = 1; i <= GROWTH_SWITCHES; i++) {
        sx_harness_open(
            &harness,
            sx_value_string(sx_value_at(lessons, i % sx_value_length(lessons)), "id", ""));
        sx_harness_settle(&harness);
        if (i % (GROWTH_SWITCHES / 5) == 0)
            g_print("After %5d lesson switches: %4.0f MB\n", i, resident_megabytes());
    }
}

int main(int argc, char **argv)
{
    double started = milliseconds();

    sx_application_prepare();
    sx_harness_start(&harness);
    time_start(started);

    g_autoptr(SxValue) lessons = sx_catalogue_lessons();
    if (g_strcmp0(argv[1], "--growth") == 0) {
        measure_growth(lessons);
    } else {
        time_idling("Playing", true);
        time_idling("Paused", false);
        g_main_context_set_poll_func(NULL, timed_poll);
        g_print("\n%-24s | %13s | %13s | %14s |\n", "", "paused, ms", "playing, ms", "stall, ms");
        g_print("%-24s | %s | %s | %s | %4s\n", "lesson", "median   95th", "median   95th",
                "opening   drag", "MB");
        for (int i = 1; i < argc; i++)
            time_lesson(argv[i]);
        for (size_t i = 0; argc == 1 && i < sx_value_length(lessons); i++)
            time_lesson(sx_value_string(sx_value_at(lessons, i), "id", ""));
    }
    sx_harness_stop(&harness);
    return EXIT_SUCCESS;
}
