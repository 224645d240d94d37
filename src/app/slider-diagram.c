/* A slider's bifurcation diagram: the button that shows it, and its points marked on the scale. */
#include "app/slider-private.h"

#include "base/number.h"
#include "document/arrange.h"

#define MARK_WIDTH 2
#define MARK_HEIGHT 14

static void show_diagram(SxSlider *self)
{
    g_autoptr(SxValue) panel =
        sx_value_new_object("plot", sx_value_new_string("bifurcation"), "parameter",
                            sx_value_new_string(self->name), NULL);
    g_autofree char *stem = g_strconcat("bifurcation-", self->name, NULL);
    SxValue *draft = sx_workspace_draft(self->workspace);

    gtk_widget_activate_action(GTK_WIDGET(self), "win.show-all-panels", NULL);
    sx_arrange_add(&draft, stem, panel);
    sx_workspace_commit(self->workspace, draft, NULL);
}

static void add_all(SxValueBuilder *builder, const SxValue *items)
{
    for (size_t i = 0; i < sx_value_length(items); i++)
        sx_value_builder_add(builder, NULL, sx_value_ref(sx_value_at(items, i)));
}

/* The points of every layer of the scenes that are this parameter's diagrams. */
static SxValue *gather_points(SxSlider *self)
{
    g_autoptr(GPtrArray) scenes = sx_workspace_list_scenes(self->workspace);
    SxValueBuilder found = {0};

    for (guint i = 0; i < scenes->len; i++) {
        const SxScene *scene = scenes->pdata[i];
        const SxValue *previous = NULL;
        if (!sx_name_equal(sx_value_string(scene->panel, "parameter", ""), self->name))
            continue;
        for (size_t k = 0; k < scene->n_layers; k++) {
            const SxResult *result = scene->layers[k].result;
            const SxValue *details = result ? result->details : NULL;
            if (!details || details == previous)
                continue;
            add_all(&found, sx_value_member(details, "points"));
            add_all(&found, sx_value_member(details, "cycle_points"));
            previous = details;
        }
    }
    return sx_value_builder_end(&found, SX_VALUE_ARRAY);
}

static void update_points(SxSlider *self)
{
    if (!sx_value_renew(&self->points, gather_points(self)))
        return;

    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < sx_value_length(self->points); i++) {
        double at = sx_value_number(sx_value_at(self->points, i), "param", NAN);
        g_string_append_printf(text, "%s %s", i == 0 ? _("Bifurcations:") : ";",
                               sx_number_short(at, 5).text);
    }
    sx_widget_set_description(self->scale, text->str);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

void sx_slider_draw_marks(SxSlider *self, GtkSnapshot *snapshot)
{
    SxColour colour = sx_workspace_get_theme(self->workspace)->warning;
    GdkRGBA ink = {colour.red, colour.green, colour.blue, colour.alpha};
    SxRange span = {sx_slider_position(self, self->range.low),
                    sx_slider_position(self, self->range.high)};
    GdkRectangle trough;
    double left, middle;

    gtk_range_get_range_rect(self->scale, &trough);
    if (!gtk_widget_translate_coordinates(GTK_WIDGET(self->scale), GTK_WIDGET(self), trough.x,
                                          trough.y + trough.height / 2.0, &left, &middle))
        return;
    for (size_t i = 0; i < sx_value_length(self->points); i++) {
        double value = sx_value_number(sx_value_at(self->points, i), "param", NAN);
        double u = (sx_slider_position(self, value) - span.low) / sx_range_span(span);
        if (u >= 0 && u <= 1)
            gtk_snapshot_append_color(
                snapshot, &ink,
                &GRAPHENE_RECT_INIT(round(left + u * trough.width - MARK_WIDTH / 2.0),
                                    round(middle - MARK_HEIGHT / 2.0), MARK_WIDTH, MARK_HEIGHT));
    }
}

static void update_button(SxSlider *self)
{
    const SxModel *model = sx_workspace_get_model(self->workspace);

    gtk_widget_set_visible(self->diagram, !self->frozen && (!model || sx_model_is_flow(model)));
}

void sx_slider_init_diagram(SxSlider *self)
{
    sx_observe(self->diagram, "clicked", show_diagram, self);
    sx_observe(self->workspace, "modelled", update_button, self);
    sx_observe(self->workspace, "pictured", update_points, self);
    update_button(self);
}
