/* Building a rate network from its spec: its shape, its names and its files. */
#include "model/rate/network-private.h"

#include "base/number.h"
#include "base/text.h"
#include "expr/scope.h"
#include "model/equations.h"
#include "model/rate/matrix.h"
#include "model/statements.h"

static const char *const supplied[] = {"theta", "k", "N", "xi", NULL};

/* A file's text is kept in the spec's "files", so that a saved document stands alone. */
static SxValue *load_matrix(SxNetwork *network, GFile *folder, const char *name, GError **error)
{
    const SxValue *embedded = sx_value_member(sx_value_member(network->spec, "files"), name);
    g_autoptr(GError) failure = NULL;
    g_autofree char *text = sx_value_text(embedded, NULL);

    if (!text)
        text = sx_text_load_within(folder, name, SX_MATRIX_MAX_BYTES, &failure);
    SxValue *matrix = text ? sx_matrix_parse_csv(text, &failure) : NULL;
    if (!matrix) {
        sx_fail(error, SX_ERROR_INVALID,
                g_error_matches(failure, SX_ERROR, SX_ERROR_SOURCE) ? "%s:%s" : "%s: %s", name,
                failure->message);
        return NULL;
    }
    g_autoptr(SxValue) patch = sx_value_new_object(
        "files", sx_value_new_object(name, sx_value_new_string(text), NULL), NULL);
    sx_value_patch(&network->spec, patch);
    return matrix;
}

static bool load_files(SxNetwork *network, GFile *folder, GError **error)
{
    for (char **name = network->shape.connections; *name; name++) {
        const SxValue *spec = sx_value_member(sx_value_member(network->spec, "connections"), *name);
        const char *file = sx_value_string(spec, "file", NULL);

        if (!file || sx_value_member(spec, "matrix"))
            continue;
        SxValue *matrix = load_matrix(network, folder, file, error);
        if (!matrix)
            return false;
        sx_value_set(&network->spec, matrix, "connections/%s/matrix", *name);
    }
    return true;
}

/* Without a "size", the first matrix gives it. */
static double default_size(const SxValue *connections)
{
    for (size_t i = 0; i < sx_value_length(connections); i++) {
        const SxValue *matrix = sx_value_member(sx_value_at(connections, i), "matrix");
        if (sx_value_type(matrix) == SX_VALUE_ARRAY)
            return (double)sx_value_length(matrix);
    }
    return 128;
}

static bool read_shape(SxNetwork *network, GFile *folder, GError **error)
{
    SxNetworkShape *shape = &network->shape;

    shape->connections = sx_value_keys(sx_value_member(network->spec, "connections"));
    shape->n_connections = g_strv_length(shape->connections);
    shape->profiles = sx_value_keys(sx_value_member(network->spec, "profiles"));
    shape->n_profiles = g_strv_length(shape->profiles);
    if (!load_files(network, folder, error))
        return false;

    double size = round(sx_value_number(
        network->spec, "size", default_size(sx_value_member(network->spec, "connections"))));
    if (!(size >= 1 && size <= SX_NETWORK_MAX_SIZE))
        return sx_fail(error, SX_ERROR_LIMIT, _("a network has from 1 to %d units, not %s"),
                       SX_NETWORK_MAX_SIZE, sx_number_short(size, 10).text);
    shape->size = (size_t)size;
    shape->period = sx_value_number(network->spec, "period", 2 * G_PI);
    return (shape->period > 0 && isfinite(shape->period)) ||
           sx_fail(error, SX_ERROR_INVALID, _("the period of a ring must be above zero"));
}

static bool declares(const SxModel *unit, const char *parameter)
{
    return sx_value_find_name(sx_value_member(unit->suggestions, "parameters"), parameter) !=
           SX_NONE;
}

bool sx_unit_defines(const SxModel *unit, const char *name)
{
    const char *defined;
    bool is_function;

    for (size_t i = 0; (defined = sx_scope_name(unit->scope, i, &is_function)); i++)
        if (sx_name_equal(defined, name))
            return true;
    return sx_name_find(unit->variables, name) != SX_NONE || declares(unit, name);
}

static bool refuse_name(const char *name, GError **error)
{
    return sx_fail(error, SX_ERROR_INVALID,
                   _("“%s” cannot name a connection or profile, because it is in use"), name);
}

static bool add_names(GPtrArray *names, char *const *more, GError **error)
{
    for (; *more; more++) {
        if (sx_name_find((char **)names->pdata, *more) != SX_NONE ||
            sx_name_find((char **)supplied, *more) != SX_NONE)
            return refuse_name(*more, error);
        g_ptr_array_add(names, *more);
    }
    return true;
}

/* The reader is told that what the network supplies are parameters. They are dropped again from
 * the network's own list. */
static bool read_unit(SxNetwork *network, const SxModelSource *source, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(16, NULL, true);

    for (char *const *name = source->parameters; name && *name; name++)
        g_ptr_array_add(names, *name);
    size_t n_given = names->len;
    if (!add_names(names, network->shape.profiles, error) ||
        !add_names(names, network->shape.connections, error))
        return false;
    for (const char *const *name = supplied; *name; name++)
        if (sx_name_find((char **)names->pdata, *name) == SX_NONE)
            g_ptr_array_add(names, (char *)*name);

    g_autoptr(SxValue) spec = sx_value_ref(network->spec);
    sx_value_set(&spec, sx_value_new_string("equations"), "kind");
    network->unit =
        sx_model_new(&(SxModelSource){spec, (char **)names->pdata, NULL, source->folder}, error);
    if (!network->unit)
        return false;

    for (char **name = (char **)names->pdata + n_given; *name; name++)
        if (sx_unit_defines(network->unit, *name) &&
            sx_name_find((char **)supplied, *name) == SX_NONE)
            return refuse_name(*name, error);

    g_autoptr(GStrvBuilder) parameters = g_strv_builder_new();
    for (char **name = network->unit->parameters; *name; name++)
        if (sx_name_find((char **)names->pdata + n_given, *name) == SX_NONE ||
            declares(network->unit, *name))
            g_strv_builder_add(parameters, *name);
    network->model.parameters = g_strv_builder_end(parameters);
    network->model.n_parameters = g_strv_length(network->model.parameters);
    return true;
}

static bool check_unit(const SxModel *unit, GError **error)
{
    const SxEquations *equations = unit->equations;

    if (unit->n_variables == 0)
        return sx_fail(error, SX_ERROR_INVALID,
                       _("a network needs at least one differential equation"));
    if (equations->n_normals || equations->n_uniforms)
        return sx_fail(error, SX_ERROR_INVALID,
                       _("write xi for a network's white noise: each unit has its own"));
    if (equations->discrete || equations->n_delays || equations->n_updates || unit->n_events)
        return sx_fail(error, SX_ERROR_INVALID,
                       _("a rate network's units take differential equations only, without resets "
                         "or delays"));
    return true;
}

static void number_names(GStrvBuilder *names, const char *stem, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autofree char *name = g_strdup_printf("%s%zu", stem, i);
        g_strv_builder_add(names, name);
    }
}

/* The name of the text's function, if a kernel is only a call of it. */
static char *kernel_name(const char *kernel)
{
    g_autoptr(SxSyntax) call = kernel ? sx_syntax_parse(kernel, NULL) : NULL;
    bool plain = call && call->kind == SX_SYNTAX_CALL && !sx_builtin_exists(call->name) &&
                 call->n_operands == 1 && call->operands[0]->kind == SX_SYNTAX_NAME;

    return plain ? g_strdup(call->name) : NULL;
}

/* Shows a connection as the product of its weights and what it carries, then any kernel. */
static void state_connection(const SxNetwork *network, size_t index, GArray *statements)
{
    const SxNetworkShape *shape = &network->shape;
    const SxValue *spec = sx_value_at(sx_value_member(network->spec, "connections"), index);
    const char *kernel = sx_value_string(spec, "kernel", NULL);
    g_autofree char *named = kernel_name(kernel);
    g_autofree char *unnamed =
        shape->n_connections > 1 ? g_strdup_printf("W%zu", index + 1) : g_strdup("W");
    g_autofree char *function = g_strdup_printf("%s(theta)", unnamed);
    g_autofree char *product = g_strdup_printf("%s*(%s)", named ? named : unnamed,
                                               sx_value_string(spec, "of", shape->populations[0]));

    sx_statements_add(statements, shape->connections[index], product, NULL);
    if (kernel && !named)
        sx_statements_add(statements, function, kernel, NULL);
}

static void describe(SxNetwork *network)
{
    SxModel *model = &network->model, *unit = network->unit;
    size_t n = network->shape.size;
    g_autoptr(GStrvBuilder) variables = g_strv_builder_new(), aux = g_strv_builder_new();

    model->n_state = model->n_variables = n * unit->n_variables;
    number_names(variables, "v", model->n_variables);
    model->variables = g_strv_builder_end(variables);
    model->n_aux = n * unit->n_aux;
    for (size_t i = 0; i < unit->n_aux; i++)
        number_names(aux, unit->aux[i], n);
    model->aux = g_strv_builder_end(aux);

    model->warnings = sx_value_ref(unit->warnings);
    model->suggestions = sx_value_ref(unit->suggestions);
    sx_value_set(&model->suggestions, NULL, "axes");
    g_autoptr(SxValue) files =
        sx_value_new_object("files", sx_value_ref(sx_value_member(network->spec, "files")), NULL);
    sx_value_patch(&model->suggestions, files);
    model->statements = g_steal_pointer(&unit->statements);
    for (size_t i = 0; model->statements && i < network->shape.n_connections; i++)
        state_connection(network, i, model->statements);
}

static bool assemble(SxNetwork *network, const SxModelSource *source, GError **error)
{
    network->spec = sx_value_ref(source->spec);
    if (!read_shape(network, source->folder, error) || !read_unit(network, source, error) ||
        !check_unit(network->unit, error))
        return false;
    network->shape.populations = network->unit->variables;
    network->shape.n_populations = network->unit->n_variables;
    network->model.scope = network->unit->scope;
    if (!sx_network_compile(network, source->drives, error))
        return false;
    describe(network);
    return true;
}

static void finalize(SxModel *model)
{
    SxNetwork *network = (SxNetwork *)model;

    for (size_t pass = 0; pass < SX_N_PASSES; pass++) {
        g_clear_pointer(&network->tapes[pass], sx_tape_unref);
        g_free(network->nodes[pass]);
    }
    g_clear_pointer(&network->jumps, sx_tape_unref);
    g_clear_pointer(&network->initial, sx_tape_unref);
    g_free(network->carried);
    g_clear_pointer(&network->graph, sx_graph_free);
    g_clear_pointer(&network->unit, sx_model_unref);
    g_strfreev(network->shape.connections);
    g_strfreev(network->shape.profiles);
    g_strfreev(network->columns);
    g_free(network->weights_driven);
    sx_value_unref(network->spec);
}

static SxModel *build(const SxModelSource *source, GError **error)
{
    SxNetwork *network = g_new0(SxNetwork, 1);

    if (assemble(network, source, error))
        return &network->model;
    g_strfreev(network->model.parameters);
    finalize(&network->model);
    g_free(network);
    return NULL;
}

const SxNetworkShape *sx_network_shape(const SxModel *model)
{
    return model->kind == &sx_rate_network ? &((const SxNetwork *)model)->shape : NULL;
}

const SxModelKind sx_rate_network = {
    .name = "rate-network",
    .structure = (const char *const[]){"size", "period", NULL},
    .build = build,
    .finalize = finalize,
    .system_size = sizeof(SxNetworkSystem),
    .bind = sx_network_bind,
    .unbind = sx_network_unbind,
    .start = sx_network_start,
    .aux = sx_network_aux,
    .rates = sx_network_rates,
    .jacobian = sx_network_jacobian,
    .next_jump = sx_network_next_jump,
};
