/* Each stage is the rates with the stage's state and time substituted. Whatever the stages have in
 * common, such as held noise or an input at the middle of the step, is then computed once, and
 * every evaluator of tapes is a stepper too. */
#include "model/stages.h"

typedef struct {
    const SxModel *model;
    SxGraph *graph;
    const SxTableau *tableau;
    size_t n;
    SxNode length;   /* of the step */
    SxNode *rates;   /* without their factors */
    SxNode *factors; /* such as 1/τ: one for each variable, which goes with the step */
    SxNode *slopes;  /* n for each stage */
    GArray *outputs;
} Stages;

static SxNode add(SxGraph *graph, SxNode a, SxNode b)
{
    return sx_graph_binary(graph, SX_OP_ADD, a, b);
}

static SxNode multiply(SxGraph *graph, SxNode a, SxNode b)
{
    return sx_graph_binary(graph, SX_OP_MUL, a, b);
}

static SxNode step_input(SxGraph *graph, size_t which)
{
    return sx_graph_input(graph, SX_INPUT_STEP, which);
}

static SxNode further_input(const Stages *stages, size_t which)
{
    return sx_graph_input(stages->graph, SX_INPUT_STATE, stages->n + which);
}

static void output(const Stages *stages, SxNode node)
{
    g_array_append_val(stages->outputs, node);
}

static SxNode part_of_step(const Stages *stages, double fraction)
{
    return multiply(stages->graph, sx_graph_constant(stages->graph, fraction), stages->length);
}

static SxNode time_at(const Stages *stages, double fraction)
{
    SxNode t = sx_graph_input(stages->graph, SX_INPUT_TIME, 0);

    return fraction != 0 ? add(stages->graph, t, part_of_step(stages, fraction)) : t;
}

static SxNode within_piece(SxGraph *graph, SxNode t)
{
    t = sx_graph_binary(graph, SX_OP_MAX, t, step_input(graph, SX_STEP_EARLIEST));
    return sx_graph_binary(graph, SX_OP_MIN, t, step_input(graph, SX_STEP_LATEST));
}

/* The step times the weighted slopes of a variable. Slopes of equal weight are added first. */
static SxNode increment(const Stages *stages, size_t variable, const SxStageWeights weights)
{
    SxGraph *graph = stages->graph;
    SxNode total = sx_graph_constant(graph, 0);
    bool done[SX_MAX_STAGES] = {0};

    for (unsigned s = 0; s < SX_MAX_STAGES; s++) {
        if (weights[s] == 0 || done[s])
            continue;

        SxNode sum = sx_graph_constant(graph, 0);
        for (unsigned k = s; k < SX_MAX_STAGES; k++) {
            if (weights[k] == weights[s]) {
                sum = add(graph, sum, stages->slopes[k * stages->n + variable]);
                done[k] = true;
            }
        }

        SxNode weight =
            multiply(graph, part_of_step(stages, weights[s]), stages->factors[variable]);
        total = add(graph, total, multiply(graph, sum, weight));
    }
    return total;
}

static void advance(const Stages *stages, const SxStageWeights weights, SxNode *state)
{
    for (size_t i = 0; i < stages->n; i++)
        state[i] = add(stages->graph, sx_graph_input(stages->graph, SX_INPUT_STATE, i),
                       increment(stages, i, weights));
}

typedef struct {
    const SxNode *state;
    SxNode t;
    double fraction; /* of the step */
} Point;

static Point point_at(const Stages *stages, const SxNode *state, unsigned stage)
{
    double fraction = stages->tableau->times[stage];

    return (Point){state, within_piece(stages->graph, time_at(stages, fraction)), fraction};
}

static bool varies_within_step(const SxGraph *graph, SxNode node)
{
    return sx_graph_depends_on(graph, node, SX_INPUT_STATE) ||
           sx_graph_depends_on(graph, node, SX_INPUT_TIME) ||
           sx_graph_depends_on(graph, node, SX_INPUT_DELAYED);
}

static void evaluate_at(const Stages *stages, const SxNode *nodes, size_t count, Point point,
                        SxNode *results)
{
    const SxEquations *equations = stages->model->equations;
    SxGraph *graph = stages->graph;
    g_autofree SxNode *delayed = g_new(SxNode, equations->n_delays);
    const SxNode *inputs[SX_N_INPUT_KINDS] = {
        [SX_INPUT_STATE] = point.state, [SX_INPUT_TIME] = &point.t, [SX_INPUT_DELAYED] = delayed};

    /* A lag can read only the delays that come before its own. */
    for (size_t i = 0; i < equations->n_delays; i++) {
        SxNode lag = equations->delays[i].lag;

        if (varies_within_step(graph, lag))
            sx_graph_substitute(graph, &lag, 1, inputs, &lag);
        delayed[i] =
            sx_graph_binary(graph, SX_OP_RECALL,
                            sx_graph_binary(graph, SX_OP_SUB, time_at(stages, point.fraction), lag),
                            sx_graph_constant(graph, sx_recall_code(i, point.fraction > 0)));
    }
    sx_graph_substitute(graph, nodes, count, inputs, results);
}

/* Finds the slopes, and gives the next state. */
static void take_step(const Stages *stages)
{
    const SxTableau *tableau = stages->tableau;
    size_t n = stages->n;
    SxNode *state = (SxNode *)g_array_set_size(stages->outputs, n)->data;

    for (unsigned s = 0; s < tableau->n_stages; s++) {
        advance(stages, tableau->inner[s], state);
        evaluate_at(stages, stages->rates, n, point_at(stages, state, s), stages->slopes + s * n);
    }
    if (stages->model->equations->discrete)
        memcpy(state, stages->slopes, n * sizeof(SxNode));
    else
        advance(stages, sx_tableau_result(tableau), state);
}

static SxNode *next_state(const Stages *stages)
{
    return (SxNode *)stages->outputs->data;
}

static void evaluate_at_end(const Stages *stages, SxNode *nodes, size_t count)
{
    evaluate_at(stages, nodes, count,
                (Point){next_state(stages), further_input(stages, SX_GIVEN_END), 1}, nodes);
}

static void find_conditions(const Stages *stages, SxNode *conditions)
{
    for (size_t i = 0; i < stages->model->n_events; i++)
        conditions[i] = stages->model->equations->events[i].condition;
    evaluate_at_end(stages, conditions, stages->model->n_events);
}

/* Makes the Markov jumps in the next state, and gives whether they leave the conditions alone. */
static void make_updates(const Stages *stages)
{
    const SxEquations *equations = stages->model->equations;
    size_t n_events = stages->model->n_events;
    g_autofree SxNode *values = g_new(SxNode, MAX(equations->n_updates, n_events));
    SxGraph *graph = stages->graph;
    SxNode calm = sx_graph_constant(graph, 1);

    for (size_t i = 0; i < equations->n_updates; i++)
        values[i] = equations->updates[i].value;
    evaluate_at_end(stages, values, equations->n_updates);
    for (size_t i = 0; i < equations->n_updates; i++)
        next_state(stages)[equations->updates[i].index] = values[i];

    find_conditions(stages, values);
    for (size_t i = 0; i < n_events; i++) {
        SxNode before = next_state(stages)[stages->n + i];

        if (values[i] != before)
            calm = multiply(graph, calm, sx_graph_binary(graph, SX_OP_EQUAL, values[i], before));
    }
    output(stages, calm);
}

/* The larger of `so_far` and |change|·scale. */
static SxNode widen_norm(SxGraph *graph, SxNode so_far, SxNode change, SxNode scale)
{
    return sx_graph_binary(graph, SX_OP_MAX, so_far,
                           multiply(graph, sx_graph_unary(graph, SX_OP_ABS, change), scale));
}

/* One over the error allowed in a variable of the next state. */
static SxNode strictness(const Stages *stages, size_t variable)
{
    SxGraph *graph = stages->graph;
    SxNode size =
        sx_graph_unary(graph, SX_OP_ABS, g_array_index(stages->outputs, SxNode, variable));
    SxNode allowed = add(graph, multiply(graph, step_input(graph, SX_STEP_RELATIVE), size),
                         step_input(graph, SX_STEP_ABSOLUTE));

    return sx_graph_binary(graph, SX_OP_DIV, sx_graph_constant(graph, 1), allowed);
}

/* The largest of the variables' increments, in tolerances, and at least `least`. */
static SxNode norm(const Stages *stages, const SxStageWeights weights, double least)
{
    SxNode largest = sx_graph_constant(stages->graph, least);

    for (size_t i = 0; i < stages->n; i++)
        largest = widen_norm(stages->graph, largest, increment(stages, i, weights),
                             strictness(stages, i));
    return largest;
}

/* The last two stages are at the same time, so their differences show how stiff the model is. */
static void output_checks(const Stages *stages)
{
    const SxTableau *tableau = stages->tableau;
    SxGraph *graph = stages->graph;
    unsigned end = tableau->n_stages - 1;
    SxStageWeights first = {1}, last = {0}, turn = {0}, gap;

    last[end] = turn[end] = 1;
    turn[end - 1] = -1;
    for (unsigned s = 0; s < SX_MAX_STAGES; s++)
        gap[s] = tableau->inner[end][s] - tableau->inner[end - 1][s];

    output(stages, norm(stages, tableau->error, 0));
    output(stages,
           sx_graph_binary(graph, SX_OP_DIV, norm(stages, turn, 0), norm(stages, gap, 1e-9)));
    for (size_t i = 0; i < stages->n; i++) {
        output(stages, increment(stages, i, first));
        output(stages, increment(stages, i, last));
        output(stages, increment(stages, i, tableau->terms[0]));
    }
}

static void output_rates(const Stages *stages, unsigned stage)
{
    for (size_t i = 0; i < stages->n; i++)
        output(stages,
               multiply(stages->graph, stages->slopes[stage * stages->n + i], stages->factors[i]));
}

/* Σ weights·slopes over the stages before `end`, for one variable. */
static SxNode blend(const Stages *stages, size_t variable, const SxStageWeights weights,
                    unsigned end)
{
    SxGraph *graph = stages->graph;
    SxNode sum = sx_graph_constant(graph, 0);

    for (unsigned s = 0; s < end; s++)
        if (weights[s] != 0)
            sum = add(graph, sum,
                      multiply(graph, sx_graph_constant(graph, weights[s]),
                               stages->slopes[s * stages->n + variable]));
    return sum;
}

/* A variable at a stage of an attempt. The latest slope is waited for, and so enters last. */
static SxNode stage_of(const Stages *stages, size_t variable, unsigned stage)
{
    SxGraph *graph = stages->graph;
    const double *weights = stages->tableau->inner[stage];
    SxNode earlier = multiply(graph, stages->length, blend(stages, variable, weights, stage - 1));
    SxNode latest = multiply(graph, part_of_step(stages, weights[stage - 1]),
                             stages->slopes[(stage - 1) * stages->n + variable]);

    return add(graph, add(graph, sx_graph_input(graph, SX_INPUT_STATE, variable), earlier), latest);
}

static void output_error(const Stages *stages, const SxStageWeights weights)
{
    SxGraph *graph = stages->graph;
    SxNode largest = sx_graph_constant(graph, 0);

    for (size_t i = 0; i < stages->n; i++)
        largest = widen_norm(graph, largest, blend(stages, i, weights, stages->tableau->n_stages),
                             strictness(stages, i));
    output(stages, multiply(graph, largest, sx_graph_unary(graph, SX_OP_ABS, stages->length)));
}

static void attempt_step(const Stages *stages, const SxNode *rates)
{
    const SxTableau *tableau = stages->tableau;
    size_t n = stages->n;
    SxNode *state = (SxNode *)g_array_set_size(stages->outputs, n)->data;

    for (size_t i = 0; i < n; i++)
        stages->slopes[i] = further_input(stages, SX_N_GIVEN + i);
    for (unsigned s = 1; s < tableau->n_stages; s++) {
        for (size_t i = 0; i < n; i++)
            state[i] = stage_of(stages, i, s);
        evaluate_at(stages, rates, n, point_at(stages, state, s), stages->slopes + s * n);
    }
    output_error(stages, tableau->error);
    if (tableau == &sx_eighth_tableau)
        output_error(stages, tableau->rough_error);
    else
        output(stages, sx_graph_constant(stages->graph, 0));
    g_array_append_vals(stages->outputs, stages->slopes, tableau->n_stages * n);
}

static void whole_step(const Stages *stages, const SxNode *rates, SxProgram method)
{
    const SxEquations *equations = stages->model->equations;

    for (size_t i = 0; i < stages->n; i++)
        stages->rates[i] = equations->discrete
                               ? rates[i]
                               : sx_graph_take_factor(stages->graph, rates[i], &stages->factors[i]);
    take_step(stages);
    g_array_set_size(stages->outputs, stages->n + stages->model->n_events);
    find_conditions(stages, next_state(stages) + stages->n);
    if (equations->n_updates && method <= SX_PROGRAM_RK4)
        make_updates(stages);
    if (method == SX_PROGRAM_CHECKED) {
        output_checks(stages);
    } else if (stages->tableau == &sx_classical_tableau && equations->n_delays) {
        output_rates(stages, 0);
        output_rates(stages, sx_classical_tableau.n_stages - 1);
    }
}

const SxTableau *sx_program_tableau(SxProgram program)
{
    switch (program) {
    case SX_PROGRAM_EULER:
    case SX_PROGRAM_EULER_PART:
        return &sx_euler_tableau;
    case SX_PROGRAM_RK4:
    case SX_PROGRAM_RK4_PART:
        return &sx_classical_tableau;
    case SX_PROGRAM_GENTLE:
        return &sx_gentle_tableau;
    case SX_PROGRAM_EIGHTH:
        return &sx_eighth_tableau;
    default:
        return &sx_fifth_tableau;
    }
}

SxTape *sx_stages_compile(const SxModel *model, SxGraph *graph, const SxNode *rates,
                          SxProgram method)
{
    size_t n = model->n_variables;
    bool discrete = model->equations->discrete;
    g_autofree SxNode *nodes = g_new(SxNode, (2 + SX_MAX_STAGES) * n + 1);
    g_autoptr(GArray) outputs = g_array_sized_new(false, false, sizeof(SxNode), n + 1);
    Stages stages = {
        .model = model,
        .graph = graph,
        .tableau = sx_program_tableau(discrete ? SX_PROGRAM_EULER : method),
        .n = n,
        .rates = nodes,
        .factors = nodes + n,
        .slopes = nodes + 2 * n,
        .outputs = outputs,
    };

    stages.length = method >= SX_PROGRAM_EULER_PART ? further_input(&stages, SX_GIVEN_LENGTH)
                                                    : step_input(graph, SX_STEP_LENGTH);
    if (method >= SX_PROGRAM_GENTLE)
        attempt_step(&stages, rates);
    else
        whole_step(&stages, rates, method);
    return sx_tape_new(graph, (const SxNode *)outputs->data, outputs->len);
}
