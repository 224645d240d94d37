/* The study "responses": what a linear filter makes of a train of spikes.
 *
 *   spikes    their times
 *   response  the response to one spike, as an expression in the time u since it
 *   sum       true for the sum of all responses, instead of a series for each
 *
 * Key spike, then t and response, over the run. Each series starts at its spike, and the sum has a
 * row on either side of every spike, so that a jump is upright. */
#include "study/study.h"

#include <gsl/gsl_sort_double.h>

enum {
    SAMPLES = 1501,
    MAX_SPIKES = 500
};

/* Even samples of the run, with each spike's time and the instant before it, in order. */
static GArray *choose_times(SxRange run, const double *spikes, size_t count)
{
    GArray *times = g_array_new(false, false, sizeof(double));

    for (size_t i = 0; i < SAMPLES; i++)
        g_array_append_vals(times, &(double){sx_range_at(run, (double)i / (SAMPLES - 1))}, 1);
    for (size_t i = 0; i < count; i++)
        if (spikes[i] > run.low && spikes[i] <= run.high)
            g_array_append_vals(times, (double[]){nextafter(spikes[i], -INFINITY), spikes[i]}, 2);
    gsl_sort((double *)times->data, 1, times->len);
    return times;
}

static SxResult *run(SxTask *task)
{
    const SxValue *list = sx_task_get(task, "spikes");
    size_t count = sx_value_length(list);
    bool summed = sx_task_boolean(task, "sum", false);
    g_autoptr(SxFormula) response =
        sx_task_formula(task, sx_task_string(task, "response", ""), (char *[]){(char *)"u", NULL});
    g_autofree double *spikes = g_new(double, count + 1);
    SxRunSettings settings;

    if (count > MAX_SPIKES)
        return sx_task_fail(task, SX_ERROR_LIMIT, _("a train has at most %d spikes"), MAX_SPIKES);
    for (size_t k = 0; k < count; k++)
        spikes[k] = sx_task_evaluate(task, sx_value_at(list, k), 0);
    if (!sx_task_run_settings(task, &settings))
        return NULL;

    g_autoptr(GArray) times =
        choose_times((SxRange){settings.t_start, settings.t_end}, spikes, count);
    g_autofree double *sums = g_new0(double, times->len);
    const double *t = (const double *)times->data;
    SxResult *result = sx_result_new();
    sx_result_add_column(result, "spike", SX_COLUMN_KEY);
    sx_result_add_columns(result, (const char *[]){"t", "response", NULL});

    for (size_t k = 0; k < count && sx_task_ok(task); k++) {
        for (size_t i = 0; i < times->len; i++) {
            double u = t[i] - spikes[k], value = 0;
            if (u >= 0)
                sx_machine_evaluate(sx_formula_machine(response), t[i], &u, &value);
            if (!isfinite(value))
                sx_task_fail(task, SX_ERROR_NUMERIC,
                             _("the response has no finite value with these parameters"));
            if (!summed && t[MIN(i + 1, times->len - 1)] >= spikes[k])
                sx_result_add_row(result, (double[]){(double)k, t[i], value});
            sums[i] += value;
        }
    }
    for (size_t i = 0; summed && i < times->len; i++)
        sx_result_add_row(result, (double[]){0, t[i], sums[i]});
    return result;
}

const SxStudy sx_responses_study = {.name = "responses", .run = run};
