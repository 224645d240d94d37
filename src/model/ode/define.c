/* A program's names as a scope. */
#include "model/ode/builder.h"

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

void sx_ode_add_names(GStrvBuilder *names, const SxOdeProgram *program, SxOdeKind kind)
{
    SX_ODE_EACH (declaration, program->declarations)
        if (declaration->kind == kind)
            g_strv_builder_add(names, declaration->name);
}

/* shift() counts through names in the order of XPPAUT's two arrays. */
static void add_sequences(const SxOdeProgram *program, SxScope *scope)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add(builder, "t");
    sx_ode_add_names(builder, program, SX_ODE_VARIABLE);
    sx_ode_add_names(builder, program, SX_ODE_FIXED);
    sx_ode_add_names(builder, program, SX_ODE_MARKOV);
    g_auto(GStrv) varying = g_strv_builder_end(builder);
    sx_scope_add_sequence(scope, varying);

    SX_ODE_EACH (declaration, program->declarations)
        if (declaration->kind <= SX_ODE_WIENER || declaration->kind == SX_ODE_DERIVED)
            g_strv_builder_add(builder, declaration->name);
    g_auto(GStrv) constant = g_strv_builder_end(builder);
    sx_scope_add_sequence(scope, constant);
}

SxScope *sx_ode_make_scope(const SxOdeProgram *program, GError **error)
{
    g_autoptr(SxScope) scope = sx_scope_new();

    SX_ODE_EACH (declaration, program->declarations)
        if (!define_in_scope(program, scope, declaration, error))
            return NULL;
    /* Who sends to whom must be known now, or each connection would choose among all the cells. */
    SX_ODE_EACH (special, program->declarations)
        if (special->kind == SX_ODE_SPECIAL && sx_ode_senders_table(special->value))
            sx_scope_settle(scope, sx_ode_senders_table(special->value));
    add_sequences(program, scope);
    return g_steal_pointer(&scope);
}
