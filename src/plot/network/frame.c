/* The mark "frames": draws the frame at the playhead with the mark that "as" names ("line"). */
#include "plot/network/frame.h"

#include <gsl/gsl_interp.h>

/* With several frames, the picture follows the playhead. */
static bool has_frames(const SxLayer *layer)
{
    const double *t = sx_result_values(layer->result, "t");

    return t && layer->result->n_rows > 1 && t[0] != t[layer->result->n_rows - 1];
}

bool sx_frame_open(SxFrame *frame, const SxLayer *layer, double t)
{
    const SxResult *whole = layer->result;
    const double *times = sx_result_values(whole, "t");

    if (!whole || whole->n_rows == 0)
        return false;
    size_t end = whole->n_rows, first = 0;
    if (times) {
        double moment = t < times[0] ? times[0] : t;

        if (times[end - 1] > moment)
            end = gsl_interp_bsearch(times, moment, 0, end - 1) + 1;
        for (first = end - 1; first > 0 && times[first - 1] == times[end - 1];)
            first--;
    }

    frame->columns = g_new(SxColumn, whole->n_columns);
    frame->result = *whole;
    frame->result.columns = g_new(SxColumn *, whole->n_columns);
    frame->result.n_rows = end - first;
    for (size_t i = 0; i < whole->n_columns; i++) {
        frame->columns[i] = *whole->columns[i];
        frame->columns[i].values += first;
        frame->result.columns[i] = &frame->columns[i];
    }
    frame->layer = *layer;
    frame->layer.result = &frame->result;
    return true;
}

void sx_frame_clear(SxFrame *frame)
{
    g_free(frame->columns);
    g_free(frame->result.columns);
}

static const SxMark *inner_mark(const SxLayer *layer)
{
    static const SxMark nothing = {0};
    const SxMark *mark = sx_mark_find(sx_value_string(layer->spec, "as", "line"));

    return mark && mark != layer->mark ? mark : &nothing;
}

static void extent(const SxLayer *layer, SxExtent *extent)
{
    if (inner_mark(layer)->extent)
        inner_mark(layer)->extent(layer, extent);
}

static void legend(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    if (inner_mark(layer)->legend)
        inner_mark(layer)->legend(layer, theme, legend);
}

static SxRange duration(const SxLayer *layer)
{
    const double *t = sx_result_values(layer->result, "t");

    if (!t || layer->result->n_rows == 0)
        return (SxRange){INFINITY, -INFINITY};
    return (SxRange){t[0], t[layer->result->n_rows - 1]};
}

static void draw_at(const SxLayer *layer, SxCanvas *canvas, double t)
{
    g_auto(SxFrame) frame = {0};

    if (inner_mark(layer)->draw && sx_frame_open(&frame, layer, t))
        inner_mark(layer)->draw(&frame.layer, canvas);
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    if (!has_frames(layer))
        draw_at(layer, canvas, NAN);
}

static void draw_live(const SxLayer *layer, SxCanvas *canvas, const SxMoment *moment)
{
    if (has_frames(layer))
        draw_at(layer, canvas, moment->t);
}

const SxMark sx_frames_mark = {
    .name = "frames",
    .extent = extent,
    .legend = legend,
    .draw = draw,
    .draw_live = draw_live,
    .duration = duration,
};
