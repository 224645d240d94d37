#include "model/statements.h"

static void clear_statement(void *data)
{
    SxStatement *statement = data;

    g_free(statement->left);
    g_free(statement->right);
    g_free(statement->when);
}

GArray *sx_statements_new(void)
{
    GArray *statements = g_array_new(false, false, sizeof(SxStatement));

    g_array_set_clear_func(statements, clear_statement);
    return statements;
}

void sx_statements_add(GArray *statements, const char *left, const char *right, const char *when)
{
    SxStatement statement = {g_strdup(left), g_strdup(right), g_strdup(when)};

    g_array_append_val(statements, statement);
}
