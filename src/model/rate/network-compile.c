/* Turning a network's expressions into tapes over its columns. */
#include "model/rate/network-private.h"

#include "expr/jumps.h"
#include "model/equations.h"

static SxNode lower_text(const SxNetwork *network, SxGraph *graph, const char *text,
                         char *const *arguments, GError **error)
{
    return sx_formula_lower(
        graph, text, (SxFormulaNames){arguments, network->model.parameters, network->model.scope},
        error);
}

SxNode sx_network_lower(const SxNetwork *network, SxGraph *graph, const SxValue *expression,
                        size_t n_columns, GError **error)
{
    if (sx_value_type(expression) == SX_VALUE_NUMBER)
        return sx_graph_constant(graph, sx_value_number(expression, NULL, 0));
    if (sx_value_type(expression) != SX_VALUE_STRING) {
        sx_fail(error, SX_ERROR_INVALID, _("a number or an expression is needed"));
        return SX_NODE_NONE;
    }
    g_autofree char **arguments = g_new0(char *, n_columns + 1);
    memcpy(arguments, network->columns, n_columns * sizeof *arguments);
    return lower_text(network, graph, sx_value_string(expression, NULL, NULL), arguments, error);
}

/* A parameter or a definition of the text hides the name of a column that the network supplies. */
static const char *unless_taken(const SxNetwork *network, const char *name)
{
    bool supplied = !sx_unit_defines(network->unit, name) &&
                    sx_name_find(network->model.parameters, name) == SX_NONE;

    return supplied ? name : "";
}

static void name_columns(SxNetwork *network)
{
    const SxNetworkShape *shape = &network->shape;
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    g_strv_builder_add_many(names, unless_taken(network, "theta"), unless_taken(network, "k"),
                            unless_taken(network, "N"), NULL);
    g_strv_builder_addv(names, (const char **)shape->profiles);
    g_strv_builder_addv(names, (const char **)shape->populations);
    g_strv_builder_addv(names, (const char **)shape->connections);
    for (size_t i = 0; i < shape->n_populations; i++)
        g_strv_builder_add(names, "");
    network->columns = g_strv_builder_end(names);

    network->first_population = SX_UNIT_PROFILES + shape->n_profiles;
    network->first_sum = network->first_population + shape->n_populations;
    network->first_noise = network->first_sum + shape->n_connections;
    network->n_columns = network->first_noise + shape->n_populations;
}

static SxNode *begin_pass(SxNetwork *network, SxPass pass, size_t count)
{
    network->n_nodes[pass] = count;
    return network->nodes[pass] = g_new0(SxNode, count + 1);
}

static bool pass_varies(const SxNetwork *network, SxPass pass)
{
    for (size_t i = 0; i < network->n_nodes[pass]; i++)
        if (sx_graph_depends_on(network->graph, network->nodes[pass][i], SX_INPUT_TIME))
            return true;
    return false;
}

static bool blame(GError **error, const char *name)
{
    g_prefix_error(error, _("in “%s”: "), name);
    return false;
}

static bool lower_drives(SxNetwork *network, const SxValue *drives, GError **error)
{
    SxNode *nodes = begin_pass(network, SX_PASS_DRIVES, network->model.n_parameters);

    for (size_t i = 0; i < network->model.n_parameters; i++) {
        const char *name = network->model.parameters[i];
        const SxValue *drive = sx_value_at(drives, sx_value_find_name(drives, name));

        nodes[i] = drive ? sx_network_lower(network, network->graph, drive, 0, error)
                         : sx_graph_input(network->graph, SX_INPUT_PARAMETER, i);
        if (nodes[i] == SX_NODE_NONE)
            return blame(error, name);
        network->driven |= drive != NULL;
    }
    return true;
}

static bool lower_profiles(SxNetwork *network, GError **error)
{
    const SxValue *specs = sx_value_member(network->spec, "profiles");
    SxNode *nodes = begin_pass(network, SX_PASS_PROFILES, network->shape.n_profiles);

    for (size_t i = 0; i < network->shape.n_profiles; i++) {
        nodes[i] = sx_network_lower_profile(network, sx_value_at(specs, i), error);
        if (nodes[i] == SX_NODE_NONE)
            return blame(error, network->shape.profiles[i]);
    }
    return true;
}

/* Whether any expression within a connection's spec reads a parameter that has an input. */
static bool reads_drive(const SxNetwork *network, const SxValue *value, const SxValue *drives)
{
    const char *text = sx_value_string(value, NULL, NULL);
    char *const arguments[] = {(char *)"theta", (char *)"i", (char *)"j", NULL};
    SxFormulaNames names = {arguments, network->model.parameters, network->model.scope};
    g_autoptr(SxFormula) formula = text ? sx_formula_new(text, names, NULL) : NULL;

    for (size_t i = 0; formula && i < network->model.n_parameters; i++)
        if (sx_formula_uses(formula, i) &&
            sx_value_find_name(drives, names.parameters[i]) != SX_NONE)
            return true;
    for (size_t i = 0; i < sx_value_length(value); i++)
        if (reads_drive(network, sx_value_at(value, i), drives))
            return true;
    return false;
}

static bool lower_sources(SxNetwork *network, const SxValue *drives, GError **error)
{
    const SxValue *specs = sx_value_member(network->spec, "connections");
    SxNode *nodes = begin_pass(network, SX_PASS_SOURCES, network->shape.n_connections);

    network->weights_driven = g_new0(bool, network->shape.n_connections + 1);
    for (size_t i = 0; i < network->shape.n_connections; i++) {
        const SxValue *of = sx_value_member(sx_value_at(specs, i), "of");

        nodes[i] = of ? sx_network_lower(network, network->graph, of, network->first_sum, error)
                      : sx_graph_input(network->graph, SX_INPUT_STATE, network->first_population);
        if (nodes[i] == SX_NODE_NONE)
            return blame(error, network->shape.connections[i]);
        network->weights_driven[i] =
            network->driven && reads_drive(network, sx_value_at(specs, i), drives);
    }
    return true;
}

/* Lowers a definition of the text, in which xi is the noise of one population. */
static SxNode lower_definition(SxNetwork *network, const char *name, size_t population,
                               GError **error)
{
    g_autofree char **arguments =
        g_memdup2(network->columns, (network->n_columns + 1) * sizeof *arguments);

    arguments[network->first_noise + population] = (char *)unless_taken(network, "xi");
    return lower_text(network, network->graph, name, arguments, error);
}

static SxNode slope(SxNetwork *network, SxNode node, size_t column)
{
    SxNode derivative;

    sx_graph_derive(network->graph, &node, 1,
                    sx_graph_input(network->graph, SX_INPUT_STATE, column), &derivative);
    return derivative;
}

static bool lower_equations(SxNetwork *network, GError **error)
{
    const SxNetworkShape *shape = &network->shape;
    SxNode *rates = begin_pass(network, SX_PASS_RATES, shape->n_populations);
    SxNode *aux = begin_pass(network, SX_PASS_AUX, network->unit->n_aux);

    for (size_t i = 0; i < shape->n_populations; i++) {
        g_autofree char *name = g_strconcat(shape->populations[i], "'", NULL);
        double noise = NAN;

        if ((rates[i] = lower_definition(network, name, i, error)) == SX_NODE_NONE)
            return false;
        sx_graph_is_constant(network->graph, slope(network, rates[i], network->first_noise + i),
                             &noise);
        if (noise != 0)
            network->model.n_draws = shape->n_populations * shape->size;
    }
    for (size_t i = 0; i < network->unit->n_aux; i++)
        if ((aux[i] = lower_definition(network, network->unit->aux[i], 0, error)) == SX_NODE_NONE)
            return false;
    return true;
}

static SxNode *add_slopes(SxNetwork *network, SxPass pass, size_t first, size_t count, SxNode *to)
{
    for (size_t i = 0; i < network->n_nodes[pass]; i++)
        for (size_t j = 0; j < count; j++)
            *to++ = slope(network, network->nodes[pass][i], first + j);
    return to;
}

static void derive(SxNetwork *network)
{
    size_t p = network->shape.n_populations, c = network->shape.n_connections;
    SxNode *next = begin_pass(network, SX_PASS_SLOPES, p * (p + 2 * c));

    next = add_slopes(network, SX_PASS_RATES, network->first_population, p, next);
    next = add_slopes(network, SX_PASS_RATES, network->first_sum, c, next);
    add_slopes(network, SX_PASS_SOURCES, network->first_population, p, next);
}

/* Most connections carry a population as it is, and then the pass that would copy it is skipped. */
static void find_carried(SxNetwork *network)
{
    network->carried = g_new(size_t, network->shape.n_connections + 1);
    for (size_t i = 0; i < network->shape.n_connections; i++) {
        network->carried[i] = SX_NONE;
        for (size_t column = 0; column < network->first_sum; column++)
            if (network->nodes[SX_PASS_SOURCES][i] ==
                sx_graph_input(network->graph, SX_INPUT_STATE, column))
                network->carried[i] = column;
        network->computes_sources |= network->carried[i] == SX_NONE;
    }
}

static SxTape *find_jumps(SxNetwork *network)
{
    g_autoptr(GArray) nodes = g_array_new(false, false, sizeof(SxNode));

    for (SxPass pass = 0; pass <= SX_PASS_RATES; pass++)
        g_array_append_vals(nodes, network->nodes[pass], (unsigned)network->n_nodes[pass]);
    return sx_jumps_tape_new(network->graph, (SxNode *)nodes->data, nodes->len, NULL, 0);
}

bool sx_network_compile(SxNetwork *network, const SxValue *drives, GError **error)
{
    const SxEquations *unit = network->unit->equations;

    name_columns(network);
    network->graph = sx_graph_new();
    if (!lower_drives(network, drives, error) || !lower_profiles(network, error) ||
        !lower_sources(network, drives, error) || !lower_equations(network, error))
        return false;
    derive(network);
    find_carried(network);
    network->jumps = find_jumps(network);
    sx_graph_relax(network->graph, network->nodes[SX_PASS_RATES], network->n_nodes[SX_PASS_RATES],
                   network->nodes[SX_PASS_RATES]);

    network->model.autonomous = true;
    for (SxPass pass = 0; pass < SX_N_PASSES; pass++) {
        network->tapes[pass] =
            sx_tape_new(network->graph, network->nodes[pass], network->n_nodes[pass]);
        if (pass <= SX_PASS_RATES && pass_varies(network, pass))
            network->model.autonomous = false;
    }
    network->profiles_vary = pass_varies(network, SX_PASS_PROFILES);
    network->initial = sx_tape_new(unit->graph, unit->initial, network->shape.n_populations);
    return true;
}
