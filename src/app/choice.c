/* A parameter that is one of a few things: a switch for two, and otherwise a list. */
#include "app/slider.h"

#define SX_TYPE_CHOICE (sx_choice_get_type())
G_DECLARE_FINAL_TYPE(SxChoice, sx_choice, SX, CHOICE, GtkBox)

struct _SxChoice {
    GtkBox parent;
    SxWorkspace *workspace;
    char *name;
    GtkWidget *control;
    bool updating;
};

G_DEFINE_FINAL_TYPE(SxChoice, sx_choice, GTK_TYPE_BOX)

static void update(SxChoice *self)
{
    const SxValue *parameters =
        sx_value_member(sx_workspace_get_document(self->workspace), "parameters");
    double value = sx_value_number(sx_value_member(parameters, self->name), NULL, 0);

    self->updating = true;
    if (GTK_IS_SWITCH(self->control))
        gtk_switch_set_active(GTK_SWITCH(self->control), value != 0);
    else
        gtk_drop_down_set_selected(GTK_DROP_DOWN(self->control), CLAMP(round(value), 0, G_MAXINT));
    self->updating = false;
}

static void on_chosen(SxChoice *self)
{
    if (self->updating)
        return;

    double value = GTK_IS_SWITCH(self->control)
                       ? (guint)gtk_switch_get_active(GTK_SWITCH(self->control))
                       : gtk_drop_down_get_selected(GTK_DROP_DOWN(self->control));
    sx_workspace_set_parameter(self->workspace, self->name, value, NULL);
}

static GtkWidget *new_list(const SxValue *choices)
{
    GtkStringList *labels = gtk_string_list_new(NULL);

    for (size_t i = 0; i < sx_value_length(choices); i++)
        gtk_string_list_take(labels, sx_label_plain(sx_text_at(sx_value_at(choices, i), NULL, "")));
    return gtk_drop_down_new(G_LIST_MODEL(labels), NULL);
}

GtkWidget *sx_choice_new(SxWorkspace *workspace, const char *name)
{
    SxChoice *self = g_object_new(SX_TYPE_CHOICE, "spacing", 8, NULL);
    const SxValue *document = sx_workspace_get_document(workspace);
    const SxValue *entry = sx_name_entry(document, name);
    const SxValue *choices = sx_value_member(entry, "choices");
    g_autofree char *symbol = sx_name_symbol(document, name);
    GtkWidget *label = sx_paragraph_new(sx_text_at(entry, "label", symbol), NULL);
    bool listed = sx_value_length(choices) > 0;

    self->workspace = g_object_ref(workspace);
    self->name = g_strdup(name);
    self->control = listed ? new_list(choices) : gtk_switch_new();
    gtk_widget_set_valign(self->control, GTK_ALIGN_CENTER);
    sx_widget_set_label(self->control, gtk_label_get_text(GTK_LABEL(label)));
    gtk_box_append(GTK_BOX(self), label);
    gtk_box_append(GTK_BOX(self), self->control);

    update(self);
    sx_observe(workspace, "changed", update, self);
    sx_observe(self->control, listed ? "notify::selected" : "notify::active", on_chosen, self);
    return GTK_WIDGET(self);
}

static void finalize(GObject *object)
{
    g_object_unref(SX_CHOICE(object)->workspace);
    g_free(SX_CHOICE(object)->name);
    G_OBJECT_CLASS(sx_choice_parent_class)->finalize(object);
}

static void sx_choice_class_init(SxChoiceClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
}

static void sx_choice_init(SxChoice *self)
{
    gtk_widget_add_css_class(GTK_WIDGET(self), "choice");
}
