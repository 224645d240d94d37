/* The work is done again on a worker, at the size and in the colours that suit paper. An action's
 * parameter is the form's name, then a slash and a panel's id if it is for one panel. */
#include "app/export.h"

#include "app/dialogs.h"
#include "document/panel.h"
#include "plot/figure.h"
#include "study/csv.h"

enum {
    N_FRAMES = 150,
    RASTER_DENSITY = 2
};

typedef enum {
    FIGURE,
    FRAMES,
    CLIPBOARD,
    NUMBERS
} Purpose;

typedef struct {
    const char *name, *label, *suffix;
    Purpose purpose;
    SxFigureFormat format;
} Form;

static const Form forms[] = {
    {"copy", N_("Copy as a Picture"), NULL, CLIPBOARD, SX_FIGURE_PNG},
    {"svg", N_("SVG Figure…"), "svg", FIGURE, SX_FIGURE_SVG},
    {"pdf", N_("PDF Figure…"), "pdf", FIGURE, SX_FIGURE_PDF},
    {"png", N_("PNG Picture…"), "png", FIGURE, SX_FIGURE_PNG},
    {"frames", N_("Animation as Numbered Frames…"), "png", FRAMES, SX_FIGURE_PNG},
    {"csv", N_("Numbers as CSV…"), "csv", NUMBERS},
};

typedef struct {
    const Form *form;
    SxValue *document, *view;
    char *panel;
    double t;
    GFile *file;
    GBytes *bytes;
    GPtrArray *failures;
} Export;

static void export_free(Export *export)
{
    sx_value_unref(export->document);
    sx_value_unref(export->view);
    g_free(export->panel);
    g_clear_object(&export->file);
    g_bytes_unref(export->bytes);
    g_ptr_array_unref(export->failures);
    g_free(export);
}

static SxWorkspace *workspace_of(gpointer window)
{
    return g_object_get_data(window, "export-workspace");
}

static const Form *find_form(const char *request)
{
    size_t i = G_N_ELEMENTS(forms) - 1;

    while (i > 0 && !g_str_has_prefix(request, forms[i].name))
        i--;
    return &forms[i];
}

static const char *panel_of(const char *request)
{
    return strchr(request, '/') ? strchr(request, '/') + 1 : NULL;
}

static GBytes *list_numbers(const Export *export, const SxRunner *runner, GError **error)
{
    g_autoptr(SxScene) scene =
        sx_scene_compute(runner, export->document, export->panel ? export->panel : "");
    g_autoptr(SxResult) numbers = sx_scene_data(scene);

    if (scene->failures->len > 0) {
        sx_fail(error, SX_ERROR_INVALID, "%s", (char *)scene->failures->pdata[0]);
        return NULL;
    }
    char *text = sx_csv_print(numbers);
    return g_bytes_new_take(text, strlen(text));
}

static void work(GTask *task, gpointer window, gpointer data, GCancellable *cancellable)
{
    Export *export = data;
    Purpose purpose = export->form->purpose;
    g_autoptr(SxModelCache) models = sx_model_cache_new();
    SxRunner runner = {.models = models};
    GError *error = NULL;
    SxFigure figure = {
        .format = export->form->format,
        .panel = export->panel,
        .view = sx_value_string(export->view, "id", NULL),
        .t = export->t,
        .density = export->form->format == SX_FIGURE_PNG && purpose != FRAMES ? RASTER_DENSITY : 1,
        .theme = sx_theme_make(false, false),
    };

    if (purpose == FRAMES)
        sx_figure_write_frames(&runner, export->document, &figure, export->file, N_FRAMES, NULL,
                               export->failures, &error);
    else if (purpose == NUMBERS)
        export->bytes = list_numbers(export, &runner, &error);
    else
        export->bytes =
            sx_figure_render(&runner, export->document, &figure, NULL, export->failures, &error);
    if (export->bytes && export->file)
        sx_file_write(export->file, g_bytes_get_data(export->bytes, NULL),
                      g_bytes_get_size(export->bytes), &error);

    if (error)
        g_task_return_error(task, error);
    else
        g_task_return_boolean(task, TRUE);
}

static void on_done(GObject *window, GAsyncResult *result, gpointer data)
{
    const Export *export = g_task_get_task_data(G_TASK(result));
    g_autofree char *name = export->file ? g_file_get_parse_name(export->file) : NULL;
    g_autoptr(GError) error = NULL;
    bool done = g_task_propagate_boolean(G_TASK(result), &error);

    if (!gtk_widget_get_realized(GTK_WIDGET(window)))
        return;
    if (!done) {
        sx_alert(GTK_WIDGET(window), _("Cannot Export"), error->message);
        return;
    }
    if (export->form->purpose == CLIPBOARD) {
        g_autoptr(GdkContentProvider) picture =
            gdk_content_provider_new_for_bytes("image/png", export->bytes);
        gdk_clipboard_set_content(gtk_widget_get_clipboard(GTK_WIDGET(window)), picture);
    }

    if (export->failures->len > 0)
        sx_workspace_say(workspace_of(window), _("Exported, but a part is missing: %s"),
                         (char *)export->failures->pdata[0]);
    else if (export->form->purpose == CLIPBOARD)
        sx_workspace_say(workspace_of(window), _("The picture is on the clipboard"));
    else if (export->form->purpose == FRAMES)
        sx_workspace_say(workspace_of(window), _("The frames were written, numbered after %s"),
                         name);
    else
        sx_workspace_say(workspace_of(window), _("Exported to %s"), name);
}

static void start(GObject *window, GFile *file, const char *request)
{
    SxWorkspace *workspace = workspace_of(window);
    SxMoment moment = sx_playhead_get_moment(sx_workspace_get_playhead(workspace));
    g_autoptr(GTask) task = g_task_new(window, NULL, on_done, NULL);
    Export *export = g_new(Export, 1);

    /* Where the playhead happens to be while it runs is no part of the figure. */
    *export = (Export){
        .form = find_form(request),
        .document = sx_workspace_draft(workspace),
        .view = sx_document_view(sx_workspace_get_document(workspace)),
        .panel = g_strdup(panel_of(request)),
        .t = moment.moving ? NAN : moment.t,
        .file = file ? g_object_ref(file) : NULL,
        .failures = g_ptr_array_new_with_free_func(g_free),
    };
    g_task_set_task_data(task, export, (GDestroyNotify)export_free);
    g_task_run_in_thread(task, work);
    sx_workspace_say(workspace, _("Exporting…"));
}

static void export(GSimpleAction *action, GVariant *parameter, gpointer window)
{
    const char *request = g_variant_get_string(parameter, NULL), *panel = panel_of(request);
    const Form *form = find_form(request);
    SxWorkspace *workspace = workspace_of(window);

    if (form->purpose == CLIPBOARD) {
        start(window, NULL, request);
        return;
    }

    const char *stem =
        panel ? panel : sx_value_string(sx_workspace_get_document(workspace), "id", _("figure"));
    g_autofree char *name = g_strdelimit(g_strconcat(stem, ".", form->suffix, NULL), "/", '-');
    sx_choose_file(
        window,
        &(SxFileRequest){_("Export"), name, NULL, form->suffix, sx_workspace_get_file(workspace)},
        start, request);
}

void sx_export_add_actions(GtkWidget *window, SxWorkspace *workspace)
{
    g_object_set_data(G_OBJECT(window), "export-workspace", workspace);
    g_action_map_add_action_entries(G_ACTION_MAP(window), &(GActionEntry){"export", export, "s"}, 1,
                                    window);
}

void sx_export_fill_menu(GMenu *menu, const char *panel)
{
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *request = g_strjoin("/", forms[i].name, panel, NULL);
        if (panel || forms[i].purpose != NUMBERS)
            sx_menu_add(menu, _(forms[i].label), "win.export", request);
    }
}
