/* Native code against the interpreter, bit for bit. The other tests of expressions and of solvers
 * are run with each as well. */
#include "expr/native.h"
#include "support/support.h"

#include <sys/platform/x86.h>

enum {
    N_INPUTS = 3,
    N_NODES = 60,
    N_TURNS = 12,
};

static const double awkward[] = {0, -0.0,   1,     -1,     0.3,      -2.5,      7,
                                 3, 5e-324, 1e300, -1e300, INFINITY, -INFINITY, NAN};

static void assert_same(const double *actual, const double *expected, size_t count)
{
    for (size_t j = 0; j < count; j++)
        if (!isnan(actual[j]) || !isnan(expected[j]))
            g_assert_cmpmem(&actual[j], sizeof(double), &expected[j], sizeof(double));
}

/* Side 0 is interpreted and side 1 is native. */
typedef struct {
    SxMachine *sides[2];
} Twins;

static void wish_for(int side)
{
    g_setenv("SEPARATRIX_NATIVE", side ? "always" : "never", true);
}

static Twins make_twins(const SxGraph *graph, const SxNode *nodes, size_t count)
{
    Twins twins;

    for (int side = 0; side < 2; side++) {
        wish_for(side);

        g_autoptr(SxTape) tape = sx_tape_new(graph, nodes, count);
        sx_tape_schedule(tape, false);
        twins.sides[side] = sx_machine_new(tape);
        sx_machine_set_parameters(twins.sides[side], (double[]){1.3});
        sx_machine_set_seed(twins.sides[side], 5);
    }
    return twins;
}

static void free_twins(Twins twins)
{
    sx_machine_free(twins.sides[0]);
    sx_machine_free(twins.sides[1]);
}

static void compare_at(Twins twins, const double *state)
{
    double outputs[2][N_NODES];

    for (int side = 0; side < 2; side++) {
        sx_machine_evaluate(twins.sides[side], 0.7, state, outputs[side]);
        g_assert_cmpint(twins.sides[side]->native != NULL, ==, side);
    }
    assert_same(outputs[1], outputs[0], twins.sides[0]->tape->n_outputs);
}

static SxNode apply(SxGraph *graph, SxOp op, SxNode a, SxNode b, SxNode c)
{
    if (op == SX_OP_TABLE)
        return sx_graph_lookup(graph, sx_graph_add_table(graph, &(SxLookup){{-1, 4}, awkward, 8}),
                               a);
    if (op == SX_OP_IF)
        return sx_graph_if(graph, a, b, c);
    return sx_op_arity(op) == 1 ? sx_graph_unary(graph, op, a) : sx_graph_binary(graph, op, a, b);
}

static void test_awkward_operands(void)
{
    const size_t n = G_N_ELEMENTS(awkward);

    for (SxOp op = SX_OP_NEG; op <= SX_OP_IF; op++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        SxNode node = apply(graph, op, sx_graph_input(graph, SX_INPUT_STATE, 0),
                            sx_graph_input(graph, SX_INPUT_STATE, 1),
                            sx_graph_input(graph, SX_INPUT_STATE, 2));

        if (op == SX_OP_BERNOULLI_SLOPE) /* its order is always a small constant */
            continue;

        Twins twins = make_twins(graph, &node, 1);
        for (size_t i = 0; i < n * n; i++)
            compare_at(twins, (double[]){awkward[i % n], awkward[i / n], awkward[i % (n - 1)]});
        free_twins(twins);
    }
}

/* Nodes that draw on any earlier ones, so that more are alive than the processor has registers; or
 * on the latest few, which nests the branches. */
static void grow(SxGraph *graph, GRand *random, SxNode nodes[N_NODES])
{
    static const SxOp ops[] = {SX_OP_ADD, SX_OP_ADD,   SX_OP_SUB, SX_OP_SUB,  SX_OP_MUL,
                               SX_OP_MUL, SX_OP_DIV,   SX_OP_NEG, SX_OP_ABS,  SX_OP_MIN,
                               SX_OP_MOD, SX_OP_IF,    SX_OP_IF,  SX_OP_HEAV, SX_OP_LESS,
                               SX_OP_OR,  SX_OP_FLOOR, SX_OP_SIN, SX_OP_TANH, SX_OP_POW};
    int reach = g_rand_boolean(random) ? N_NODES : 6, n = 0;
    int n_ops = G_N_ELEMENTS(ops) - (g_rand_boolean(random) ? 3 : 0);

    for (; n < N_INPUTS; n++)
        nodes[n] = sx_graph_input(graph, SX_INPUT_STATE, n);
    nodes[n++] = sx_graph_input(graph, SX_INPUT_TIME, 0);
    nodes[n++] = sx_graph_input(graph, SX_INPUT_PARAMETER, 0);
    for (; n < N_NODES; n++) {
        SxNode from[3];

        for (int k = 0; k < 3; k++)
            from[k] =
                nodes[g_rand_int_range(random, g_rand_int(random) % 4 ? MAX(n - reach, 0) : 0, n)];
        nodes[n] = apply(graph, ops[g_rand_int_range(random, 0, n_ops)], from[0], from[1], from[2]);
    }
}

static void test_random_programs(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (size_t i = 0; i < 600; i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        size_t count = i % 2 ? 1 + i % 5 : 1 + i % N_NODES;
        SxNode nodes[N_NODES];

        grow(graph, random, nodes);

        Twins twins = make_twins(graph, nodes + N_NODES - count, count);
        for (int k = 0; k < 8; k++) {
            double state[N_INPUTS];

            for (size_t j = 0; j < N_INPUTS; j++)
                state[j] = g_rand_double_range(random, -2, 2);
            compare_at(twins, state);
        }
        free_twins(twins);
    }
}

/* No one machine lives long enough to repay a translation, but together they do. */
static void test_brief_machines(void)
{
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode square = apply(graph, SX_OP_MUL, sx_graph_input(graph, SX_INPUT_STATE, 0),
                          sx_graph_input(graph, SX_INPUT_STATE, 0), 0);

    g_unsetenv("SEPARATRIX_NATIVE");

    g_autoptr(SxTape) tape = sx_tape_new(graph, &square, 1);
    for (int i = 0; i < 5000; i++) {
        g_autoptr(SxMachine) machine = sx_machine_new(tape);
        double result;

        sx_machine_evaluate(machine, 0, &(double){i}, &result);
        g_assert_cmpfloat(result, ==, i * i);
        if (i == 10)
            g_assert_null(tape->native);
    }
    g_assert_nonnull(tape->native);
}

/* Returns how many turns both took. */
static size_t compare_loops(Twins twins, const SxLoopShape *shape, GRand *random)
{
    size_t width = twins.sides[0]->tape->n_outputs + shape->n_feeds, taken[2];
    double lines[2][N_TURNS * N_NODES], start[N_NODES];

    for (size_t k = 0; k < N_TURNS * width; k++)
        lines[0][k] = lines[1][k] = start[k % N_NODES] = g_rand_double_range(random, -2, 2);
    for (int side = 0; side < 2; side++) {
        wish_for(side);

        g_autoptr(SxLoop) loop = sx_loop_new(twins.sides[side], shape);
        taken[side] = sx_loop_run(loop, start, start + shape->n_state, lines[side], N_TURNS);
    }
    g_assert_cmpuint(taken[1], ==, taken[0]);
    assert_same(lines[1], lines[0], N_TURNS * width);
    return taken[0];
}

static void test_random_loops(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    bool seen[N_TURNS + 1] = {0};

    for (size_t i = 0; i < 600; i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        SxLoopShape shape = {N_INPUTS + i % 7,
                             50,
                             i % 2,
                             (int[]){(int)(i % 3) - 1},
                             i % 5 == 0,
                             &(SxFeed){SX_INPUT_TIME, 0},
                             1};
        size_t count = shape.n_state + 3;
        SxNode nodes[N_NODES];

        grow(graph, random, nodes);

        Twins twins = make_twins(graph, nodes + (i % 4 ? N_NODES - count : 1), count);
        seen[compare_loops(twins, &shape, random)] = true;
        free_twins(twins);
    }
    g_assert_true(seen[1] && seen[2] && seen[3] && seen[N_TURNS]);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    if (CPU_FEATURE_ACTIVE(AVX)) {
        g_test_add_func("/native/awkward-operands", test_awkward_operands);
        g_test_add_func("/native/random-programs", test_random_programs);
        g_test_add_func("/native/brief-machines", test_brief_machines);
        g_test_add_func("/native/random-loops", test_random_loops);
    }
    return g_test_run();
}
