/* Every evaluator, and every pass over a graph, against the plain meaning of the same expression.
 */
#include "expr/formula.h"
#include "expr/graph-private.h"
#include "expr/jumps.h"
#include "expr/lanes.h"
#include "support/support.h"

enum {
    N_VARIABLES = 2,
    N_POINTS = SX_LANES - 3,
    N_EXPRESSIONS = 1500,
};

static const double parameters[] = {0.7, -3};

typedef struct {
    double values[N_VARIABLES][N_POINTS];
} Points;

static SxNode lower(SxGraph *graph, const char *text)
{
    static const char *const arguments[] = {"x", "y", NULL}, *const names[] = {"a", "b", NULL};
    g_autoptr(GError) error = NULL;
    SxNode node = sx_formula_lower(
        graph, text, (SxFormulaNames){(char *const *)arguments, (char *const *)names}, &error);

    g_assert_no_error(error);
    return node;
}

static SxMachine *machine_for(const SxGraph *graph, SxNode node)
{
    g_autoptr(SxTape) tape = sx_tape_new(graph, &node, 1);
    SxMachine *machine = sx_machine_new(tape);

    sx_machine_set_parameters(machine, parameters);
    return machine;
}

static double evaluate(const SxGraph *graph, SxNode node, double x, double y)
{
    g_autoptr(SxMachine) machine = machine_for(graph, node);
    double value;

    sx_machine_evaluate(machine, 0, (double[]){x, y}, &value);
    return value;
}

static double evaluate_text(const char *text, double x, double y)
{
    g_autoptr(SxGraph) graph = sx_graph_new();

    return evaluate(graph, lower(graph, text), x, y);
}

static SxNode derive(SxGraph *graph, SxNode node)
{
    sx_graph_derive(graph, &node, 1, sx_graph_input(graph, SX_INPUT_STATE, 0), &node);
    return node;
}

/* One operation on the variables, or for a Bessel function on an order and the first variable. */
static SxNode single_operation(SxGraph *graph, SxOp op)
{
    static const double samples[] = {3, -1, 0.5, 0.5, 2};
    SxNode x = sx_graph_input(graph, SX_INPUT_STATE, 0),
           y = sx_graph_input(graph, SX_INPUT_STATE, 1);

    if (op == SX_OP_TABLE)
        return sx_graph_lookup(graph, sx_graph_add_table(graph, &(SxLookup){{-1, 2}, samples, 5}),
                               x);
    if (op == SX_OP_IF)
        return sx_graph_if(graph, x, y, sx_graph_unary(graph, SX_OP_SQRT, y));
    if (op == SX_OP_BERNOULLI)
        return sx_graph_binary(graph, op, x, sx_graph_unary(graph, SX_OP_EXP, x));
    if (op == SX_OP_BERNOULLI_SLOPE || (op >= SX_OP_BESSELJ && op <= SX_OP_BESSELI))
        return sx_graph_binary(graph, op, sx_graph_constant(graph, 1), x);
    return sx_op_arity(op) == 1 ? sx_graph_unary(graph, op, x) : sx_graph_binary(graph, op, x, y);
}

/* A random expression, and its value at one point by plain recursion. */
static SxNode grow(SxGraph *graph, GRand *random, int depth, const double *point, double *value)
{
    static const SxOp ops[] = {SX_OP_ADD, SX_OP_ADD, SX_OP_SUB, SX_OP_SUB,  SX_OP_MUL,  SX_OP_MUL,
                               SX_OP_DIV, SX_OP_NEG, SX_OP_ABS, SX_OP_MAX,  SX_OP_SQRT, SX_OP_MOD,
                               SX_OP_MIN, SX_OP_NEG, SX_OP_AND, SX_OP_LESS, SX_OP_FLOOR};
    int leaf = g_rand_int_range(random, 0, 8);

    if (depth == 0 && leaf < 6) {
        *value = (leaf < 4 ? point : parameters)[leaf % 2];
        return sx_graph_input(graph, leaf < 4 ? SX_INPUT_STATE : SX_INPUT_PARAMETER, leaf % 2);
    }
    if (depth == 0)
        return sx_graph_constant(graph, *value = g_rand_int_range(random, -2, 3));

    SxOp op = ops[g_rand_int_range(random, 0, G_N_ELEMENTS(ops))];
    double x, y;
    SxNode a = grow(graph, random, depth - 1, point, &x);
    SxNode b = grow(graph, random, leaf % depth, point, &y);

    /* The sign of a zero is not kept, so nothing that has been infinite is compared. */
    *value = isfinite(x) && isfinite(y) ? sx_op_apply(op, x, y) : NAN;
    return sx_op_arity(op) == 1 ? sx_graph_unary(graph, op, a) : sx_graph_binary(graph, op, a, b);
}

static Points random_points(GRand *random, bool awkward)
{
    static const double special[] = {0, 1, -1, 2, -0.5, 1e300, -1e17, INFINITY, -INFINITY, NAN};
    Points points;

    for (size_t i = 0; i < N_VARIABLES; i++)
        for (size_t k = 0; k < N_POINTS; k++)
            points.values[i][k] = awkward && g_rand_boolean(random)
                                      ? special[g_rand_int_range(random, 0, G_N_ELEMENTS(special))]
                                      : g_rand_double_range(random, -4, 4);
    return points;
}

static void assert_agree(double actual, double expected, double relative)
{
    if (actual != expected && !(isnan(actual) && isnan(expected)))
        sx_assert_near(actual, expected, relative * fabs(expected));
}

/* Every kernel gives what a machine does, except where the machine took a limit. */
static void check_kernels(const SxGraph *graph, SxNode node, const Points *points, double relative)
{
    g_autoptr(SxTape) tape = sx_tape_new(graph, &node, 1);
    g_autoptr(SxMachine) machine = machine_for(graph, node);
    const double *state[] = {points->values[0], points->values[1]};
    double expected[N_POINTS], many[N_POINTS];

    sx_machine_evaluate_many(machine, 0, N_POINTS, state, (double *[]){many});
    for (size_t k = 0; k < N_POINTS; k++) {
        sx_machine_evaluate(machine, 0, (double[]){state[0][k], state[1][k]}, &expected[k]);
        assert_agree(many[k], expected[k], relative);
    }
    for (size_t n = 0; sx_kernel_get(n); n++) {
        g_autoptr(SxLanes) lanes = sx_lanes_new(tape, sx_kernel_get(n));

        sx_lanes_set_all(lanes, SX_INPUT_PARAMETER, parameters);
        sx_lanes_set(lanes, SX_INPUT_STATE, state, N_POINTS);
        sx_lanes_run(lanes, N_POINTS);
        uint32_t beyond = sx_lanes_beyond(lanes, N_POINTS, G_MAXDOUBLE);
        for (size_t k = 0; k < N_POINTS; k++) {
            double value = sx_lanes_output(lanes, 0)[k];

            g_assert_cmpint(beyond >> k & 1, ==, !isfinite(value));
            if (isfinite(value))
                assert_agree(value, expected[k], relative);
        }
    }
}

static void check_enclosure(const SxGraph *graph, SxNode node, GRand *random)
{
    g_autoptr(SxMachine) machine = machine_for(graph, node);
    double size = exp(g_rand_double_range(random, -4, 2));
    SxRange box[N_VARIABLES], bounds;

    for (size_t i = 0; i < N_VARIABLES; i++) {
        double low = g_rand_double_range(random, -4, 4);
        box[i] = (SxRange){low, low + size};
    }
    sx_machine_enclose(machine, (SxRange){0}, box, &bounds);
    for (int k = 0; k < 25; k++) {
        double point[N_VARIABLES], value;

        for (size_t i = 0; i < N_VARIABLES; i++)
            point[i] = k < 4 ? sx_range_at(box[i], k >> i & 1)
                             : g_rand_double_range(random, box[i].low, box[i].high);
        sx_machine_evaluate(machine, 0, point, &value);
        if (isfinite(value) && !(bounds.low <= value && value <= bounds.high))
            g_error("op %d: %.17g at (%g, %g) is outside [%.17g, %.17g]",
                    sx_graph_node(graph, node).op, value, point[0], point[1], bounds.low,
                    bounds.high);
    }
}

static void test_every_operation(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (SxOp op = SX_OP_NEG; op <= SX_OP_IF; op++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        SxNode node = single_operation(graph, op);

        for (int i = 0; i < 20; i++) {
            Points points =
                random_points(random, i % 2 && !(op >= SX_OP_BESSELJ && op <= SX_OP_BESSELI));
            check_kernels(graph, node, &points, 1e-14);
        }
        for (int i = 0; i < 100; i++)
            check_enclosure(graph, node, random);
    }
}

/* Angles of every size, and those next to a multiple of π/2, where digits cancel. */
static void test_elementary_functions(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    const double few_bits = 0x1p-51;

    for (int i = -20000; i < 20000; i++) {
        double size = exp(g_rand_double_range(random, -25, 18));
        double x = i % 2 ? copysign(size, i) : i * 37 * G_PI_2 + (i % 4 ? size : 0);
        double exponent = i % 41 / 4.0;

        assert_agree(sx_op_apply(SX_OP_SIN, x, 0), sin(x), few_bits);
        assert_agree(sx_op_apply(SX_OP_COS, x, 0), cos(x), few_bits);
        assert_agree(sx_op_apply(SX_OP_TAN, x, 0), tan(x), 2 * few_bits);
        assert_agree(sx_op_apply(SX_OP_ATAN, x, 0), atan(x), few_bits);
        assert_agree(sx_op_apply(SX_OP_TANH, x, 0), tanh(x), 3 * few_bits);
        assert_agree(sx_op_apply(SX_OP_SINH, x, 0), sinh(x), 2 * few_bits);
        assert_agree(sx_op_apply(SX_OP_POW, x, exponent), pow(x, exponent), 3 * few_bits);
    }
    g_assert_cmpfloat(evaluate_text("sin(x)+cos(y)", G_PI_2, 0), ==, 2);
    g_assert_cmpfloat(evaluate_text("4*atan(x)", 1, 0), ==, G_PI);
    g_assert_cmpfloat(evaluate_text("2*atan(x)", -INFINITY, 0), ==, -G_PI);
    g_assert_cmpfloat(evaluate_text("x^y", 4, 2.5), ==, 32);
    g_assert_true(isnan(evaluate_text("sin(x)", INFINITY, 0)));
}

/* Beside the quotient rule in long doubles, on both sides of where the series ends. */
static void test_bernoulli_slope(void)
{
    for (int i = -300; i <= 300; i++) {
        long double u = i / 128.0, rise = expm1l(u);
        double expected = i ? (double)((rise - u * (rise + 1)) / (rise * rise)) : -0.5;

        assert_agree(sx_op_apply(SX_OP_BERNOULLI_SLOPE, 1, (double)u), expected, 4e-15);
    }
}

static void test_random_expressions(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    unsigned compared = 0;

    for (int i = 0; i < N_EXPRESSIONS; i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        Points points = random_points(random, false);
        double point[] = {points.values[0][0], points.values[1][0]}, expected;
        SxNode node = grow(graph, random, 1 + i % 5, point, &expected), relaxed;

        check_kernels(graph, node, &points, 0);
        check_enclosure(graph, node, random);
        if (!isfinite(expected))
            continue;
        compared++;
        g_assert_cmpfloat(evaluate(graph, node, point[0], point[1]), ==, expected);
        sx_graph_relax(graph, &node, 1, &relaxed);
        sx_assert_near(evaluate(graph, relaxed, point[0], point[1]), expected,
                       1e-12 * (1 + fabs(expected)));
    }
    g_assert_cmpuint(compared, >, N_EXPRESSIONS / 2);
}

static void test_derivatives(void)
{
    const double h = 1e-6, y = 1.7, places[] = {-0.83, 0.07, 0.61, 2.3};

    for (SxOp op = SX_OP_NEG; op <= SX_OP_IF; op++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        SxNode node = single_operation(graph, op), swapped;
        SxNode inputs[] = {sx_graph_input(graph, SX_INPUT_STATE, 1),
                           sx_graph_input(graph, SX_INPUT_STATE, 0)};

        sx_graph_substitute(graph, &node, 1,
                            (const SxNode *[SX_N_INPUT_KINDS]){[SX_INPUT_STATE] = inputs},
                            &swapped);
        for (size_t i = 0; i < 2 * G_N_ELEMENTS(places); i++) {
            SxNode f = i % 2 ? swapped : node;
            double x = places[i / 2];
            double slope = (evaluate(graph, f, x + h, y) - evaluate(graph, f, x - h, y)) / (2 * h);

            if (isfinite(slope))
                sx_assert_near(evaluate(graph, derive(graph, f), x, y), slope,
                               1e-7 * (1 + fabs(slope)));
        }
    }
}

static void test_derivatives_stay_finite(void)
{
    const char *texts[] = {"1/(1+exp(1000*x))", "1/(1+exp(-1000*x))",     "tanh(1000*x)",
                           "sqrt(y)",           "1000*x/(exp(1000*x)-1)", "y^x",
                           "(x-1)^(b+3)"};

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();

        sx_assert_near(evaluate(graph, derive(graph, lower(graph, texts[i])), 1, 0), 0, 1e-300);
    }
}

/* Each is k·u/(eᵘ − 1) with u = slope·(x − root). */
static void test_gating_rates(void)
{
    static const struct {
        const char *text;
        double k, slope, root;
    } cases[] = {
        {"0.01*(x+55)/(1-exp(-(x+55)/10))", 0.1, -0.1, -55},
        {"(0.1-0.01*x)/(exp(1-0.1*x)-1)", 0.1, -0.1, 10},
        {"-0.1*(x+35)/(exp(-0.1*(x+35))-1)", 1, -0.1, -35},
        {"0.32*(13-x+b)/(exp((13-x+b)/4)-1)", 1.28, -0.25, 10},
        {"a*(x-b)/(2*(1-exp((b-x)/a)))", 0.245, -1 / 0.7, -3},
        {"x*a*(y+2)/(exp(a*b*x)-1)", -2.0 / 3, -2.1, 0},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SxGraph) graph = sx_graph_new();
        SxNode f = lower(graph, cases[i].text), slope = derive(graph, f);
        double k = cases[i].k, m = cases[i].slope;

        for (int digits = -1; digits < 20; digits++) {
            double x = cases[i].root + pow(10, -digits), u = m * (x - cases[i].root);
            double exact = u == 0 ? 1 : u / expm1(u);

            sx_assert_near(evaluate(graph, f, x, 0), k * exact, 1e-13 * fabs(k * exact));
            if (digits < 5)
                continue;
            sx_assert_near(evaluate(graph, slope, x, 0), k * m * (u / 6 - 0.5), 1e-13);
            sx_assert_near(evaluate(graph, derive(graph, slope), x, 0), k * m * m / 6, 1e-10);
        }
    }
}

static void test_limits(void)
{
    const char *none[] = {"1/x", "1/x^2", "x/abs(x)", "x*y/(x^2+y^2)", "ln(x)", "x/y", "x/(b+3)"};

    sx_assert_near(evaluate_text("sin(x)/x", 0, 0), 1, 1e-12);
    sx_assert_near(evaluate_text("(x^2-9)/(x-3)", 3, 0), 6, 1e-10);
    sx_assert_near(evaluate_text("(1-cos(x))/x^2", 0, 0), 0.5, 1e-7);
    sx_assert_near(evaluate_text("sin(x-y)/(x-y)", 2, 2), 1, 1e-10);
    sx_assert_near(evaluate_text("(1-exp(-(b+3)*x))/(b+3)", 2, 0), 2, 1e-9);
    for (size_t i = 0; i < G_N_ELEMENTS(none); i++)
        g_assert_false(isfinite(evaluate_text(none[i], 0, 0)));
}

static unsigned count_ops(const SxGraph *graph, SxNode node, SxOp op)
{
    g_autoptr(GArray) reached = sx_graph_reach(graph, &node, 1);
    unsigned count = 0;

    for (unsigned i = 0; i < reached->len; i++)
        count += sx_graph_node(graph, g_array_index(reached, SxNode, i)).op == op;
    return count;
}

static void test_relaxing(void)
{
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode sum = lower(graph, "exp(-(x+40)/10)+exp(-(x+65)/20)+exp(x/80)+exp(x/18)+exp(x/10+600)");
    SxNode steps = lower(graph, "flr(x/49)+x/49"), relaxed;

    sx_graph_relax(graph, &sum, 1, &relaxed);
    g_assert_cmpuint(count_ops(graph, relaxed, SX_OP_EXP), ==, 3);
    for (int x = -6500; x < 1000; x += 37)
        assert_agree(evaluate(graph, relaxed, x, 0), evaluate(graph, sum, x, 0), 1e-12);

    /* 49·(1/49) is less than 1. */
    sx_graph_relax(graph, &steps, 1, &relaxed);
    sx_assert_near(evaluate(graph, relaxed, 49, 0), 2, 1e-15);
}

static void test_sharing_and_switches(void)
{
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode node = lower(graph, "heav(x-1)+max(x,y)*heav(x-1)+sin(x)");
    g_autoptr(GArray) switches = sx_graph_switches(graph, &node, 1);

    g_assert_cmpuint(lower(graph, "x*y+2^3"), ==, lower(graph, "8+1*y*x"));
    g_assert_cmpuint(switches->len, ==, 2);
    for (unsigned i = 0; i < switches->len; i++)
        g_assert_cmpfloat(evaluate(graph, g_array_index(switches, SxNode, i), 1, 1), ==, 0);
}

static void test_jumps(void)
{
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode node = lower(graph, "(abs(t-3)<1e-9)+heav(t-500)+heav(x-t)");
    g_autoptr(SxTape) tape = sx_jumps_tape_new(graph, &node, 1, NULL, 0);
    g_autoptr(SxMachine) machine = sx_machine_new(tape);

    sx_assert_near(sx_jumps_next(machine, 0, 1e6), 3 - 1e-9, 1e-15);
    g_assert_cmpfloat(sx_jumps_next(machine, 4, 1e6), ==, 500);
    g_assert_cmpfloat(sx_jumps_next(machine, 500, 1e6), ==, 1e6);
    g_assert_cmpfloat(sx_jumps_next(machine, 1e6, 0), ==, nextafter(500, 0));
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/evaluate/every-operation", test_every_operation);
    g_test_add_func("/evaluate/elementary-functions", test_elementary_functions);
    g_test_add_func("/evaluate/bernoulli-slope", test_bernoulli_slope);
    g_test_add_func("/evaluate/random-expressions", test_random_expressions);
    g_test_add_func("/evaluate/derivatives", test_derivatives);
    g_test_add_func("/evaluate/derivatives-stay-finite", test_derivatives_stay_finite);
    g_test_add_func("/evaluate/gating-rates", test_gating_rates);
    g_test_add_func("/evaluate/limits", test_limits);
    g_test_add_func("/evaluate/relaxing", test_relaxing);
    g_test_add_func("/evaluate/sharing-and-switches", test_sharing_and_switches);
    g_test_add_func("/evaluate/jumps", test_jumps);
    return g_test_run();
}
