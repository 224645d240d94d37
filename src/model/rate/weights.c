/* Choosing a form of weights, and the two forms that the others come down to: a dense matrix and a
 * sum of a few outer products. */
#include "model/rate/weights.h"

#include "base/number.h"
#include "base/vectors.h"

static const struct {
    const char *member;
    SxWeights *(*make)(const SxWeightsSource *source, GError **error);
} forms[] = {
    {"kernel", sx_weights_from_kernel},
    {"matrix", sx_weights_from_matrix},
    {"patterns", sx_weights_from_patterns},
};

SxWeights *sx_weights_new(const SxWeightsSource *source, GError **error)
{
    size_t chosen = SX_NONE;

    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        if (!sx_value_member(source->spec, forms[i].member))
            continue;
        if (chosen != SX_NONE) {
            sx_fail(error, SX_ERROR_INVALID, _("it has both a “%s” and a “%s”; remove one"),
                    forms[chosen].member, forms[i].member);
            return NULL;
        }
        chosen = i;
    }
    if (chosen != SX_NONE)
        return forms[chosen].make(source, error);
    sx_fail(error, SX_ERROR_INVALID, _("it needs a “kernel”, a “matrix” or a “file”"));
    return NULL;
}

void sx_weights_free(SxWeights *weights)
{
    if (weights)
        weights->form->free(weights);
}

double *sx_weights_matrix(SxWeights *weights, double t)
{
    size_t n = weights->size;
    double *matrix = g_new(double, n *n);
    g_autofree double *unit = g_new0(double, n), *column = g_new(double, n);

    for (size_t j = 0; j < n; j++) {
        unit[j] = 1;
        sx_weights_apply(weights, t, unit, column);
        unit[j] = 0;
        for (size_t i = 0; i < n; i++)
            matrix[i * n + j] = column[i];
    }
    return matrix;
}

static bool evaluate(const SxWeightsSource *source, const char *text, char *const *arguments,
                     const double *const *columns, size_t count, double *values, GError **error)
{
    g_auto(GStrv) names = sx_value_keys(source->parameters);
    g_autoptr(SxGraph) graph = sx_graph_new();
    SxNode node =
        sx_formula_lower(graph, text, (SxFormulaNames){arguments, names, source->scope}, error);

    if (node == SX_NODE_NONE)
        return false;
    if (sx_graph_depends_on(graph, node, SX_INPUT_TIME))
        return sx_fail(error, SX_ERROR_INVALID,
                       _("weights cannot use t; give one of their parameters an input instead"));

    g_autoptr(SxTape) tape = sx_tape_new(graph, &node, 1);
    g_autoptr(SxMachine) machine = sx_machine_new(tape);
    g_autofree double *parameters = g_new(double, g_strv_length(names) + 1);
    for (size_t i = 0; names[i]; i++)
        parameters[i] = sx_value_number(sx_value_at(source->parameters, i), NULL, 0);
    sx_machine_set_seed(machine, source->seed);
    sx_machine_set_parameters(machine, parameters);
    sx_machine_evaluate_many(machine, 0, count, columns, &values);
    return true;
}

bool sx_weights_tabulate(const SxWeightsSource *source, const SxValue *expression,
                         char *const *arguments, const double *const *columns, size_t count,
                         double *values, GError **error)
{
    SxNumberText number = sx_number_exact(sx_value_number(expression, NULL, 0));
    const char *text = sx_value_type(expression) == SX_VALUE_NUMBER
                           ? number.text
                           : sx_value_string(expression, NULL, NULL);

    if (!text)
        return sx_fail(error, SX_ERROR_INVALID, _("its weights must be an expression"));
    if (!evaluate(source, text, arguments, columns, count, values, error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return sx_fail(error, SX_ERROR_INVALID, _("“%s” has no finite value at %s = %s"), text,
                           arguments[0], sx_number_short(columns[0][i], 4).text);
    return true;
}

/* A dense matrix is the case of `rank` N with nothing on the left. */
typedef struct {
    SxWeights weights;
    double *left, *right;
    size_t rank;
    double *amounts; /* of each vector on the left */
} Factors;

static void apply_dense(SxWeights *weights, double t, const double *in, double *out)
{
    const Factors *self = (Factors *)weights;

    for (size_t i = 0, n = weights->size; i < n; i++)
        out[i] = sx_vector_dot(n, self->right + i * n, in);
}

static void apply_low_rank(SxWeights *weights, double t, const double *in, double *out)
{
    const Factors *self = (Factors *)weights;
    size_t n = weights->size;

    for (size_t k = 0; k < self->rank; k++)
        self->amounts[k] = sx_vector_dot(n, self->right + k * n, in);
    sx_vector_blend(n, out, NULL, self->rank, self->amounts, self->left);
}

static void free_factors(SxWeights *weights)
{
    Factors *self = (Factors *)weights;

    g_free(self->left);
    g_free(self->right);
    g_free(self->amounts);
    g_free(self);
}

SxWeights *sx_weights_new_dense(double *matrix, size_t size)
{
    static const SxWeightsForm form = {apply_dense, free_factors};

    return g_memdup2(&(Factors){{&form, size}, NULL, matrix, size}, sizeof(Factors));
}

SxWeights *sx_weights_new_low_rank(double *left, double *right, size_t rank, size_t size)
{
    static const SxWeightsForm form = {apply_low_rank, free_factors};

    return g_memdup2(&(Factors){{&form, size}, left, right, rank, g_new(double, rank)},
                     sizeof(Factors));
}
