/* From a program to the equations of a model.
 *
 * Everything that has a name goes into one scope, which is then lowered several times: with nothing
 * bound, for the parameters' values; with the parameters, for initial values; and with the state,
 * noise and drives as well, for the equations. */
#include "base/number.h"
#include "model/ode/program.h"

typedef struct {
    SxOdeProgram *program;
    SxModel *model;
    SxEquations *equations;
    SxGraph *graph;
    SxLowering *running;
    GHashTable *parameters; /* name → 1 + its index, for those that the text does not redefine */
    GArray *delays;
    GHashTable *delayed; /* lag and variable → its node */
    bool may_freeze, deferred;
    GError **error;
} Builder;

/* The scope. */

static void define(SxScope *scope, const char *name, const SxOdeDeclaration *declaration)
{
    sx_scope_define(scope, name, declaration->arguments, sx_syntax_copy(declaration->value));
}

static bool define_in_scope(const SxOdeProgram *program, SxScope *scope,
                            const SxOdeDeclaration *declaration, GError **error)
{
    const char *name = declaration->name;
    SxSyntax *body = declaration->value;
    g_autofree char *rate = NULL;

    switch (declaration->kind) {
    case SX_ODE_VARIABLE:
        rate = g_strconcat(name, "'", NULL);
        define(scope, rate, declaration);
        break;
    case SX_ODE_PARAMETER:
    case SX_ODE_NUMBER:
    case SX_ODE_WIENER:
    case SX_ODE_FIXED:
    case SX_ODE_FUNCTION:
        define(scope, name, declaration);
        break;
    case SX_ODE_AUX:
        if (!sx_ode_find(program, name) && !sx_name_equal(name, "t") && !sx_name_equal(name, "pi"))
            define(scope, name, declaration);
        break;
    case SX_ODE_DERIVED:
        sx_scope_define_once(scope, name, sx_syntax_copy(body));
        break;
    case SX_ODE_TABLE:
        sx_scope_define_table(scope, name, &declaration->table, body ? sx_syntax_copy(body) : NULL);
        break;
    case SX_ODE_SPECIAL:
        if (!(body = sx_ode_expand_special(body, error)))
            return false;
        sx_scope_define(scope, name, (char *[]){(char *)SX_ODE_SPECIAL_INDEX, NULL}, body);
        break;
    default:
        break;
    }
    return true;
}

static void add_names(GStrvBuilder *names, const SxOdeProgram *program, SxOdeKind first,
                      SxOdeKind last)
{
    SX_ODE_EACH (declaration, program->declarations)
        if (declaration->kind >= first && declaration->kind <= last)
            g_strv_builder_add(names, declaration->name);
}

/* shift() counts through names in the order of XPPAUT's two arrays. */
static void add_sequences(const SxOdeProgram *program, SxScope *scope)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add(builder, "t");
    add_names(builder, program, SX_ODE_VARIABLE, SX_ODE_VARIABLE);
    add_names(builder, program, SX_ODE_FIXED, SX_ODE_FIXED);
    add_names(builder, program, SX_ODE_MARKOV, SX_ODE_MARKOV);
    g_auto(GStrv) varying = g_strv_builder_end(builder);
    sx_scope_add_sequence(scope, varying);

    SX_ODE_EACH (declaration, program->declarations)
        if (declaration->kind <= SX_ODE_WIENER || declaration->kind == SX_ODE_DERIVED)
            g_strv_builder_add(builder, declaration->name);
    g_auto(GStrv) constant = g_strv_builder_end(builder);
    sx_scope_add_sequence(scope, constant);
}

static SxScope *make_scope(const SxOdeProgram *program, GError **error)
{
    g_autoptr(SxScope) scope = sx_scope_new();

    SX_ODE_EACH (declaration, program->declarations)
        if (!define_in_scope(program, scope, declaration, error))
            return NULL;
    add_sequences(program, scope);
    return g_steal_pointer(&scope);
}

/* Names. */

static void list_parameters(Builder *builder)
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

static void list_names(Builder *builder)
{
    SxModel *model = builder->model;
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    add_names(names, builder->program, SX_ODE_VARIABLE, SX_ODE_VARIABLE);
    add_names(names, builder->program, SX_ODE_MARKOV, SX_ODE_MARKOV);
    model->variables = g_strv_builder_end(names);
    model->n_state = model->n_variables = g_strv_length(model->variables);

    add_names(names, builder->program, SX_ODE_AUX, SX_ODE_AUX);
    model->aux = g_strv_builder_end(names);
    model->n_aux = g_strv_length(model->aux);
    list_parameters(builder);
}

static size_t find_parameter(const Builder *builder, const char *name)
{
    return GPOINTER_TO_SIZE(g_hash_table_lookup(builder->parameters, name)) - 1;
}

static SxLowering *new_lowering(const Builder *builder, const SxHost *host)
{
    SxLowering *lowering = sx_lowering_new(builder->graph, builder->model->scope, host);

    for (size_t i = 0; i < builder->model->n_parameters; i++)
        if (find_parameter(builder, builder->model->parameters[i]) == i)
            sx_lowering_bind(lowering, builder->model->parameters[i],
                             sx_graph_input(builder->graph, SX_INPUT_PARAMETER, i));
    return lowering;
}

/* The host of the running lowering. */

static SxNode draw(void *data, SxInputKind kind)
{
    Builder *builder = data;
    SxEquations *equations = builder->equations;

    return sx_graph_input(builder->graph, kind,
                          kind == SX_INPUT_NORMAL ? equations->n_normals++
                                                  : equations->n_uniforms++);
}

static SxNode delay(void *data, const char *name, SxNode lag)
{
    Builder *builder = data;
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
    Builder *builder = data;

    if (builder->may_freeze) {
        sx_ode_freeze(builder->program, syntax);
        builder->deferred = true;
    }
    return builder->may_freeze;
}

static bool bind_drives(Builder *builder)
{
    const SxValue *drives = builder->program->source->drives;
    SxFormulaNames names = {NULL, builder->model->parameters, builder->model->scope};

    for (size_t i = 0; i < sx_value_length(drives); i++) {
        const char *name = sx_value_key(drives, i);

        if (find_parameter(builder, name) == SX_NONE)
            continue;

        const char *text = sx_value_string(sx_value_at(drives, i), NULL, "");
        SxNode node = sx_formula_lower(builder->graph, text, names, builder->error);
        if (node == SX_NODE_NONE)
            return false;
        sx_lowering_bind(builder->running, name, node);
    }
    return true;
}

static void bind_noise(Builder *builder)
{
    SxGraph *graph = builder->graph;

    SX_ODE_EACH (wiener, builder->program->declarations) {
        if (wiener->kind == SX_ODE_WIENER) {
            SxNode root =
                sx_graph_unary(graph, SX_OP_SQRT, sx_graph_input(graph, SX_INPUT_STEP, 0));

            sx_lowering_bind(
                builder->running, wiener->name,
                sx_graph_binary(graph, SX_OP_DIV, draw(builder, SX_INPUT_NORMAL), root));
        }
    }
}

/* Equations. */

static bool lower(Builder *builder, SxLowering *lowering, const SxSyntax *syntax, SxNode *node)
{
    *node = sx_lowering_lower(lowering, syntax, builder->error);
    return *node != SX_NODE_NONE;
}

static bool lower_assignment(Builder *builder, const SxOdeDeclaration *source, SxEvent *event)
{
    static char *const steering[] = {(char *)"out_put", (char *)"arret", (char *)"no_interp", NULL};
    const SxOdeDeclaration *target = sx_ode_find(builder->program, source->name);
    SxAssignment assignment = {SX_INPUT_PARAMETER, find_parameter(builder, source->name)};

    if (target && (target->kind == SX_ODE_VARIABLE || target->kind == SX_ODE_MARKOV))
        assignment = (SxAssignment){SX_INPUT_STATE, target->index};
    if (assignment.index == SX_NONE && sx_name_find(steering, source->name) != SX_NONE) {
        sx_ode_warn(builder->program, source->place,
                    _("“%s” is ignored, so XPPAUT's output differs"), source->name);
        return true;
    }
    if (assignment.index == SX_NONE)
        return sx_fail_at(builder->error, source->place,
                          _("an event can set only variables and parameters, and “%s” is neither"),
                          source->name);
    if (!lower(builder, builder->running, source->value, &assignment.value))
        return false;
    event->assignments[event->n_assignments++] = assignment;
    return true;
}

static bool lower_event(Builder *builder, const SxOdeDeclaration *global)
{
    SxEvent *event = &builder->equations->events[builder->model->n_events++];

    event->direction = global->direction;
    event->assignments = g_new(SxAssignment, global->parts ? global->parts->len : 0);
    if (!lower(builder, builder->running, global->value, &event->condition))
        return false;
    SX_ODE_EACH (assignment, global->parts)
        if (!lower_assignment(builder, assignment, event))
            return false;
    return true;
}

/* In one step, state i becomes j with probability rate(i, j)·dt. One draw chooses among the j. */
static bool lower_markov(Builder *builder, const SxOdeDeclaration *markov)
{
    SxGraph *graph = builder->graph;
    SxNode state = sx_graph_input(graph, SX_INPUT_STATE, markov->index), next = state;
    SxNode mark = sx_graph_binary(graph, SX_OP_DIV, draw(builder, SX_INPUT_UNIFORM),
                                  sx_graph_input(graph, SX_INPUT_STEP, 0));
    size_t n = markov->n_states;

    for (size_t i = 0; i < n; i++) {
        SxNode chosen = state, total = sx_graph_constant(graph, 0), rate;

        for (size_t j = 0; j < n; j++) {
            const SxOdeDeclaration *part = markov->parts->pdata[i * n + j];
            SxNode passed = sx_graph_binary(graph, SX_OP_LESS_EQUAL, total, mark);

            if (!lower(builder, builder->running, part->value, &rate))
                return false;
            total = sx_graph_binary(graph, SX_OP_ADD, total, rate);
            SxNode within = sx_graph_binary(graph, SX_OP_AND, passed,
                                            sx_graph_binary(graph, SX_OP_LESS, mark, total));
            chosen = sx_graph_if(graph, within, sx_graph_constant(graph, (double)j), chosen);
        }
        SxNode is_i =
            sx_graph_binary(graph, SX_OP_EQUAL, state, sx_graph_constant(graph, (double)i));
        next = sx_graph_if(graph, is_i, chosen, next);
    }

    SxEquations *equations = builder->equations;
    equations->rates[markov->index] = equations->discrete ? state : sx_graph_constant(graph, 0);
    equations->updates[equations->n_updates++] =
        (SxAssignment){SX_INPUT_STATE, markov->index, next};
    return true;
}

static bool lower_name(Builder *builder, const char *name, const char *suffix, SxNode *node)
{
    g_autofree char *whole = g_strconcat(name, suffix, NULL);

    *node = sx_lowering_lower_name(builder->running, whole, builder->error);
    return *node != SX_NODE_NONE;
}

static bool lower_derived(Builder *builder, const SxOdeDeclaration *derived)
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
static bool lower_declaration(Builder *builder, const SxOdeDeclaration *declaration, size_t *n_aux)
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
        return lower(builder, builder->running, declaration->value, &equations->aux[(*n_aux)++]);
    case SX_ODE_GLOBAL:
        return lower_event(builder, declaration);
    case SX_ODE_MARKOV:
        return lower_markov(builder, declaration);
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

static bool lower_equations(Builder *builder)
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

/* The start. */

static bool mentions_time(const SxSyntax *syntax)
{
    bool found = syntax->kind == SX_SYNTAX_NAME && sx_name_equal(syntax->name, "t");

    for (size_t i = 0; i < syntax->n_operands && !found; i++)
        found = mentions_time(syntax->operands[i]);
    return found;
}

/* Numbers go first, so that a formula may use any of them, and the formulas above it. */
static bool lower_initial(Builder *builder)
{
    g_autoptr(SxLowering) lowering = new_lowering(builder, NULL);
    SxNode *initial = builder->equations->initial = g_new(SxNode, builder->model->n_variables);

    sx_lowering_bind(lowering, "t", sx_graph_constant(builder->graph, 0));
    SX_ODE_EACH (variable, builder->program->variables) {
        double value = 0;

        if (!variable->initial || sx_ode_is_literal(variable->initial->value, &value)) {
            initial[variable->index] = sx_graph_constant(builder->graph, value);
            sx_lowering_bind(lowering, variable->name, initial[variable->index]);
        }
    }

    SX_ODE_EACH (formula, builder->program->declarations) {
        const SxOdeDeclaration *variable = sx_ode_find(builder->program, formula->name);

        if (!variable || variable->initial != formula || sx_ode_is_literal(formula->value, NULL))
            continue;
        if (!lower(builder, lowering, formula->value, &initial[variable->index]))
            return false;
        sx_lowering_bind(lowering, variable->name, initial[variable->index]);
        if (formula->kind == SX_ODE_HISTORY && !formula->inside_array &&
            !mentions_time(formula->value))
            sx_ode_warn(builder->program, formula->place,
                        _("this initial value is evaluated; XPPAUT would read only a leading "
                          "number, or 0"));
    }
    return true;
}

static bool lower_histories(Builder *builder)
{
    SxOdeProgram *program = builder->program;
    SxEquations *equations = builder->equations;
    g_autoptr(SxLowering) lowering = new_lowering(builder, NULL);
    SxNode zero = sx_graph_constant(builder->graph, 0);

    for (size_t i = 0; i < equations->n_delays; i++) {
        SxDelay *term = &equations->delays[i];
        const SxOdeDeclaration *variable = program->variables->pdata[term->variable];

        term->history = zero;
        if (variable->history &&
            !lower(builder, lowering, variable->history->value, &term->history))
            return false;
        if (!variable->history && equations->initial[term->variable] != zero)
            sx_ode_warn(program, variable->initial->place,
                        _("as in XPPAUT, “%s” is 0 before the start; %s(0)=… gives it a past"),
                        variable->name, variable->name);
        if (i == 0 && !sx_ode_find_option(program, "delay"))
            sx_ode_warn(program, variable->place,
                        _("delays take effect; XPPAUT would need @ delay=… to heed them"));
    }
    return true;
}

static SxValue *evaluate_parameters(Builder *builder)
{
    g_autoptr(SxLowering) lowering = sx_lowering_new(builder->graph, builder->model->scope, NULL);
    g_auto(SxValueBuilder) values = {0};

    SX_ODE_EACH (parameter, builder->program->declarations) {
        double value;
        SxNode node;

        if (parameter->kind != SX_ODE_PARAMETER)
            continue;
        if (!lower(builder, lowering, parameter->value, &node))
            return NULL;
        if (!sx_graph_is_constant(builder->graph, node, &value) || !isfinite(value)) {
            sx_fail_at(builder->error, parameter->place,
                       _("the value of “%s” is not a finite number"), parameter->name);
            return NULL;
        }
        sx_value_builder_add(&values, parameter->name, sx_value_new_number(value));
    }
    return sx_value_builder_end(&values, SX_VALUE_OBJECT);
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

static bool describe(Builder *builder)
{
    SxOdeProgram *program = builder->program;
    SxModel *model = builder->model;
    SxValue *parameters = evaluate_parameters(builder);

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
    if (!(model->scope = make_scope(program, error)))
        return false;

    SxEquations *equations = g_new(SxEquations, 1);
    *equations = (SxEquations){sx_graph_new(), .discrete = program->discrete};
    model->equations = equations;

    g_autoptr(GHashTable) parameters = sx_name_table_new(NULL);
    g_autoptr(GHashTable) delayed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GArray) delays = g_array_new(FALSE, FALSE, sizeof(SxDelay));
    Builder builder = {program,          model,   equations,
                       equations->graph, NULL,    parameters,
                       delays,           delayed, .may_freeze = deferred != NULL,
                       .error = error};
    SxHost host = {draw, delay, defer, &builder};

    list_names(&builder);
    g_autoptr(SxLowering) running = builder.running = new_lowering(&builder, &host);
    bool lowered = lower_equations(&builder);
    if (deferred && (*deferred = builder.deferred))
        return lowered;
    return lowered && lower_initial(&builder) && lower_histories(&builder) && describe(&builder);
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
