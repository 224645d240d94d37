/* What a run starts from: the parameters, the initial values and the past. */
#include "model/ode/builder.h"

static bool mentions_time(const SxSyntax *syntax)
{
    bool found = syntax->kind == SX_SYNTAX_NAME && sx_name_equal(syntax->name, "t");

    for (size_t i = 0; i < syntax->n_operands && !found; i++)
        found = mentions_time(syntax->operands[i]);
    return found;
}

/* Numbers go first, so that a formula may use any of them, and the formulas above it. */
bool sx_ode_lower_initial(SxOdeBuilder *builder)
{
    g_autoptr(SxLowering) lowering = sx_ode_new_lowering(builder, NULL);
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
        if (!sx_ode_lower(builder, lowering, formula->value, &initial[variable->index]))
            return false;
        sx_lowering_bind(lowering, variable->name, initial[variable->index]);
        if (formula->kind == SX_ODE_HISTORY && !mentions_time(formula->value))
            sx_ode_warn(builder->program, formula->place,
                        _("this initial value is evaluated; XPPAUT would read only a leading "
                          "number, or 0"));
    }
    return true;
}

bool sx_ode_lower_histories(SxOdeBuilder *builder)
{
    SxOdeProgram *program = builder->program;
    SxEquations *equations = builder->equations;
    g_autoptr(SxLowering) lowering = sx_ode_new_lowering(builder, NULL);
    SxNode zero = sx_graph_constant(builder->graph, 0);

    for (size_t i = 0; i < equations->n_delays; i++) {
        SxDelay *term = &equations->delays[i];
        const SxOdeDeclaration *variable = program->variables->pdata[term->variable];

        term->history = zero;
        if (variable->history &&
            !sx_ode_lower(builder, lowering, variable->history->value, &term->history))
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

SxValue *sx_ode_evaluate_parameters(SxOdeBuilder *builder)
{
    g_autoptr(SxLowering) lowering = sx_lowering_new(builder->graph, builder->model->scope, NULL);
    g_auto(SxValueBuilder) values = {0};

    SX_ODE_EACH (parameter, builder->program->declarations) {
        double value;
        SxNode node;

        if (parameter->kind != SX_ODE_PARAMETER)
            continue;
        if (!sx_ode_lower(builder, lowering, parameter->value, &node))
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
