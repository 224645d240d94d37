/* The lines of a model as they are shown. Of an array, these are its first and its last. */
#include "model/ode/program.h"
#include "model/statements.h"

#define MAX_SHOWN 300
#define MAX_SHOWN_HEIGHT 200

/* Consumes `left`. */
static void add(GArray *statements, char *left, const SxSyntax *right, const char *when)
{
    if (statements->len < MAX_SHOWN && right->height <= MAX_SHOWN_HEIGHT)
        g_array_append_vals(statements,
                            &(SxStatement){left, sx_syntax_print(right), g_strdup(when)}, 1);
    else
        g_free(left);
}

/* v-1, rising, is shown as v>=1. */
static char *describe_condition(const SxOdeDeclaration *global)
{
    static const char *const relations[] = {"<=", "==", ">="};
    SxSyntax zero = {SX_SYNTAX_NUMBER};
    SxSyntax *sides[] = {global->value, &zero};
    bool is_difference = global->value->kind == SX_SYNTAX_OPERATOR && global->value->name[0] == '-';

    return sx_syntax_print(
        &(SxSyntax){SX_SYNTAX_OPERATOR, .name = (char *)relations[global->direction + 1],
                    .operands = is_difference ? global->value->operands : sides, .n_operands = 2});
}

static void add_declaration(GArray *statements, const SxOdeDeclaration *declaration, bool discrete)
{
    const char *name = declaration->name;
    g_autofree char *detail = NULL;

    switch (declaration->kind) {
    case SX_ODE_VARIABLE:
        add(statements, g_strconcat(name, discrete ? "(t+1)" : "'", NULL), declaration->value,
            NULL);
        break;
    case SX_ODE_FUNCTION:
        detail = g_strjoinv(",", declaration->arguments);
        add(statements, g_strdup_printf("%s(%s)", name, detail), declaration->value, NULL);
        break;
    case SX_ODE_FIXED:
    case SX_ODE_DERIVED:
    case SX_ODE_SPECIAL:
        add(statements, g_strdup(name), declaration->value, NULL);
        break;
    case SX_ODE_GLOBAL:
        if (declaration->value->height > MAX_SHOWN_HEIGHT)
            break;
        detail = describe_condition(declaration);
        SX_ODE_EACH (assignment, declaration->parts)
            add(statements, g_strdup(assignment->name), assignment->value, detail);
        break;
    default:
        break;
    }
}

GArray *sx_ode_list_statements(const SxOdeProgram *program)
{
    GArray *statements = sx_statements_new();

    SX_ODE_EACH (declaration, program->declarations)
        if (!declaration->inside_array && statements->len < MAX_SHOWN)
            add_declaration(statements, declaration, program->discrete);
    return statements;
}
