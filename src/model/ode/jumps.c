/* What makes the state jump: globals and Markov variables. */
#include "model/ode/builder.h"

static bool find_target(SxOdeBuilder *builder, const SxOdeDeclaration *source,
                        SxAssignment *assignment)
{
    const SxOdeDeclaration *target = sx_ode_find(builder->program, source->name);

    if (target && (target->kind == SX_ODE_VARIABLE || target->kind == SX_ODE_MARKOV))
        *assignment = (SxAssignment){SX_INPUT_STATE, target->index};
    else
        *assignment =
            (SxAssignment){SX_INPUT_PARAMETER, sx_ode_find_parameter(builder, source->name)};
    return assignment->index != SX_NONE;
}

/* Also expands the quantities that it uses, before any variable is bound anew. */
static bool check_assignment(SxOdeBuilder *builder, const SxOdeDeclaration *source)
{
    static char *const steering[] = {(char *)"out_put", (char *)"arret", (char *)"no_interp", NULL};

    if (find_target(builder, source, &(SxAssignment){0}))
        return sx_ode_lower(builder, builder->running, source->value, &(SxNode){0});
    if (sx_name_find(steering, source->name) == SX_NONE &&
        sx_name_find(builder->model->aux, source->name) == SX_NONE)
        return sx_fail_at(builder->error, source->place,
                          _("an event can set only variables and parameters, and “%s” is neither"),
                          source->name);
    sx_ode_warn(builder->program, source->place, _("“%s” is ignored, so XPPAUT's output differs"),
                source->name);
    return true;
}

static const SxSyntax *find_use(const SxSyntax *syntax, GHashTable *names)
{
    const SxSyntax *use = NULL;

    if (syntax->kind == SX_SYNTAX_NAME && g_hash_table_contains(names, syntax->name))
        return syntax;
    for (size_t i = 0; i < syntax->n_operands && !use; i++)
        use = find_use(syntax->operands[i], names);
    return use;
}

/* An assignment sees the variables that were set before it, because they are bound to their new
 * values for a while. As in XPPAUT, parameters and quantities keep their old values meanwhile. */
static bool lower_assignments(SxOdeBuilder *builder, const GPtrArray *sources, SxEvent *event)
{
    g_autoptr(GHashTable) parameters = sx_name_table_new(NULL);

    event->assignments = g_new(SxAssignment, sources->len);
    SX_ODE_EACH (source, sources) {
        const SxSyntax *stale = find_use(source->value, parameters);
        SxAssignment assignment;

        if (stale)
            sx_ode_warn(builder->program, sx_syntax_place(stale),
                        _("as in XPPAUT, the parameter “%s” still has its old value here"),
                        stale->name);
        if (!find_target(builder, source, &assignment))
            continue;
        if (!sx_ode_lower(builder, builder->running, source->value, &assignment.value))
            return false;
        if (assignment.target == SX_INPUT_STATE)
            sx_lowering_bind(builder->running, source->name, assignment.value);
        else
            g_hash_table_add(parameters, g_strdup(source->name));
        event->assignments[event->n_assignments++] = assignment;
    }

    for (size_t i = 0; i < event->n_assignments; i++) {
        size_t index = event->assignments[i].index;

        if (event->assignments[i].target == SX_INPUT_STATE)
            sx_lowering_bind(builder->running, builder->model->variables[index],
                             sx_graph_input(builder->graph, SX_INPUT_STATE, index));
    }
    return true;
}

bool sx_ode_lower_event(SxOdeBuilder *builder, const SxOdeDeclaration *global)
{
    SxEvent *event = &builder->equations->events[builder->model->n_events++];

    event->direction = global->direction;
    if (!sx_ode_lower(builder, builder->running, global->value, &event->condition))
        return false;
    SX_ODE_EACH (source, global->parts)
        if (!check_assignment(builder, source))
            return false;
    return !global->parts || lower_assignments(builder, global->parts, event);
}

/* In one step, state i becomes j with probability rate(i, j)·dt. One draw chooses among the j.
 * Most draws are too large for a jump from any state, which is much quicker to see. */
bool sx_ode_lower_markov(SxOdeBuilder *builder, const SxOdeDeclaration *markov)
{
    SxGraph *graph = builder->graph;
    SxNode state = sx_graph_input(graph, SX_INPUT_STATE, markov->index), next = state;
    SxNode mark = sx_graph_binary(graph, SX_OP_DIV, sx_ode_draw(builder, SX_INPUT_UNIFORM),
                                  sx_graph_input(graph, SX_INPUT_STEP, 0));
    SxNode fastest = sx_graph_constant(graph, 0);
    size_t n = markov->n_states;

    for (size_t i = 0; i < n; i++) {
        SxNode chosen = state, total = sx_graph_constant(graph, 0), rate;

        for (size_t j = 0; j < n; j++) {
            const SxOdeDeclaration *part = markov->parts->pdata[i * n + j];
            SxNode passed = sx_graph_binary(graph, SX_OP_LESS_EQUAL, total, mark);
            double constant;

            if (!sx_ode_lower(builder, builder->running, part->value, &rate))
                return false;
            if (sx_graph_is_constant(graph, rate, &constant) && constant == 0)
                continue;
            total = sx_graph_binary(graph, SX_OP_ADD, total, rate);
            fastest = sx_graph_binary(graph, SX_OP_MAX, fastest, total);
            SxNode within = sx_graph_binary(graph, SX_OP_AND, passed,
                                            sx_graph_binary(graph, SX_OP_LESS, mark, total));
            chosen = sx_graph_if(graph, within, sx_graph_constant(graph, (double)j), chosen);
        }
        SxNode is_i =
            sx_graph_binary(graph, SX_OP_EQUAL, state, sx_graph_constant(graph, (double)i));
        next = sx_graph_if(graph, is_i, chosen, next);
    }

    SxEquations *equations = builder->equations;
    next = sx_graph_if(graph, sx_graph_binary(graph, SX_OP_LESS_EQUAL, fastest, mark), state, next);
    equations->rates[markov->index] = equations->discrete ? state : sx_graph_constant(graph, 0);
    equations->updates[equations->n_updates++] =
        (SxAssignment){SX_INPUT_STATE, markov->index, next};
    return true;
}
