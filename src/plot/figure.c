#include "plot/figure.h"

#include "document/panel.h"
#include "plot/layout.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

enum { GAP = 6, MAX_SIDE = 16384, MAX_PIXELS = 1 << 26 };

static const SxRect panel_size = {0, 0, 800, 600}, view_size = {0, 0, 1200, 760};

typedef struct {
    const SxRunner *runner;
    const SxValue *document;
    const SxFigure *figure;
    SxCanvas *canvas;
    GPtrArray *warnings, *failures;
} Job;

bool sx_figure_format_of(const char *name, SxFigureFormat *format, GError **error)
{
    static const char *const extensions[] = {
        [SX_FIGURE_SVG] = ".svg", [SX_FIGURE_PDF] = ".pdf", [SX_FIGURE_PNG] = ".png", NULL};
    const char *dot = strrchr(name, '.');

    for (size_t i = 0; dot && extensions[i]; i++) {
        if (g_ascii_strcasecmp(dot, extensions[i]) == 0) {
            *format = (SxFigureFormat)i;
            return true;
        }
    }
    return sx_fail(error, SX_ERROR_USAGE, _("the name of a figure must end in .svg, .pdf or .png"));
}

static void draw_panel(const Job *job, const char *id, SxRect rect)
{
    g_autoptr(SxScene) scene = sx_scene_compute(job->runner, job->document, id);

    sx_scene_draw(scene, job->canvas, rect, true);
    sx_scene_draw_live(scene, job->canvas, &(SxMoment){.t = job->figure->t});
    if (job->warnings)
        sx_scene_messages(scene, SX_MESSAGE_WARNING, job->warnings);
    for (unsigned i = 0; job->failures && i < scene->failures->len; i++)
        if (!g_ptr_array_find_with_equal_func(job->failures, scene->failures->pdata[i], g_str_equal, NULL))
            g_ptr_array_add(job->failures, g_strdup(scene->failures->pdata[i]));
}

static size_t columns_for(size_t n_views)
{
    return n_views <= 2 ? 1 : (size_t)ceil(sqrt((double)n_views));
}

static size_t rows_for(size_t n_views)
{
    return MAX((n_views + columns_for(n_views) - 1) / columns_for(n_views), 1);
}

static void draw_views(const Job *job, const SxValue *views, SxRect page)
{
    size_t count = sx_value_length(views), columns = columns_for(count);
    double width = floor(page.width / (double)columns), height = floor(page.height / (double)rows_for(count));

    for (size_t v = 0; v < count; v++) {
        size_t row = v / columns;
        SxRect cell = {(double)(v % columns) * width, (double)row * height, width, height};
        g_autoptr(GArray) slots = sx_layout_view(job->document, sx_value_at(views, v), sx_rect_inset(cell, GAP), GAP);

        for (unsigned i = 0; i < slots->len; i++)
            draw_panel(job, g_array_index(slots, SxSlot, i).id, g_array_index(slots, SxSlot, i).rect);
    }
}

/* The views that the figure shows; none if it is of one panel. */
static bool choose_views(const SxValue *document, const SxFigure *figure, SxValue **chosen, GError **error)
{
    if (figure->panel) {
        g_autoptr(SxValue) panel = sx_panel_expand(document, figure->panel, error);
        return panel != NULL;
    }

    g_autoptr(SxValue) views = sx_document_views(document);
    if (figure->view && !sx_value_member(views, figure->view))
        return sx_fail(error, SX_ERROR_USAGE, _("there is no view “%s”"), figure->view);
    if (figure->view)
        sx_value_set(chosen, sx_value_ref(sx_value_member(views, figure->view)), "-");
    else
        *chosen = g_steal_pointer(&views);
    return sx_value_length(*chosen) > 0 || sx_fail(error, SX_ERROR_INVALID, _("the document has no panels"));
}

static cairo_status_t append_bytes(void *bytes, const unsigned char *data, unsigned length)
{
    g_byte_array_append(bytes, data, length);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *make_surface(SxFigureFormat format, SxRect page, GByteArray *bytes)
{
    if (format == SX_FIGURE_PNG)
        return cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)page.width, (int)page.height);
    if (format == SX_FIGURE_PDF)
        return cairo_pdf_surface_create_for_stream(append_bytes, bytes, page.width, page.height);

    cairo_surface_t *surface = cairo_svg_surface_create_for_stream(append_bytes, bytes, page.width, page.height);
    cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PX);
    return surface;
}

static void draw_page(const Job *job, const SxValue *views, SxRect page, SxRect natural)
{
    /* Panels too small for their labels are drawn larger and shrunk. */
    double shrink = views ? MIN(1, 1.6 * MIN(page.width / natural.width, page.height / natural.height)) : 1;

    sx_canvas_fill_rect(job->canvas, page, job->figure->theme.paper);
    cairo_scale(job->canvas->cr, shrink, shrink);
    if (views)
        draw_views(job, views, (SxRect){0, 0, page.width / shrink, page.height / shrink});
    else
        draw_panel(job, job->figure->panel, page);
}

GBytes *sx_figure_render(const SxRunner *runner, const SxValue *document, const SxFigure *figure,
                         GPtrArray *warnings, GPtrArray *failures, GError **error)
{
    g_autoptr(SxValue) views = NULL;
    if (!choose_views(document, figure, &views, error))
        return NULL;

    size_t count = sx_value_length(views);
    SxRect natural = views ? (SxRect){0, 0, view_size.width * (double)columns_for(count), view_size.height * (double)rows_for(count)}
                           : panel_size;
    SxRect page = figure->width > 0 ? (SxRect){0, 0, round(figure->width), round(figure->height)} : natural;
    if (!(MIN(page.width, page.height) >= 16) || MAX(page.width, page.height) > MAX_SIDE || page.width * page.height > MAX_PIXELS) {
        sx_fail(error, SX_ERROR_USAGE, _("a figure is from 16 to %d pixels each way, and at most %d million in all"),
                MAX_SIDE, MAX_PIXELS / 1000000);
        return NULL;
    }

    g_autoptr(GByteArray) bytes = g_byte_array_new();
    g_autoptr(SxCanvas) canvas = sx_canvas_new();
    cairo_surface_t *surface = make_surface(figure->format, page, bytes);

    canvas->cr = cairo_create(surface);
    canvas->theme = &figure->theme;
    draw_page(&(Job){runner, document, figure, canvas, warnings, failures}, views, page, natural);

    cairo_status_t status = cairo_status(canvas->cr);
    cairo_destroy(canvas->cr);
    if (figure->format == SX_FIGURE_PNG && status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(surface, append_bytes, bytes);
    cairo_surface_finish(surface);
    cairo_surface_destroy(surface);
    if (status != CAIRO_STATUS_SUCCESS) {
        sx_fail(error, SX_ERROR_INVALID, _("the figure could not be drawn: %s"), cairo_status_to_string(status));
        return NULL;
    }
    return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
}
