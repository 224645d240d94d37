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

void sx_csv_append_number(GString *csv, double number)
{
    if (!isnan(number))
        sx_number_append(csv, number);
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
            if (label)
                sx_csv_append_text(csv, label);
            else
                sx_csv_append_number(csv, result->columns[i]->values[row]);
            g_string_append_c(csv, i + 1 < result->n_columns ? ',' : '\n');
        }
    }
    return g_string_free(csv, false);
}
