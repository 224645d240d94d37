/* The ring lessons against values computed independently with SciPy, and live runs. */
#include "support/support.h"

#include "document/document.h"

static void set(SxValue **document, const char *name, double value)
{
    g_assert_true(sx_document_set_parameter(document, name, value, NULL));
}

static double measure(const SxValue *document, const char *spec, const char *column)
{
    g_autoptr(SxResult) result = sx_test_study(document, spec);

    return sx_test_cell(result, column, -1);
}

static bool warns(const SxResult *result, const char *words)
{
    for (size_t i = 0; i < result->messages->len; i++) {
        SxMessage message = g_array_index(result->messages, SxMessage, i);
        if (message.kind == SX_MESSAGE_WARNING && strstr(message.text, words))
            return true;
    }
    return false;
}

static bool run_warns(const SxValue *document, const char *words)
{
    g_autoptr(SxResult) result = sx_test_study(document, "network-summary");

    return warns(result, words);
}

static void test_linear_ring(void)
{
    g_autoptr(SxValue) ring = sx_test_lesson("ring", "linear");
    g_autoptr(SxResult) modes = sx_test_panel(ring, "modes"), gains = sx_test_panel(ring, "gains");

    sx_assert_near(sx_test_cell(modes, "v", 1), 10, 1e-6);
    sx_assert_near(sx_test_cell(modes, "v", 2), 1, 1e-9);
    sx_assert_near(sx_test_cell(modes, "h", 2), 1, 1e-12);
    sx_assert_near(sx_test_cell(gains, "re", 1), 0.9, 1e-12);
}

static void test_runaway(void)
{
    static const struct {
        double rectified, lambda1;
        bool unstable;
    } cases[] = {{0, 0.9999, false}, {0, 1, true},      {0, 1.1, true},
                 {0, 50, true},      {1, 1.995, false}, {1, 2.01, true}};
    g_autoptr(SxValue) ring = sx_test_lesson("ring", "linear");

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        set(&ring, "rectified", cases[i].rectified);
        set(&ring, "lambda1", cases[i].lambda1);
        g_assert_cmpint(run_warns(ring, "network is unstable"), ==, cases[i].unstable);
    }
    sx_test_patch(&ring, "{`parameters`: {`lambda1`: 0.5, `tau`: 0.6}}");
    g_assert_true(run_warns(ring, "step"));
}

static void test_rectified_ring(void)
{
    g_autoptr(SxValue) amplifying = sx_test_lesson("ring", "amplification");
    g_autoptr(SxResult) modes = sx_test_study(amplifying, "network-modes");
    sx_assert_near(measure(amplifying, "network-summary", "peak"), 20, 1e-5);
    sx_assert_near(sx_test_cell(modes, "v", 0), 6.36492, 1e-5);
    sx_assert_near(sx_test_cell(modes, "v", 1), 10, 1e-5);
    sx_assert_near(sx_test_cell(modes, "v", 2), 4.24669, 1e-5);

    g_autoptr(SxValue) selecting = sx_test_lesson("ring", "selection");
    g_autoptr(SxResult) profile = sx_test_study(selecting, "network-profile");
    sx_assert_near(sx_test_cell(profile, "angle", 32), -90, 0);
    sx_assert_near(sx_test_cell(profile, "v", 32), 73.2167, 1e-4);
    sx_assert_near(sx_test_cell(profile, "v", 96), 0, 1e-12);

    g_autoptr(SxValue) memory = sx_test_lesson("ring", "memory");
    const char *flat = "{`kind`: `network-summary`, `before`: 4000}";
    sx_assert_near(measure(memory, flat, "peak"), 25.1867, 1e-4);
    sx_assert_near(measure(memory, flat, "angle"), 45, 1e-6);
    g_assert_cmpfloat(measure(memory, "network-summary", "peak"), <, 0.01);
}

/* With a cosine kernel and a flat input a bump is [1 + λ·r·cos θ]₊, whose peak gives the radius. */
static void test_circle_of_bumps(void)
{
    g_autoptr(SxValue) ring = sx_test_lesson("ring", NULL);
    g_autoptr(SxResult) ends = sx_test_study(ring, "{`kind`: `round`, `count`: 8, `last`: true}");

    g_assert_cmpuint(ends->n_rows, ==, 16);
    for (ptrdiff_t row = 0; row < 16; row++) {
        double a = sx_test_cell(ends, "a1", row), b = sx_test_cell(ends, "b1", row);
        sx_assert_near(hypot(a, b), (25.1867 - 1) / 1.9, 0.01);
        sx_assert_near(remainder(atan2(b, a) - G_PI / 4 * ((double)row + 0.5), 2 * G_PI), 0, 1e-6);
    }
}

/* A linear ring's eigenvalues are (λ − 1)/τ for each mode; a lopsided kernel makes a pair turn. */
static void test_linearisation(void)
{
    g_autoptr(SxValue) ring = sx_test_lesson("ring", "linear");

    sx_test_patch(&ring, "{`parameters`: {`N`: 16}, `models`: {`ring`: {`connections`: {`u`:"
                         " {`kernel`: `(0.9*cos(theta) + 0.5*sin(theta))/pi`}}}}}");
    g_autoptr(SxResult) turning = sx_test_study(ring, "network-stability");
    sx_assert_near(sx_test_cell(turning, "re", 0), -0.01, 1e-12);
    sx_assert_near(sx_test_cell(turning, "im", 0), 0.05, 1e-12);
    sx_assert_near(sx_test_cell(turning, "re", -1), -0.1, 1e-12);

    /* Half of the units are silent, and the rest have a gain of λ/2 in both directions. */
    g_autoptr(SxValue) rectified = sx_test_lesson("ring", "amplification");
    set(&rectified, "N", 130);
    g_autoptr(SxResult) values = sx_test_study(rectified, "network-stability");
    g_assert_cmpuint(values->n_rows, ==, 130);
    sx_assert_near(sx_test_cell(values, "re", 1), -0.005, 1e-9);
    sx_assert_near(sx_test_cell(values, "re", 2), -0.1, 1e-12);
}

typedef struct {
    SxValue *document;
    SxRunner runner;
    double clock;
    SxResult *summary;
} Live;

/* Plays on for `duration`, and returns the peak then. */
static double play(Live *live, double duration)
{
    g_autoptr(SxValue) spec = sx_test_json("{`kind`: `network-summary`, `from`: `live`}");

    for (int frame = 0; frame < 20; frame++) {
        live->clock += duration / 20;
        sx_value_set(&live->document, sx_value_new_number(live->clock), "clock");
        g_clear_pointer(&live->summary, sx_result_unref);
        live->summary = sx_study_run(&live->runner, live->document, spec, NULL, NULL);
    }
    return sx_test_cell(live->summary, "peak", 0);
}

static void test_live(void)
{
    g_autoptr(SxModelCache) cache = sx_model_cache_new();
    Live live = {sx_test_lesson("ring", NULL), {cache}};

    sx_assert_near(play(&live, 1000), 73.2167, 1e-4);
    sx_test_patch(&live.document, "{`models`: {`ring`: {`profiles`: {`h`: `1`}}}}");
    sx_assert_near(play(&live, 4000), 25.1867, 1e-4);
    sx_assert_near(sx_test_cell(live.summary, "angle", 0), -90, 1e-6);

    /* A panel that is opened only now sees the same remembered bump. */
    g_autoptr(SxValue) spec = sx_test_json("{`kind`: `network-profile`, `from`: `live`}");
    g_autoptr(SxResult) profile = sx_study_run(&live.runner, live.document, spec, NULL, NULL);
    sx_assert_near(sx_test_cell(profile, "v", 32), 25.1867, 1e-4);

    /* Only a reset lets an input on the silent side win. */
    sx_test_patch(&live.document,
                  "{`models`: {`ring`: {`profiles`: {`h`: `2 + sin(theta)^3*(sin(theta) > 0)`}}}}");
    play(&live, 1000);
    sx_assert_near(sx_test_cell(live.summary, "angle", 0), -90, 1);
    sx_test_patch(&live.document, "{`live`: {`resets`: 1}}");
    sx_assert_near(play(&live, 0), 0, 0);
    play(&live, 1000);
    sx_assert_near(sx_test_cell(live.summary, "angle", 0), 90, 1e-6);

    sx_test_patch(&live.document, "{`models`: {`ring`: {`profiles`: {`h`: `1`}}}}");
    set(&live.document, "lambda1", 3);
    g_assert_true(isfinite(play(&live, 50000)));
    g_assert_true(warns(live.summary, "unstable"));
    set(&live.document, "lambda1", 0.9);
    sx_assert_near(play(&live, 100), 1, 1e-6);
    g_assert_false(warns(live.summary, ""));

    sx_result_unref(live.summary);
    sx_value_unref(live.document);
}

/* A deviation from 1000 trials has a standard error of 2.2%. */
static void test_decoding(void)
{
    static const double expected[] = {4.01, 2.96, 1.98};
    g_autoptr(SxValue) lesson = sx_test_lesson("ring-decoding", NULL);

    set(&lesson, "trials", 1000);
    g_autoptr(SxResult) error = sx_test_panel(lesson, "error");
    for (ptrdiff_t row = 0; row < 3; row++)
        sx_assert_near(sx_test_cell(error, "sd", row), expected[row], 0.07 * expected[row]);
    g_assert_cmpstr(sx_column_label(sx_result_key(error, "decoder"), 3), ==, "bound");
    sx_assert_near(sx_test_cell(error, "sd", 3), 1.955, 1e-3);

    /* Where the noise is faint the likelihood finds the angle far within the units' spacing. */
    sx_test_patch(&lesson, "{`parameters`: {`trials`: 100, `sigma`: 0.01, `centre`: 179}}");
    g_autoptr(SxResult) faint = sx_test_panel(lesson, "error");
    sx_assert_near(sx_test_cell(faint, "sd", 2), 0.01955, 0.005);
    sx_assert_near(sx_test_cell(faint, "bias", 2), 0, 0.007);
}

static void test_simple_cells(void)
{
    static const double peaks[] = {9.00201, 18.00401, 36.00802, 72.01605};
    g_autoptr(SxValue) lesson = sx_test_lesson("simple-cells", NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(peaks); i++) {
        set(&lesson, "contrast", 0.1 * (1 << i));
        g_autoptr(SxResult) summary = sx_test_study(lesson, "network-summary");
        sx_assert_near(sx_test_cell(summary, "peak", 0), peaks[i], 1e-5);
        sx_assert_near(sx_test_cell(summary, "active", 0), 41, 0);
    }
}

static void test_complex_cells(void)
{
    static const struct {
        const char *preset;
        double peak, modulation;
    } cases[] = {
        {"simple", 1, 1.5711}, {"intermediate", 2.272984, 0.3142}, {"complex", 7.046673, 0.0786}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxValue) lesson = sx_test_lesson("complex-cells", cases[i].preset);
        sx_assert_near(measure(lesson, "modulation", "peak"), cases[i].peak, 1e-6);
        sx_assert_near(measure(lesson, "modulation", "modulation"), cases[i].modulation, 1e-4);
    }
}

static void test_olfactory_bulb(void)
{
    static const struct {
        const char *preset;
        double hertz, peak;
    } cases[] = {{"first", 43, 1.271}, {"second", 29, 1.077}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxValue) lesson = sx_test_lesson("olfactory-bulb", cases[i].preset);
        g_autoptr(SxResult) burst = sx_test_panel(lesson, "amplitude");
        g_autoptr(SxResult) growth = sx_test_panel(lesson, "growth");
        sx_assert_near(1000 * sx_test_cell(burst, "frequency", 0), cases[i].hertz, 2);
        sx_assert_near(sx_test_cell(burst, "peak", 0), cases[i].peak, 1e-3);
        g_assert_cmpfloat(sx_test_cell(growth, "re", 0), <, 0);
        g_assert_cmpfloat(sx_test_cell(growth, "re", 80), >, 0);
        g_assert_cmpfloat(sx_test_cell(growth, "re", -1), <, 0);
    }

    g_autoptr(SxValue) odourless = sx_test_lesson("olfactory-bulb", "none");
    g_autoptr(SxResult) traces = sx_test_panel(odourless, "mitral");
    for (size_t row = 0; row < traces->n_rows; row++)
        sx_assert_near(sx_test_cell(traces, "rate", (ptrdiff_t)row), 0.04145, 1e-5);
    g_assert_true(isnan(measure(odourless, "burst", "frequency")));
}

static void test_selective_amplification(void)
{
    static const struct {
        const char *preset;
        double peak, period;
    } cases[] = {{"tuned", 90.864, 109.5}, {"untuned", 3.413, 72.15}, {"uneven", 3.413, 72.15}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxValue) lesson = sx_test_lesson("selective-amplification", cases[i].preset);
        sx_test_patch(&lesson, "{`run`: {`t_end`: 2000, `transient`: 1000}}");
        g_autoptr(SxResult) cycle =
            sx_test_study(lesson, "{`kind`: `network-oscillation`, `show`: {`v`: `vE`}}");

        sx_assert_near(sx_test_cell(cycle, "peak", 64), cases[i].peak, 1e-3 * cases[i].peak);
        sx_assert_near(1 / sx_test_cell(cycle, "frequency", 64), cases[i].period, 0.1);
        if (i > 0)
            sx_assert_near(sx_test_cell(cycle, "peak", 10), sx_test_cell(cycle, "peak", 64), 1e-3);
        g_assert_false(warns(cycle, ""));
    }

    g_autoptr(SxValue) instant = sx_test_lesson("selective-amplification", "instant");
    const char *bump = "{`kind`: `network-summary`, `show`: {`v`: `vE`}}";
    sx_assert_near(measure(instant, bump, "angle"), 90 / G_PI, 1);
    g_assert_cmpfloat(measure(instant, bump, "width"), <, 90);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/networks/linear-ring", test_linear_ring);
    g_test_add_func("/networks/runaway", test_runaway);
    g_test_add_func("/networks/rectified-ring", test_rectified_ring);
    g_test_add_func("/networks/circle-of-bumps", test_circle_of_bumps);
    g_test_add_func("/networks/linearisation", test_linearisation);
    g_test_add_func("/networks/live", test_live);
    g_test_add_func("/networks/decoding", test_decoding);
    g_test_add_func("/networks/simple-cells", test_simple_cells);
    g_test_add_func("/networks/complex-cells", test_complex_cells);
    g_test_add_func("/networks/olfactory-bulb", test_olfactory_bulb);
    g_test_add_func("/networks/selective-amplification", test_selective_amplification);
    return g_test_run();
}
