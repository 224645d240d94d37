/* Each stage is the rates with the stage's state and time substituted. Whatever the stages have in
 * common, such as held noise or an input at the middle of the step, is then computed once, and
 * every evaluator of tapes is a stepper too. */
#include "model/stages.h"

enum {
    MAX_STAGES = 6
};

/* A Butcher tableau. */
typedef struct {
    unsigned n_stages;
    double times[MAX_STAGES];
    double inner[MAX_STAGES][MAX_STAGES];
    double result[MAX_STAGES];
    double lower_order[MAX_STAGES]; /* all zero if there is no estimate of the error */
} Tableau;

static const Tableau euler = {1, {0}, {{0}}, {1}};

static const Tableau classical = {
    4,
    {0, 0.5, 0.5, 1},
    {{0}, {0.5}, {0, 0.5}, {0, 0, 1}},
    {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6},
};

/* Cash and Karp (1990), the pair that GSL uses for a single run. */
static const Tableau cash_karp = {
    6,
    {0, 1.0 / 5, 3.0 / 10, 3.0 / 5, 1, 7.0 / 8},
    {
        {0},
        {1.0 / 5},
        {3.0 / 40, 9.0 / 40},
        {3.0 / 10, -9.0 / 10, 6.0 / 5},
        {-11.0 / 54, 5.0 / 2, -70.0 / 27, 35.0 / 27},
        {1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096},
    },
    {37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771},
    {2825.0 / 27648, 0, 18575.0 / 48384, 13525.0 / 55296, 277.0 / 14336, 1.0 / 4},
};

typedef struct {
    SxGraph *graph;
    size_t n;
    SxNode *slopes; /* n for each stage */
} Stages;

static SxNode step_input(SxGraph *graph, size_t which)
{
    return sx_graph_input(graph, SX_INPUT_STEP, which);
}

static SxNode part_of_step(SxGraph *graph, double fraction)
{
    return sx_graph_binary(graph, SX_OP_MUL, sx_graph_constant(graph, fraction),
                           step_input(graph, SX_STEP_LENGTH));
}

static SxNode stage_time(SxGraph *graph, double fraction)
{
    SxNode t = sx_graph_input(graph, SX_INPUT_TIME, 0);

    if (fraction != 0)
        t = sx_graph_binary(graph, SX_OP_ADD, t, part_of_step(graph, fraction));
    t = sx_graph_binary(graph, SX_OP_MAX, t, step_input(graph, SX_STEP_EARLIEST));
    return sx_graph_binary(graph, SX_OP_MIN, t, step_input(graph, SX_STEP_LATEST));
}

/* The step times the weighted slopes of a variable. Slopes of equal weight are added first. */
static SxNode increment(const Stages *stages, size_t variable, const double *weights)
{
    SxGraph *graph = stages->graph;
    SxNode total = sx_graph_constant(graph, 0);
    bool done[MAX_STAGES] = {0};

    for (unsigned s = 0; s < MAX_STAGES; s++) {
        SxNode sum = sx_graph_constant(graph, 0);

        if (weights[s] == 0 || done[s])
            continue;
        for (unsigned k = s; k < MAX_STAGES; k++) {
            if (weights[k] == weights[s]) {
                sum = sx_graph_binary(graph, SX_OP_ADD, sum,
                                      stages->slopes[k * stages->n + variable]);
                done[k] = true;
            }
        }
        total = sx_graph_binary(
            graph, SX_OP_ADD, total,
            sx_graph_binary(graph, SX_OP_MUL, sum, part_of_step(graph, weights[s])));
    }
    return total;
}

static void advance(const Stages *stages, const double *weights, SxNode *state)
{
    for (size_t i = 0; i < stages->n; i++)
        state[i] = sx_graph_binary(stages->graph, SX_OP_ADD,
                                   sx_graph_input(stages->graph, SX_INPUT_STATE, i),
                                   increment(stages, i, weights));
}

/* The largest estimated error of any variable, as a share of what is allowed it. */
static SxNode error_share(const Stages *stages, const Tableau *tableau, const SxNode *next)
{
    SxGraph *graph = stages->graph;
    SxNode worst = sx_graph_constant(graph, 0);
    double weights[MAX_STAGES];

    for (unsigned s = 0; s < MAX_STAGES; s++)
        weights[s] = tableau->result[s] - tableau->lower_order[s];
    for (size_t i = 0; i < stages->n; i++) {
        SxNode error = sx_graph_unary(graph, SX_OP_ABS, increment(stages, i, weights));
        SxNode allowed = sx_graph_binary(graph, SX_OP_MUL, step_input(graph, SX_STEP_RELATIVE),
                                         sx_graph_unary(graph, SX_OP_ABS, next[i]));

        allowed = sx_graph_binary(graph, SX_OP_ADD, allowed, step_input(graph, SX_STEP_ABSOLUTE));
        worst = sx_graph_binary(graph, SX_OP_MAX, worst,
                                sx_graph_binary(graph, SX_OP_DIV, error, allowed));
    }
    return worst;
}

/* Follows the next state in `outputs` with the conditions of the events there. */
static void append_conditions(const SxModel *model, SxGraph *graph, SxNode *outputs)
{
    SxNode *conditions = outputs + model->n_variables;
    SxNode t = sx_graph_input(graph, SX_INPUT_STATE, model->n_variables);
    const SxNode *inputs[SX_N_INPUT_KINDS] = {[SX_INPUT_STATE] = outputs, [SX_INPUT_TIME] = &t};

    for (size_t i = 0; i < model->n_events; i++)
        conditions[i] = model->equations->events[i].condition;
    sx_graph_substitute(graph, conditions, model->n_events, inputs, conditions);
}

SxTape *sx_stages_compile(const SxModel *model, SxGraph *graph, const SxNode *rates,
                          SxProgram method)
{
    size_t n = model->n_variables, count = n + model->n_events;
    const Tableau *tableau = method == SX_PROGRAM_EULER || model->equations->discrete ? &euler
                             : method == SX_PROGRAM_RK4                               ? &classical
                                                                                      : &cash_karp;
    g_autofree SxNode *slopes = g_new(SxNode, MAX_STAGES * n + 1),
                      *state = g_new(SxNode, count + 1);
    Stages stages = {graph, n, slopes};

    for (unsigned s = 0; s < tableau->n_stages; s++) {
        SxNode t = stage_time(graph, tableau->times[s]);
        const SxNode *inputs[SX_N_INPUT_KINDS] = {[SX_INPUT_STATE] = state, [SX_INPUT_TIME] = &t};

        advance(&stages, tableau->inner[s], state);
        sx_graph_substitute(graph, rates, n, inputs, slopes + s * n);
    }
    if (model->equations->discrete)
        memcpy(state, slopes, n * sizeof(SxNode));
    else
        advance(&stages, tableau->result, state);
    append_conditions(model, graph, state);
    if (method == SX_PROGRAM_CHECKED)
        state[count++] = error_share(&stages, tableau, state);
    return sx_tape_new(graph, state, count);
}
