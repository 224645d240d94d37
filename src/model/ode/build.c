/* From a program to the equations of a model.
 *
 * Everything that has a name goes into one scope, which is then lowered several times: with nothing
 * bound, for the parameters' values; with the parameters, for initial values; and with the state,
 * noise and drives as well, for the equations. */
#include "model/ode/builder.h"

/* Names. */

static void list_parameters(SxOdeBuilder *builder)
{
    const SxOdeProgram *program = builder->program;
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    size_t count = 0;

    for (char *const *name = program->source->parameters; name && *name; name++) {
        const SxOdeDeclaration *own = sx_ode_find(program, *name);

        g_strv_builder_add(names, *name);
        count++;
        if (own ? own->kind == SX_ODE_PARAMETER : !sx_name_equal(*name, "t"))
            g_hash_table_insert(builder->parameters, g_strdup(*name), GSIZE_TO_POINTER(count));
    }
    SX_ODE_EACH (own, program->declarations) {
        if (own->kind == SX_ODE_PARAMETER &&
            !g_hash_table_contains(builder->parameters, own->name)) {
            g_strv_builder_add(names, own->name);
            g_hash_table_insert(builder->parameters, g_strdup(own->name),
                                GSIZE_TO_POINTER(++count));
        }
    }
    builder->model->parameters = g_strv_builder_end(names);
    builder->model->n_parameters = count;
}

static void list_names(SxOdeBuilder *builder)
{
    SxModel *model = builder->model;
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    sx_ode_add_names(names, builder->program, SX_ODE_VARIABLE);
    sx_ode_add_names(names, builder->program, SX_ODE_MARKOV);
    model->variables = g_strv_builder_end(names);
    model->n_state = model->n_variables = g_strv_length(model->variables);

    sx_ode_add_names(names, builder->program, SX_ODE_AUX);
    model->aux = g_strv_builder_end(names);
    model->n_aux = g_strv_length(model->aux);
    list_parameters(builder);
}

size_t sx_ode_find_parameter(const SxOdeBuilder *builder, const char *name)
{
    return GPOINTER_TO_SIZE(g_hash_table_lookup(builder->parameters, name)) - 1;
}

SxLowering *sx_ode_new_lowering(const SxOdeBuilder *builder, const SxHost *host)
{
    SxLowering *lowering = sx_lowering_new(builder->graph, builder->model->scope, host);

    for (size_t i = 0; i < builder->model->n_parameters; i++)
        if (sx_ode_find_parameter(builder, builder->model->parameters[i]) == i)
            sx_lowering_bind(lowering, builder->model->parameters[i],
                             sx_graph_input(builder->graph, SX_INPUT_PARAMETER, i));
    return lowering;
}

/* The host of the running lowering. */

SxNode sx_ode_draw(void *data, SxInputKind kind)
{
    SxOdeBuilder *builder = data;
    SxEquations *equations = builder->equations;

    return sx_graph_input(builder->graph, kind,
                          kind == SX_INPUT_NORMAL ? equations->n_normals++
                                                  : equations->n_uniforms++);
}

static SxNode delay(void *data, const char *name, SxNode lag)
{
    SxOdeBuilder *builder = data;
    const SxOdeDeclaration *variable = sx_ode_find(builder->program, name);
    void *known;

    if (!variable || variable->kind != SX_ODE_VARIABLE)
        return SX_NODE_NONE;

    g_autofree char *key = g_strdup_printf("%zu %u", variable->index, lag);
    if (g_hash_table_lookup_extended(builder->delayed, key, NULL, &known))
        return GPOINTER_TO_UINT(known);

    SxNode node = sx_graph_input(builder->graph, SX_INPUT_DELAYED, builder->delays->len);
    g_array_append_vals(builder->delays, &(SxDelay){variable->index, lag}, 1);
    g_hash_table_insert(builder->delayed, g_steal_pointer(&key), GUINT_TO_POINTER(node));
    return node;
}

static bool defer(void *data, const SxSyntax *syntax)
{
    SxOdeBuilder *builder = data;

    if (builder->may_freeze) {
        sx_ode_freeze(builder->program, syntax);
        builder->deferred = true;
    }
    return builder->may_freeze;
}

static bool bind_drives(SxOdeBuilder *builder)
{
    const SxValue *drives = builder->program->source->drives;
    SxFormulaNames names = {NULL, builder->model->parameters, builder->model->scope};

    for (size_t i = 0; i < sx_value_length(drives); i++) {
        const char *name = sx_value_key(drives, i);

        if (sx_ode_find_parameter(builder, name) == SX_NONE)
            continue;

        const char *text = sx_value_string(sx_value_at(drives, i), NULL, "");
        SxNode node = sx_formula_lower(builder->graph, text, names, builder->error);
        if (node == SX_NODE_NONE)
            return false;
        sx_lowering_bind(builder->running, name, node);
    }
    return true;
}

static void bind_noise(SxOdeBuilder *builder)
{
    SxGraph *graph = builder->graph;

    SX_ODE_EACH (wiener, builder->program->declarations) {
        if (wiener->kind == SX_ODE_WIENER) {
            SxNode root =
                sx_graph_unary(graph, SX_OP_SQRT, sx_graph_input(graph, SX_INPUT_STEP, 0));

            sx_lowering_bind(
                builder->running, wiener->name,
                sx_graph_binary(graph, SX_OP_DIV, sx_ode_draw(builder, SX_INPUT_NORMAL), root));
        }
    }
}

/* Equations. */

bool sx_ode_lower(SxOdeBuilder *builder, SxLowering *lowering, const SxSyntax *syntax, SxNode *node)
{
    *node = sx_lowering_lower(lowering, syntax, builder->error);
    return *node != SX_NODE_NONE;
}

static bool lower_name(SxOdeBuilder *builder, const char *name, const char *suffix, SxNode *node)
{
    g_autofree char *whole = g_strconcat(name, suffix, NULL);

    *node = sx_lowering_lower_name(builder->running, whole, builder->error);
    return *node != SX_NODE_NONE;
}

static bool lower_derived(SxOdeBuilder *builder, const SxOdeDeclaration *derived)
{
    SxNode node;

    if (!lower_name(builder, derived->name, "", &node))
        return false;
    if (sx_graph_depends_on(builder->graph, node, SX_INPUT_STATE))
        sx_ode_warn(builder->program, derived->place,
                    _("“%s” follows the variables; XPPAUT would keep its first value"),
                    derived->name);
    return true;
}

/* Going in the file's order reports the first mistake, and keeps the recursion shallow. */
static bool lower_declaration(SxOdeBuilder *builder, const SxOdeDeclaration *declaration,
                              size_t *n_aux)
{
    SxEquations *equations = builder->equations;

    switch (declaration->kind) {
    case SX_ODE_FIXED:
        return lower_name(builder, declaration->name, "", &(SxNode){0});
    case SX_ODE_DERIVED:
        return lower_derived(builder, declaration);
    case SX_ODE_VARIABLE:
        return lower_name(builder, declaration->name, "'", &equations->rates[declaration->index]);
    case SX_ODE_AUX:
        return sx_ode_lower(builder, builder->running, declaration->value,
                            &equations->aux[(*n_aux)++]);
    case SX_ODE_GLOBAL:
        return sx_ode_lower_event(builder, declaration);
    case SX_ODE_MARKOV:
        return sx_ode_lower_markov(builder, declaration);
    default:
        return true;
    }
}

static size_t count_kind(const SxOdeProgram *program, SxOdeKind kind)
{
    size_t count = 0;

    SX_ODE_EACH (declaration, program->declarations)
        count += declaration->kind == kind;
    return count;
}

static bool lower_equations(SxOdeBuilder *builder)
{
    SxEquations *equations = builder->equations;
    const SxOdeProgram *program = builder->program;
    size_t n_aux = 0;

    equations->rates = g_new(SxNode, builder->model->n_variables);
    equations->aux = g_new(SxNode, builder->model->n_aux);
    equations->events = g_new0(SxEvent, count_kind(program, SX_ODE_GLOBAL));
    equations->updates = g_new(SxAssignment, count_kind(program, SX_ODE_MARKOV));

    sx_lowering_bind_inputs(builder->running, builder->model->variables, SX_INPUT_STATE);
    bind_noise(builder);
    if (!bind_drives(builder))
        return false;

    /* Quantities go first, so that a long chain of them is never entered from its far end. */
    for (int pass = 0; pass < 2; pass++)
        SX_ODE_EACH (declaration, program->declarations)
            if ((declaration->kind == SX_ODE_FIXED || declaration->kind == SX_ODE_DERIVED) ==
                    (pass == 0) &&
                !lower_declaration(builder, declaration, &n_aux))
                return false;

    /* What only unused definitions draw or delay is not part of the model. */
    SxEquations used = *equations;
    size_t n_delays = builder->delays->len;
    if (!sx_lowering_check_unused(builder->running, builder->error))
        return false;
    *equations = used;
    equations->n_delays = n_delays;
    equations->delays = g_array_steal(builder->delays, NULL);
    return true;
}

/* The whole. */

static bool is_autonomous(const SxModel *model)
{
    const SxEquations *equations = model->equations;
    bool timed = false;

    for (size_t i = 0; i < model->n_variables; i++)
        timed |= sx_graph_depends_on(equations->graph, equations->rates[i], SX_INPUT_TIME);
    for (size_t i = 0; i < model->n_events; i++)
        timed |=
            sx_graph_depends_on(equations->graph, equations->events[i].condition, SX_INPUT_TIME);
    for (size_t i = 0; i < equations->n_updates; i++)
        timed |= sx_graph_depends_on(equations->graph, equations->updates[i].value, SX_INPUT_TIME);
    return !timed;
}

static bool describe(SxOdeBuilder *builder)
{
    SxOdeProgram *program = builder->program;
    SxModel *model = builder->model;
    SxValue *parameters = sx_ode_evaluate_parameters(builder);

    if (!parameters)
        return false;
    sx_ode_check_order(program);
    builder->equations->spec = sx_value_ref(program->source->spec);
    builder->equations->drives = sx_value_ref(program->source->drives);
    sx_value_set(&builder->equations->spec, sx_value_ref(program->files), "files");
    model->n_draws = builder->equations->n_normals;
    model->autonomous = is_autonomous(model);
    model->statements = sx_ode_list_statements(program);
    model->suggestions = sx_ode_suggest(program, parameters);
    model->warnings = sx_value_builder_end(&program->warnings, SX_VALUE_ARRAY);
    return true;
}

/* If `*deferred` comes back true, parameters have been frozen, and the model must be built anew. */
static bool build(SxOdeProgram *program, SxModel *model, bool *deferred, GError **error)
{
    if (!(model->scope = sx_ode_make_scope(program, error)))
        return false;

    SxEquations *equations = g_new(SxEquations, 1);
    *equations = (SxEquations){sx_graph_new(), .discrete = program->discrete};
    model->equations = equations;

    g_autoptr(GHashTable) parameters = sx_name_table_new(NULL);
    g_autoptr(GHashTable) delayed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GArray) delays = g_array_new(FALSE, FALSE, sizeof(SxDelay));
    SxOdeBuilder builder = {program,          model,   equations,
                            equations->graph, NULL,    parameters,
                            delays,           delayed, .may_freeze = deferred != NULL,
                            .error = error};
    SxHost host = {sx_ode_draw, delay, defer, &builder};

    list_names(&builder);
    g_autoptr(SxLowering) running = sx_ode_new_lowering(&builder, &host);
    builder.running = running;
    bool lowered = lower_equations(&builder);
    if (deferred && (*deferred = builder.deferred))
        return lowered;
    return lowered && sx_ode_lower_initial(&builder) && sx_ode_lower_histories(&builder) &&
           describe(&builder);
}

bool sx_ode_read(const SxModelSource *source, SxModel *model, GError **error)
{
    g_autoptr(SxOdeProgram) program = sx_ode_program_read(source, error);
    g_autoptr(GError) failure = NULL;
    bool deferred = false;

    if (!program)
        return false;
    if (build(program, model, &deferred, &failure) && !deferred)
        return true;
    if (!deferred) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return false;
    }

    sx_ode_clear(model);
    g_clear_pointer(&model->variables, g_strfreev);
    g_clear_pointer(&model->aux, g_strfreev);
    g_clear_pointer(&model->parameters, g_strfreev);
    model->n_events = 0;
    return build(program, model, NULL, error);
}

void sx_ode_clear(SxModel *model)
{
    SxEquations *equations = (SxEquations *)g_steal_pointer(&model->equations);

    sx_scope_free((SxScope *)g_steal_pointer(&model->scope));
    if (!equations)
        return;
    for (size_t i = 0; i < model->n_events; i++)
        g_free(equations->events[i].assignments);
    sx_graph_free(equations->graph);
    g_free(equations->rates);
    g_free(equations->initial);
    g_free(equations->aux);
    g_free(equations->events);
    g_free(equations->delays);
    g_free(equations->updates);
    sx_value_unref(equations->spec);
    sx_value_unref(equations->drives);
    g_free(equations);
}
