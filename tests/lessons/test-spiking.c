/* The spiking lessons' reference values, which were computed independently with SciPy. */
#include "support/support.h"

#include "document/document.h"

static void set(SxValue **document, const char *name, double value)
{
    g_autoptr(GError) error = NULL;

    sx_document_set_parameter(document, name, value, &error);
    g_assert_no_error(error);
}

static double measure(const SxValue *document, const char *name)
{
    g_autoptr(SxResult) result = sx_test_study(document, "measure");

    return sx_test_cell(result, name, 0);
}

static void test_current_steps(void)
{
    static const struct {
        const char *preset;
        double current, spikes, first;
    } rows[] = {
        {"below-threshold", 1.6, 0, NAN},  {"one-spike", 2.5, 1, 5.882},
        {"two-spikes", 6.11, 2, 2.600},    {"slow-train", 7, 12, 2.376},
        {"train", 10, 14, 1.901},          {"fast-train", 20, 18, 1.271},
        {"fastest-train", 50, 24, 0.759},  {"block", 100, 1, 0.502},
        {"no-rebound", -2.3, 0, NAN},      {"rebound", -3, 1, 207.109},
        {"deep-rebound", -30, 1, 209.313},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", rows[i].preset);
        g_autoptr(SxResult) result = sx_test_study(document, "measure");

        sx_assert_near(sx_value_number(document, "parameters/I", NAN), rows[i].current, 0);
        sx_assert_near(sx_test_cell(result, "spikes", 0), rows[i].spikes, 0);
        if (rows[i].spikes > 0)
            sx_assert_near(sx_test_cell(result, "latency", 0), rows[i].first, 0.001);
        if (rows[i].current == -30)
            sx_assert_near(sx_test_cell(result, "min", 0), -154.387, 0.001);
    }
}

static void test_thresholds(void)
{
    static const double spikes[] = {0, 1, 1, 2, 0, 1, 1};
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", NULL);
    g_autoptr(SxResult) counts =
        sx_test_study(document, "{`kind`: `sweep`, `over`: [{`name`: `I`, `values`:"
                                " [2.239, 2.241, 5.968, 5.970, -2.782, -2.784, 1000]}]}");
    g_autoptr(SxResult) late =
        sx_test_study(document, "{`kind`: `rates`, `parameters`: {`width`: 2000, `period`: 2000},"
                                " `over`: [{`name`: `I`, `values`: [6.25, 6.27, 10]}]}");

    for (size_t i = 0; i < G_N_ELEMENTS(spikes); i++)
        sx_assert_near(sx_test_cell(counts, "spikes", (ptrdiff_t)i), spikes[i], 0);
    sx_assert_near(sx_test_cell(late, "rate", 0), 0, 0);
    g_assert_cmpfloat(sx_test_cell(late, "rate", 1), >, 50);
    sx_assert_near(1000 / sx_test_cell(late, "rate", 2), 14.636, 0.001);
}

static void test_rest(void)
{
    static const char *const names[] = {"V", "m", "h", "n"};
    static const double rest[] = {-64.996379, 0.0529551, 0.5959941, 0.3177324};
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", "poke");
    g_autoptr(SxResult) run = sx_test_study(document, "trajectories");

    for (size_t i = 0; i < 4; i++)
        sx_assert_near(sx_test_cell(run, names[i], -1), rest[i], i ? 1e-6 : 1e-4);
}

static void test_removable_singularities(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", NULL);
    g_autoptr(SxResult) rates = sx_test_study(
        document, "{`kind`: `table`, `derive`: {`a`: `am(d - 40)`, `b`: `an(d - 55)`},"
                  " `over`: [{`name`: `d`, `values`: [0, 1e-14, -1e-12, 1e-9, -1e-6]}]}");

    for (ptrdiff_t row = 0; row < 5; row++) {
        double expected = 1 + sx_test_cell(rates, "d", row) / 20;
        sx_assert_near(sx_test_cell(rates, "a", row), expected, 1e-12);
        sx_assert_near(sx_test_cell(rates, "b", row), expected / 10, 1e-13);
    }
}

static void test_euler_blows_up(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", "euler");

    sx_assert_near(measure(document, "failed"), 1, 0);
    set(&document, "I", 10);
    sx_assert_near(measure(document, "latency"), 1.901, 0.03);
}

static void test_blockers(void)
{
    g_autoptr(SxValue) sodium = sx_test_lesson("hodgkin-huxley", "sodium-blocked");
    g_autoptr(SxValue) potassium = sx_test_lesson("hodgkin-huxley", "potassium-blocked");

    sx_assert_near(measure(sodium, "spikes"), 0, 0);
    g_assert_cmpfloat(measure(potassium, "max"), >, 40);
    g_assert_cmpfloat(measure(potassium, "final"), >, -10);
}

/* At a fixed voltage each gate relaxes exponentially. */
static void test_clamp(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", "voltage-clamp");
    g_autoptr(SxResult) run = sx_test_study(document, "{`kind`: `clamped`, `run`: {`t_end`: 7}}");
    double alpha = 0.55 / (1 - exp(-5.5)), beta = 0.125 * exp(-65.0 / 80);
    double steady = alpha / (alpha + beta);
    double n = steady + (0.3177324 - steady) * exp(-5 * (alpha + beta));

    sx_assert_near(sx_test_cell(run, "V", -1), 0, 1e-5);
    sx_assert_near(sx_test_cell(run, "IK", -1), 36 * pow(n, 4) * 77, 2);
}

static void test_odd_stimuli(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", NULL);

    /* Four overlapping pulses make one step of 200 ms. */
    sx_test_patch(&document, "{`parameters`: {`pulses`: 4, `period`: 30, `width`: 110}}");
    sx_assert_near(measure(document, "spikes"), 14, 0);

    g_autoptr(SxResult) periods = sx_test_study(
        document, "{`kind`: `sweep`, `over`: [{`name`: `period`, `values`: [0, -5]}]}");
    sx_assert_near(sx_test_cell(periods, "spikes", 0), 0, 0);
    sx_assert_near(sx_test_cell(periods, "spikes", 1), 0, 0);

    g_autoptr(SxResult) capacitances =
        sx_test_study(document, "{`kind`: `sweep`, `over`: [{`name`: `C`, `values`: [-1, 0, 1]}]}");
    sx_assert_near(sx_test_cell(capacitances, "failed", 0), 1, 0);
    sx_assert_near(sx_test_cell(capacitances, "failed", 1), 1, 0);
    sx_assert_near(sx_test_cell(capacitances, "spikes", 2), 14, 0);
    g_assert_false(sx_document_set_parameter(&document, "C", 0, NULL));
    g_assert_false(sx_document_set_parameter(&document, "period", -1, NULL));
}

static void test_latency_fit(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", NULL);
    g_autoptr(SxResult) fit = sx_test_study(document, "latency-fit");

    sx_assert_near(sx_value_number(fit->details, "a", 0), 11.0111, 0.005);
    sx_assert_near(sx_value_number(fit->details, "b", 0), -0.2858, 0.002);
    sx_assert_near(sx_value_number(fit->details, "c", 0), 0.6774, 0.002);
}

static void test_pulses(void)
{
    static const double rows[][3] = {
        {2.3, 13, 0}, {2.3, 14, 7},  {2.3, 18, 7},   {2.3, 20, 12},  {2.3, 22, 0},
        {2.3, 50, 0}, {6.11, 10, 8}, {6.11, 12, 10}, {6.11, 13, 12}, {6.11, 20, 15},
        {-7, 10, 1},  {-7, 14, 8},   {-7, 20, 14},   {-7, 30, 15},
    };
    g_autoptr(SxValue) document = sx_test_lesson("hh-pulses", NULL);
    g_autoptr(SxResult) sweep = sx_test_study(
        document, "{`kind`: `periods`, `over`: [{`name`: `I`, `values`: [2.3, 6.11, -7]},"
                  " {`name`: `period`, `values`: [10, 12, 13, 14, 18, 20, 22, 30, 50]}]}");

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        ptrdiff_t row = 0;
        while (sx_test_cell(sweep, "I", row) != rows[i][0] ||
               sx_test_cell(sweep, "period", row) != rows[i][1])
            row++;
        sx_assert_near(sx_test_cell(sweep, "spikes", row), rows[i][2], 0);
    }
    sx_assert_near(measure(document, "spikes"), 12, 0);
}

static void test_plane(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("hh-plane", "threshold");
    g_autoptr(SxResult) full = sx_test_study(
        document, "{`kind`: `measure`, `model`: `full`, `starts`: [{}], `parameters`: {`I`: 10}}");

    sx_assert_near(sx_test_cell(full, "latency", 0), 1.901, 0.001);
    sx_assert_near(measure(document, "spikes"), 0, 0);
    sx_value_set(&document, NULL, "starts/0");
    sx_assert_near(measure(document, "spikes"), 1, 0);
}

static void test_lif(void)
{
    static const double rates[][2] = {
        {1, 0}, {1.1, 20.01685}, {1.5, 41.71491}, {2, 63.04000}, {5, 154.72999}};
    g_autoptr(SxValue) document = sx_test_lesson("lif", NULL);
    g_autoptr(SxResult) curve = sx_test_panel(document, "rate");
    g_autoptr(SxResult) pulsed = sx_test_panel(document, "per-pulse");

    for (size_t i = 0; i < G_N_ELEMENTS(rates); i++) {
        ptrdiff_t row = lround(10 * rates[i][0]);
        sx_assert_near(sx_test_cell(curve, "rate", row), rates[i][1], 1e-5);
        sx_assert_near(sx_test_cell(curve, "theory", row), rates[i][1], 1e-5);
    }

    /* An integrator: slower pulses never give more spikes. */
    for (ptrdiff_t row = 1; row < 45; row++)
        g_assert_cmpfloat(sx_test_cell(pulsed, "spikes", row), <=,
                          sx_test_cell(pulsed, "spikes", row - 1));
    g_assert_cmpfloat(sx_test_cell(pulsed, "spikes", 0), >, 0);
}

static void test_synapse(void)
{
    g_autoptr(SxValue) document = sx_test_lesson("synapse", "fast");

    for (int n = 0; n <= 3; n++) {
        set(&document, "n", n);
        g_autoptr(SxResult) kernel = sx_test_panel(document, "kernel");
        g_autoptr(SxResult) sum =
            sx_test_study(document, "{`kind`: `each`, `sum`: true,"
                                    " `integrate`: {`area`: [`response`, `t`]}}");
        ptrdiff_t peak = 0;

        while (sx_test_cell(kernel, "h", peak + 1) > sx_test_cell(kernel, "h", peak))
            peak++;
        sx_assert_near(sx_test_cell(kernel, "t", peak), n * 0.01, 1e-9);
        sx_assert_near(sx_test_cell(kernel, "A", -1), 1, 1e-3);
        sx_assert_near(sx_test_cell(sum, "area", -1), 7, 5e-3);
    }
}

static void test_network(void)
{
    g_autoptr(SxValue) chain = sx_test_lesson("lif-network", "chain");
    g_autoptr(SxResult) rates = sx_test_panel(chain, "rates");
    g_autoptr(SxResult) trace =
        sx_test_study(chain, "{`kind`: `chosen`, `run`: {`t_end`: 20, `transient`: 1},"
                             " `integrate`: {`charge`: [`s`, `t`]}}");

    sx_assert_near(sx_test_cell(rates, "mean_s", 1), 1.8912, 1e-4);
    sx_assert_near(sx_test_cell(trace, "charge", -1) / 19, 1.8912, 2e-3);
    sx_assert_near(sx_test_cell(rates, "predicted", 1), 1 / (0.002 - 0.02 * log(1 - 1 / 1.8912)),
                   1e-3);

    g_autoptr(SxValue) rivals = sx_test_lesson("lif-network", "mutual-inhibition");
    g_autoptr(SxResult) contest = sx_test_panel(rivals, "rates");
    sx_assert_near(sx_test_cell(contest, "measured", 0), 63.04, 0.01);
    sx_assert_near(sx_test_cell(contest, "measured", 1), 0, 0);

    g_autoptr(SxValue) crowd = sx_test_lesson("lif-network", "random");
    g_autoptr(SxResult) cells = sx_test_panel(crowd, "rates");
    double miss = 0;
    for (ptrdiff_t i = 0; i < 200; i++)
        miss +=
            fabs(sx_test_cell(cells, "measured", i) - sx_test_cell(cells, "predicted", i)) / 200;
    g_assert_cmpfloat(miss, <, 2);
}

static void test_activations(void)
{
    static const double shares[] = {0.05498, 0.90420, 0.00909, 0.03172};
    static const double at_zero[] = {0.5, 0, 0, 1, 0, 0};
    g_autoptr(SxValue) document = sx_test_lesson("activations", NULL);
    g_autoptr(SxResult) scores = sx_test_panel(document, "softmax");
    g_autoptr(SxResult) layer = sx_test_panel(document, "layer");

    for (ptrdiff_t i = 0; i < 4; i++) {
        sx_assert_near(sx_test_cell(scores, "softmax", i), shares[i], 1e-5);
        sx_assert_near(sx_test_cell(scores, "one_hot", i), i == 1, 0);
    }
    sx_assert_near(sx_test_cell(layer, "y", 1), 1 / (1 + exp(1.25)), 1e-12);
    for (int shape = 0; shape < 6; shape++) {
        set(&document, "shape", shape);
        g_autoptr(SxResult) curve = sx_test_panel(document, "function");

        sx_assert_near(sx_test_cell(curve, "y", 500), at_zero[shape], 1e-15);
        for (ptrdiff_t row = 50; row < 1000; row += 100)
            sx_assert_near(sx_test_cell(curve, "slope", row),
                           (sx_test_cell(curve, "y", row + 1) - sx_test_cell(curve, "y", row - 1)) /
                               0.02,
                           1e-4);
    }
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/hodgkin-huxley/current-steps", test_current_steps);
    g_test_add_func("/hodgkin-huxley/thresholds", test_thresholds);
    g_test_add_func("/hodgkin-huxley/rest", test_rest);
    g_test_add_func("/hodgkin-huxley/removable-singularities", test_removable_singularities);
    g_test_add_func("/hodgkin-huxley/euler-blows-up", test_euler_blows_up);
    g_test_add_func("/hodgkin-huxley/blockers", test_blockers);
    g_test_add_func("/hodgkin-huxley/clamp", test_clamp);
    g_test_add_func("/hodgkin-huxley/odd-stimuli", test_odd_stimuli);
    g_test_add_func("/hodgkin-huxley/latency-fit", test_latency_fit);
    g_test_add_func("/hh-pulses/counts", test_pulses);
    g_test_add_func("/hh-plane/threshold", test_plane);
    g_test_add_func("/lif/rates", test_lif);
    g_test_add_func("/synapse/area-and-peak", test_synapse);
    g_test_add_func("/lif-network/rates", test_network);
    g_test_add_func("/activations/values", test_activations);
    return g_test_run();
}
