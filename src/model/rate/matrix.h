/* Square matrices as documents hold them: an array of rows, each an array of settings. Row i has
 * the weights onto unit i. */
#pragma once

#include "base/value.h"

enum {
    SX_MATRIX_MAX_SIZE = 2048,
    SX_MATRIX_MAX_BYTES = 32 << 20 /* of a file */
};

/* The numbers of a matrix that must be `size` by `size`, row by row. The caller frees them. */
double *sx_matrix_read(const SxValue *rows, const SxValue *parameters, size_t size, GError **error);

/* Reads CSV as spreadsheets and scripts write it. A mistake is an SX_ERROR_SOURCE. */
SxValue *sx_matrix_parse_csv(const char *text, GError **error);

/* The same from a file in any encoding. */
SxValue *sx_matrix_load(GFile *file, GError **error);
