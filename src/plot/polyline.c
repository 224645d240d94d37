/* From columns of numbers to a short path. Points pass through three stages:
 *
 *   clip    cuts each segment to a box round the area, since a runaway is far beyond any pixel;
 *   bundle  keeps, of the points within one narrow column, the first, the last and the extremes;
 *   sleeve  drops points while the line goes straight on.
 *
 * Neither of the last two can lose a peak. */
#include "plot/mark.h"

#define COLUMN_WIDTH 0.34
#define SLEEVE_WIDTH 0.12

typedef struct {
    double x, y;
} Point;

typedef struct {
    cairo_t *cr;
    bool down;

    Point first, top, bottom, last; /* of the bundle */
    bool top_first;

    Point anchor, heading, tip; /* of the sleeve; `heading` is a unit vector, or zero */
    double progress;
} Pen;

static void sleeve(Pen *pen, Point point)
{
    double dx = point.x - pen->anchor.x, dy = point.y - pen->anchor.y;

    if (pen->progress > 0) {
        double along = dx * pen->heading.x + dy * pen->heading.y;
        if (along >= pen->progress &&
            fabs(dx * pen->heading.y - dy * pen->heading.x) < SLEEVE_WIDTH) {
            pen->progress = along;
            pen->tip = point;
            return;
        }
        cairo_line_to(pen->cr, pen->tip.x, pen->tip.y);
        pen->anchor = pen->tip;
        dx = point.x - pen->anchor.x;
        dy = point.y - pen->anchor.y;
    }

    double length = sqrt(dx * dx + dy * dy);
    pen->progress = length > 2 * SLEEVE_WIDTH ? length : 0;
    pen->heading = pen->progress > 0 ? (Point){dx / length, dy / length} : (Point){0};
    pen->tip = point;
}

static void flush_bundle(Pen *pen)
{
    Point points[] = {pen->first, pen->top_first ? pen->top : pen->bottom,
                      pen->top_first ? pen->bottom : pen->top, pen->last};

    for (size_t i = 0; i < G_N_ELEMENTS(points); i++)
        if (i == 0 || points[i].x != points[i - 1].x || points[i].y != points[i - 1].y)
            sleeve(pen, points[i]);
}

static void bundle(Pen *pen, Point point)
{
    if (fabs(point.x - pen->first.x) > COLUMN_WIDTH) {
        flush_bundle(pen);
        pen->first = pen->top = pen->bottom = point;
    } else if (point.y < pen->top.y) {
        pen->top = point;
        pen->top_first = false;
    } else if (point.y > pen->bottom.y) {
        pen->bottom = point;
        pen->top_first = true;
    }
    pen->last = point;
}

static void lift(Pen *pen)
{
    if (!pen->down)
        return;
    flush_bundle(pen);
    cairo_line_to(pen->cr, pen->tip.x, pen->tip.y);
    pen->down = false;
}

static void lower(Pen *pen, Point point)
{
    lift(pen);
    *pen = (Pen){pen->cr, true, point, point, point, point, .anchor = point, .tip = point};
    cairo_move_to(pen->cr, point.x, point.y);
}

/* Narrows [enter, leave] to where `from + u·step` is between two edges (Liang and Barsky, 1984). */
static void cut(double from, double step, double low, double high, double *enter, double *leave)
{
    if (step == 0) {
        *leave = from >= low && from <= high ? *leave : -1;
        return;
    }
    *enter = MAX(*enter, ((step > 0 ? low : high) - from) / step);
    *leave = MIN(*leave, ((step > 0 ? high : low) - from) / step);
}

static void clip(Pen *pen, SxRect box, Point a, Point b)
{
    double enter = 0, leave = 1, dx = b.x - a.x, dy = b.y - a.y;

    cut(a.x, dx, box.x, box.x + box.width, &enter, &leave);
    cut(a.y, dy, box.y, box.y + box.height, &enter, &leave);
    if (enter > leave)
        return;
    if (!pen->down || enter > 0)
        lower(pen, (Point){a.x + enter * dx, a.y + enter * dy});
    bundle(pen, (Point){a.x + leave * dx, a.y + leave * dy});
    if (leave < 1)
        lift(pen);
}

void sx_layer_line(const SxLayer *layer, SxCanvas *canvas, SxStyle style, const double *x,
                   const double *y, size_t count)
{
    SxRect box = sx_rect_inset(layer->area, -1);
    Pen pen = {.cr = canvas->cr};
    Point last = {NAN, NAN};

    cairo_new_path(canvas->cr);
    for (size_t i = 0; x && y && i < count; i++) {
        Point point = {sx_scale_map(&layer->x, x[i]), sx_scale_map(&layer->y, y[i])};

        if (pen.down && sx_rect_contains(box, point.x, point.y)) {
            bundle(&pen, point);
        } else {
            /* Further out than this, the differences that clipping takes would lose the area. */
            point = (Point){CLAMP(point.x, -1e12, 1e12), CLAMP(point.y, -1e12, 1e12)};
            if (isnan(point.x + point.y + last.x + last.y))
                lift(&pen);
            else
                clip(&pen, box, last, point);
        }
        last = point;
    }
    lift(&pen);
    sx_canvas_stroke(canvas, style);
}

void sx_layer_symbol(const SxLayer *layer, SxCanvas *canvas, SxStyle style, double x, double y)
{
    double across = sx_scale_map(&layer->x, x), up = sx_scale_map(&layer->y, y);

    if (sx_rect_contains(sx_rect_inset(layer->area, -1), across, up))
        sx_canvas_symbol(canvas, style, across, up);
}

void sx_layer_error_bar(const SxLayer *layer, SxCanvas *canvas, SxColour colour, double x, double y,
                        double error)
{
    double across = sx_scale_map(&layer->x, x), cap = 3 * canvas->theme->scale;
    double left = sx_scale_invert(&layer->x, across - cap),
           right = sx_scale_invert(&layer->x, across + cap);
    double low = layer->y.log ? MAX(y - error, layer->y.range.low / 2) : y - error,
           high = y + error;
    const double xs[] = {left, right, x, x, left, right}, ys[] = {low, low, low, high, high, high};

    if (error > 0)
        sx_layer_line(layer, canvas, (SxStyle){colour, 1.2}, xs, ys, G_N_ELEMENTS(xs));
}
