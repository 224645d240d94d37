/* The side pane: a column of sections, each under a heading that folds it away. */
#include "app/parts.h"

typedef struct {
    const char *title;
    GtkWidget *(*make)(SxWorkspace *workspace);
    const char *action, *action_title; /* of a button that edits it */
} Section;

static const Section sections[] = {
    {N_("Parameters"), sx_parameter_list_new},
    {N_("Presets"), sx_preset_list_new},
    {N_("Equations"), sx_maths_view_new, "win.edit-equations", N_("Edit Equations")},
    {N_("Findings"), sx_fact_list_new},
    {N_("Notes"), sx_notes_view_new, "win.edit-notes", N_("Edit Notes")},
    {N_("Run"), sx_run_settings_new},
};

static GtkWidget *new_edit_button(const Section *section)
{
    GtkWidget *button = g_object_new(GTK_TYPE_TOGGLE_BUTTON, "icon-name", "document-edit-symbolic",
                                     "has-frame", FALSE, "action-name", section->action,
                                     "tooltip-text", _(section->action_title), NULL);

    gtk_widget_add_css_class(button, "quiet");
    sx_widget_set_label(button, _(section->action_title));
    return button;
}

static GtkWidget *new_section(const Section *section, SxWorkspace *workspace)
{
    GtkBox *box = g_object_new(GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, NULL);
    GtkBox *heading = g_object_new(GTK_TYPE_BOX, NULL);
    GtkWidget *fold = sx_fold_new(_(section->title), true);
    GtkWidget *content = section->make(workspace);
    GtkWidget *holder = g_object_new(ADW_TYPE_BIN, "child", content, NULL);

    gtk_widget_add_css_class(GTK_WIDGET(box), "section");
    gtk_box_append(heading, fold);
    if (section->action)
        gtk_box_append(heading, new_edit_button(section));
    gtk_box_append(box, GTK_WIDGET(heading));
    gtk_box_append(box, holder);
    g_object_bind_property(fold, "active", holder, "visible", G_BINDING_DEFAULT);
    g_object_bind_property(content, "visible", box, "visible", G_BINDING_SYNC_CREATE);
    return GTK_WIDGET(box);
}

static void update_summary(GtkLabel *label, SxWorkspace *workspace)
{
    if (sx_workspace_touched(workspace, "summary", NULL))
        sx_label_show(label, sx_text_at(sx_workspace_get_document(workspace), "summary", NULL));
}

/* A pane that is out of the layout while its new text is measured. */
typedef struct {
    GtkWidget *pane, *next;
    int width;
} Rehearsal;

static gboolean measure_next(gpointer data)
{
    Rehearsal *rehearsal = data;

    if (!rehearsal->next || !gtk_widget_get_root(rehearsal->pane)) {
        gtk_widget_show(rehearsal->pane);
        g_object_unref(rehearsal->pane);
        return G_SOURCE_REMOVE;
    }

    int least;
    gtk_widget_measure(rehearsal->next, GTK_ORIENTATION_HORIZONTAL, -1, &least, NULL, NULL, NULL);
    gtk_widget_measure(rehearsal->next, GTK_ORIENTATION_VERTICAL, -1, NULL, NULL, NULL, NULL);
    gtk_widget_measure(rehearsal->next, GTK_ORIENTATION_VERTICAL, MAX(rehearsal->width, least),
                       NULL, NULL, NULL, NULL);
    rehearsal->next = gtk_widget_get_next_sibling(rehearsal->next);
    return G_SOURCE_CONTINUE;
}

/* GTK would measure all of a new document's text in one turn of the main loop. Here each section
 * has a turn of its own, before the next frame, and GTK remembers the answers. */
static void rehearse(GtkWidget *pane)
{
    Rehearsal rehearsal = {pane, gtk_widget_get_first_child(pane), gtk_widget_get_width(pane)};

    if (!gtk_widget_get_mapped(pane))
        return;
    gtk_widget_hide(g_object_ref(pane));
    g_idle_add_full(G_PRIORITY_HIGH_IDLE, measure_next, g_memdup2(&rehearsal, sizeof rehearsal),
                    g_free);
}

GtkWidget *sx_side_pane_new(SxWorkspace *workspace)
{
    GtkBox *pane = g_object_new(GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, NULL);
    GtkWidget *summary = sx_paragraph_new(NULL, "summary");

    gtk_widget_add_css_class(GTK_WIDGET(pane), "side-pane");
    gtk_box_append(pane, summary);
    sx_observe(workspace, "changed", update_summary, summary);
    sx_observe(workspace, "opened", rehearse, pane);
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        gtk_box_append(pane, new_section(&sections[i], workspace));
    return GTK_WIDGET(pane);
}
