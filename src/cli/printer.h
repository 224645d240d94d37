/* Rows of numbers on their way to standard output, as CSV.
 *
 * Spelling and writing them can take as long as computing them, so once there are many a second
 * thread does it. */
#pragma once

#include "base/parallel.h"

typedef struct SxPrinter SxPrinter;

SxPrinter *sx_printer_new(size_t width, SxWork work);

/* Flushes it first. */
void sx_printer_free(SxPrinter *self);

/* Room for one more row, to be filled before the next call. NULL once output has failed. */
double *sx_printer_add_row(SxPrinter *self);

/* Returns when every row has been written. If output has failed, `errno` says why. */
void sx_printer_flush(SxPrinter *self);
