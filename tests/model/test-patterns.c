/* Learning rules against their textbook forms, and the binary network against its theorems. */
#include "base/random.h"
#include "model/binary/network.h"
#include "model/pattern/patterns.h"
#include "study/memory/ending.h"
#include "study/memory/hebb.h"
#include "support/support.h"

enum {
    N = 37,
    M = 6
};

typedef struct {
    SxCell cells[M][N];
} Patterns;

static Patterns draw_patterns(uint64_t key)
{
    Patterns patterns;

    memset(&patterns, 1, sizeof patterns);
    sx_cells_scramble((SxCell *)&patterns, sizeof patterns, 0.5, key);
    return patterns;
}

static SxMemory *learn(SxLearning learning, const Patterns *patterns)
{
    SxMemory *memory = sx_memory_new(learning, N, M + 1, NULL);

    for (size_t m = 0; m < M; m++)
        g_assert_true(sx_memory_store(memory, patterns->cells[m]));
    return memory;
}

static void assert_weights(SxMemory *memory, double expected[N][N])
{
    for (size_t j = 0; j < N; j++) {
        double unit[N] = {0}, column[N];
        unit[j] = 1;
        sx_memory_apply(memory, unit, column);
        for (size_t i = 0; i < N; i++)
            sx_assert_near(column[i], expected[i][j], 1e-13);
    }
}

static void test_hebb_and_covariance(void)
{
    const double alpha = 0.3, lambda = 1.25;
    Patterns p = draw_patterns(1);
    g_autoptr(SxMemory) hebb = learn((SxLearning){SX_RULE_HEBB, false}, &p);
    g_autoptr(SxMemory) covariance =
        learn((SxLearning){SX_RULE_COVARIANCE, true, alpha, lambda}, &p);
    double outer[N][N] = {{0}}, sparse[N][N];

    for (size_t i = 0; i < N; i++) {
        for (size_t j = 0; j < N; j++) {
            sparse[i][j] = -1 / (alpha * N);
            for (size_t m = 0; m < M; m++) {
                outer[i][j] += (i != j) * p.cells[m][i] * p.cells[m][j] / (double)N;
                sparse[i][j] += lambda * (p.cells[m][i] > 0) * ((p.cells[m][j] > 0) - alpha) /
                                (alpha * N * (1 - alpha));
            }
        }
    }
    assert_weights(hebb, outer);
    assert_weights(covariance, sparse);
}

static double field_without(double weights[N][N], const SxCell *p, size_t i, size_t j)
{
    double sum = 0;

    for (size_t k = 0; k < N; k++)
        sum += k == i || k == j ? 0 : weights[i][k] * p[k];
    return sum;
}

static void test_storkey(void)
{
    Patterns patterns = draw_patterns(2);
    g_autoptr(SxMemory) memory = learn((SxLearning){SX_RULE_STORKEY, true}, &patterns);
    double weights[N][N] = {{0}}, old[N][N];

    for (size_t m = 0; m < M; m++) {
        const SxCell *p = patterns.cells[m];
        memcpy(old, weights, sizeof old);
        for (size_t i = 0; i < N; i++)
            for (size_t j = 0; j < N; j++)
                weights[i][j] += (i != j) *
                                 (p[i] * p[j] - p[i] * field_without(old, p, j, i) -
                                  field_without(old, p, i, j) * p[j]) /
                                 N;
    }
    assert_weights(memory, weights);
}

/* It fixes each pattern and has trace M, so it is the projection onto their span. */
static void test_pseudo_inverse(void)
{
    Patterns patterns = draw_patterns(3);
    g_autoptr(SxMemory) memory = learn((SxLearning){SX_RULE_PSEUDO_INVERSE, true}, &patterns);
    double in[N], out[N], trace = 0;
    SxCell inverse[N];

    for (size_t i = 0; i < N; i++)
        inverse[i] = (SxCell)-patterns.cells[2][i];
    g_assert_false(sx_memory_store(memory, inverse));

    for (size_t m = 0; m < M; m++) {
        for (size_t i = 0; i < N; i++)
            in[i] = patterns.cells[m][i];
        sx_memory_apply(memory, in, out);
        for (size_t i = 0; i < N; i++)
            sx_assert_near(out[i], in[i], 1e-13);
    }
    for (size_t i = 0; i < N; i++) {
        memset(in, 0, sizeof in);
        in[i] = 1;
        sx_memory_apply(memory, in, out);
        trace += out[i];
    }
    sx_assert_near(trace, M, 1e-12);
}

/* The whole-number network must have the fields of the plain one, before and after updates. */
static void test_whole_numbers(void)
{
    for (int off = -1; off <= 0; off++) {
        g_autoptr(SxHebb) hebb = sx_hebb_new(N, 100, off, 4);
        g_autoptr(SxMemory) memory = sx_memory_new((SxLearning){SX_RULE_HEBB}, N, 100, NULL);
        SxCell cells[N];
        double state[N], fields[N];

        for (size_t count = 1; count <= 100; count++) {
            sx_hebb_pattern(hebb, count - 1, cells);
            sx_memory_store(memory, cells);
            sx_cells_flip(cells, N, 12, count);
            sx_hebb_start(hebb, count, cells);
            sx_hebb_update(hebb, count % 2 ? 20 : 100000, count);
            for (size_t i = 0; i < N; i++)
                state[i] = sx_hebb_state(hebb)[i] > 0 ? 1 : off;
            sx_memory_apply(memory, state, fields);
            for (size_t i = 0; i < N; i++) {
                sx_assert_near(sx_hebb_field(hebb, i), fields[i] * N, 1e-9);
                g_assert_true(count % 2 || (fields[i] >= 0) == (state[i] > 0));
            }
        }
    }
}

static void test_endings(void)
{
    enum {
        SIZE = 400
    };
    SxCell patterns[4][SIZE], state[SIZE];
    char *names[] = {(char *)"a", (char *)"b", (char *)"c", (char *)"d"};
    const struct {
        int weights[4];
        size_t flips;
        SxEndingKind kind;
        size_t n_parts;
        const char *word;
    } cases[] = {
        {{0, 1}, 0, SX_ENDING_STORED, 1, "b"},
        {{0, 0, -1}, 7, SX_ENDING_INVERSE, 1, "−c"},
        {{1, 1, 0, -1}, 0, SX_ENDING_MIXTURE, 3, "d"},
        {{1}, 120, SX_ENDING_SPURIOUS, 0, "spurious"},
    };

    memset(patterns, 1, sizeof patterns);
    sx_cells_scramble((SxCell *)patterns, sizeof patterns, 0.5, 5);
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        for (size_t i = 0; i < SIZE; i++) {
            int vote = 0;
            for (size_t m = 0; m < 4; m++)
                vote += cases[k].weights[m] * patterns[m][i];
            state[i] = vote > 0 ? 1 : -1;
        }
        sx_cells_flip(state, SIZE, cases[k].flips, 6);

        SxEnding ending = sx_ending_find(state, (SxCell *)patterns, 4, SIZE);
        g_autofree char *text = sx_ending_describe(&ending, names);
        g_assert_cmpint(ending.kind, ==, cases[k].kind);
        g_assert_cmpuint(ending.n_parts, ==, cases[k].n_parts);
        g_assert_cmpuint(ending.wrong, ==, cases[k].n_parts ? cases[k].flips : 0);
        g_assert_nonnull(strstr(text, cases[k].word));
    }
}

static void test_pictures_survive_scaling(void)
{
    SxCell small[64], large[1024], again[64];

    memset(small, 1, sizeof small);
    sx_cells_scramble(small, 64, 0.5, 7);
    g_autoptr(SxValue) drawn = sx_picture_new(small, sx_grid_for(64));
    sx_picture_read(drawn, sx_grid_for(1024), large);
    g_autoptr(SxValue) enlarged = sx_picture_new(large, sx_grid_for(1024));
    sx_picture_read(enlarged, sx_grid_for(64), again);
    g_assert_cmpmem(small, 64, again, 64);
}

static SxSystem *bind_spec(const SxValue *spec, uint64_t seed, GError **error)
{
    g_autoptr(SxModel) model = sx_model_new(&(SxModelSource){.spec = spec}, error);

    return model ? sx_system_new(model, NULL, seed, error) : NULL;
}

/* Random symmetric weights with a diagonal that is not negative, and random biases. */
static SxValue *draw_network(uint64_t key)
{
    SxValue *spec =
        sx_test_json("{`kind`: `binary-network`, `connections`: {`w`: {`matrix`: []}}}");
    double row[N];

    for (size_t i = 0; i <= N; i++) {
        for (size_t j = 0; j < N; j++) {
            row[j] = sx_random_normal(key, MAX(i, j) * N + MIN(i, j));
            row[j] = i == j ? fabs(row[j]) * (double)(key % 2) : row[j];
        }
        sx_value_set(&spec, sx_value_new_numbers(row, N),
                     i < N ? "connections/w/matrix/-" : "bias");
    }
    sx_value_set(&spec, sx_value_new_range((SxRange){key % 3 ? 0 : -1, 1}), "levels");
    sx_value_set(&spec, sx_value_new_string(key % 5 < 2 ? "sweep" : "random"), "order");
    return spec;
}

typedef struct {
    SxBinaryNetwork *network;
    double energy;
    size_t falls;
} Descent;

static bool check_descent(void *data, double t, const double *state, const double *aux)
{
    Descent *descent = data;
    double energy = sx_binary_network_energy(descent->network, state);

    g_assert_cmpfloat(energy, <=, descent->energy + 1e-11);
    descent->falls += energy < descent->energy;
    descent->energy = energy;
    return true;
}

static void test_energy_never_rises(void)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        g_autoptr(SxValue) spec = draw_network(seed);
        g_autoptr(SxSystem) system = bind_spec(spec, seed, NULL);
        Descent descent = {sx_binary_network_of(system), INFINITY};
        double state[N];

        g_assert_true(sx_system_start(system, NULL, 0, state, NULL));
        SxOutcome outcome = sx_solve(system, &(SxRunSettings){.t_end = 8, .dt = 1.0 / N}, 0, state,
                                     &(SxObserver){.row = check_descent, .data = &descent}, NULL);
        g_assert_cmpint(outcome.status, ==, SX_RUN_FINISHED);
        g_assert_cmpuint(descent.falls, >, 5);
    }
}

static void test_runs_resume(void)
{
    for (uint64_t seed = 0; seed < 5; seed++) {
        g_autoptr(SxValue) spec = draw_network(seed);
        sx_test_patch(&spec, "{`temperature`: 10}");
        g_autoptr(SxSystem) system = bind_spec(spec, seed, NULL);
        double whole[N] = {0}, parted[N] = {0};

        sx_solve(system, &(SxRunSettings){.t_end = 5, .dt = 1}, 0, whole, NULL, NULL);
        sx_solve(system, &(SxRunSettings){.t_end = 4.3, .dt = 0.7}, 0, parted, NULL, NULL);
        sx_solve(system, &(SxRunSettings){.t_start = 4.3, .t_end = 5, .dt = 0.1}, 0, parted, NULL,
                 NULL);
        g_assert_cmpmem(whole, sizeof whole, parted, sizeof parted);
    }
}

/* Two units that inhibit each other swap for ever if they are updated together. */
static void test_together_cycles(void)
{
    g_autoptr(SxValue) spec = sx_test_json("{`kind`: `binary-network`, `order`: `together`,"
                                           " `connections`: {`w`: {`matrix`: [[0,-1],[-1,0]]}}}");
    g_autoptr(SxSystem) system = bind_spec(spec, 1, NULL);

    for (int steps = 1; steps < 5; steps++) {
        double state[2] = {1, 1};
        sx_solve(system, &(SxRunSettings){.t_end = steps, .dt = 0.1}, 0, state, NULL, NULL);
        g_assert_cmpfloat(state[0], ==, steps % 2 ? -1 : 1);
        g_assert_cmpfloat(state[1], ==, state[0]);
    }
}

static void test_mistakes(void)
{
    static const char *const cases[][2] = {
        {"{`size`: 1e12}", "from 1 to 10000 units"},
        {"{`size`: 0}", "from 1 to 10000 units"},
        {"{`connections`: null}", "one entry"},
        {"{`temperature`: -1}", "below zero"},
        {"{`tau`: 0}", "above zero"},
        {"{`order`: `sideways`}", "sideways"},
        {"{`levels`: [1, 1]}", "the lower first"},
        {"{`bias`: [1, 2]}", "2 biases, but 4 units"},
        {"{`connections`: {`w`: {`rule`: `oja`}}}", "oja"},
        {"{`connections`: {`w`: {`active`: 1}}}", "below 1"},
        {"{`connections`: {`w`: {`patterns`: 1e9}}}", "from 0 to 10000 patterns"},
        {"{`connections`: {`w`: {`patterns`: {`p`: [`#.`, `#`]}}}}", "row 2 of “p”"},
        {"{`connections`: {`w`: {`patterns`: {`p`: 3}}}}", "“p” must be a list of rows"},
        {"{`size`: 10000, `connections`: {`w`: {`patterns`: 5000}}}", "too many to store"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(SxValue) spec = sx_test_json(
            "{`kind`: `binary-network`, `size`: 4, `connections`: {`w`: {`patterns`: 1}}}");

        sx_test_patch(&spec, cases[i][0]);
        g_assert_null(bind_spec(spec, 1, &error));
        if (!strstr(error->message, cases[i][1]))
            g_error("%s gave “%s”", cases[i][0], error->message);
    }
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/rules/hebb-and-covariance", test_hebb_and_covariance);
    g_test_add_func("/rules/storkey", test_storkey);
    g_test_add_func("/rules/pseudo-inverse", test_pseudo_inverse);
    g_test_add_func("/rules/whole-numbers", test_whole_numbers);
    g_test_add_func("/patterns/endings", test_endings);
    g_test_add_func("/patterns/scaling", test_pictures_survive_scaling);
    g_test_add_func("/binary/energy-never-rises", test_energy_never_rises);
    g_test_add_func("/binary/resume", test_runs_resume);
    g_test_add_func("/binary/together", test_together_cycles);
    g_test_add_func("/binary/mistakes", test_mistakes);
    return g_test_run();
}
