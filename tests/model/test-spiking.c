/* The spiking network, against theory and against the same cells written as equations. */
#include "support/support.h"

static SxValue *network(const char *members, const char *patch)
{
    g_autofree char *text = g_strdup_printf(
        "{`models`: [{`kind`: `spiking-network`, %s}], `run`: {`t_end`: 0.2, `dt`: 0.001}}",
        members);
    SxValue *document = sx_test_json(text);

    sx_test_patch(&document, patch);
    return document;
}

static void assert_same_spikes(const SxResult *a, const SxResult *b, double tolerance)
{
    g_assert_cmpuint(a->n_rows, >, 0);
    g_assert_cmpuint(a->n_rows, ==, b->n_rows);
    for (ptrdiff_t row = 0; row < (ptrdiff_t)a->n_rows; row++)
        sx_assert_near(sx_test_cell(a, "t", row), sx_test_cell(b, "t", row), tolerance);
}

static void test_exact_times(void)
{
    g_autoptr(SxValue) document = network("`input`: 2", "{`run`: {`dt`: 0.07}}");
    g_autoptr(SxResult) spikes = sx_test_study(document, "spikes");

    g_assert_cmpuint(spikes->n_rows, ==, 12);
    for (int k = 0; k < 12; k++)
        sx_assert_near(sx_test_cell(spikes, "t", k), 0.02 * G_LN2 * (k + 1) + 0.002 * k, 1e-14);
}

static void test_silent_at_threshold(void)
{
    g_autoptr(SxValue) document = network("`input`: 1", "{`run`: {`t_end`: 5}}");
    g_autoptr(SxResult) spikes = sx_test_study(document, "spikes");

    g_assert_cmpuint(spikes->n_rows, ==, 0);
}

static void test_brief_pulse(void)
{
    g_autoptr(SxValue) document =
        network("`input`: `b`", "{`parameters`: {`b`: 1000}, `run`: {`dt`: 0.1}, `inputs`: {`b`:"
                                " [{`start`: 0.0301, `end`: 0.0302}]}}");
    g_autoptr(SxResult) spikes = sx_test_study(document, "spikes");

    g_assert_cmpuint(spikes->n_rows, ==, 1);
    sx_assert_near(sx_test_cell(spikes, "t", 0), 0.0301 - 0.02 * log(1 - 1e-3), 1e-12);
}

/* With one step for the whole run, a brief excursion above the threshold must still be found. */
static void test_step_does_not_matter(void)
{
    for (int seed = 1; seed <= 10; seed++) {
        g_autoptr(SxValue) document =
            network("`size`: 12, `taus`: 0.003, `input`: `1 + 0.6*noise(cell, 1)`,"
                    " `weights`: {`matrix`: `0.006*noise(12*i + j, 0)`}",
                    "{}");
        sx_value_set(&document, sx_value_new_number(seed), "seed");
        g_autoptr(SxResult) fine = sx_test_study(document, "spikes");
        g_autoptr(SxResult) whole = sx_test_study(document, "{`kind`: `spikes`, `run`: {`dt`: 1}}");

        assert_same_spikes(fine, whole, 1e-9);
    }
}

static void test_agrees_with_equations(void)
{
    static const double taus[] = {0.005, 0.02, 0.02 + 1e-13, 0.05};
    g_autoptr(SxValue) document =
        network("`size`: 2, `taus`: `taus`, `tauref`: 0, `biases`: [2, 0.5],"
                " `weights`: {`matrix`: [[0, -0.004], [0.02, 0]]}",
                "{}");

    for (size_t i = 0; i < G_N_ELEMENTS(taus); i++) {
        sx_value_set(&document, sx_value_new_number(taus[i]), "parameters/taus");
        g_autoptr(SxResult) exact = sx_test_study(document, "{`kind`: `spikes`, `of`: `v1`}");
        g_autoptr(SxResult) stepped = sx_test_study(
            document, "{`kind`: `spikes`, `of`: `v1`, `run`: {`dt`: 0.0001}, `models`: [{`text`: ["
                      "`v0' = (s0 + 2 - v0)/0.02`, `v1' = (s1 + 0.5 - v1)/0.02`,"
                      "`s0' = -s0/taus`, `s1' = -s1/taus`,"
                      "`global 1 v0-1 {v0=0; s1=s1+0.02/taus}`,"
                      "`global 1 v1-1 {v1=0; s0=s0-0.004/taus}`]}]}");
        assert_same_spikes(exact, stepped, 1e-7);
    }
}

static void test_twins_fire_together(void)
{
    g_autoptr(SxValue) document =
        network("`size`: 2, `input`: 2, `weights`: {`matrix`: [[0, -0.03], [-0.03, 0]]}", "{}");
    g_autoptr(SxResult) first = sx_test_study(document, "{`kind`: `spikes`, `of`: `v0`}");
    g_autoptr(SxResult) second = sx_test_study(document, "{`kind`: `spikes`, `of`: `v1`}");

    assert_same_spikes(first, second, 0);
}

/* Below threshold v is an Ornstein–Uhlenbeck process, of variance σ²/2τ. */
static void test_noise(void)
{
    g_autoptr(SxValue) document = network("`size`: 2000, `sigma`: 0.02", "{`run`: {`t_end`: 0.1}}");
    g_autoptr(SxResult) run = sx_test_study(document, "{`kind`: `trajectories`, `stride`: 100}");
    double variance = 0;

    for (size_t i = 0; i < 2000; i++)
        variance += pow(run->columns[3 + i]->values[run->n_rows - 1], 2) / 2000;
    sx_assert_near(variance, 0.01, 0.001);
}

static void test_runaway_is_reported(void)
{
    g_autoptr(SxValue) document =
        network("`input`: 2, `tauref`: 0, `weights`: {`matrix`: [[1]]}", "{}");
    g_autoptr(SxResult) spikes = sx_test_study(document, "spikes");

    g_assert_cmpint(g_array_index(spikes->messages, SxMessage, 0).kind, ==, SX_MESSAGE_WARNING);
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        {"`taum`: 0", "taum"},
        {"`tauref`: -1", "tauref"},
        {"`size`: 1e9", "cells"},
        {"`size`: 2, `biases`: 1", "biases"},
        {"`size`: 2, `weights`: {`matrix`: [[1]]}", "rows"},
        {"`input`: `nothing`", "nothing"},
        {"`taum`: `b`", "vary in time"},
    };
    g_autoptr(SxValue) spec = sx_value_new_string("spikes");

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxValue) document =
            network(cases[i][0], "{`parameters`: {`b`: 1}, `inputs`: {`b`: [{`start`: 0.1}]}}");
        g_autoptr(GError) error = NULL;

        g_assert_null(sx_study_run(NULL, document, spec, NULL, &error));
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/spiking/exact-times", test_exact_times);
    g_test_add_func("/spiking/silent-at-threshold", test_silent_at_threshold);
    g_test_add_func("/spiking/brief-pulse", test_brief_pulse);
    g_test_add_func("/spiking/step-does-not-matter", test_step_does_not_matter);
    g_test_add_func("/spiking/agrees-with-equations", test_agrees_with_equations);
    g_test_add_func("/spiking/twins-fire-together", test_twins_fire_together);
    g_test_add_func("/spiking/noise", test_noise);
    g_test_add_func("/spiking/runaway-is-reported", test_runaway_is_reported);
    g_test_add_func("/spiking/refusals", test_refusals);
    return g_test_run();
}
