#include "study/csv.h"

#include "base/number.h"

void sx_csv_append_text(GString *csv, const char *text)
{
    bool formula = *text && strchr("=+-@\t\r", *text), quoted = strpbrk(text, ",\"\n\r");

    if (quoted)
        g_string_append_c(csv, '"');
    if (formula)
        g_string_append_c(csv, '\'');
    for (; *text; text++)
        g_string_append_len(csv, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    if (quoted)
        g_string_append_c(csv, '"');
}

void sx_csv_append_numbers(GString *csv, const double *numbers, size_t count)
{
    size_t length = csv->len, most = length + count * sizeof(SxNumberText);

    if (most >= csv->allocated_len)
        g_string_set_size(csv, most);

    char *end = csv->str + length;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(numbers[i]))
            end = sx_number_write(end, numbers[i]);
        *end++ = ',';
    }
    *end = '\0';
    csv->len = (size_t)(end - csv->str);
}

char *sx_csv_print(const SxResult *result)
{
    GString *csv = g_string_new(NULL);

    for (size_t i = 0; i < result->n_columns; i++) {
        sx_csv_append_text(csv, result->columns[i]->name);
        g_string_append_c(csv, i + 1 < result->n_columns ? ',' : '\n');
    }
    for (size_t row = 0; row < result->n_rows; row++) {
        for (size_t i = 0; i < result->n_columns; i++) {
            const char *label = sx_column_label(result->columns[i], row);
            if (label) {
                sx_csv_append_text(csv, label);
                g_string_append_c(csv, ',');
            } else {
                sx_csv_append_numbers(csv, &result->columns[i]->values[row], 1);
            }
        }
        if (result->n_columns)
            sx_csv_end_row(csv);
    }
    return g_string_free(csv, false);
}
