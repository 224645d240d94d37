/* The first model's equations, set as mathematics on a worker and kept as an image. */
#include "app/parts.h"

#include "plot/maths.h"

#define SX_TYPE_MATHS_VIEW (sx_maths_view_get_type())
G_DECLARE_FINAL_TYPE(SxMathsView, sx_maths_view, SX, MATHS_VIEW, GtkWidget)

struct _SxMathsView {
    GtkWidget parent;
    SxWorkspace *workspace;
    cairo_surface_t *image;
    int width;  /* that was last asked for */
    int height; /* of the image, in logical pixels */
    GCancellable *setting;
};

G_DEFINE_FINAL_TYPE(SxMathsView, sx_maths_view, GTK_TYPE_WIDGET)

typedef struct {
    SxValue *document;
    SxModel *model;
    SxTheme theme;
    int width, height, scale;
} Job;

static void job_free(Job *job)
{
    sx_value_unref(job->document);
    sx_model_unref(job->model);
    g_free(job);
}

static double draw(const Job *job, SxCanvas *canvas, cairo_surface_t *surface)
{
    canvas->cr = cairo_create(surface);
    canvas->theme = &job->theme;

    double height = sx_maths_draw(canvas, job->document, job->model, job->width);
    cairo_destroy(canvas->cr);
    return height;
}

static cairo_surface_t *new_surface(int width, int height, int scale)
{
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width * scale, height * scale);

    cairo_surface_set_device_scale(surface, scale, scale);
    return surface;
}

static void typeset(GTask *task, gpointer object, gpointer data, GCancellable *cancellable)
{
    Job *job = data;

    if (g_task_return_error_if_cancelled(task))
        return;

    g_autoptr(SxCanvas) canvas = sx_canvas_new();
    cairo_surface_t *trial = new_surface(1, 1, job->scale);
    double height = ceil(draw(job, canvas, trial));
    job->height = CLAMP(height, 1, (double)G_MAXINT16 / job->scale);

    cairo_surface_t *surface = new_surface(job->width, job->height, job->scale);
    draw(job, canvas, surface);
    cairo_surface_flush(surface);
    g_task_return_pointer(task, surface, (GDestroyNotify)cairo_surface_destroy);
    cairo_surface_destroy(trial);
}

static void take_image(GObject *object, GAsyncResult *result, gpointer data)
{
    cairo_surface_t *image = g_task_propagate_pointer(G_TASK(result), NULL);
    const Job *job = g_task_get_task_data(G_TASK(result));
    SxMathsView *self = data;

    if (!image)
        return; /* cancelled, perhaps because the widget is gone */
    cairo_surface_destroy(self->image);
    self->image = image;
    self->height = job->height;
    gtk_widget_queue_resize(GTK_WIDGET(self));
}

static void cancel(SxMathsView *self)
{
    g_cancellable_cancel(self->setting);
    g_clear_object(&self->setting);
}

static void refresh(SxMathsView *self)
{
    const SxModel *model = sx_workspace_get_model(self->workspace);

    cancel(self);
    if (!model || self->width <= 0)
        return;
    self->setting = g_cancellable_new();

    g_autoptr(GTask) task = g_task_new(NULL, self->setting, take_image, self);
    Job *job = g_new(Job, 1);
    *job = (Job){
        .document = sx_value_ref(sx_workspace_get_document(self->workspace)),
        .model = sx_model_ref(model),
        .theme = *sx_workspace_get_theme(self->workspace),
        .width = self->width,
        .scale = gtk_widget_get_scale_factor(GTK_WIDGET(self)),
    };
    g_task_set_task_data(task, job, (GDestroyNotify)job_free);
    g_task_run_in_thread(task, typeset);
}

static void describe(SxMathsView *self, const SxModel *model)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; model && model->statements && i < MIN(model->statements->len, 50); i++) {
        const SxStatement *statement = &g_array_index(model->statements, SxStatement, i);
        g_string_append_printf(text, "%s = %s\n", statement->left, statement->right);
    }
    sx_widget_set_description(self, text->str);
}

static void on_modelled(SxMathsView *self)
{
    const SxModel *model = sx_workspace_get_model(self->workspace);

    if (!model) {
        g_clear_pointer(&self->image, cairo_surface_destroy);
        gtk_widget_queue_resize(GTK_WIDGET(self));
    }
    describe(self, model);
    refresh(self);
}

static void on_changed(SxMathsView *self)
{
    if (sx_workspace_touched(self->workspace, "names", NULL))
        refresh(self);
}

static void measure(GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
    SxMathsView *self = SX_MATHS_VIEW(widget);

    if (orientation == GTK_ORIENTATION_VERTICAL && self->image)
        *minimum = *natural = self->height;
}

static void size_allocate(GtkWidget *widget, int width, int height, int baseline)
{
    SxMathsView *self = SX_MATHS_VIEW(widget);

    if (width != self->width) {
        self->width = width;
        refresh(self);
    }
}

static void snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    SxMathsView *self = SX_MATHS_VIEW(widget);

    if (self->image)
        sx_widget_paint(widget, snapshot, self->image);
}

GtkWidget *sx_maths_view_new(SxWorkspace *workspace)
{
    SxMathsView *self = g_object_new(SX_TYPE_MATHS_VIEW, NULL);

    self->workspace = workspace;
    sx_widget_set_label(self, _("Equations"));
    sx_observe(workspace, "modelled", on_modelled, self);
    sx_observe(workspace, "changed", on_changed, self);
    sx_observe(workspace, "restyled", refresh, self);
    sx_observe(self, "notify::scale-factor", refresh, self);
    return GTK_WIDGET(self);
}

static void dispose(GObject *object)
{
    cancel(SX_MATHS_VIEW(object));
    g_clear_pointer(&SX_MATHS_VIEW(object)->image, cairo_surface_destroy);
    G_OBJECT_CLASS(sx_maths_view_parent_class)->dispose(object);
}

static void sx_maths_view_class_init(SxMathsViewClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);

    G_OBJECT_CLASS(class)->dispose = dispose;
    widget_class->measure = measure;
    widget_class->size_allocate = size_allocate;
    widget_class->snapshot = snapshot;
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_MATH);
}

static void sx_maths_view_init(SxMathsView *self)
{
}
