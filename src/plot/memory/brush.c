#include "plot/memory/brush.h"

#include "base/random.h"

/* About the share of its track that one pass of the spray inverts. */
static const double SPRAY_DENSITY = 0.35;

/* The gesture's `index`. */
enum {
    STROKE,
    MAY_BE_CLICK
};

/* A block of cells, which may reach outside the grid. */
typedef struct {
    int left, top, right, bottom; /* the last two are one past */
} Block;

static SxBrush brush_named(const char *tool)
{
    static const char *const names[] = {"draw", "erase", "noise", "blank", NULL};
    size_t found = tool ? sx_name_find((char *const *)names, tool) : SX_NONE;

    return found == SX_NONE ? SX_BRUSH_DRAW : (SxBrush)found;
}

SxBrush sx_brush_of(const SxGesture *gesture)
{
    return gesture->secondary || gesture->shift ? SX_BRUSH_ERASE : brush_named(gesture->tool);
}

/* In cells. A finer grid has a wider brush, so that a stroke looks about the same. */
static int width_of(SxBrush brush, SxGrid grid)
{
    int columns = (int)grid.columns;

    return brush == SX_BRUSH_NOISE   ? MAX(columns / 4, 3)
           : brush == SX_BRUSH_BLANK ? 1
                                     : 1 + columns / 20;
}

static Block block_at(SxRect rect, SxGrid grid, int width, double x, double y)
{
    double cell = rect.width / (double)grid.columns, reach = (width - 1) / 2.0;
    int left = (int)floor(CLAMP((x - rect.x) / cell - reach, -1e6, 1e6));
    int top = (int)floor(CLAMP((y - rect.y) / cell - reach, -1e6, 1e6));

    return (Block){left, top, left + width, top + width};
}

static Block clip(Block block, SxGrid grid)
{
    return (Block){MAX(block.left, 0), MAX(block.top, 0), MIN(block.right, (int)grid.columns),
                   MIN(block.bottom, (int)grid.rows)};
}

static void fill(double *values, SxGrid grid, Block block, double value)
{
    block = clip(block, grid);
    for (int y = block.top; y < block.bottom; y++)
        for (int x = block.left; x < block.right; x++)
            values[(size_t)y * grid.columns + (size_t)x] = value;
}

/* The spray is keyed by the picture under it, so it needs no state, and never repeats itself. */
static void spray(double *values, SxGrid grid, Block block)
{
    double chance = SPRAY_DENSITY / (block.right - block.left);
    uint64_t key = sx_random_key((uint64_t)block.left, (uint64_t)block.top);
    bool sprayed = false;

    for (size_t i = 0; i < grid.columns * grid.rows; i++)
        key = sx_random_key(key, values[i] > 0);
    block = clip(block, grid);
    while (!sprayed && block.left < block.right && block.top < block.bottom) {
        key = sx_random_mix(key + 1);
        for (int y = block.top; y < block.bottom; y++) {
            for (int x = block.left; x < block.right; x++) {
                size_t i = (size_t)y * grid.columns + (size_t)x;
                if (sx_random_uniform(key, i) < chance) {
                    values[i] = values[i] > 0 ? -1 : 1;
                    sprayed = true;
                }
            }
        }
    }
}

static void dab(double *values, SxGrid grid, SxBrush brush, Block block)
{
    if (brush == SX_BRUSH_NOISE)
        spray(values, grid, block);
    else
        fill(values, grid, block, brush == SX_BRUSH_DRAW ? 1 : -1);
}

/* Dabs at each new place along the way, a cell's width at a time, so that a diagonal is thin. */
static void drag(SxGesture *gesture, SxRect rect, SxGrid grid, double *values)
{
    SxBrush brush = sx_brush_of(gesture);
    int width = width_of(brush, grid);
    Block from = block_at(rect, grid, width, gesture->last_x, gesture->last_y);
    Block to = block_at(rect, grid, width, gesture->x, gesture->y);
    int steps = MAX(ABS(to.left - from.left), ABS(to.top - from.top));

    for (int step = 1; step <= steps; step++) {
        int left = from.left + (int)lround((double)(to.left - from.left) * step / steps);
        int top = from.top + (int)lround((double)(to.top - from.top) * step / steps);
        dab(values, grid, brush, (Block){left, top, left + width, top + width});
    }
    if (steps > 0)
        gesture->index = STROKE;
}

/* The rectangle may shrink again, so each event starts from the picture at the press. */
static void blank(SxGesture *gesture, SxRect rect, SxGrid grid, double *values)
{
    size_t size = grid.columns * grid.rows;
    Block a = block_at(rect, grid, 1, gesture->press_x, gesture->press_y);
    Block b = block_at(rect, grid, 1, gesture->x, gesture->y);

    if (!gesture->memo)
        gesture->memo = sx_value_new_numbers(values, size);
    for (size_t i = 0; i < size; i++)
        values[i] = sx_value_number(sx_value_at(gesture->memo, i), NULL, -1);
    fill(values, grid,
         (Block){MIN(a.left, b.left), MIN(a.top, b.top), MAX(a.right, b.right),
                 MAX(a.bottom, b.bottom)},
         -1);
}

bool sx_brush_apply(SxGesture *gesture, SxRect rect, SxGrid grid, double *values)
{
    size_t bytes = grid.columns * grid.rows * sizeof *values;
    g_autofree double *before = g_memdup2(values, bytes);
    SxBrush brush = sx_brush_of(gesture);
    Block here = block_at(rect, grid, width_of(brush, grid), gesture->x, gesture->y);

    if (brush == SX_BRUSH_BLANK) {
        blank(gesture, rect, grid, values);
    } else if (gesture->kind == SX_GESTURE_PRESS) {
        dab(values, grid, brush, here);
        /* A stroke that starts on ink must go on drawing, so only the release can tell. */
        bool inked = brush == SX_BRUSH_DRAW && memcmp(before, values, bytes) == 0;
        gesture->index = inked ? MAY_BE_CLICK : STROKE;
    } else {
        drag(gesture, rect, grid, values);
        if (gesture->kind == SX_GESTURE_RELEASE && gesture->index == MAY_BE_CLICK)
            fill(values, grid, here, -1);
    }
    return memcmp(before, values, bytes) != 0;
}

bool sx_brush_hover(SxGesture *gesture, SxRect rect, SxGrid grid)
{
    gesture->cursor = "crosshair";
    gesture->stride = rect.width / (double)grid.columns;
    return true;
}

void sx_brush_preview(SxCanvas *canvas, const SxMoment *moment, SxRect rect, SxGrid grid)
{
    if (!moment->hovering || !sx_rect_contains(rect, moment->x, moment->y))
        return;

    int width = width_of(brush_named(moment->tool), grid);
    Block block = clip(block_at(rect, grid, width, moment->x, moment->y), grid);
    double cell = rect.width / (double)grid.columns;
    SxRect outline = {rect.x + cell * block.left, rect.y + cell * block.top,
                      cell * (block.right - block.left), cell * (block.bottom - block.top)};

    sx_tile_outline(canvas, sx_rect_inset(outline, 1), sx_theme_series(canvas->theme, 0), 2);
}
