#include "study/derive.h"

/* The value of an expression at each row. The caller frees it. */
static double *evaluate(SxTask *task, const SxResult *result, const SxValue *expression)
{
    size_t n = result->n_columns, used = 0;
    g_autofree char **names = g_new0(char *, n + 1);
    g_autofree const double **columns = g_new0(const double *, n + 1);
    double *values = g_new0(double, result->n_rows + 1);

    /* Numbers come first, to hide a key of the same name. */
    for (size_t i = 0; i < 2 * n; i++) {
        const SxColumn *column = result->columns[i % n];
        if ((column->kind == SX_COLUMN_NUMBER) == (i < n)) {
            names[used] = column->name;
            columns[used++] = column->values;
        }
    }

    const char *text = sx_value_string(expression, NULL, NULL);
    g_autoptr(SxFormula) formula = text ? sx_task_formula(task, text, names) : NULL;
    if (formula) {
        sx_machine_evaluate_many(sx_formula_machine(formula),
                                 sx_task_number(task, "run/t_start", 0), result->n_rows, columns,
                                 &values);
    } else if (!text) {
        double constant = sx_task_evaluate(task, expression, NAN);
        for (size_t row = 0; row < result->n_rows; row++)
            values[row] = constant;
    }
    return values;
}

static void store(SxResult *result, const char *name, const double *values)
{
    const SxColumn *column = sx_result_column(result, name);

    if (!column || column->kind != SX_COLUMN_NUMBER || !g_str_equal(column->name, name))
        column = sx_result_add_column(result, name, SX_COLUMN_NUMBER);
    memcpy(column->values, values, result->n_rows * sizeof *values);
}

static void add_expression(SxTask *task, SxResult *result, const char *name, const SxValue *item)
{
    g_autofree double *values = evaluate(task, result, item);

    store(result, name, values);
}

static void add_integral(SxTask *task, SxResult *result, const char *name, const SxValue *item)
{
    g_autofree double *y = evaluate(task, result, sx_value_at(item, 0));
    g_autofree double *x = evaluate(task, result, sx_value_at(item, 1));
    g_autofree double *sums = g_new0(double, result->n_rows + 1);

    for (size_t first = 0, end; first < result->n_rows; first = end) {
        end = sx_result_series_end(result, first);
        for (size_t row = first + 1; row < end; row++)
            sums[row] = sums[row - 1] + (y[row - 1] + y[row]) / 2 * (x[row] - x[row - 1]);
    }
    store(result, name, sums);
}

static void add_each(SxTask *task, SxResult *result, const SxValue *items,
                     void (*add)(SxTask *, SxResult *, const char *, const SxValue *))
{
    for (size_t i = 0; i < sx_value_length(items) && sx_value_key(items, i) && sx_task_ok(task);
         i++)
        add(task, result, sx_value_key(items, i), sx_value_at(items, i));
}

static void keep_rows(SxResult *result, const double *wanted)
{
    size_t kept = 0;

    for (size_t row = 0; row < result->n_rows; row++) {
        if (wanted[row] == 0 || isnan(wanted[row]))
            continue;
        for (size_t i = 0; i < result->n_columns; i++)
            result->columns[i]->values[kept] = result->columns[i]->values[row];
        kept++;
    }
    result->n_rows = kept;
}

static void keep_last_rows(SxResult *result)
{
    g_autofree double *wanted = g_new0(double, result->n_rows + 1);

    for (size_t row = 0; row < result->n_rows;) {
        row = sx_result_series_end(result, row);
        wanted[row - 1] = 1;
    }
    keep_rows(result, wanted);
}

static SxResult *keep_columns(SxTask *task, const SxResult *result, const SxValue *names)
{
    g_autofree SxColumn **columns = g_new(SxColumn *, sx_value_length(names) + 1);
    SxResult view = *result;

    view.columns = columns;
    view.n_columns = sx_value_length(names);
    for (size_t i = 0; i < view.n_columns; i++) {
        const char *name = sx_value_string(sx_value_at(names, i), NULL, "");
        columns[i] = (SxColumn *)sx_result_column(result, name);
        if (!columns[i])
            return sx_task_fail(task, SX_ERROR_INVALID, _("the study has no column “%s”"), name);
    }
    return sx_result_copy(&view);
}

SxResult *sx_derive(SxTask *task, const SxValue *spec, const SxResult *result)
{
    const SxValue *derive = sx_value_member(spec, "derive");
    const SxValue *integrate = sx_value_member(spec, "integrate");
    const SxValue *where = sx_value_member(spec, "where");
    const SxValue *keep = sx_value_member(spec, "keep");
    bool last = sx_value_boolean(spec, "last", false);
    g_autoptr(SxResult) shaped =
        derive || integrate || where || last ? sx_result_copy(result) : sx_result_ref(result);

    add_each(task, shaped, derive, add_expression);
    add_each(task, shaped, integrate, add_integral);
    if (where) {
        g_autofree double *wanted = evaluate(task, shaped, where);
        keep_rows(shaped, wanted);
    }
    if (last)
        keep_last_rows(shaped);
    if (!sx_task_ok(task))
        return NULL;
    return keep ? keep_columns(task, shaped, keep) : g_steal_pointer(&shaped);
}
