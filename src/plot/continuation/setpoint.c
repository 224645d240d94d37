/* The mark "setpoint": the present values of the two parameters "x" and "y", as a point that can be
 * dragged, or sent anywhere with a click. */
#include "plot/mark.h"

static void locate(const SxLayer *layer, double *x, double *y)
{
    *x = sx_scale_map(&layer->x, sx_layer_number(layer, "x", NAN));
    *y = sx_scale_map(&layer->y, sx_layer_number(layer, "y", NAN));
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    SxRect area = layer->area;
    SxStyle style =
        sx_layer_style(layer, canvas->theme,
                       (SxStyle){canvas->theme->ink, .symbol = SX_SYMBOL_RING, .size = 7}, 0);
    double x, y;

    locate(layer, &x, &y);
    if (!sx_rect_contains(sx_rect_inset(area, -1), x, y))
        return;
    cairo_move_to(canvas->cr, area.x, y);
    cairo_line_to(canvas->cr, x, y);
    cairo_line_to(canvas->cr, x, area.y + area.height);
    sx_canvas_stroke(canvas, (SxStyle){canvas->theme->muted, 1, SX_DASH_DOTTED});
    sx_canvas_symbol(canvas, style, x, y);
    sx_canvas_symbol(canvas, (SxStyle){style.colour, .symbol = SX_SYMBOL_DOT, .size = 2.5}, x, y);
}

static void set(const SxLayer *layer, SxGesture *gesture, const char *axis, const SxScale *scale,
                double pixel)
{
    double value = fmin(fmax(sx_scale_pick(scale, pixel), scale->range.low), scale->range.high);

    sx_document_set_parameter(gesture->document, sx_value_string(layer->spec, axis, ""), value,
                              NULL);
}

static bool gesture(const SxLayer *layer, SxGesture *gesture)
{
    double x, y;

    locate(layer, &x, &y);
    switch (gesture->kind) {
    case SX_GESTURE_HOVER:
    case SX_GESTURE_PRESS:
        if (gesture->secondary || !(hypot(gesture->x - x, gesture->y - y) <= SX_REACH))
            return false;
        gesture->cursor = "move";
        return true;
    case SX_GESTURE_CLICK:
    case SX_GESTURE_DRAG:
        if (gesture->secondary)
            return false;
        set(layer, gesture, "x", &layer->x, gesture->x);
        set(layer, gesture, "y", &layer->y, gesture->y);
        return true;
    default:
        return gesture->kind == SX_GESTURE_RELEASE;
    }
}

const SxMark sx_setpoint_mark = {.name = "setpoint", .draw = draw, .gesture = gesture};
