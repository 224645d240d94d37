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

SxValue *sx_test_lesson(const char *id, const char *preset)
{
    g_autoptr(GError) error = NULL;
    SxValue *document = sx_document_open(id, NULL, &error);

    if (document && preset)
        sx_document_apply_preset(&document, preset, &error);
    g_assert_no_error(error);
    return document;
}

SxValue *sx_test_document(const char *text)
{
    g_autofree char *plain = g_strdelimit(g_strdup(text), "`", '"');
    g_autoptr(GError) error = NULL;
    SxValue *document = sx_document_read(plain, NULL, NULL, &error);

    g_assert_no_error(error);
    return document;
}
