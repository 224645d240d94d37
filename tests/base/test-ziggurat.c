/* The normal draws, against the distribution itself. */
#include "base/ziggurat.h"
#include "support/support.h"

enum {
    N_DRAWS = 4000000,
    N_BINS = 90, /* a tenth wide; the outermost two go on for ever */
};

static double probability_below(int edge)
{
    return edge == 0 ? 0 : edge == N_BINS ? 1 : gsl_cdf_ugaussian_P(0.1 * (edge - 0.5 * N_BINS));
}

static void test_distribution(void)
{
    g_autofree SxZiggurat *ziggurat = sx_ziggurat_new();
    double counts[N_BINS] = {0}, chi_square = 0;

    for (uint64_t k = 0; k < N_DRAWS; k++) {
        double bin = floor(10 * sx_ziggurat_draw(ziggurat, sx_random_key(1, k)) + 0.5 * N_BINS);

        counts[(int)CLAMP(bin, 0, N_BINS - 1)]++;
    }
    for (int bin = 0; bin < N_BINS; bin++) {
        double expected = N_DRAWS * (probability_below(bin + 1) - probability_below(bin));

        chi_square += pow(counts[bin] - expected, 2) / expected;
    }
    g_assert_cmpfloat(gsl_cdf_chisq_Q(chi_square, N_BINS - 1), >, 0.001);
}

/* Each layer is built on the one below, so only the right tail lets the last have its area. */
static void test_last_layer(void)
{
    g_autofree SxZiggurat *ziggurat = sx_ziggurat_new();

    sx_assert_near(ziggurat->edges[SX_LAYERS - 1] * (1 - ziggurat->heights[SX_LAYERS - 1]),
                   ziggurat->edges[0] * ziggurat->heights[1], 1e-12);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/ziggurat/distribution", test_distribution);
    g_test_add_func("/ziggurat/last-layer", test_last_layer);
    return g_test_run();
}
