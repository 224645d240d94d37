/* Tables as CSV: exact numbers with a decimal point, and an empty cell for a missing value. */
#pragma once

#include "study/result.h"

/* Appends a cell of text, quoted where needed. Text that a spreadsheet would take for a formula
 * gets a leading apostrophe. */
void sx_csv_append_text(GString *csv, const char *text);

/* Appends cells of numbers, each followed by a comma. */
void sx_csv_append_numbers(GString *csv, const double *numbers, size_t count);

/* Ends the row after such a comma. */
static inline void sx_csv_end_row(GString *csv)
{
    csv->str[csv->len - 1] = '\n';
}

/* A header and every row. The caller frees it. */
char *sx_csv_print(const SxResult *result);
