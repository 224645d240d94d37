#include "support/support.h"

SxResult *sx_test_study(const SxValue *document, const char *spec)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SxValue) value = *spec == '{' ? sx_test_json(spec) : sx_value_new_string(spec);
    SxResult *result = sx_study_run(&(SxRunner){0}, document, value, NULL, &error);

    g_assert_no_error(error);
    return result;
}

double sx_test_cell(const SxResult *result, const char *column, ptrdiff_t row)
{
    const double *values = sx_result_values(result, column);
    size_t index = (size_t)(row < 0 ? (ptrdiff_t)result->n_rows + row : row);

    g_assert_nonnull(values);
    g_assert_cmpuint(index, <, result->n_rows);
    return values[index];
}

void sx_test_patch(SxValue **document, const char *patch)
{
    g_autoptr(SxValue) value = sx_test_json(patch);

    sx_value_patch(document, value);
}
