/* General weights: a "matrix" of rows, or an expression in the units i and j, times a "gain". */
#include "model/rate/matrix.h"

#include "model/rate/weights.h"

static bool read_row(const SxValue *row, const SxValue *parameters, size_t size, double *values,
                     GError **error)
{
    if (sx_value_type(row) != SX_VALUE_ARRAY || sx_value_length(row) != size)
        return sx_fail(error, SX_ERROR_INVALID, _("it has %zu entries instead of %zu"),
                       sx_value_length(row), size);
    for (size_t j = 0; j < size; j++)
        if (!sx_setting_evaluate(sx_value_at(row, j), parameters, &values[j], error))
            return false;
    return true;
}

static bool check_size(size_t size, GError **error)
{
    return size <= SX_MATRIX_MAX_SIZE ||
           sx_fail(error, SX_ERROR_LIMIT, _("a matrix can join at most %d units, not %zu"),
                   SX_MATRIX_MAX_SIZE, size);
}

double *sx_matrix_read(const SxValue *rows, const SxValue *parameters, size_t size, GError **error)
{
    if (!check_size(size, error))
        return NULL;
    if (sx_value_type(rows) != SX_VALUE_ARRAY || sx_value_length(rows) != size) {
        sx_fail(error, SX_ERROR_INVALID, _("the matrix has %zu rows, but there are %zu units"),
                sx_value_length(rows), size);
        return NULL;
    }

    g_autofree double *matrix = g_new0(double, size *size + 1);
    for (size_t i = 0; i < size; i++) {
        if (!read_row(sx_value_at(rows, i), parameters, size, matrix + i * size, error)) {
            g_prefix_error(error, _("row %zu of the matrix: "), i + 1);
            return NULL;
        }
    }
    return g_steal_pointer(&matrix);
}

static double *tabulate(const SxWeightsSource *source, const SxValue *expression, GError **error)
{
    size_t n = source->size;

    if (!check_size(n, error))
        return NULL;
    g_autofree double *matrix = g_new(double, n *n);
    g_autofree double *to = g_new(double, n *n), *from = g_new(double, n *n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            to[i * n + j] = (double)i;
            from[i * n + j] = (double)j;
        }
    }
    if (!sx_weights_tabulate(source, expression, (char *[]){(char *)"i", (char *)"j", NULL},
                             (const double *[]){to, from}, n * n, matrix, error))
        return NULL;
    return g_steal_pointer(&matrix);
}

SxWeights *sx_weights_from_matrix(const SxWeightsSource *source, GError **error)
{
    const SxValue *given = sx_value_member(source->spec, "matrix");
    size_t n = source->size;
    double gain = 1;

    if (!sx_setting_evaluate(sx_value_member(source->spec, "gain"), source->parameters, &gain,
                             error))
        return NULL;
    double *matrix = sx_value_type(given) == SX_VALUE_ARRAY
                         ? sx_matrix_read(given, source->parameters, n, error)
                         : tabulate(source, given, error);
    if (!matrix)
        return NULL;
    for (size_t i = 0; i < n * n; i++)
        matrix[i] *= gain;
    return sx_weights_new_dense(matrix, n);
}
