/* The mark "landmarks": the study "overlap-landmarks", each pattern where it lies in the plane.
 *
 * Those at the corners have thumbnails. The rest crowd the middle, and show theirs under the
 * pointer. A click makes a pattern the horizontal axis, and the one that was becomes the vertical.
 */
#include "plot/memory/tile.h"

typedef struct {
    const char *label;
    double x, y; /* in pixels */
    bool is_corner;
    SxRect thumbnail; /* outwards from the point, so as not to hide where a recall ends */
} Landmark;

static Landmark locate(const SxLayer *layer, const SxAlbum *album, size_t tile)
{
    const SxValue *about = sx_value_at(album->tiles, tile);
    double x = sx_value_number(about, "x", 0), y = sx_value_number(about, "y", 0);
    double width = 8 * CLAMP(floor(fmin(layer->area.width, layer->area.height) / 80), 2, 8);
    double height = width * (double)album->grid.rows / (double)album->grid.columns;
    Landmark mark = {
        .label = sx_value_string(about, "label", ""),
        .x = sx_scale_map(&layer->x, x),
        .y = sx_scale_map(&layer->y, y),
        .is_corner = fmax(fabs(x), fabs(y)) == 1,
        .thumbnail = {0, 0, width, height},
    };
    bool sideways = fabs(x) >= fabs(y);

    mark.thumbnail.x = round(mark.x - width / 2 + (sideways ? copysign(width / 2 + 8, x) : 0));
    mark.thumbnail.y = round(mark.y - height / 2 - (sideways ? 0 : copysign(height / 2 + 8, y)));
    return mark;
}

static size_t find(const SxLayer *layer, const SxAlbum *album, double x, double y)
{
    double nearest = SX_REACH;
    size_t found = SX_NONE;

    for (size_t tile = 0; tile < album->count; tile++) {
        Landmark mark = locate(layer, album, tile);
        double distance = hypot(mark.x - x, mark.y - y);

        if (mark.is_corner && sx_rect_contains(mark.thumbnail, x, y))
            return tile;
        if (distance < nearest) {
            nearest = distance;
            found = tile;
        }
    }
    return found;
}

static void extent(const SxLayer *layer, SxExtent *extent)
{
    const SxValue *details = layer->result ? layer->result->details : NULL;

    extent->x_label = sx_value_string(details, "x_label", NULL);
    extent->y_label = sx_value_string(details, "y_label", NULL);
}

static void draw_thumbnail(SxCanvas *canvas, const SxAlbum *album, size_t tile, Landmark mark)
{
    SxRect rect = mark.thumbnail;
    bool sideways = mark.x < rect.x || mark.x > rect.x + rect.width;
    SxTextStyle style = {.size = 0.95, .align_x = sideways ? 0.5 : 0, .backed = !mark.is_corner};

    sx_tile_outline(canvas, rect, canvas->theme->paper, 1);
    sx_tile_draw(canvas, rect, album->grid, sx_album_tile(album, tile));
    sx_canvas_text(canvas, mark.label, rect.x + (sideways ? rect.width / 2 : rect.width + 4),
                   rect.y + (sideways ? rect.height + 2 : 0), style);
}

static void draw(const SxLayer *layer, SxCanvas *canvas)
{
    SxAlbum album = sx_album_open(layer->result);

    for (size_t tile = 0; tile < album.count; tile++) {
        Landmark mark = locate(layer, &album, tile);
        SxStyle ring = {canvas->theme->ink, 1.5, .symbol = SX_SYMBOL_RING, mark.is_corner ? 4 : 3};

        if (mark.is_corner)
            draw_thumbnail(canvas, &album, tile, mark);
        sx_canvas_symbol(canvas, ring, mark.x, mark.y);
    }
}

static void draw_live(const SxLayer *layer, SxCanvas *canvas, const SxMoment *moment)
{
    SxAlbum album = sx_album_open(layer->result);
    size_t tile = moment->hovering ? find(layer, &album, moment->x, moment->y) : SX_NONE;

    if (tile != SX_NONE && !locate(layer, &album, tile).is_corner)
        draw_thumbnail(canvas, &album, tile, locate(layer, &album, tile));
}

static void legend(const SxLayer *layer, const SxTheme *theme, SxLegend *legend)
{
    sx_legend_add(legend, (SxStyle){theme->ink, 0, .symbol = SX_SYMBOL_RING, 4}, _("Memory"));
}

static bool gesture(const SxLayer *layer, SxGesture *gesture)
{
    SxAlbum album = sx_album_open(layer->result);
    size_t tile = find(layer, &album, gesture->x, gesture->y);

    if (tile == SX_NONE)
        return false;
    gesture->cursor = "pointer";
    if (gesture->kind != SX_GESTURE_CLICK)
        return gesture->kind == SX_GESTURE_HOVER;

    const char *name = sx_value_string(sx_value_at(album.tiles, tile), "name", "");
    const char *across = sx_value_string(layer->result->details, "pair/0", "");
    if (!g_str_equal(name, across))
        sx_value_set(gesture->document, sx_value_new_strings((const char *[]){name, across, NULL}),
                     "pair");
    return true;
}

const SxMark sx_landmarks_mark = {
    .name = "landmarks",
    .extent = extent,
    .legend = legend,
    .draw = draw,
    .draw_live = draw_live,
    .gesture = gesture,
};
