/* The mark "spokes": a ring's units as spokes in their preferred directions, each as long as its
 * "value", and their population vector as an arrow. It fills the area and needs no axes.
 *
 * The ring's period is one turn. The arrow reaches the rim if a single unit carries all activity.
 */
#include "base/number.h"
#include "plot/network/frame.h"

#include <complex.h>

enum {
    MAX_SPOKES = 64
};

typedef struct {
    double x, y, radius;
    double period; /* in degrees */
} Dial;

/* On the screen, where y runs down. */
static double complex direction(const Dial *dial, double angle)
{
    return cexp(I * (-2 * G_PI * angle / dial->period));
}

static void write_angle(SxCanvas *canvas, double angle, double x, double y, SxTextStyle style)
{
    g_autofree char *text =
        g_strdup_printf("%s°", sx_number_short(sx_round_to(angle, 0.1), 4).text);

    sx_canvas_text(canvas, text, x, y, style);
}

static void draw_rim(SxCanvas *canvas, const Dial *dial)
{
    cairo_new_sub_path(canvas->cr);
    cairo_arc(canvas->cr, dial->x, dial->y, dial->radius, 0, 2 * G_PI);
    sx_canvas_stroke(canvas, (SxStyle){sx_colour_fade(canvas->theme->muted, 0.6), 1});
    for (int quarter = -1; quarter <= 2; quarter++) {
        double angle = quarter * dial->period / 4;
        double complex out = direction(dial, angle);
        write_angle(
            canvas, angle, dial->x + (dial->radius + 4) * creal(out),
            dial->y + (dial->radius + 2) * cimag(out),
            (SxTextStyle){canvas->theme->muted, 1, (1 - creal(out)) / 2, (1 - cimag(out)) / 2});
    }
}

static void draw_vector(SxCanvas *canvas, const Dial *dial, double complex vector)
{
    SxTextStyle style = {
        .size = 1.15, .align_x = 0.5, .align_y = 0.5, .bold = true, .backed = true};

    if (!(cabs(vector) > 1e-6))
        return;
    double complex tip = dial->radius * vector,
                   behind = -0.45 * dial->radius * vector / cabs(vector);
    sx_canvas_arrow(canvas, (SxStyle){canvas->theme->ink, 2.5, .size = 9}, dial->x, dial->y,
                    dial->x + creal(tip), dial->y + cimag(tip));
    write_angle(canvas, -carg(vector) / (2 * G_PI) * dial->period, dial->x + creal(behind),
                dial->y + cimag(behind), style);
}

static void draw(const SxLayer *whole, SxCanvas *canvas)
{
    g_auto(SxFrame) frame = {0};

    if (!sx_frame_open(&frame, whole, NAN))
        return;
    const double *angles = sx_layer_values(&frame.layer, "angle");
    const double *values = sx_layer_values(&frame.layer, "value");
    size_t n = frame.result.n_rows, stride = (n + MAX_SPOKES - 1) / MAX_SPOKES;
    SxRect area = whole->area, label = sx_canvas_measure(canvas, "180°", (SxTextStyle){0});
    if (!angles || !values || n < 2)
        return;

    Dial dial = {area.x + area.width / 2, area.y + area.height / 2,
                 MIN(area.width / 2 - label.width, area.height / 2 - label.height) - 4,
                 (angles[1] - angles[0]) * (double)n};
    if (!(dial.radius > 0 && dial.period > 0))
        return;
    draw_rim(canvas, &dial);

    double peak = 0, total = 0;
    double complex sum = 0;
    for (size_t k = 0; k < n; k++) {
        peak = MAX(peak, fabs(values[k]));
        total += fabs(values[k]);
        sum += values[k] * direction(&dial, angles[k]);
    }
    /* "floor" is the least value that reaches the rim, so that fading activity is seen to fade. */
    double full = MAX(peak, sx_layer_number(whole, "floor", 0));
    if (!(peak > 0 && isfinite(total)))
        return;
    for (size_t k = 0; k < n; k += stride) {
        double complex tip = dial.radius * values[k] / full * direction(&dial, angles[k]);
        cairo_move_to(canvas->cr, dial.x, dial.y);
        cairo_rel_line_to(canvas->cr, creal(tip), cimag(tip));
    }
    sx_canvas_stroke(canvas, sx_layer_style(whole, canvas->theme,
                                            (SxStyle){sx_theme_series(canvas->theme, 0), 1.4}, 0));
    draw_vector(canvas, &dial, sum / total * peak / full);
}

const SxMark sx_spokes_mark = {.name = "spokes", .draw = draw};
