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

static bool check_assignment(SxOdeBuilder *builder, const SxOdeDeclaration *source)
{
    static char *const steering[] = {(char *)"out_put", (char *)"arret", (char *)"no_interp", NULL};

    if (find_target(builder, source, &(SxAssignment){0}))
        return sx_ode_lower(builder, builder->running, source->value, &(SxNode){0});
    if (sx_name_find(steering, source->name) == SX_NONE)
        return sx_fail_at(builder->error, source->place,
                          _("an event can set only variables and parameters, and “%s” is neither"),
                          source->name);
    sx_ode_warn(builder->program, source->place, _("“%s” is ignored, so XPPAUT's output differs"),
                source->name);
    return true;
}

/* Each assignment sees those before it, because their targets are bound to their new values for a
 * while. Quantities were expanded earlier, so they keep their values from before the event, as
 * they do in XPPAUT. */
static bool lower_assignments(SxOdeBuilder *builder, const GPtrArray *sources, SxEvent *event)
{
    g_autofree SxNode *before = g_new(SxNode, sources->len);
    g_autofree const char **names = g_new(const char *, sources->len);

    event->assignments = g_new(SxAssignment, sources->len);
    SX_ODE_EACH(source, sources)
    {
        SxAssignment assignment;
        size_t i = event->n_assignments;

        if (!find_target(builder, source, &assignment))
            continue;
        if (!sx_ode_lower(builder, builder->running, source->value, &assignment.value))
            return false;
        names[i] = source->name;
        before[i] = sx_lowering_lower_name(builder->running, source->name, NULL);
        sx_lowering_bind(builder->running, source->name, assignment.value);
        event->assignments[event->n_assignments++] = assignment;
    }
    for (size_t i = event->n_assignments; i-- > 0;)
        sx_lowering_bind(builder->running, names[i], before[i]);
    return true;
}

bool sx_ode_lower_event(SxOdeBuilder *builder, const SxOdeDeclaration *global)
{
    SxEvent *event = &builder->equations->events[builder->model->n_events++];

    event->direction = global->direction;
    if (!sx_ode_lower(builder, builder->running, global->value, &event->condition))
        return false;
    SX_ODE_EACH(source, global->parts)
    if (!check_assignment(builder, source))
        return false;
    return !global->parts || lower_assignments(builder, global->parts, event);
}

/* In one step, state i becomes j with probability rate(i, j)·dt. One draw chooses among the j. */
bool sx_ode_lower_markov(SxOdeBuilder *builder, const SxOdeDeclaration *markov)
{
    SxGraph *graph = builder->graph;
    SxNode state = sx_graph_input(graph, SX_INPUT_STATE, markov->index), next = state;
    SxNode mark = sx_graph_binary(graph, SX_OP_DIV, sx_ode_draw(builder, SX_INPUT_UNIFORM),
                                  sx_graph_input(graph, SX_INPUT_STEP, 0));
    size_t n = markov->n_states;

    for (size_t i = 0; i < n; i++) {
        SxNode chosen = state, total = sx_graph_constant(graph, 0), rate;

        for (size_t j = 0; j < n; j++) {
            const SxOdeDeclaration *part = markov->parts->pdata[i * n + j];
            SxNode passed = sx_graph_binary(graph, SX_OP_LESS_EQUAL, total, mark);

            if (!sx_ode_lower(builder, builder->running, part->value, &rate))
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
