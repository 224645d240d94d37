/* How many terms an expansion will have, counted without making it.
 *
 * A function that doubles at each of sixty levels, or a sum of sums, is refused here at once. What
 * cannot be known from the text, such as a sum's limit that a function's argument gives, counts as
 * little as possible, and the lowering's own count stands behind this one. */
#include "expr/scope-private.h"

/* How far a sum's limit is followed through operators and names. */
#define MAX_LIMIT_DEPTH 6

typedef struct {
    const SxScope *scope;
    GHashTable *functions; /* SxDefinition → 1 + the terms of one call */
    unsigned depth;
} Counter;

static double count_terms(Counter *counter, const SxSyntax *syntax, char *const *arguments);

/* NaN unless it is plain arithmetic on numbers. */
static double limit_value(const SxScope *scope, const SxSyntax *syntax, char *const *arguments,
                          int depth)
{
    if (syntax->kind == SX_SYNTAX_NUMBER)
        return syntax->number;
    if (depth++ == MAX_LIMIT_DEPTH || syntax->kind == SX_SYNTAX_CALL)
        return NAN;
    if (syntax->kind == SX_SYNTAX_NAME) {
        const SxDefinition *quantity = sx_scope_find(scope, syntax->name, false);

        return quantity && sx_name_find(arguments, syntax->name) == SX_NONE
                   ? limit_value(scope, quantity->body, NULL, depth)
                   : NAN;
    }

    double a = limit_value(scope, syntax->operands[0], arguments, depth);
    if (syntax->kind == SX_SYNTAX_NEGATE)
        return -a;

    double b = limit_value(scope, syntax->operands[1], arguments, depth);
    char sign = syntax->name[0];
    return sign == '+' ? a + b : sign == '-' ? a - b : sign == '*' ? a * b : NAN;
}

static double count_call(Counter *counter, const SxDefinition *function)
{
    void *key = (void *)function;

    if (!function || !function->body || function->projection)
        return 0;
    /* Entering it as empty first ends any recursion, which the lowering reports. */
    if (!g_hash_table_contains(counter->functions, key)) {
        g_hash_table_insert(counter->functions, key, GSIZE_TO_POINTER(1));
        double terms = count_terms(counter, function->body, function->arguments);
        g_hash_table_insert(counter->functions, key, GSIZE_TO_POINTER(1 + (size_t)terms));
    }
    return (double)(GPOINTER_TO_SIZE(g_hash_table_lookup(counter->functions, key)) - 1);
}

/* How often operand number `index` of a call of a built-in function is expanded. */
static double count_repeats(const Counter *counter, const SxSyntax *call, size_t index,
                            char *const *arguments)
{
    if (index != 2 || !sx_name_equal(call->name, "sum"))
        return 1;
    return fmax(0, trunc(limit_value(counter->scope, call->operands[1], arguments, 0)) -
                       trunc(limit_value(counter->scope, call->operands[0], arguments, 0)) + 1);
}

/* It stops counting just past the limit. */
static double count_terms(Counter *counter, const SxSyntax *syntax, char *const *arguments)
{
    bool is_call = syntax->kind == SX_SYNTAX_CALL;
    const SxDefinition *function =
        is_call ? sx_scope_find(counter->scope, syntax->name, true) : NULL;
    bool is_builtin = is_call && !function;
    double terms = 1;

    if (counter->depth == SX_MAX_DEPTH)
        return terms;
    if (is_builtin && sx_name_equal(syntax->name, "entry") && syntax->operands[0]->name)
        function = sx_scope_find(counter->scope, syntax->operands[0]->name, true);

    counter->depth++;
    terms += count_call(counter, function);
    for (size_t i = 0; i < syntax->n_operands; i++)
        terms += (is_builtin ? count_repeats(counter, syntax, i, arguments) : 1) *
                 count_terms(counter, syntax->operands[i], arguments);
    counter->depth--;
    return fmin(terms, SX_MAX_EXPANSION + 1);
}

bool sx_fail_expansion(GError **error, const SxSyntax *site)
{
    return sx_fail_at(error, sx_syntax_place(site),
                      _("functions and sums expand past the limit of %d terms"), SX_MAX_EXPANSION);
}

bool sx_scope_check_expression(const SxScope *scope, const SxSyntax *syntax, GError **error)
{
    g_autoptr(GHashTable) functions = g_hash_table_new(NULL, NULL);

    return count_terms(&(Counter){scope, functions}, syntax, NULL) <= SX_MAX_EXPANSION ||
           sx_fail_expansion(error, syntax);
}

bool sx_scope_check_size(const SxScope *scope, GError **error)
{
    g_autoptr(GHashTable) functions = g_hash_table_new(NULL, NULL);
    Counter counter = {scope, functions};
    double total = 0;

    for (size_t i = 0; i < scope->definitions->len; i++) {
        const SxDefinition *definition = scope->definitions->pdata[i];

        if (!definition->arguments)
            total += count_terms(&counter, definition->body, NULL);
        if (total > SX_MAX_EXPANSION ||
            (definition->arguments && count_call(&counter, definition) > SX_MAX_EXPANSION))
            return sx_fail_expansion(error, definition->body);
    }
    return true;
}
