/* The stiff method's linear systems, checked by multiplying back. */
#include "solve/band.h"
#include "support/support.h"

#define C 0.7

static void assert_solves(size_t n, const GArray *positions, double size, GRand *rng)
{
    const size_t *at = (const size_t *)positions->data;
    g_autofree double *entries = g_new(double, positions->len + 1);
    g_autofree double *x = g_new(double, n);
    double *b = sx_vector_new(n);
    SxBand *band = sx_band_new(n, at, positions->len);

    for (size_t i = 0; i < n; i++)
        b[i] = x[i] = g_rand_double(rng);
    for (unsigned k = 0; k < positions->len; k++) {
        entries[k] = g_rand_double_range(rng, -size, size);
        b[at[k] / n] -= C * entries[k] * x[at[k] % n];
    }
    g_assert_true(sx_band_factorise(band, C, entries));
    sx_band_solve(band, (SxFour *)b);
    for (size_t i = 0; i < n; i++)
        sx_assert_near(b[i], x[i], 1e-7);
    g_aligned_free(b);
    sx_band_free(band);
}

static void test_random_patterns(void)
{
    g_autoptr(GRand) rng = g_rand_new_with_seed(1);

    for (size_t trial = 0; trial < 300; trial++) {
        g_autoptr(GArray) positions = g_array_sized_new(false, false, sizeof(size_t), 1);
        size_t n = 1 + trial % 30;
        double density = pow(g_rand_double(rng), 3);

        for (size_t position = 0; position < n * n; position++)
            if (g_rand_double(rng) < density)
                g_array_append_val(positions, position);
        assert_solves(n, positions, 10, rng);
    }
}

/* With small entries no rows are exchanged, and the factors are tridiagonal too. */
static void test_cables(void)
{
    g_autoptr(GRand) rng = g_rand_new_with_seed(2);

    for (size_t trial = 0; trial < 40; trial++) {
        g_autoptr(GArray) positions = g_array_sized_new(false, false, sizeof(size_t), 1);
        size_t n = 1 + trial / 2;

        for (size_t position = 0; position < n * n; position++)
            if (position / n + 1 - position % n <= 2)
                g_array_append_val(positions, position);
        assert_solves(n, positions, trial % 2 ? 10 : 0.4, rng);
    }
}

static void test_ring_is_narrow(void)
{
    enum {
        N = 1000
    };
    size_t positions[N];

    for (size_t i = 0; i < N; i++)
        positions[i] = i * N + (i + 7) % N;

    SxBand *band = sx_band_new(N, positions, N);
    g_assert_cmpuint(sx_band_width(band), <=, 7);
    sx_band_free(band);
}

static void test_singular(void)
{
    SxBand *band = sx_band_new(2, NULL, 0);

    g_assert_false(sx_band_factorise(band, 1, (double[]){0, 1, 1, 0}));
    sx_band_free(band);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/band/random-patterns", test_random_patterns);
    g_test_add_func("/band/cables", test_cables);
    g_test_add_func("/band/ring-is-narrow", test_ring_is_narrow);
    g_test_add_func("/band/singular", test_singular);
    return g_test_run();
}
