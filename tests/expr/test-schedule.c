/* A scheduled tape, on every kernel, against the same tape as it was first compiled. */
#include "expr/kernel.h"
#include "expr/loop.h"
#include "support/support.h"

enum {
    MAX_UNITS = 70,
    N_ARRAYS = 300,
};

typedef struct {
    SxGraph *graph;
    GRand *random;
    int unit, n_units;
} Grower;

static int pick(const Grower *grower, int count)
{
    return g_rand_int_range(grower->random, 0, count);
}

/* A unit's own variable, a neighbour's, a distant one, a shared one, or a weight. */
static SxNode grow_leaf(const Grower *grower)
{
    int j = grower->unit, n = grower->n_units, kind = pick(grower, 6), other = pick(grower, n);
    int variables[] = {j, (j + other) % n, j * j % n, other};

    if (kind < 4)
        return sx_graph_input(grower->graph, SX_INPUT_STATE, variables[kind]);
    return kind == 4 ? sx_graph_constant(grower->graph, (j + other) % 5 - 1.5)
                     : sx_graph_input(grower->graph, SX_INPUT_PARAMETER, 0);
}

static SxNode grow(const Grower *grower, int depth)
{
    static const SxOp ops[] = {SX_OP_ADD, SX_OP_ADD,  SX_OP_SUB, SX_OP_MUL,  SX_OP_MUL, SX_OP_DIV,
                               SX_OP_MAX, SX_OP_TANH, SX_OP_MOD, SX_OP_CEIL, SX_OP_IF};
    SxOp op = ops[pick(grower, G_N_ELEMENTS(ops))];

    if (depth == 0)
        return grow_leaf(grower);

    SxNode a = grow(grower, depth - 1), b = grow(grower, pick(grower, depth));
    if (op == SX_OP_IF)
        return sx_graph_if(grower->graph, sx_graph_unary(grower->graph, SX_OP_HEAV, b), a,
                           grow(grower, depth - 1));
    return sx_op_arity(op) == 1 ? sx_graph_unary(grower->graph, op, a)
                                : sx_graph_binary(grower->graph, op, a, b);
}

static void compare(const SxGraph *graph, const SxNode *nodes, size_t count, bool exact,
                    GRand *random)
{
    g_autoptr(SxTape) plain = sx_tape_new(graph, nodes, count);
    g_autoptr(SxTape) quick = sx_tape_new(graph, nodes, count);
    g_autoptr(SxMachine) reference = sx_machine_new(plain);

    sx_tape_schedule(quick, exact);
    for (size_t k = 0; sx_kernel_get(k); k++) {
        g_autoptr(SxMachine) machine = sx_machine_new(quick);

        quick->schedule.kernel = sx_kernel_get(k);
        for (int turn = 0; turn < 2; turn++) {
            double state[MAX_UNITS], expected[MAX_UNITS], actual[MAX_UNITS];

            for (size_t i = 0; i < MAX_UNITS; i++)
                state[i] = g_rand_double_range(random, exact ? -2 : 0.1, exact ? 2 : 0.9);
            sx_machine_set_parameters(reference, state);
            sx_machine_set_parameters(machine, state);
            sx_machine_evaluate(reference, 0, state, expected);
            sx_machine_evaluate(machine, 0, state, actual);
            for (size_t j = 0; j < count; j++)
                if (isfinite(expected[j]))
                    sx_assert_near(actual[j], expected[j], exact ? 0 : 1e-14 * fabs(expected[j]));
        }
    }
}

static void test_random_arrays(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1), shape = g_rand_new();

    for (int i = 0; i < N_ARRAYS; i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        Grower grower = {graph, shape, .n_units = 1 + i % MAX_UNITS};
        SxNode nodes[MAX_UNITS];

        for (; grower.unit < grower.n_units; grower.unit++) {
            g_rand_set_seed(shape, i + (i % 3 == 0 && grower.unit % 4 == 0));
            nodes[grower.unit] = grow(&grower, 1 + i % 6);
        }
        compare(graph, nodes, grower.n_units, true, random);
    }
}

typedef enum {
    MATRIX,
    TWO_MATRICES,
    RING,
    RING_BACKWARDS,
    STRIDING,
    SCATTERED,
    N_WIRINGS,
} Wiring;

static SxNode make_term(SxGraph *graph, Wiring wiring, int unit, int n_units, int k)
{
    int senders[] = {k % n_units,
                     (k + (2 * unit >= n_units)) % n_units,
                     (unit + k) % n_units,
                     (unit + k * (n_units - 1)) % n_units,
                     (unit + 3 * k) % n_units,
                     (unit * unit + k) % n_units};
    bool own_weight = wiring <= TWO_MATRICES || wiring == SCATTERED;

    return sx_graph_binary(graph, SX_OP_MUL,
                           sx_graph_constant(graph, sin(1 + k + 100 * unit * own_weight)),
                           sx_graph_input(graph, SX_INPUT_STATE, senders[wiring]));
}

static bool accumulates(const SxGraph *graph, const SxNode *nodes, size_t count)
{
    g_autoptr(SxTape) tape = sx_tape_new(graph, nodes, count);
    bool found = false;

    sx_tape_schedule(tape, true);
    for (const SxInstruction *at = tape->schedule.program; at->code != SX_CODE_END; at++)
        for (uint32_t i = 0; at->code == SX_CODE_BUNDLES && i < at->count; i++)
            found |= tape->schedule.bundles[at->b + i].code == SX_CODE_ACCUMULATE;
    return found;
}

static void test_networks(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);

    for (int i = 0; i < 20 * N_WIRINGS; i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        int n_units = g_rand_int_range(random, 33, MAX_UNITS + 1);
        int n_terms = g_rand_int_range(random, 31, 50);
        SxNode sums[MAX_UNITS];

        for (int j = 0; j < n_units; j++) {
            sums[j] = sx_graph_constant(graph, 0);
            for (int k = 0; k < n_terms; k++)
                sums[j] = sx_graph_binary(graph, SX_OP_ADD, sums[j],
                                          make_term(graph, i % N_WIRINGS, j, n_units, k));
        }
        compare(graph, sums, n_units, true, random);
        g_assert_cmpint(accumulates(graph, sums, n_units), ==, i % N_WIRINGS != SCATTERED);
    }
}

static void test_every_operation(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);

    for (SxOp op = SX_OP_NEG; op < SX_OP_IF; op++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        SxNode nodes[MAX_UNITS];
        size_t count = MIN(13 + op, MAX_UNITS);

        for (size_t j = 0; j < count && op != SX_OP_TABLE; j++) {
            SxNode a = sx_graph_input(graph, SX_INPUT_STATE, j),
                   b = sx_graph_input(graph, SX_INPUT_STATE, j / 2);

            nodes[j] = sx_op_arity(op) == 1 ? sx_graph_unary(graph, op, a)
                                            : sx_graph_binary(graph, op, a, b);
        }
        if (op != SX_OP_TABLE)
            compare(graph, nodes, count, false, random);
    }
}

/* Equal expressions are equal nodes, so the sparse pass must find the very same ones. */
static void compare_jacobian(SxGraph *graph, const SxNode *nodes, size_t count)
{
    g_autoptr(GArray) partials = sx_graph_jacobian(graph, nodes, count);
    SxNode zero = sx_graph_constant(graph, 0), dense[MAX_UNITS][MAX_UNITS];
    size_t n_entries = 0;

    for (size_t j = 0; j < count; j++) {
        sx_graph_derive(graph, nodes, count, sx_graph_input(graph, SX_INPUT_STATE, j), dense[j]);
        for (size_t i = 0; i < count; i++)
            n_entries += dense[j][i] != zero;
    }
    g_assert_cmpuint(partials->len, ==, n_entries);
    for (unsigned k = 0; k < partials->len; k++) {
        SxPartial partial = g_array_index(partials, SxPartial, k);

        g_assert_cmpuint(partial.node, ==, dense[partial.column][partial.row]);
    }
}

/* Each unit also has a sigmoid of a sum over all, in an order of its own. */
static void test_jacobian(void)
{
    g_autoptr(GRand) shape = g_rand_new_with_seed(3);

    for (int i = 0; i < N_ARRAYS / 3; i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        Grower grower = {graph, shape, .n_units = 1 + i % 12};
        SxNode nodes[MAX_UNITS], one = sx_graph_constant(graph, 1);

        for (; grower.unit < grower.n_units; grower.unit++) {
            SxNode sum = grow(&grower, i % 4);

            for (int k = 0; k < grower.n_units; k++)
                sum = sx_graph_binary(graph, k % 3 ? SX_OP_ADD : SX_OP_SUB, sum, grow(&grower, 1));
            sum = sx_graph_binary(graph, SX_OP_ADD, one, sx_graph_unary(graph, SX_OP_EXP, sum));
            nodes[grower.unit] = sx_graph_binary(graph, SX_OP_DIV, grow(&grower, 2), sum);
        }
        compare_jacobian(graph, nodes, grower.n_units);
    }
}

/* One machine meets exponents of every sort in turn, and bases inside and outside its tables. */
static void test_steady_powers(void)
{
    static const double exponents[] = {0, 1.3, -8, 15.9, 4, 2.5, -0.01, 40.5, -9.7, 1.3, NAN};
    static const double special[] = {1, 0, -2, 1e-300, 1e300, INFINITY, NAN};
    g_autoptr(GRand) random = g_rand_new_with_seed(4);
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode power = sx_graph_binary(graph, SX_OP_POW, sx_graph_input(graph, SX_INPUT_STATE, 0),
                                   sx_graph_input(graph, SX_INPUT_PARAMETER, 0));
    g_autoptr(SxTape) tape = sx_tape_new(graph, &power, 1);

    sx_tape_schedule(tape, false);
    g_assert_cmpuint(tape->schedule.program->code, ==, SX_CODE_RAISE);

    g_autoptr(SxMachine) machine = sx_machine_new(tape);
    for (size_t i = 0; i < G_N_ELEMENTS(exponents); i++) {
        sx_machine_set_parameters(machine, &exponents[i]);
        for (size_t k = 0; k < 5000; k++) {
            double x =
                k < G_N_ELEMENTS(special) ? special[k] : exp2(g_rand_double_range(random, -36, 36));
            double expected = pow(x, exponents[i]), actual;

            sx_machine_evaluate(machine, 0, &x, &actual);
            if (isfinite(expected))
                sx_assert_near(actual, expected, x == 1 ? 0 : 1.5e-15 * fabs(expected));
            else
                g_assert_false(isfinite(actual));
        }
    }
}

/* x, y → y, x + y + feed, watching x − 100. */
static void test_loop(void)
{
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode x = sx_graph_input(graph, SX_INPUT_STATE, 0),
           y = sx_graph_input(graph, SX_INPUT_STATE, 1);
    SxNode outputs[] = {
        y,
        sx_graph_binary(graph, SX_OP_ADD, sx_graph_binary(graph, SX_OP_ADD, x, y),
                        sx_graph_input(graph, SX_INPUT_NORMAL, 0)),
        sx_graph_binary(graph, SX_OP_SUB, y, sx_graph_constant(graph, 100)),
    };
    g_autoptr(SxTape) tape = sx_tape_new(graph, outputs, G_N_ELEMENTS(outputs));
    g_autoptr(SxMachine) machine = sx_machine_new(tape);
    g_autoptr(SxLoop) loop = sx_loop_new(
        machine, &(SxLoopShape){2, 1000, 1, (int[]){1}, 0, &(SxFeed){SX_INPUT_NORMAL, 0}, 1});
    double lines[20][4] = {{[3] = 1}};

    g_assert_cmpuint(sx_loop_width(loop), ==, 4);
    g_assert_cmpuint(sx_loop_run(loop, (double[]){0, 0}, (double[]){-100}, *lines, 5), ==, 5);
    g_assert_cmpfloat(lines[4][1], ==, 5);
    g_assert_cmpuint(sx_loop_run(loop, (double[]){0, 0}, (double[]){-100}, *lines, 20), ==, 13);
    g_assert_cmpfloat(lines[12][0], ==, 144);
    g_assert_cmpuint(sx_loop_run(loop, (double[]){200, 200}, (double[]){100}, *lines, 20), ==, 3);
    g_assert_cmpfloat(lines[2][1], ==, 1002);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/schedule/random-arrays", test_random_arrays);
    g_test_add_func("/schedule/networks", test_networks);
    g_test_add_func("/schedule/every-operation", test_every_operation);
    g_test_add_func("/schedule/steady-powers", test_steady_powers);
    g_test_add_func("/schedule/jacobian", test_jacobian);
    g_test_add_func("/schedule/loop", test_loop);
    return g_test_run();
}
