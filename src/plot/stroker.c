#include "plot/stroker.h"

enum {
    MAX_DASHES = 4
};

typedef struct {
    float x, y;
} Point;

struct SxStroker {
    uint8_t *coverage; /* of each pixel by the stroke in hand; all zero between strokes */
    uint32_t *touched; /* the pixels that it covers */
    size_t capacity, n_touched;

    size_t stride; /* in pixels */
    int left, top, right, bottom;
    float radius;

    double dashes[MAX_DASHES];
    int n_dashes, dash;
    double dash_left;
};

SxStroker *sx_stroker_new(void)
{
    return g_new0(SxStroker, 1);
}

void sx_stroker_free(SxStroker *stroker)
{
    g_free(stroker->coverage);
    g_free(stroker->touched);
    g_free(stroker);
}

static void cover_segment(SxStroker *stroker, Point a, Point b)
{
    float reach = stroker->radius + 0.5F, dx = b.x - a.x, dy = b.y - a.y;
    float squared = dx * dx + dy * dy, inverse = squared > 1e-12F ? 1 / squared : 0;
    float per_row = fabsf(dy) > 1e-6F ? 1 / dy : 0;
    int top = (int)MAX(ceilf(MIN(a.y, b.y) - reach), (float)stroker->top);
    int bottom = (int)MIN(floorf(MAX(a.y, b.y) + reach), (float)stroker->bottom - 1);

    for (int y = top; y <= bottom; y++) {
        /* The part of the segment that is within reach of this row. */
        float py = (float)y - a.y;
        float u0 = per_row != 0 ? CLAMP((py - reach) * per_row, 0, 1) : 0;
        float u1 = per_row != 0 ? CLAMP((py + reach) * per_row, 0, 1) : 1;
        int left = (int)MAX(a.x + MIN(u0 * dx, u1 * dx) - reach + 1, (float)stroker->left);
        int right = (int)MIN(a.x + MAX(u0 * dx, u1 * dx) + reach, (float)stroker->right - 1);

        for (int x = left; x <= right; x++) {
            float px = (float)x - a.x, along = (px * dx + py * dy) * inverse,
                  u = CLAMP(along, 0, 1);
            float ex = px - u * dx, ey = py - u * dy, inside = reach - sqrtf(ex * ex + ey * ey);
            int cover = (int)(255 * MIN(inside, 1));
            size_t pixel = (size_t)y * stroker->stride + (size_t)x;

            if (cover <= stroker->coverage[pixel])
                continue;
            if (!stroker->coverage[pixel])
                stroker->touched[stroker->n_touched++] = (uint32_t)pixel;
            stroker->coverage[pixel] = (uint8_t)cover;
        }
    }
}

static void cover_dashes(SxStroker *stroker, Point a, Point b)
{
    double length = hypotf(b.x - a.x, b.y - a.y), done = 0;

    while (done < length) {
        double piece = MIN(stroker->dash_left, length - done);
        float u0 = (float)(done / length), u1 = (float)((done + piece) / length);

        if (stroker->dash % 2 == 0)
            cover_segment(stroker, (Point){a.x + u0 * (b.x - a.x), a.y + u0 * (b.y - a.y)},
                          (Point){a.x + u1 * (b.x - a.x), a.y + u1 * (b.y - a.y)});
        if (piece < stroker->dash_left) {
            stroker->dash_left -= piece;
            return;
        }
        done += piece;
        stroker->dash = (stroker->dash + 1) % stroker->n_dashes;
        stroker->dash_left = stroker->dashes[stroker->dash];
    }
}

/* Pixel centres are at whole coordinates. */
static void cover_path(SxStroker *stroker, const cairo_path_t *path,
                       const cairo_matrix_t *to_pixels)
{
    Point first = {0}, last = {0};

    for (int i = 0; i < path->num_data; i += path->data[i].header.length) {
        cairo_path_data_type_t type = path->data[i].header.type;
        Point point = first;

        if (type != CAIRO_PATH_CLOSE_PATH) {
            double x = path->data[i + 1].point.x, y = path->data[i + 1].point.y;
            cairo_matrix_transform_point(to_pixels, &x, &y);
            point = (Point){(float)x - 0.5F, (float)y - 0.5F};
        }
        if (type == CAIRO_PATH_MOVE_TO) {
            first = point;
            stroker->dash = 0;
            stroker->dash_left = stroker->dashes[0];
        } else {
            (stroker->n_dashes ? cover_dashes : cover_segment)(stroker, last, point);
        }
        last = point;
    }
}

/* Blends two channels at a time, each in its own half of the word. */
static uint32_t blend(uint32_t below, uint32_t above, uint32_t weight)
{
    const uint32_t lanes = 0x00ff00ff;
    uint32_t even = ((below & lanes) * (256 - weight) + (above & lanes) * weight) >> 8;
    uint32_t odd = (below >> 8 & lanes) * (256 - weight) + (above >> 8 & lanes) * weight;

    return (even & lanes) | (odd & ~lanes);
}

static uint32_t to_byte(double share)
{
    return share > 0 ? (uint32_t)(255 * MIN(share, 1) + 0.5) : 0;
}

static void paint(SxStroker *stroker, cairo_surface_t *image, SxColour colour)
{
    uint32_t solid =
        0xffU << 24 | to_byte(colour.red) << 16 | to_byte(colour.green) << 8 | to_byte(colour.blue);
    uint32_t opacity = to_byte(colour.alpha) * 259; /* so that full cover has weight 256 */

    cairo_surface_flush(image);
    uint32_t *pixels = (uint32_t *)(void *)cairo_image_surface_get_data(image);
    for (size_t i = 0; i < stroker->n_touched; i++) {
        uint32_t pixel = stroker->touched[i];
        pixels[pixel] = blend(pixels[pixel], solid, stroker->coverage[pixel] * opacity >> 16);
        stroker->coverage[pixel] = 0;
    }
    stroker->n_touched = 0;
    cairo_surface_mark_dirty(image);
}

static bool fit_target(SxStroker *stroker, cairo_t *cr, cairo_surface_t *image,
                       const cairo_matrix_t *to_pixels)
{
    cairo_rectangle_list_t *clip = cairo_copy_clip_rectangle_list(cr);
    bool simple = clip->status == CAIRO_STATUS_SUCCESS && clip->num_rectangles == 1;
    cairo_rectangle_t box = simple ? clip->rectangles[0] : (cairo_rectangle_t){0};
    int width = cairo_image_surface_get_width(image),
        height = cairo_image_surface_get_height(image);

    cairo_rectangle_list_destroy(clip);
    if (!simple)
        return false;
    cairo_matrix_transform_point(to_pixels, &box.x, &box.y);
    cairo_matrix_transform_distance(to_pixels, &box.width, &box.height);
    stroker->left = (int)MAX(round(box.x), 0);
    stroker->top = (int)MAX(round(box.y), 0);
    stroker->right = (int)MIN(round(box.x + box.width), width);
    stroker->bottom = (int)MIN(round(box.y + box.height), height);
    stroker->stride = (size_t)cairo_image_surface_get_stride(image) / sizeof(uint32_t);

    size_t size = stroker->stride * (size_t)height;
    if (size > stroker->capacity) {
        g_free(stroker->coverage);
        g_free(stroker->touched);
        stroker->coverage = g_new0(uint8_t, size);
        stroker->touched = g_new(uint32_t, size);
        stroker->capacity = size;
    }
    return true;
}

/* False unless the map only shifts and magnifies. */
static bool find_pixel_map(cairo_t *cr, cairo_surface_t *image, cairo_matrix_t *to_pixels)
{
    cairo_matrix_t user, device = {0};

    cairo_get_matrix(cr, &user);
    cairo_surface_get_device_scale(image, &device.xx, &device.yy);
    cairo_surface_get_device_offset(image, &device.x0, &device.y0);
    cairo_matrix_multiply(to_pixels, &user, &device);
    return to_pixels->xx > 0 && to_pixels->xx == to_pixels->yy && to_pixels->xy == 0 &&
           to_pixels->yx == 0;
}

bool sx_stroker_stroke(SxStroker *stroker, cairo_t *cr, SxColour colour)
{
    cairo_surface_t *image = cairo_get_group_target(cr);
    cairo_matrix_t to_pixels;

    if (cairo_status(cr) != CAIRO_STATUS_SUCCESS ||
        cairo_surface_get_type(image) != CAIRO_SURFACE_TYPE_IMAGE ||
        cairo_image_surface_get_format(image) > CAIRO_FORMAT_RGB24 ||
        cairo_get_dash_count(cr) > MAX_DASHES || !find_pixel_map(cr, image, &to_pixels) ||
        !fit_target(stroker, cr, image, &to_pixels))
        return false;

    /* A line thinner than a pixel is a paler one of that width. */
    double width = cairo_get_line_width(cr) * to_pixels.xx;
    stroker->radius = (float)MAX(width, 1) / 2;
    stroker->n_dashes = cairo_get_dash_count(cr);
    cairo_get_dash(cr, stroker->dashes, NULL);
    for (int i = 0; i < stroker->n_dashes; i++)
        stroker->dashes[i] *= to_pixels.xx;

    cairo_path_t *path = cairo_copy_path_flat(cr);
    cover_path(stroker, path, &to_pixels);
    cairo_path_destroy(path);
    paint(stroker, image, sx_colour_fade(colour, MIN(width, 1)));
    cairo_new_path(cr);
    return true;
}
