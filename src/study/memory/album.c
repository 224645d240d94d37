#include "study/memory/album.h"

SxResult *sx_album_new(SxGrid grid)
{
    SxResult *album = sx_result_new();

    sx_result_add_column(album, "tile", SX_COLUMN_KEY);
    sx_result_add_columns(album, (const char *[]){"unit", "value", NULL});
    album->details = sx_value_new_object("columns", sx_value_new_number((double)grid.columns),
                                         "rows", sx_value_new_number((double)grid.rows), "tiles",
                                         sx_value_new_numbers(NULL, 0), NULL);
    return album;
}

double *sx_album_add(SxResult *album, SxValue *about)
{
    SxAlbum before = sx_album_open(album);
    size_t first = album->n_rows;

    sx_result_resize(album, first + before.size);
    for (size_t unit = 0; unit < before.size; unit++) {
        album->columns[0]->values[first + unit] = (double)before.count;
        album->columns[1]->values[first + unit] = (double)unit;
    }
    sx_value_set(&album->details, about, "tiles/-");
    return album->columns[2]->values + first;
}

void sx_album_add_cells(SxResult *album, SxValue *about, const SxCell *cells)
{
    size_t first = album->n_rows;
    double *values = sx_album_add(album, about);

    for (size_t unit = 0; unit < album->n_rows - first; unit++)
        values[unit] = cells[unit];
}

SxAlbum sx_album_open(const SxResult *result)
{
    const SxValue *details = result ? result->details : NULL;
    SxAlbum album = {
        .grid = {(size_t)sx_value_number(details, "columns", 1),
                 (size_t)sx_value_number(details, "rows", 1)},
        .values = sx_result_values(result, "value"),
        .tiles = sx_value_member(details, "tiles"),
    };

    album.size = album.grid.columns * album.grid.rows;
    if (album.values)
        album.count = MIN(result->n_rows / album.size, sx_value_length(album.tiles));
    return album;
}

void sx_cells_from_values(const double *values, size_t size, SxCell *cells)
{
    for (size_t i = 0; i < size; i++)
        cells[i] = values[i] > 0 ? 1 : -1;
}
