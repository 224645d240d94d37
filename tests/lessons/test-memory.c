/* The memory lessons against values computed independently with NumPy and SciPy. Tolerances on
 * shares are about four standard errors of the two samples together. */
#include "study/memory/album.h"
#include "support/support.h"

#include <gsl/gsl_cdf.h>

/* The value of `column` in the first row at which `key` has a value. */
static double value_where(const SxResult *result, const char *column, const char *key, double at)
{
    for (size_t row = 0; row < result->n_rows; row++)
        if (fabs(sx_test_cell(result, key, (ptrdiff_t)row) - at) < 1e-9)
            return sx_test_cell(result, column, (ptrdiff_t)row);
    g_assert_not_reached();
}

static double share_of(const SxResult *endings, const char *name)
{
    for (size_t row = 0; row < endings->n_rows; row++)
        if (g_str_equal(sx_column_label(sx_result_key(endings, "ending"), row), name))
            return sx_test_cell(endings, "share", (ptrdiff_t)row);
    g_assert_not_reached();
}

static void assert_says(const SxResult *result, SxMessageKind kind, const char *words)
{
    for (unsigned i = 0; i < result->messages->len; i++) {
        const SxMessage *message = &g_array_index(result->messages, SxMessage, i);
        if (message->kind == kind && strstr(message->text, words))
            return;
    }
    g_error("none of %u messages says “%s”", result->messages->len, words);
}

static void assert_refused(const char *lesson, const char *spec, const char *words)
{
    g_autoptr(SxValue) document = sx_test_lesson(lesson, NULL), value = sx_test_json(spec);
    g_autoptr(GError) error = NULL;

    g_assert_null(sx_study_run(NULL, document, value, NULL, &error));
    if (!strstr(error->message, words))
        g_error("%s gave “%s”", spec, error->message);
}

static void test_recall_rate(void)
{
    static const double expected[][3] = {
        {8, 1, 0.002}, {20, 0.97, 0.025}, {24, 0.89, 0.04}, {28, 0.67, 0.06}, {32, 0.055, 0.03}};
    g_autoptr(SxValue) document = sx_test_lesson("hopfield", NULL);
    g_autoptr(SxResult) recall = sx_test_panel(document, "recall");

    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        sx_assert_near(value_where(recall, "recalled", "flips", expected[i][0]), expected[i][1],
                       expected[i][2]);
}

static void test_random_cues(void)
{
    g_autoptr(SxValue) alone = sx_test_lesson("hopfield", "alone");
    g_autoptr(SxValue) both = sx_test_lesson("hopfield", "both");
    g_autoptr(SxValue) rates = sx_test_lesson("hopfield", "firing-rate");
    g_autoptr(SxResult) one = sx_test_panel(alone, "endings"), two = sx_test_panel(both, "endings");
    g_autoptr(SxResult) inverses = sx_test_panel(rates, "endings");
    g_autoptr(SxResult) run = sx_test_study(rates, "recall");

    sx_assert_near(share_of(one, "p") + share_of(one, "−p"), 1, 1e-12);
    for (size_t row = 0; row < 4; row++)
        sx_assert_near(sx_test_cell(two, "share", (ptrdiff_t)row), 0.25, 0.08);
    sx_assert_near(share_of(two, "mixture") + share_of(two, "spurious"), 0, 0.01);
    sx_assert_near(share_of(inverses, "−p") + share_of(inverses, "−q"), 0.99, 0.02);
    for (ptrdiff_t unit = 1; unit <= 64; unit++)
        sx_assert_near(fabs(sx_test_cell(run, "state", -unit) - 50), 50, 1.5);
}

static void test_every_choice_recalls(void)
{
    for (int choice = 0; choice < 27; choice++) {
        g_autoptr(SxValue) document = sx_test_lesson("hopfield", NULL);
        g_autofree char *patch =
            g_strdup_printf("{`parameters`: {`grid`: %d, `rule`: %d, `updates`: %d, `flips`: %d}}",
                            choice % 3, choice / 3 % 3, choice / 9, 8 << 2 * (choice % 3));

        sx_test_patch(&document, patch);
        g_autoptr(SxResult) recall = sx_test_study(document, "recall");
        g_autoptr(SxResult) energy = sx_test_study(document, "energy");
        g_assert_cmpstr(sx_value_string(recall->details, "ending", NULL), ==, "Recalled p");
        g_assert_cmpuint(sx_album_open(recall).count, ==, 51);
        g_assert_cmpfloat(sx_test_cell(energy, "energy", -1), <, sx_test_cell(energy, "energy", 0));
    }
}

static void test_overload(void)
{
    g_autoptr(SxValue) hebb = sx_test_lesson("hopfield", "overloaded");
    g_autoptr(SxValue) projection = sx_test_lesson("hopfield", "pseudo-inverse");
    g_autoptr(SxResult) merged = sx_test_study(hebb, "recall");
    g_autoptr(SxResult) parted = sx_test_study(projection, "recall");

    g_assert_false(sx_value_boolean(merged->details, "recalled", true));
    assert_says(parted, SX_MESSAGE_FACT, "Recalled p");
}

/* With two patterns under Hebb's rule, E/N = −(x² + y²)/2 for every state. */
static void test_overlap_plane(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hopfield", "both");
    g_autoptr(SxResult) grid = sx_test_study(document, "overlap-energy");
    g_autoptr(SxResult) path = sx_test_study(document, "overlap-path");
    g_autoptr(SxResult) energy = sx_test_study(document, "energy");
    size_t reachable = 0;

    for (ptrdiff_t row = 0; row < (ptrdiff_t)grid->n_rows; row++) {
        double radius = hypot(sx_test_cell(grid, "x", row), sx_test_cell(grid, "y", row));
        if (isnan(sx_test_cell(grid, "energy", row)))
            continue;
        sx_assert_near(sx_test_cell(grid, "energy", row), -radius * radius / 2, 1e-12);
        reachable++;
    }
    g_assert_cmpuint(reachable, >, grid->n_rows / 3);
    for (ptrdiff_t row = 0; row < (ptrdiff_t)path->n_rows; row++) {
        double radius = hypot(sx_test_cell(path, "x", row), sx_test_cell(path, "y", row));
        sx_assert_near(sx_test_cell(energy, "energy", row), -radius * radius / 2, 1e-12);
    }
    sx_assert_near(sx_test_cell(path, "x", 0), 1 - 2 * 20 / 64.0, 1e-12);
}

static void test_odd_patterns(void)
{
    static const char *const cases[][2] = {
        {"`stored`: [`p`, `r`], `patterns`: {`r`: [`.`]}", "r is blank"},
        {"`stored`: [`r`, `s`], `patterns`: {`r`: [`#.`], `s`: [`##..`]}", "s is the same as r"},
        {"`stored`: [`r`, `s`], `patterns`: {`r`: [`#.`], `s`: [`.#`]}", "s is the inverse of r"},
        {"`rule`: `pseudo-inverse`, `stored`: [`r`, `s`, `u`, `v`], `patterns`: {`r`: [`#...`],"
         " `s`: [`.#..`], `u`: [`#.#.`], `v`: [`.##.`]}",
         "v is a linear combination"},
        {"`stored`: []", NULL},
    };
    static const char *const panels[] = {"state",  "cue",     "plane",   "overlaps",
                                         "energy", "flipped", "weights", "filmstrip"};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxValue) document = sx_test_lesson("hopfield", NULL);
        g_autofree char *patch =
            g_strdup_printf("{`models`: {`0`: {`connections`: {`u`: {%s}}}}}", cases[i][0]);

        sx_test_patch(&document, patch);
        g_autoptr(SxResult) result = sx_test_study(document, cases[i][1] ? "patterns" : "recall");
        assert_says(result, cases[i][1] ? SX_MESSAGE_WARNING : SX_MESSAGE_FACT,
                    cases[i][1] ? cases[i][1] : "Nothing is stored");
        for (size_t k = 0; k < G_N_ELEMENTS(panels); k++)
            sx_result_unref(sx_test_panel(document, panels[k]));
    }
}

static void test_capacity(void)
{
    static const double counts[] = {5, 10, 20, 50};
    static const double theory[] = {0.000218, 0.009508, 0.053255, 0.157427};
    static const double one_step[][2] = {
        {0.00025, 0.00012}, {0.0099, 0.001}, {0.054, 0.003}, {0.159, 0.004}};
    static const double settled[][4] = {{0, 0.004, 0.11, 0.38},
                                        {0.2, 0.05, 0.24, 0.44},
                                        {0.5, 0.49, 0.50, 0.49},
                                        {0.8, 0.96, 0.74, 0.59}};
    g_autoptr(SxValue) document = sx_test_lesson("hopfield-capacity", NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(settled); i++) {
        sx_value_set(&document, sx_value_new_number(1000), "parameters/networks");
        sx_value_set(&document, sx_value_new_number(settled[i][0]), "parameters/noise");
        g_autoptr(SxResult) result = sx_test_panel(document, "capacity");

        for (size_t k = 0; k < G_N_ELEMENTS(counts); k++) {
            sx_assert_near(value_where(result, "theory", "M", counts[k]), theory[k], 1e-6);
            sx_assert_near(value_where(result, "one_step", "M", counts[k]), one_step[k][0],
                           one_step[k][1]);
            /* The reference is of 400 networks, and is rounded. */
            if (k < 3)
                sx_assert_near(value_where(result, "settled", "M", counts[k]), settled[i][1 + k],
                               0.005 + 7 * value_where(result, "settled_se", "M", counts[k]));
        }
    }
}

static void count_result(void *data, SxResult *result)
{
    ++*(size_t *)data;
    sx_result_unref(result);
}

static void cancel_at_result(void *data, SxResult *result)
{
    g_cancellable_cancel(data);
    sx_result_unref(result);
}

static void test_capacity_sharpens(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hopfield-capacity", NULL);
    g_autoptr(SxValue) spec = sx_value_new_string("capacity");
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GError) error = NULL;
    size_t shown = 0;
    SxRunner watching = {.work.threads = 3, .publish = count_result, .data = &shown};
    SxRunner impatient = {
        .work.cancellable = cancellable, .publish = cancel_at_result, .data = cancellable};
    g_autoptr(SxResult) watched = sx_study_run(&watching, document, spec, NULL, NULL);
    g_autoptr(SxResult) alone =
        sx_study_run(&(SxRunner){.work.threads = 1}, document, spec, NULL, NULL);

    g_assert_cmpuint(shown, >=, 4);
    g_assert_cmpmem(sx_result_values(watched, "settled"), watched->n_rows * sizeof(double),
                    sx_result_values(alone, "settled"), alone->n_rows * sizeof(double));

    sx_test_patch(&document, "{`parameters`: {`networks`: 1e6}}");
    g_assert_null(sx_study_run(&impatient, document, spec, NULL, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
}

static void test_fields_and_endings(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hopfield-capacity", "inverted");
    sx_test_patch(&document, "{`parameters`: {`networks`: 1000, `M`: 20}}");
    g_autoptr(SxResult) fields = sx_test_panel(document, "fields");
    g_autoptr(SxResult) endings = sx_test_panel(document, "endings");
    double width = sx_test_cell(fields, "field", 1) - sx_test_cell(fields, "field", 0), wrong = 0;

    for (ptrdiff_t row = 0; row < (ptrdiff_t)fields->n_rows; row++) {
        double density = sx_test_cell(fields, "density", row);
        sx_assert_near(density, sx_test_cell(fields, "gaussian", row), 0.003);
        wrong += (sx_test_cell(fields, "field", row) < 0) * density * width;
    }
    sx_assert_near(wrong, 0.053, 0.005);
    sx_assert_near(share_of(endings, "inverted"), 1, 0.01);
}

static void test_collapse(void)
{
    static const struct {
        const char *spec;
        double below, above;
    } cases[] = {
        {"{`kind`: `collapse`, `size`: 2000, `networks`: 8, `loads`: [0.11, 0.18]}", 0.11, 0.18},
        {"{`kind`: `collapse`, `size`: 200, `rule`: `storkey`, `loads`: [0.25, 0.9]}", 0.25, 0.9},
        {"{`kind`: `collapse`, `size`: 200, `rule`: `pseudo-inverse`, `loads`: 0.8}", 0.8, NAN},
    };
    g_autoptr(SxValue) document = sx_test_lesson("hopfield-capacity", NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxResult) result = sx_test_study(document, cases[i].spec);
        g_assert_cmpfloat(value_where(result, "overlap", "load", cases[i].below), >, 0.98);
        if (!isnan(cases[i].above))
            g_assert_cmpfloat(value_where(result, "overlap", "load", cases[i].above), <, 0.7);
    }
}

static void test_sparse(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("sparse-memory", NULL);
    g_autoptr(SxResult) point = sx_test_study(document, "point");
    g_autoptr(SxResult) lone = sx_test_study(
        document, "{`kind`: `recall`, `parameters`: {`patterns`: 1, `corruption`: 0}}");
    g_autoptr(SxResult) rates =
        sx_test_study(document, "{`kind`: `reliability`, `over`: [{`name`: `patterns`,"
                                " `values`: [4, 8, 16]}]}");

    sx_assert_near(sx_test_cell(point, "off", 0), -26.30053, 1e-5);
    sx_assert_near(sx_test_cell(point, "high", 0), 26.30053, 1e-5);
    g_assert_cmpfloat(sx_test_cell(point, "low", 0), ==, 0);
    for (ptrdiff_t unit = 0; unit < 200; unit++)
        sx_assert_near(sx_test_cell(lone, "state", unit - 200), sx_test_cell(lone, "state", unit),
                       1e-9);
    sx_assert_near(sx_test_cell(rates, "recalled", 0), 1, 0.03);
    sx_assert_near(sx_test_cell(rates, "recalled", 1), 0.94, 0.1);
    sx_assert_near(sx_test_cell(rates, "recalled", 2), 0.61, 0.2);
}

/* The largest step up that L takes along any trajectory. */
static double steepest_rise(const char *preset)
{
    g_autoptr(SxValue) document = sx_test_lesson("lyapunov", preset);
    g_autoptr(SxResult) result = sx_test_panel(document, "slope");
    const double *values = sx_result_values(result, "L"),
                 *slopes = sx_result_values(result, "slope");
    const double *times = sx_result_values(result, "t");
    double rise = -INFINITY;

    for (size_t row = 1; row < result->n_rows; row++) {
        double step = times[row] - times[row - 1];
        if (step <= 0)
            continue;
        rise = fmax(rise, values[row] - values[row - 1]);
        sx_assert_near((values[row] - values[row - 1]) / step, (slopes[row] + slopes[row - 1]) / 2,
                       0.05);
    }
    return rise;
}

static void test_lyapunov(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("lyapunov", NULL);
    g_autoptr(SxResult) ends =
        sx_test_study(document, "{`kind`: `trajectories`, `last`: true, `run`: {`t_end`: 40},"
                                " `starts`: [{`I1`: 1, `I2`: 1}, {`I1`: 1}, {`I2`: 1}]}");

    sx_assert_near(sx_test_cell(ends, "L", 0), -1.5, 1e-9);
    for (ptrdiff_t row = 1; row <= 2; row++) {
        sx_assert_near(sx_test_cell(ends, "L", row), -1.7303883, 1e-7);
        sx_assert_near(sx_test_cell(ends, "I1", row), row == 1 ? 2.5756789 : -2.5756789, 1e-7);
    }
    g_assert_cmpfloat(steepest_rise("symmetric"), <, 1e-14);
    g_assert_cmpfloat(steepest_rise("tilted"), <, 1e-14);
    g_assert_cmpfloat(steepest_rise("asymmetric"), >, 1e-4);
    g_assert_cmpfloat(steepest_rise("oscillating"), >, 1e-3);
}

static void test_boltzmann(void)
{
    static const double exact[] = {0.7020852, 0.6060568, 0.5608689, 0.4044948};
    static const double mean_field[] = {0.7226260, 0.6249157, 0.5625854, 0.3942366};
    g_autoptr(SxValue) document = sx_test_lesson("boltzmann", NULL);
    g_autoptr(SxResult) states = sx_test_panel(document, "distribution");
    g_autoptr(SxResult) means = sx_test_panel(document, "means");
    g_autoptr(SxResult) descent = sx_test_study(document, "{`kind`: `mean-field`, `duration`: 40}");

    sx_assert_near(1 / sx_test_cell(states, "exact", 0), 24.399050, 1e-6);
    sx_assert_near(sx_test_cell(states, "exact", 12), 0.1662032, 1e-7);
    assert_says(states, SX_MESSAGE_FACT, "likeliest state is 1100");
    for (ptrdiff_t unit = 0; unit < 4; unit++) {
        sx_assert_near(sx_test_cell(means, "exact", unit), exact[unit], 1e-7);
        sx_assert_near(sx_test_cell(means, "sampled", unit), exact[unit], 0.015);
        sx_assert_near(sx_test_cell(means, "mean_field", unit), mean_field[unit], 1e-7);
    }
    sx_assert_near(sx_test_cell(descent, "divergence", -1), 0.0982202, 1e-7);
    for (ptrdiff_t row = 0; row < (ptrdiff_t)descent->n_rows; row++)
        sx_assert_near(sx_test_cell(descent, "L", row) - sx_test_cell(descent, "divergence", row),
                       -0.4219555, 1e-7);
}

/* Pearson's χ² on random networks. Successive sweeps are correlated, so the bound for independent
 * samples is widened by half. */
static void test_samples_fit(void)
{
    for (int seed = 1; seed <= 4; seed++) {
        g_autoptr(SxValue) document = sx_test_lesson("boltzmann", NULL);
        g_autofree char *patch = g_strdup_printf(
            "{`seed`: %d, `parameters`: {`temperature`: %g, `samples`: 100000}, `models`: {`0`:"
            " {`size`: 5, `bias`: 0.3, `order`: `%s`, `connections`: {`M`: {`matrix`:"
            " `(i != j)*sin(%d*(i*j + 1)*(i + j + 2))`}}}}}",
            seed, 0.6 + 0.2 * seed, seed % 2 ? "random" : "sweep", seed);
        sx_test_patch(&document, patch);
        g_autoptr(SxResult) result = sx_test_study(document, "distribution");
        double chi_squared = 0;

        for (ptrdiff_t row = 0; row < 32; row++) {
            double exact = sx_test_cell(result, "exact", row);
            chi_squared += 1e5 * pow(sx_test_cell(result, "sampled", row) - exact, 2) / exact;
        }
        g_test_message("χ² = %g", chi_squared);
        g_assert_cmpfloat(chi_squared, <, 1.5 * gsl_cdf_chisq_Qinv(0.01, 31));
    }
}

static void test_absurd_settings(void)
{
    assert_refused("hopfield-capacity", "{`kind`: `capacity`, `parameters`: {`N`: 1e9}}", "N is 1");
    assert_refused("hopfield-capacity", "{`kind`: `capacity`, `parameters`: {`N`: -5}}",
                   "from 2 to 20000");
    assert_refused("hopfield-capacity", "{`kind`: `endings`, `size`: 20000}", "lower N");
    assert_refused("hopfield-capacity", "{`kind`: `capacity`, `noise`: 2}", "from 0 to 1");
    assert_refused("hopfield-capacity", "{`kind`: `local-fields`, `loads`: []}", "loads");
    assert_refused("hopfield-capacity", "{`kind`: `distribution`, `samples`: 100}", "at most 12");
    assert_refused("boltzmann", "{`kind`: `distribution`, `parameters`: {`temperature`: 0}}",
                   "above zero");
    assert_refused("boltzmann", "{`kind`: `recall`}", "patterns");
    assert_refused("hopfield", "{`kind`: `recall`, `parameters`: {`grid`: 20}}", "units");
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/hopfield/recall-rate", test_recall_rate);
    g_test_add_func("/hopfield/random-cues", test_random_cues);
    g_test_add_func("/hopfield/every-choice", test_every_choice_recalls);
    g_test_add_func("/hopfield/overload", test_overload);
    g_test_add_func("/hopfield/overlap-plane", test_overlap_plane);
    g_test_add_func("/hopfield/odd-patterns", test_odd_patterns);
    g_test_add_func("/capacity/errors", test_capacity);
    g_test_add_func("/capacity/sharpens", test_capacity_sharpens);
    g_test_add_func("/capacity/fields-and-endings", test_fields_and_endings);
    g_test_add_func("/capacity/collapse", test_collapse);
    g_test_add_func("/sparse-memory", test_sparse);
    g_test_add_func("/lyapunov", test_lyapunov);
    g_test_add_func("/boltzmann/values", test_boltzmann);
    g_test_add_func("/boltzmann/samples-fit", test_samples_fit);
    g_test_add_func("/absurd-settings", test_absurd_settings);
    return g_test_run();
}
