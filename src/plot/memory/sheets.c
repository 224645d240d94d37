/* Albums to look through.
 *
 *   filmstrip  the study "recall", a frame for each step; a click or a drag moves the playhead
 *   gallery    the study "cue-gallery", each cue above its end; a click takes that cue
 *   landmarks  the study "overlap-landmarks", each where it lies in the plane; a click makes that
 *              pattern the horizontal axis, and the one that was becomes the vertical */
#include "base/number.h"
#include "plot/memory/edits.h"

static const SxValue *about(const SxAlbum *album, size_t tile)
{
    return sx_value_at(album->tiles, tile);
}

static SxSheet lay_out(const SxLayer *layer, const SxAlbum *album, size_t stack)
{
    return sx_sheet_fit(layer->area, album->grid, album->count / stack, stack);
}

static void draw_filmstrip(const SxLayer *layer, SxCanvas *canvas)
{
    SxAlbum album = sx_album_open(layer->result);
    SxSheet sheet = lay_out(layer, &album, 1);

    for (size_t tile = 0; tile < album.count; tile++) {
        SxRect rect = sx_sheet_tile(&sheet, tile);
        SxNumberText time = sx_number_short(sx_value_number(about(&album, tile), "t", 0), 3);
        g_autofree char *label = g_strconcat(tile ? "" : "t = ", time.text, NULL);

        sx_tile_draw(canvas, rect, album.grid, sx_album_tile(&album, tile));
        sx_tile_label(canvas, rect, rect.width < 32 ? time.text : label, canvas->theme->muted);
    }
}

static void draw_current_frame(const SxLayer *layer, SxCanvas *canvas, const SxMoment *moment)
{
    SxAlbum album = sx_album_open(layer->result);
    SxSheet sheet = lay_out(layer, &album, 1);
    size_t tile = 0;

    while (tile < album.count && sx_value_number(about(&album, tile), "t", 0) < moment->t - 1e-9)
        tile++;
    if (tile < album.count && !isnan(moment->t))
        sx_tile_outline(canvas, sx_sheet_tile(&sheet, tile), sx_theme_series(canvas->theme, 0), 2);
}

static bool seek_frame(const SxLayer *layer, SxGesture *gesture)
{
    SxAlbum album = sx_album_open(layer->result);
    SxSheet sheet = lay_out(layer, &album, 1);
    size_t tile = sx_sheet_find(&sheet, gesture->x, gesture->y);

    if (tile == SX_NONE)
        return false;
    if (gesture->kind == SX_GESTURE_HOVER) {
        gesture->cursor = "pointer";
        return true;
    }
    if (gesture->kind != SX_GESTURE_PRESS && gesture->kind != SX_GESTURE_DRAG)
        return false;
    gesture->t = sx_value_number(about(&album, tile), "t", 0);
    gesture->playback = SX_PLAYBACK_SEEK;
    return true;
}

static void draw_gallery(const SxLayer *layer, SxCanvas *canvas)
{
    SxAlbum album = sx_album_open(layer->result);
    SxSheet sheet = lay_out(layer, &album, 2);

    for (size_t tile = 0; tile < 2 * sheet.count; tile++) {
        SxRect rect = sx_sheet_tile(&sheet, tile);
        const char *label = sx_value_string(about(&album, tile), "label", "");
        bool is_cue = tile % 2 == 0;
        g_autofree char *text = g_strconcat(label, !is_cue ? "" : *label ? " ↓" : "↓", NULL);

        sx_tile_draw(canvas, rect, album.grid, sx_album_tile(&album, tile));
        sx_tile_label(canvas, rect, text, is_cue ? canvas->theme->muted : canvas->theme->ink);
    }
}

static bool take_cue(const SxLayer *layer, SxGesture *gesture)
{
    SxAlbum album = sx_album_open(layer->result);
    SxSheet sheet = lay_out(layer, &album, 2);
    size_t tile = sx_sheet_find(&sheet, gesture->x, gesture->y);
    const char *flips = sx_value_string(*gesture->document, "starts/0/flips", NULL);

    if (tile == SX_NONE || (gesture->kind != SX_GESTURE_HOVER && gesture->kind != SX_GESTURE_CLICK))
        return false;
    if (gesture->kind == SX_GESTURE_HOVER) {
        gesture->cursor = "pointer";
        return true;
    }

    /* This cue has had its flips already. */
    g_autofree char *parameter = g_strdup(flips);
    if (parameter)
        sx_document_set_parameter(gesture->document, parameter, 0, NULL);
    sx_pictures_set_edited(gesture->document, NULL);
    sx_cue_set_values(gesture->document, sx_album_tile(&album, tile - tile % 2), album.grid);
    gesture->message = g_strdup(_("This is now the cue"));
    gesture->playback = SX_PLAYBACK_REPLAY;
    return true;
}

/* Thumbnails stand outwards from their points, so as not to hide where a recall ends. Those of the
 * patterns off the axes are smaller. */
static SxRect place_landmark(const SxLayer *layer, const SxAlbum *album, size_t tile)
{
    double x = sx_value_number(about(album, tile), "x", 0);
    double y = sx_value_number(about(album, tile), "y", 0);
    double room =
        fmin(layer->area.width, layer->area.height) / (fmax(fabs(x), fabs(y)) < 1 ? 16 : 10);
    double side = 8 * CLAMP(floor(room / 8), 2, 8);
    double height = side * (double)album->grid.rows / (double)album->grid.columns;
    double extent = fmax(fmax(fabs(x), fabs(y)), 1e-9), clearance = side / 2 + 8;
    double across = fabs(x) >= fabs(y) ? x / extent : 0, up = fabs(x) >= fabs(y) ? 0 : y / extent;

    return (SxRect){round(sx_scale_map(&layer->x, x) + across * clearance - side / 2),
                    round(sx_scale_map(&layer->y, y) - up * clearance - height / 2), side, height};
}

static void name_axes(const SxLayer *layer, SxExtent *extent)
{
    const SxValue *details = layer->result ? layer->result->details : NULL;

    extent->x_label = sx_value_string(details, "x_label", NULL);
    extent->y_label = sx_value_string(details, "y_label", NULL);
}

static void draw_landmarks(const SxLayer *layer, SxCanvas *canvas)
{
    SxAlbum album = sx_album_open(layer->result);

    for (size_t tile = 0; tile < album.count; tile++) {
        const SxValue *item = about(&album, tile);
        SxRect rect = place_landmark(layer, &album, tile);
        double x = sx_scale_map(&layer->x, sx_value_number(item, "x", 0));
        double y = sx_scale_map(&layer->y, sx_value_number(item, "y", 0));
        bool beside = x < rect.x || x > rect.x + rect.width;
        const char *label = sx_value_string(item, "label", "");

        sx_tile_outline(canvas, rect, canvas->theme->paper, 1);
        sx_tile_draw(canvas, rect, album.grid, sx_album_tile(&album, tile));
        sx_canvas_symbol(canvas, (SxStyle){canvas->theme->ink, 1.5, 0, SX_SYMBOL_RING, 4}, x, y);
        if (beside)
            sx_tile_label(canvas, rect, label, canvas->theme->ink);
        else
            sx_canvas_text(canvas, label, rect.x + rect.width + 4, rect.y + rect.height / 2,
                           (SxTextStyle){.size = 0.9, .align_y = 0.5});
    }
}

static bool choose_axis(const SxLayer *layer, SxGesture *gesture)
{
    SxAlbum album = sx_album_open(layer->result);
    size_t tile = album.count;

    while (tile > 0 &&
           !sx_rect_contains(place_landmark(layer, &album, tile - 1), gesture->x, gesture->y))
        tile--;
    if (tile == 0 || (gesture->kind != SX_GESTURE_HOVER && gesture->kind != SX_GESTURE_CLICK))
        return false;
    if (gesture->kind == SX_GESTURE_HOVER) {
        gesture->cursor = "pointer";
        return true;
    }

    const char *name = sx_value_string(about(&album, tile - 1), "name", "");
    const char *across = sx_value_string(layer->result->details, "pair/0", "");
    if (!g_str_equal(name, across))
        sx_value_set(gesture->document, sx_value_new_strings((const char *[]){name, across, NULL}),
                     "pair");
    return true;
}

const SxMark sx_filmstrip_mark = {.name = "filmstrip",
                                  .draw = draw_filmstrip,
                                  .draw_live = draw_current_frame,
                                  .gesture = seek_frame};
const SxMark sx_gallery_mark = {.name = "gallery", .draw = draw_gallery, .gesture = take_cue};
const SxMark sx_landmarks_mark = {
    .name = "landmarks", .extent = name_axes, .draw = draw_landmarks, .gesture = choose_axis};
