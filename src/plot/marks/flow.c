/* The mark "flow": the arrows of the study "field", and particles that drift with it.
 *
 * A particle is a function of the clock: it is born at a place that its number and generation
 * give, and is carried from there through the interpolated field. So there is nothing to keep, and
 * the particles follow a slider at once. Their speed is compressed: they show the way, not the
 * time. */
#include "base/random.h"
#include "plot/mark.h"

enum {
    STEPS_PER_LIFE = 36,
    TRAIL_STEPS = 5,
    N_SHADES = 3,
    PIXELS_PER_PARTICLE = 2200,
    MAX_PARTICLES = 320
};

#define LIFE_SECONDS 3.0
#define STEP_PIXELS 7.0
#define LEAST_SPACING 21.0

typedef struct {
    double x, y;
} Vector;

/* The field in pixels, with speeds squeezed into lengths below 1. */
typedef struct {
    size_t side;
    Vector origin, pitch;
    Vector *velocities;
} Field;

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void squeeze(Vector *velocities, size_t count)
{
    g_autofree double *speeds = g_new(double, count);
    size_t moving = 0;

    for (size_t i = 0; i < count; i++) {
        speeds[moving] = hypot(velocities[i].x, velocities[i].y);
        moving += isfinite(speeds[moving]) && speeds[moving] > 0;
    }
    qsort(speeds, moving, sizeof *speeds, compare_doubles);

    double typical = moving ? speeds[moving / 2] : 1;
    for (size_t i = 0; i < count; i++) {
        double divisor = hypot(velocities[i].x, velocities[i].y) + 0.5 * typical;
        velocities[i] = (Vector){velocities[i].x / divisor, velocities[i].y / divisor};
    }
}

static bool read_field(const SxLayer *layer, Field *field)
{
    const double *x = sx_result_values(layer->result, "x"),
                 *y = sx_result_values(layer->result, "y");
    const double *dx = sx_result_values(layer->result, "dx"),
                 *dy = sx_result_values(layer->result, "dy");
    size_t count = x && y && dx && dy ? layer->result->n_rows : 0,
           side = (size_t)sqrt((double)count);

    if (side < 2 || side * side != count || y[0] == y[side])
        return false;

    Vector gain = {(layer->x.to - layer->x.from) / sx_range_span(layer->x.range),
                   (layer->y.to - layer->y.from) / sx_range_span(layer->y.range)};
    *field = (Field){side,
                     {sx_scale_map(&layer->x, x[0]), sx_scale_map(&layer->y, y[0])},
                     {gain.x * (x[1] - x[0]), gain.y * (y[side] - y[0])},
                     g_new(Vector, count)};
    for (size_t i = 0; i < count; i++)
        field->velocities[i] = (Vector){gain.x * dx[i], gain.y * dy[i]};
    squeeze(field->velocities, count);
    return true;
}

static void add_arrow(cairo_t *cr, Vector centre, Vector velocity, double reach, double barb)
{
    double speed = hypot(velocity.x, velocity.y), half = reach * (0.3 + 0.7 * speed);

    if (!(speed > 1e-9))
        return;

    Vector unit = {velocity.x / speed, velocity.y / speed};
    Vector tip = {centre.x + half * unit.x, centre.y + half * unit.y};
    barb = MIN(barb, 0.9 * half);
    cairo_move_to(cr, centre.x - half * unit.x, centre.y - half * unit.y);
    cairo_line_to(cr, tip.x, tip.y);
    cairo_move_to(cr, tip.x - barb * (unit.x - 0.55 * unit.y),
                  tip.y - barb * (unit.y + 0.55 * unit.x));
    cairo_line_to(cr, tip.x, tip.y);
    cairo_line_to(cr, tip.x - barb * (unit.x + 0.55 * unit.y),
                  tip.y - barb * (unit.y - 0.55 * unit.x));
}

static size_t stride_for(double pitch, double scale, size_t side)
{
    double stride = ceil(LEAST_SPACING * scale / fabs(pitch));

    return stride < (double)side ? (size_t)MAX(stride, 1) : side;
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    double scale = canvas->theme->scale;
    Field field;

    if (!sx_value_boolean(layer->spec, "arrows", true) || !read_field(layer, &field))
        return;

    size_t across = stride_for(field.pitch.x, scale, field.side),
           up = stride_for(field.pitch.y, scale, field.side);
    double spacing = MIN(fabs(field.pitch.x) * (double)across, fabs(field.pitch.y) * (double)up);
    for (size_t j = (field.side - 1) % up / 2; j < field.side; j += up) {
        for (size_t i = (field.side - 1) % across / 2; i < field.side; i += across) {
            Vector centre = {field.origin.x + (double)i * field.pitch.x,
                             field.origin.y + (double)j * field.pitch.y};
            if (sx_rect_contains(layer->area, centre.x, centre.y))
                add_arrow(canvas->cr, centre, field.velocities[j * field.side + i],
                          MIN(0.4 * spacing, 13 * scale), 3.8 * scale);
        }
    }
    sx_canvas_stroke(
        canvas, sx_layer_style(layer, canvas->theme,
                               (SxStyle){sx_colour_fade(canvas->theme->muted, 0.55), 1}, SX_NONE));
    g_free(field.velocities);
}

/* Bilinear; NaN beyond the grid and where the model is undefined. */
static Vector velocity_at(const Field *field, Vector at)
{
    double last = (double)field->side - 1;
    double u = (at.x - field->origin.x) / field->pitch.x,
           v = (at.y - field->origin.y) / field->pitch.y;

    if (!(u > -0.5 && u < last + 0.5 && v > -0.5 && v < last + 0.5))
        return (Vector){NAN, NAN};

    size_t i = (size_t)CLAMP(u, 0, last - 1), j = (size_t)CLAMP(v, 0, last - 1);
    const Vector *low = &field->velocities[j * field->side + i], *high = low + field->side;
    u -= (double)i;
    v -= (double)j;
    return (Vector){(1 - v) * (low[0].x + u * (low[1].x - low[0].x)) +
                        v * (high[0].x + u * (high[1].x - high[0].x)),
                    (1 - v) * (low[0].y + u * (low[1].y - low[0].y)) +
                        v * (high[0].y + u * (high[1].y - high[0].y))};
}

/* One step of the midpoint rule. */
static Vector carry(const Field *field, Vector at, double pixels)
{
    Vector first = velocity_at(field, at);
    Vector middle =
        velocity_at(field, (Vector){at.x + pixels / 2 * first.x, at.y + pixels / 2 * first.y});

    return (Vector){at.x + pixels * middle.x, at.y + pixels * middle.y};
}

static void add_trail(const SxLayer *layer, cairo_t *cr, const Field *field, uint64_t key,
                      double age)
{
    SxRect area = layer->area;
    Vector at = {area.x + sx_random_uniform(key, 0) * area.width,
                 area.y + sx_random_uniform(key, 1) * area.height};
    double whole, part = modf(age * STEPS_PER_LIFE, &whole);

    at = carry(field, at, part * STEP_PIXELS);
    cairo_new_sub_path(cr);
    for (int left = (int)whole; left >= 0 && sx_rect_contains(area, at.x, at.y); left--) {
        if (left < TRAIL_STEPS)
            cairo_line_to(cr, at.x, at.y);
        at = carry(field, at, STEP_PIXELS);
    }
}

static void draw_live(const SxLayer *layer, SxCanvas *canvas, const SxMoment *moment)
{
    size_t count =
        (size_t)MIN(layer->area.width * layer->area.height / PIXELS_PER_PARTICLE, MAX_PARTICLES);
    Field field;

    if (!moment->moving || !sx_value_boolean(layer->spec, "particles", true) ||
        !read_field(layer, &field))
        return;

    /* They fade in and out, in a few shades so that each shade is one stroke. */
    for (int shade = 0; shade < N_SHADES; shade++) {
        for (size_t k = 0; k < count; k++) {
            double generation,
                age = modf(fabs(moment->seconds) / LIFE_SECONDS + (double)k / (double)count,
                           &generation);
            if (MIN((int)(12 * MIN(age, 1 - age)), N_SHADES - 1) == shade)
                add_trail(layer, canvas->cr, &field, sx_random_key(k, (uint64_t)generation), age);
        }
        sx_canvas_stroke(canvas,
                         (SxStyle){sx_colour_fade(canvas->theme->ink, 0.11 * (shade + 1)), 1.5});
    }
    g_free(field.velocities);
}

const SxMark sx_flow_mark = {.name = "flow", .draw = draw, .draw_live = draw_live, .ambient = true};
