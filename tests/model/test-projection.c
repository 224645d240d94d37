/* Large `special` networks, whose sums are taken in bulk, against the same sums written out. */
#include "model/programs.h"
#include "solve/solve.h"
#include "support/support.h"

typedef struct {
    const char *name, *special, *sum;
    double tolerance; /* 0 for the very same bits */
} Network;

enum {
    N = 70,
    N_STATE = N + 1,
};

/* Each joins 70 units. The table w is indexed from 0, and g() is 0 outside the array. */
static const Network networks[] = {
    {"periodic", "conv(periodic,70,20,w,f0)", "sum(-20,20)of(w(i'+20)*g(mod(n+i',70)))"},
    {"twice-round", "conv(periodic,70,80,w,f0)", "sum(-80,80)of(w(i'+80)*g(mod(n+i',70)))"},
    {"zero", "conv(0,70,20,w,f0)", "sum(-20,20)of(w(i'+20)*g(n+i'))"},
    {"even", "conv(even,70,20,w,f0)", "sum(-20,20)of(w(i'+20)*g(69-abs(69-abs(n+i'))))"},
    {"matrix", "mmult(50,70,w,f0)", "sum(0,49)of(w(50*n+i')*g(i'))"},
    {"ring", "fftcon(periodic,70,w,f0)", "sum(0,69)of(w(mod(i'+35,71))*g(mod(n-i',70)))", 1e-13},
    {"line", "fftcon(0,70,w,f0)", "sum(0,69)of(w(n-i'+70)*g(i'))", 1e-13},
};

static const char common[] = "par a=0.7\ntable w % 3500 0 3499 sin(a*t+1)/(20+t)\n"
                             "f[0..69]=u[j]^2-z\nz'=1-z\n"
                             "g(n)=if((n<0)|(n>69))then(0)else(shift(f0,min(max(n,0),69)))\n";

typedef struct {
    SxSystem *bulk, *written;
} Pair;

static void pair_clear(Pair *pair)
{
    sx_system_free(pair->bulk);
    sx_system_free(pair->written);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pair, pair_clear)

static Pair pair_of(const Network *network, const char *equations)
{
    g_autofree char *bulk = g_strconcat(common, "special k=", network->special, equations, NULL);
    g_autofree char *written = g_strconcat(common, "k(n)=", network->sum, equations, NULL);
    Pair pair = {sx_test_system(bulk), sx_test_system(written)};

    g_assert_true(sx_program_is_wired(pair.bulk->model, SX_PROGRAM_RATES));
    g_assert_false(sx_program_is_wired(pair.written->model, SX_PROGRAM_RATES));
    return pair;
}

static void assert_all_near(const double *actual, const double *expected, size_t count,
                            double tolerance)
{
    for (size_t i = 0; i < count; i++)
        sx_assert_near(actual[i], expected[i], tolerance);
}

static void scatter(double *state)
{
    for (size_t i = 0; i < N_STATE; i++)
        state[i] = cos(1.7 * (double)(i * i));
}

static void compare_rates(Pair pair, const double *state, double tolerance)
{
    double actual[N_STATE], expected[N_STATE];

    sx_system_rates(pair.bulk, 0.5, state, actual);
    sx_system_rates(pair.written, 0.5, state, expected);
    assert_all_near(actual, expected, N_STATE, tolerance);
}

static void test_rates(const void *data)
{
    const Network *network = data;
    g_auto(Pair) pair = pair_of(network, "\nu[0..69]'=k([j])-u[j]");
    double state[N_STATE];

    scatter(state);
    compare_rates(pair, state, network->tolerance);
    g_assert_true(sx_system_set_parameter(pair.bulk, 0, 2.5, NULL));
    g_assert_true(sx_system_set_parameter(pair.written, 0, 2.5, NULL));
    compare_rates(pair, state, network->tolerance);
}

static void test_derivatives(const void *data)
{
    g_auto(Pair) pair = pair_of(data, "\nu[0..69]'=sin(k([j]))\naux last=k(69)");
    g_autofree double *actual = g_new(double, (size_t)N_STATE *N_STATE);
    g_autofree double *expected = g_new(double, (size_t)N_STATE *N_STATE);
    double state[N_STATE];

    scatter(state);
    sx_system_jacobian(pair.bulk, 0, state, actual);
    sx_system_jacobian(pair.written, 0, state, expected);
    assert_all_near(actual, expected, (size_t)N_STATE * N_STATE, 1e-13);
    sx_system_sensitivity(pair.bulk, 0, state, 0, actual);
    sx_system_sensitivity(pair.written, 0, state, 0, expected);
    assert_all_near(actual, expected, N_STATE, 1e-12);
    sx_system_aux(pair.bulk, 0, state, actual);
    sx_system_aux(pair.written, 0, state, expected);
    sx_assert_near(actual[0], expected[0], 1e-13);
}

/* Through its Fourier modes, a sum of zeros would have the sign of its rounding error. */
static void test_jump(void)
{
    g_autoptr(SxSystem) system =
        sx_test_system("table w % 129 -64 64 abs(t)<3\nspecial k=fftcon(periodic,128,w,u0)\n"
                       "u[0..127]'=sign(k([j]))");
    double state[128] = {[40] = 0.3, [41] = 0.7}, rates[128];

    g_assert_true(sx_program_is_wired(system->model, SX_PROGRAM_RATES));
    sx_system_rates(system, 0, state, rates);
    for (size_t j = 0; j < 128; j++)
        g_assert_cmpfloat(rates[j], ==, j >= 39 && j <= 43);
}

/* One network feeds another, and units are asked for by numbers that are not theirs. */
static void test_layers(void)
{
    static const Network layers = {
        .special = "conv(periodic,70,20,w,f0)\nspecial m=mmult(70,40,w,h0)",
        .sum = "sum(-20,20)of(w(i'+20)*g(mod(n+i',70)))\nm(n)=sum(0,69)of(w(70*n+i')*shift(h0,i'))",
    };
    g_auto(Pair) pair =
        pair_of(&layers, "\nh[0..69]=sin(k([j]))\nu[0..39]'=m([j])\nu[40..69]'=k([j]+10)+k(-3)");
    double state[N_STATE];

    scatter(state);
    compare_rates(pair, state, 1e-14);
}

/* The weights follow a parameter that an event sets. */
static void test_runs(void)
{
    for (SxMethod method = SX_METHOD_EULER; method <= SX_METHOD_STIFF; method++) {
        g_auto(Pair) pair = pair_of(&networks[4], "\nu[0..69]'=k([j])-u[j]+heav(t-0.33)\n"
                                                  "global 1 t-0.5 {a=3}");
        double actual[N_STATE], expected[N_STATE];
        SxRunSettings settings = {method, 0, 1, 0.1};

        scatter(actual);
        scatter(expected);
        g_assert_cmpint(sx_solve(pair.bulk, &settings, 0, actual, NULL, NULL).status, ==,
                        SX_RUN_FINISHED);
        sx_solve(pair.written, &settings, 0, expected, NULL, NULL);
        assert_all_near(actual, expected, N_STATE, 1e-9);
    }
}

static void test_noisy_senders(void)
{
    g_autoptr(SxSystem) system =
        sx_test_system("par sigma=1\nwiener n\nf[0..63]=u[j]+sigma*n\ntable w % 65 0 64 1/64\n"
                       "special k=conv(periodic,64,32,w,f0)\nu[0..63]'=k([j])");

    g_assert_true(sx_program_is_wired(system->model, SX_PROGRAM_RATES));
    g_assert_false(sx_equations_are_quiet(system));
    g_assert_true(sx_system_set_parameter(system, 0, 0, NULL));
    g_assert_true(sx_equations_are_quiet(system));
}

/* An adaptive step must not stride over an input that comes only through the network. */
static void test_drifting_senders(void)
{
    g_autoptr(SxSystem) system =
        sx_test_system("f[0..63]=u[j]+sin(t)\ntable w % 65 0 64 1/64\n"
                       "special k=conv(periodic,64,32,w,f0)\nu[0..63]'=k([j])");

    g_assert_true(sx_program_is_wired(system->model, SX_PROGRAM_RATES));
    g_assert_true(sx_program_drifts(system->model));
}

/* A cosine is an eigenvector of a symmetric kernel. Written out, this one has a million terms. As
 * in XPPAUT, the entry before the middle is skipped. */
static void test_wide_ring(void)
{
    enum {
        WIDE = 1024
    };
    g_autoptr(SxSystem) system = sx_test_system(
        "table w % 1025 -512 512 0.9^abs(t+(t<0))\nspecial k=fftcon(periodic,1024,w,u0)\n"
        "u[0..1023]'=k([j])");
    double state[WIDE], rates[WIDE], angle = 2 * G_PI * 5 / WIDE;
    double gain = (1 - 0.81) / (1 - 1.8 * cos(angle) + 0.81); /* Poisson's kernel */

    for (size_t j = 0; j < WIDE; j++)
        state[j] = cos(angle * (double)j);
    sx_system_rates(system, 0, state, rates);
    for (size_t j = 0; j < WIDE; j++)
        sx_assert_near(rates[j], gain * state[j], 1e-12);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    for (size_t i = 0; i < G_N_ELEMENTS(networks); i++) {
        g_autofree char *rates = g_strconcat("/projection/rates/", networks[i].name, NULL);
        g_autofree char *slopes = g_strconcat("/projection/derivatives/", networks[i].name, NULL);

        g_test_add_data_func(rates, &networks[i], test_rates);
        g_test_add_data_func(slopes, &networks[i], test_derivatives);
    }
    g_test_add_func("/projection/jump", test_jump);
    g_test_add_func("/projection/layers", test_layers);
    g_test_add_func("/projection/runs", test_runs);
    g_test_add_func("/projection/noisy-senders", test_noisy_senders);
    g_test_add_func("/projection/drifting-senders", test_drifting_senders);
    g_test_add_func("/projection/wide-ring", test_wide_ring);
    return g_test_run();
}
