/* The children are the cards, in the order of the layout's slots. */
#include "app/board.h"

#include "document/arrange.h"
#include "document/panel.h"
#include "document/tour.h"

#define GAP 8
#define LEAST_SIZE 300
#define DEFAULT_PASS_SECONDS 6

/* How long a frame waits for the dominant panel. */
#define PATIENCE_MICROSECONDS 20000

struct _SxBoard {
    GtkWidget parent;
    SxWorkspace *workspace;
    SxPlayhead *playhead;

    SxValue *view; /* as it is laid out */
    SxValue *selection;
    char *enlarged;
    bool settled;  /* the cards have the sizes that the view gives them */
    bool autoplay; /* the view has not yet played */
    bool awaiting; /* the document was edited since the last frame */
    guint tick;
    gint64 last_frame;
};

G_DEFINE_FINAL_TYPE(SxBoard, sx_board, GTK_TYPE_WIDGET)

static const SxValue *document_of(SxBoard *self)
{
    return sx_workspace_get_document(self->workspace);
}

SxCard *sx_board_get_dominant(SxBoard *self)
{
    return SX_CARD(gtk_widget_get_first_child(GTK_WIDGET(self)));
}

const SxValue *sx_board_get_view(SxBoard *self)
{
    return self->view;
}

static SxCard *next_card(SxCard *card)
{
    return SX_CARD(gtk_widget_get_next_sibling(GTK_WIDGET(card)));
}

static GArray *lay_out(SxBoard *self, int width, int height)
{
    if (!self->view)
        return g_array_new(FALSE, FALSE, sizeof(SxSlot));
    return sx_layout_view(document_of(self), self->view, (SxRect){0, 0, width, height}, GAP);
}

static void show(SxBoard *self)
{
    g_autoptr(GArray) slots = g_array_new(FALSE, FALSE, sizeof(SxSlot));

    if (!self->settled)
        return;
    for (SxCard *card = sx_board_get_dominant(self); card; card = next_card(card)) {
        GtkWidget *plot = GTK_WIDGET(sx_card_get_plot(card));
        SxSlot slot = {
            sx_card_get_id(card),
            {0, 0, MAX(gtk_widget_get_width(plot), 1), MAX(gtk_widget_get_height(plot), 1)}};
        g_array_append_val(slots, slot);
    }
    sx_workspace_show(self->workspace, (SxSlot *)slots->data, slots->len,
                      gtk_widget_get_scale_factor(GTK_WIDGET(self)));
}

static void unsettle(SxBoard *self)
{
    self->settled = false;
    gtk_widget_queue_allocate(GTK_WIDGET(self));
}

static void size_allocate(GtkWidget *widget, int width, int height, int baseline)
{
    SxBoard *self = SX_BOARD(widget);
    g_autoptr(GArray) slots = lay_out(self, width, height);
    SxCard *card = sx_board_get_dominant(self);

    for (guint i = 0; i < slots->len && card; i++, card = next_card(card)) {
        SxRect rect = g_array_index(slots, SxSlot, i).rect;
        GtkAllocation place = {rect.x, rect.y};

        gtk_widget_measure(GTK_WIDGET(card), GTK_ORIENTATION_HORIZONTAL, -1, &place.width, NULL,
                           NULL, NULL);
        place.width = MAX(place.width, rect.width);
        gtk_widget_measure(GTK_WIDGET(card), GTK_ORIENTATION_VERTICAL, place.width, &place.height,
                           NULL, NULL, NULL);
        place.height = MAX(place.height, rect.height);
        gtk_widget_size_allocate(GTK_WIDGET(card), &place, -1);
    }
    self->settled = true;
    show(self);
}

static void measure(GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
    *minimum = *natural = LEAST_SIZE;
}

/* A picture that missed its frame by a little would be a whole frame behind the slider. */
static void await_picture(SxBoard *self)
{
    SxCard *card = sx_board_get_dominant(self);
    bool due = self->awaiting && self->settled && card &&
               sx_workspace_get_picture(self->workspace, sx_card_get_id(card));

    self->awaiting = false;
    if (due)
        sx_stage_await(sx_workspace_get_stage(self->workspace), PATIENCE_MICROSECONDS);
}

static void realize(GtkWidget *widget)
{
    GTK_WIDGET_CLASS(sx_board_parent_class)->realize(widget);
    sx_observe(gtk_widget_get_frame_clock(widget), "layout", await_picture, widget);
}

/* Time. */

static bool is_animated(SxBoard *self)
{
    gboolean animated;

    g_object_get(gtk_widget_get_settings(GTK_WIDGET(self)), "gtk-enable-animations", &animated,
                 NULL);
    return animated;
}

static void update_pace(SxBoard *self)
{
    const SxValue *play = sx_value_member(self->view, "play");
    double seconds = sx_document_evaluate(document_of(self), sx_value_member(play, "seconds"), 0);
    double rate = sx_document_evaluate(document_of(self), sx_value_member(play, "rate"), 1);
    SxPace pace = {
        .span = {INFINITY, -INFINITY},
        .seconds = seconds > 0 ? seconds : DEFAULT_PASS_SECONDS,
        .loop = sx_value_boolean(play, "loop", true),
        .live = sx_value_boolean(play, "live", false),
        .rate = isfinite(rate) && rate > 0 ? rate : 0,
        .known = true,
    };

    for (SxCard *card = sx_board_get_dominant(self); card; card = next_card(card)) {
        const SxPicture *picture = sx_workspace_get_picture(self->workspace, sx_card_get_id(card));
        pace.known &= picture && sx_scene_is_complete(picture->scene);
        if (picture) {
            sx_scene_duration(picture->scene, &pace.span);
            pace.ambient |= sx_scene_is_ambient(picture->scene);
        }
    }
    if (!isfinite(sx_range_span(pace.span)))
        pace.span = (SxRange){0};
    sx_playhead_set_pace(self->playhead, pace);

    /* A view starts by itself only if motion is its point. */
    if (self->autoplay && (pace.ambient || play) && sx_playhead_can_play(self->playhead)) {
        self->autoplay = false;
        sx_playhead_set_playing(self->playhead, is_animated(self));
    }
}

static gboolean on_tick(GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
    SxBoard *self = SX_BOARD(widget);

    sx_playhead_advance(self->playhead, sx_frame_elapsed(clock, &self->last_frame));
    return G_SOURCE_CONTINUE;
}

/* No frames are asked for unless something moves. */
static void update_tick(SxBoard *self)
{
    bool wanted = sx_playhead_is_playing(self->playhead) && sx_playhead_can_play(self->playhead);

    if (wanted && !self->tick) {
        self->last_frame = 0;
        self->tick = gtk_widget_add_tick_callback(GTK_WIDGET(self), on_tick, NULL, NULL);
    } else if (!wanted && self->tick) {
        gtk_widget_remove_tick_callback(GTK_WIDGET(self), self->tick);
        self->tick = 0;
    }
}

/* Cards. */

static SxCard *find_card(SxCard *card, const char *id)
{
    while (card && !g_str_equal(sx_card_get_id(card), id))
        card = next_card(card);
    return card;
}

static void retire_from(SxCard *card)
{
    while (card) {
        SxCard *next = next_card(card);
        sx_widget_retire(GTK_WIDGET(card));
        card = next;
    }
}

static void update_cards(SxBoard *self)
{
    g_autoptr(GArray) slots = lay_out(self, LEAST_SIZE, LEAST_SIZE);
    SxCard *last = NULL;

    for (guint i = 0; i < slots->len; i++) {
        const char *id = g_array_index(slots, SxSlot, i).id;
        SxCard *card = find_card(last ? next_card(last) : sx_board_get_dominant(self), id);

        if (!card)
            card = sx_card_new(self->workspace, id);

        sx_card_set_enlarged(card, self->enlarged != NULL);
        gtk_widget_insert_after(GTK_WIDGET(card), GTK_WIDGET(self), GTK_WIDGET(last));
        last = card;
    }
    retire_from(last ? next_card(last) : sx_board_get_dominant(self));
}

/* So that keys act on a new view without a click first. Typing is not interrupted. */
static void focus_dominant(SxBoard *self)
{
    GtkWidget *focus = gtk_root_get_focus(gtk_widget_get_root(GTK_WIDGET(self)));
    SxCard *card = sx_board_get_dominant(self);

    if (card && !GTK_IS_TEXT(focus) && !GTK_IS_TEXT_VIEW(focus))
        gtk_widget_grab_focus(GTK_WIDGET(sx_card_get_plot(card)));
}

static void update_view(SxBoard *self)
{
    SxValue *view = sx_document_view(document_of(self));
    bool another = !sx_value_equal(sx_value_member(view, "id"), sx_value_member(self->view, "id"));

    if (view && self->selection)
        sx_view_select(&view, document_of(self), self->selection);
    if (self->enlarged && (another || !sx_view_region(view, self->enlarged)))
        g_clear_pointer(&self->enlarged, g_free);
    if (self->enlarged) {
        sx_value_set(&view, sx_value_new_strings((const char *[]){self->enlarged, NULL}), "main");
        sx_value_set(&view, NULL, "side");
        sx_value_set(&view, NULL, "below");
    }
    if (sx_value_renew(&self->view, view)) {
        update_cards(self);
        unsettle(self);
    }
    if (another)
        focus_dominant(self);
    /* From one live view to another the model runs on, and keeps what it remembers. */
    if (another && sx_playhead_get_pace(self->playhead)->live &&
        sx_value_boolean(self->view, "play/live", false)) {
        update_pace(self);
    } else if (another) {
        self->autoplay = true;
        sx_playhead_set_playing(self->playhead, false);
        sx_playhead_set_pace(self->playhead, (SxPace){0});
        sx_playhead_seek(self->playhead, NAN);
        update_pace(self);
    }
}

bool sx_board_enlarge(SxBoard *self, const char *id)
{
    if (g_strcmp0(id, self->enlarged) == 0)
        return false;
    g_free(self->enlarged);
    self->enlarged = g_strdup(id);
    update_view(self);
    return true;
}

void sx_board_select(SxBoard *self, const SxValue *panels)
{
    sx_value_assign(&self->selection, panels);
    g_clear_pointer(&self->enlarged, g_free);
    update_view(self);
}

void sx_board_play(SxBoard *self, bool playing)
{
    self->autoplay = false;
    sx_playhead_set_playing(self->playhead, playing && is_animated(self));
}

static void toggle_enlarged(GtkWidget *widget, const char *action, GVariant *id)
{
    SxBoard *self = SX_BOARD(widget);

    sx_board_enlarge(self, self->enlarged ? NULL : g_variant_get_string(id, NULL));
}

static void on_opened(SxBoard *self)
{
    retire_from(sx_board_get_dominant(self));
    g_clear_pointer(&self->view, sx_value_unref);
    g_clear_pointer(&self->selection, sx_value_unref);
    unsettle(self);
}

static void on_changed(SxBoard *self)
{
    if (sx_workspace_touched(self->workspace, "view", "views", "panels", NULL)) {
        update_view(self);
        gtk_widget_queue_allocate(GTK_WIDGET(self));
    }
    if (sx_workspace_touched(self->workspace, "parameters", "views", NULL))
        update_pace(self);
    show(self);

    GdkFrameClock *clock = gtk_widget_get_frame_clock(GTK_WIDGET(self));
    if (clock && sx_workspace_was_edited(self->workspace)) {
        self->awaiting = true;
        gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_LAYOUT);
    }
}

static void on_playing(SxBoard *self)
{
    if (sx_playhead_is_playing(self->playhead))
        self->autoplay = false;
}

GtkWidget *sx_board_new(SxWorkspace *workspace)
{
    SxBoard *self = g_object_new(SX_TYPE_BOARD, "hexpand", TRUE, "vexpand", TRUE, "overflow",
                                 GTK_OVERFLOW_HIDDEN, NULL);

    self->workspace = g_object_ref(workspace);
    self->playhead = sx_workspace_get_playhead(workspace);
    sx_observe(workspace, "opened", on_opened, self);
    sx_observe(workspace, "changed", on_changed, self);
    sx_observe(workspace, "pictured", update_pace, self);
    sx_observe(workspace, "restyled", show, self);
    sx_observe(self, "notify::scale-factor", show, self);
    sx_observe(self->playhead, "moved", update_tick, self);
    sx_observe(self->playhead, "notify::playing", on_playing, self);
    return GTK_WIDGET(self);
}

static void dispose(GObject *object)
{
    SxBoard *self = SX_BOARD(object);

    sx_widget_clear(self);
    g_clear_pointer(&self->view, sx_value_unref);
    g_clear_pointer(&self->selection, sx_value_unref);
    g_clear_pointer(&self->enlarged, g_free);
    g_clear_object(&self->workspace);
    G_OBJECT_CLASS(sx_board_parent_class)->dispose(object);
}

static void sx_board_class_init(SxBoardClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);

    G_OBJECT_CLASS(class)->dispose = dispose;
    widget_class->realize = realize;
    widget_class->measure = measure;
    widget_class->size_allocate = size_allocate;
    gtk_widget_class_set_css_name(widget_class, "board");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
    gtk_widget_class_install_action(widget_class, "board.enlarge", "s", toggle_enlarged);
}

static void sx_board_init(SxBoard *self)
{
}
