/* Sweeps, fits and the oscilloscope, on models whose answers are known in closed form. */
#include "support/support.h"

/* x = sin(w·t) − ½ rises through zero at w·t = π/6 + 2πk. */
static const char WAVE[] = "{`models`: [{`text`: [`x' = w*cos(w*t)`, `x(0) = -0.5`]}],"
                           " `parameters`: {`w`: 1, `T`: 20},"
                           " `run`: {`t_end`: `T`, `dt`: 0.05, `method`: `rk4`}}";

static const char LEAK[] = "{`models`: [{`text`: [`wiener xi`, `v' = -v + I + sigma*xi`]}],"
                           " `parameters`: {`I`: 0, `sigma`: 0}, `run`: {`dt`: 0.01}}";

static SxResult *run_with(const SxRunner *runner, const SxValue *document, const char *text)
{
    g_autoptr(SxValue) spec = sx_test_json(text);
    g_autoptr(GError) error = NULL;
    SxResult *result = sx_study_run(runner, document, spec, NULL, &error);

    g_assert_no_error(error);
    return result;
}

static void assert_same_column(const SxResult *a, const SxResult *b, const char *name)
{
    g_assert_cmpmem(sx_result_values(a, name), a->n_rows * sizeof(double),
                    sx_result_values(b, name), b->n_rows * sizeof(double));
}

static void test_measures(void)
{
    g_autoptr(SxValue) document = sx_test_json(WAVE);
    g_autoptr(SxResult) result =
        sx_test_study(document, "{`kind`: `sweep`, `over`: [{`name`: `w`, `values`: [0, 1, 2]}]}");

    sx_assert_near(sx_test_cell(result, "spikes", 0), 0, 0);
    sx_assert_near(sx_test_cell(result, "rate", 0), 0, 0);
    g_assert_true(isnan(sx_test_cell(result, "latency", 0)));
    for (int w = 1; w <= 2; w++) {
        sx_assert_near(sx_test_cell(result, "spikes", w), w == 1 ? 4 : 7, 0);
        sx_assert_near(sx_test_cell(result, "rate", w), w / (2 * G_PI), 1e-7);
        sx_assert_near(sx_test_cell(result, "latency", w), G_PI / 6 / w, 2e-6);
        sx_assert_near(sx_test_cell(result, "final", w), sin(20 * w) - 0.5, 1e-6);
        sx_assert_near(sx_test_cell(result, "min", w), -1.5, 2e-3);
        sx_assert_near(sx_test_cell(result, "max", w), 0.5, 2e-3);
    }
}

static void test_end_and_start_follow_the_point(void)
{
    g_autoptr(SxValue) document = sx_test_json(WAVE);
    g_autoptr(SxResult) result =
        sx_test_study(document, "{`kind`: `sweep`, `over`: [{`name`: `x`, `values`: [0, 3]},"
                                " {`name`: `T`, `values`: [1, 30, -1]}]}");

    sx_assert_near(sx_test_cell(result, "final", 0), sin(1), 1e-6);
    sx_assert_near(sx_test_cell(result, "final", 4), 3 + sin(30), 1e-6);
    sx_assert_near(sx_test_cell(result, "failed", 5), 1, 0);
}

static void test_resets_are_the_spikes(void)
{
    g_autoptr(SxValue) document =
        sx_test_json("{`models`: [{`text`: [`u' = a`, `v' = 2*a`, `global 1 u-1 {u=-1}`,"
                     " `global 1 v-1 {v=0}`]}], `parameters`: {`a`: 1}, `time_unit`: `ms`,"
                     " `run`: {`t_end`: 10.2, `dt`: 0.07}}");
    g_autoptr(SxResult) u = sx_test_study(document, "measure");
    g_autoptr(SxResult) v = sx_test_study(document, "{`kind`: `measure`, `of`: `v`}");

    sx_assert_near(sx_test_cell(u, "spikes", 0), 5, 0);
    sx_assert_near(sx_test_cell(u, "latency", 0), 1, 1e-7);
    sx_assert_near(sx_test_cell(u, "max", 0), 1, 1e-7);
    sx_assert_near(sx_test_cell(v, "rate", 0), 2000, 1e-3);
}

static void test_one_point_diverges(void)
{
    g_autoptr(SxValue) document =
        sx_test_json("{`models`: [{`text`: [`x' = a*x^2`, `x(0) = 1`]}], `parameters`: {`a`: 0},"
                     " `run`: {`t_end`: 4, `method`: `adaptive`}}");
    g_autoptr(SxResult) result =
        sx_test_study(document, "{`kind`: `sweep`, `over`: [{`name`: `a`, `values`: [-1, 1, 0]}]}");

    sx_assert_near(sx_test_cell(result, "final", 0), 0.2, 1e-5);
    g_assert_true(isnan(sx_test_cell(result, "final", 1)));
    g_assert_true(isnan(sx_test_cell(result, "spikes", 1)));
    sx_assert_near(sx_test_cell(result, "failed", 1), 1, 0);
    sx_assert_near(sx_test_cell(result, "final", 2), 1, 0);
    g_assert_nonnull(strstr(g_array_index(result->messages, SxMessage, 0).text, "a = 1"));
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        {"`over`: [{`name`: `w`, `range`: [-1, 1], `log`: true}]", "logarithmic"},
        {"`over`: [{`name`: `w`, `range`: [0, 1], `count`: 1e9}]", "must be from"},
        {"`over`: [{`name`: `q`, `values`: [1]}]", "not a parameter"},
        {"`over`: [{`name`: `w`, `values`: [1]}, {`name`: `W`, `values`: [1]}]", "twice"},
        {"`over`: [{`name`: `w`, `values`: [1]}], `run`: {`dt`: `w/10`}", "timing"},
        {"`measures`: [`mean`]", "not a measure"},
        {"`of`: `y`", "no quantity"},
    };
    g_autoptr(SxValue) document = sx_test_json(WAVE);

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdup_printf("{`kind`: `sweep`, %s}", cases[i][0]);
        g_autoptr(SxValue) spec = sx_test_json(text);
        g_autoptr(GError) error = NULL;

        g_assert_null(sx_study_run(NULL, document, spec, NULL, &error));
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

static void keep_sketch(void *data, SxResult *result)
{
    g_ptr_array_add(data, result);
}

static void test_coarse_then_fine(void)
{
    static const char spec[] = "{`kind`: `sweep`, `run`: {`t_end`: 1}, `over`: ["
                               "{`name`: `sigma`, `range`: [0, 1], `count`: 19},"
                               "{`name`: `I`, `range`: [0, 1], `count`: 23}]}";
    g_autoptr(SxValue) document = sx_test_json(LEAK);
    g_autoptr(GPtrArray) sketches = g_ptr_array_new_with_free_func((GDestroyNotify)sx_result_unref);
    g_autoptr(SxResult) plain = run_with(&(SxRunner){.work.threads = 1}, document, spec);
    g_autoptr(SxResult) watched = run_with(
        &(SxRunner){.work.threads = 3, .publish = keep_sketch, .data = sketches}, document, spec);

    assert_same_column(plain, watched, "final");
    g_assert_cmpuint(sketches->len, >=, 2);
    for (ptrdiff_t row = 0; row < (ptrdiff_t)19 * 23; row++)
        sx_assert_near(sx_test_cell(sketches->pdata[0], "final", row),
                       sx_test_cell(plain, "final", row), 0.4);
}

static void cancel_at_sketch(void *data, SxResult *result)
{
    g_cancellable_cancel(data);
    sx_result_unref(result);
}

static void test_cancel(void)
{
    g_autoptr(SxValue) document = sx_test_json(WAVE);
    g_autoptr(SxValue) spec =
        sx_test_json("{`kind`: `sweep`, `over`: [{`name`: `w`, `range`: [0, 1], `count`: 1e5}]}");
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GError) error = NULL;
    SxRunner runner = {.work = {cancellable}, .publish = cancel_at_sketch, .data = cancellable};

    g_assert_null(sx_study_run(&runner, document, spec, NULL, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
}

static void test_outlives_its_own_parameter(void)
{
    g_autoptr(SxValue) document = sx_test_json(WAVE);
    g_autoptr(SxValue) spec =
        sx_test_json("{`kind`: `sweep`, `over`: [{`name`: `w`, `values`: [1]}]}");
    g_autoptr(SxReading) reading = NULL;
    g_autoptr(SxResult) result = sx_study_run(NULL, document, spec, &reading, NULL);

    sx_test_patch(&document, "{`parameters`: {`w`: 5}}");
    g_assert_true(sx_reading_holds(reading, document));
    sx_test_patch(&document, "{`parameters`: {`T`: 5}}");
    g_assert_false(sx_reading_holds(reading, document));
}

static void test_fit(void)
{
    g_autoptr(SxValue) document = sx_test_json(
        "{`studies`: {`curve`: {`kind`: `fit`, `formula`: `a/(x + b) + c`,"
        " `guess`: {`a`: 1, `b`: 1, `c`: 0}, `study`: {`kind`: `table`,"
        " `over`: [{`name`: `x`, `range`: [1, 9]}], `derive`: {`y`: `7/(x + 2) - 3`}}}}}");
    g_autoptr(SxResult) fit = sx_test_study(document, "curve");
    g_autoptr(SxResult) none =
        sx_test_study(document, "{`kind`: `curve`, `study`: {`where`: `x < 1.05`}}");

    sx_assert_near(sx_value_number(fit->details, "a", 0), 7, 1e-6);
    sx_assert_near(sx_value_number(fit->details, "b", 0), 2, 1e-6);
    sx_assert_near(sx_value_number(fit->details, "c", 0), -3, 1e-6);
    g_assert_cmpuint(none->n_rows, ==, 0);
}

static void tick(SxValue **document, SxResult **trace, double clock)
{
    g_autoptr(SxResult) previous = *trace;

    sx_value_set(document, sx_value_new_number(clock), "clock");
    *trace = run_with(&(SxRunner){.previous = previous}, *document,
                      "{`kind`: `scope`, `window`: 2, `inject`: `I`}");
}

static void test_scope_resumes(void)
{
    g_autoptr(SxValue) document = sx_test_json(LEAK);
    g_autoptr(SxResult) often = NULL, seldom = NULL;

    sx_test_patch(&document, "{`parameters`: {`sigma`: 1}}");
    for (int frame = 0; frame <= 300; frame++) {
        tick(&document, &often, frame / 30.0);
        g_assert_cmpuint(often->n_rows, <=, 201);
    }
    tick(&document, &seldom, 0);
    tick(&document, &seldom, 10);
    sx_assert_near(sx_test_cell(often, "v", -1), sx_test_cell(seldom, "v", -1), 1e-9);
    sx_assert_near(sx_test_cell(often, "ago", 0), -2, 0.011);
    sx_assert_near(sx_test_cell(often, "ago", -1), 0, 0);
}

static void test_scope_feels_changes(void)
{
    g_autoptr(SxValue) document = sx_test_json(LEAK);
    g_autoptr(SxResult) trace = NULL;

    /* A poke that is over between two frames. */
    tick(&document, &trace, 0);
    sx_test_patch(&document, "{`live`: {`poke`: {`start`: 0.2, `end`: 0.5, `amount`: 2}}}");
    tick(&document, &trace, 1);
    double poked = 2 * (1 - exp(-0.3)) * exp(-0.5);
    sx_assert_near(sx_test_cell(trace, "v", -1), poked, 1e-8);

    /* A slider acts from now on, and leaves the past alone. */
    sx_test_patch(&document, "{`parameters`: {`I`: 1}}");
    tick(&document, &trace, 2);
    sx_assert_near(sx_test_cell(trace, "v", -101), poked, 1e-8);
    sx_assert_near(sx_test_cell(trace, "v", -1), 1 + (poked - 1) * exp(-1), 1e-8);
}

static void test_scope_recovers(void)
{
    g_autoptr(SxValue) document = sx_test_json(LEAK);
    g_autoptr(SxResult) trace = NULL;

    sx_test_patch(&document, "{`models`: [{`text`: `v' = I*(1 + v^2)`}], `parameters`: {`I`: 9}}");
    tick(&document, &trace, 0);
    g_assert_cmpuint(trace->messages->len, ==, 1);
    sx_test_patch(&document, "{`parameters`: {`I`: 0}}");
    tick(&document, &trace, 3);
    g_assert_cmpuint(trace->messages->len, ==, 0);
    sx_assert_near(sx_test_cell(trace, "v", -1), 0, 0);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/sweep/measures", test_measures);
    g_test_add_func("/sweep/end-and-start-follow-the-point", test_end_and_start_follow_the_point);
    g_test_add_func("/sweep/resets-are-the-spikes", test_resets_are_the_spikes);
    g_test_add_func("/sweep/one-point-diverges", test_one_point_diverges);
    g_test_add_func("/sweep/refusals", test_refusals);
    g_test_add_func("/sweep/coarse-then-fine", test_coarse_then_fine);
    g_test_add_func("/sweep/cancel", test_cancel);
    g_test_add_func("/sweep/outlives-its-own-parameter", test_outlives_its_own_parameter);
    g_test_add_func("/fit/recovers-coefficients", test_fit);
    g_test_add_func("/scope/resumes", test_scope_resumes);
    g_test_add_func("/scope/feels-changes", test_scope_feels_changes);
    g_test_add_func("/scope/recovers", test_scope_recovers);
    return g_test_run();
}
