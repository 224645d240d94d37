/* The study "fit": a curve fitted to two columns of another study, by least squares.
 *
 *   study, x, y  the data; rows with a missing value are left out
 *   formula      the curve, in x's name and the coefficients
 *   guess        coefficient → where the search starts
 *
 * The result has the two columns at the data's x, and the coefficients as its details. */
#include "base/number.h"
#include "study/study.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_multifit_nlinear.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(gsl_multifit_nlinear_workspace, gsl_multifit_nlinear_free)

typedef struct {
    SxResult *points;
    SxMachine *curve;
    double *arguments; /* the coefficients, then x */
} Problem;

static double curve_at(const Problem *problem, const gsl_vector *coefficients, size_t row)
{
    double y;

    for (size_t i = 0; i < coefficients->size; i++)
        problem->arguments[i] = gsl_vector_get(coefficients, i);
    problem->arguments[coefficients->size] = problem->points->columns[0]->values[row];
    sx_machine_evaluate(problem->curve, 0, problem->arguments, &y);
    return y;
}

static int residuals(const gsl_vector *coefficients, void *data, gsl_vector *out)
{
    const Problem *problem = data;

    for (size_t row = 0; row < out->size; row++) {
        double miss =
            curve_at(problem, coefficients, row) - problem->points->columns[1]->values[row];
        gsl_vector_set(out, row, isfinite(miss) ? miss : 1e100);
    }
    return GSL_SUCCESS;
}

static SxResult *gather(SxTask *task, const char *x_name, const char *y_name)
{
    g_autoptr(SxResult) data = sx_task_run(task, sx_task_get(task, "study"));
    const double *x = sx_result_values(data, x_name), *y = sx_result_values(data, y_name);

    if (!x || !y)
        return sx_task_fail(task, SX_ERROR_INVALID, _("the study has no column “%s”"),
                            x ? y_name : x_name);
    SxResult *points = sx_result_new();
    sx_result_add_columns(points, (const char *[]){x_name, y_name, NULL});
    for (size_t row = 0; row < data->n_rows; row++)
        if (isfinite(x[row]) && isfinite(y[row]))
            sx_result_add_row(points, (double[]){x[row], y[row]});
    return points;
}

/* Replaces the points' y with the curve's, and says what was found. */
static void report(const Problem *problem, const gsl_multifit_nlinear_workspace *workspace,
                   const char *formula, char *const *names)
{
    SxResult *result = problem->points;
    const gsl_vector *best = gsl_multifit_nlinear_position(workspace);
    double rms = gsl_blas_dnrm2(workspace->f) / sqrt((double)result->n_rows);
    g_autoptr(GString) found = g_string_new(NULL);

    for (size_t row = 0; row < result->n_rows; row++)
        result->columns[1]->values[row] = curve_at(problem, best, row);
    for (size_t i = 0; i < best->size; i++) {
        double value = gsl_vector_get(best, i);
        sx_value_set(&result->details, sx_value_new_number(value), "%s", names[i]);
        g_string_append_printf(found, "%s%s = %s", i ? ", " : "", names[i],
                               sx_number_short(value, 3).text);
    }
    sx_result_say(result, SX_MESSAGE_CAPTION, "%s: %s", formula, found->str);
    sx_result_say(result, SX_MESSAGE_FACT, _("The fit of %s misses by %s (root mean square)"),
                  result->columns[1]->name, sx_number_short(rms, 2).text);
}

/* Levenberg–Marquardt from `start`. */
static bool solve(Problem *problem, gsl_vector *start, const char *formula, char *const *names)
{
    gsl_multifit_nlinear_parameters options = gsl_multifit_nlinear_default_parameters();
    gsl_multifit_nlinear_fdf function = {
        .f = residuals, .n = problem->points->n_rows, .p = start->size, .params = problem};
    g_autoptr(gsl_multifit_nlinear_workspace) workspace =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &options, function.n, function.p);
    int reason = 0;

    if (gsl_multifit_nlinear_init(start, &function, workspace) != GSL_SUCCESS)
        return false;
    int status = gsl_multifit_nlinear_driver(500, 1e-10, 1e-10, 0, NULL, NULL, &reason, workspace);
    bool at_best_already = reason == GSL_ENOPROG;
    if ((status != GSL_SUCCESS && !at_best_already) || !(gsl_blas_dnrm2(workspace->f) < 1e99))
        return false;
    report(problem, workspace, formula, names);
    return true;
}

static SxResult *run(SxTask *task)
{
    const char *x = sx_task_string(task, "x", "x"), *text = sx_task_string(task, "formula", "");
    const SxValue *guess = sx_task_get(task, "guess");
    g_auto(GStrv) coefficients = sx_value_keys(guess);
    size_t count = g_strv_length(coefficients);
    g_autofree char **names = g_new0(char *, count + 2);
    g_autofree double *start = g_new(double, count + 1), *arguments = g_new(double, count + 1);

    if (count == 0)
        return sx_task_fail(task, SX_ERROR_INVALID, _("a fit needs a “guess” of its coefficients"));
    for (size_t i = 0; i < count; i++) {
        names[i] = coefficients[i];
        start[i] = sx_task_evaluate(task, sx_value_at(guess, i), 1);
    }
    names[count] = (char *)x;
    g_autoptr(SxFormula) formula = sx_task_formula(task, text, names);
    g_autoptr(SxResult) points = formula ? gather(task, x, sx_task_string(task, "y", "y")) : NULL;
    if (!points)
        return NULL;

    Problem problem = {points, sx_formula_machine(formula), arguments};
    gsl_vector_view view = gsl_vector_view_array(start, count);
    if (points->n_rows <= count) {
        sx_result_resize(points, 0);
        sx_result_say(points, SX_MESSAGE_CAPTION, _("Too few points to fit"));
    } else if (!solve(&problem, &view.vector, text, names)) {
        sx_result_resize(points, 0);
        sx_result_say(points, SX_MESSAGE_WARNING, _("The fit of %s did not converge"), text);
    }
    return g_steal_pointer(&points);
}

const SxStudy sx_fit_study = {.name = "fit", .slow = true, .run = run};
