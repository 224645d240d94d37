/* From syntax to graph nodes.
 *
 * Functions are expanded in place at every call, and the graph shares whatever comes out equal.
 * Failure is sticky: after the first mistake every step returns a placeholder at once, so that the
 * recursion needs no checks of its own. */
#include "expr/graph-private.h"
#include "expr/scope-private.h"
#include "expr/syntax-private.h"

/* Each definition that draws once has this many streams of noise to itself. */
#define STREAMS 1048576.0

static const SxOperand zero = {SX_NODE_NONE, 0};

SxLowering *sx_lowering_new(SxGraph *graph, const SxScope *scope, const SxHost *host)
{
    SxLowering *lowering = g_new(SxLowering, 1);
    size_t n_definitions = scope ? scope->definitions->len : 0;

    *lowering = (SxLowering){
        graph,
        scope,
        host,
        .bindings = sx_name_table_new(NULL),
        .expansions = g_new0(SxExpansion, n_definitions),
        .n_expansions = n_definitions,
        .draws = {host ? NULL : &zero, STREAMS},
    };
    return lowering;
}

void sx_lowering_free(SxLowering *lowering)
{
    if (!lowering)
        return;
    g_hash_table_unref(lowering->bindings);
    for (size_t i = 0; i < lowering->n_expansions; i++)
        g_clear_pointer(&lowering->expansions[i].entries, g_hash_table_unref);
    g_free(lowering->expansions);
    g_clear_error(&lowering->error);
    g_free(lowering);
}

void sx_lowering_bind(SxLowering *lowering, const char *name, SxNode node)
{
    g_hash_table_insert(lowering->bindings, g_strdup(name), GUINT_TO_POINTER(node));
}

void sx_lowering_bind_inputs(SxLowering *lowering, char *const *names, SxInputKind kind)
{
    for (size_t i = 0; names && names[i]; i++)
        sx_lowering_bind(lowering, names[i], sx_graph_input(lowering->graph, kind, i));
}

static SxNode placeholder(SxLowering *lowering)
{
    return sx_graph_constant(lowering->graph, 0);
}

SxNode sx_lower_fail(SxLowering *lowering, const SxSyntax *site, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!lowering->error)
        sx_fail_at(&lowering->error, sx_syntax_place(site), "%s", message);
    return placeholder(lowering);
}

bool sx_lower_spend(SxLowering *lowering, const SxSyntax *site)
{
    if (lowering->error)
        return false;
    if (++lowering->terms > SX_MAX_EXPANSION)
        sx_fail_expansion(&lowering->error, site);
    else if (lowering->graph->size + lowering->implied > SX_MAX_NODES)
        sx_lower_fail(lowering, site,
                      _("functions and sums expand past the limit of %d operations"), SX_MAX_NODES);
    else if (lowering->depth > SX_MAX_DEPTH)
        sx_lower_fail(lowering, site, _("definitions are nested deeper than the limit of %d"),
                      SX_MAX_DEPTH);
    return !lowering->error;
}

bool sx_lower_check_count(SxLowering *lowering, const SxSyntax *call, size_t count)
{
    if (call->n_operands != count)
        sx_lower_fail(lowering, call,
                      g_dngettext(GETTEXT_PACKAGE, "%s takes %zu argument, not %zu",
                                  "%s takes %zu arguments, not %zu", count),
                      call->name, count, call->n_operands);
    return call->n_operands == count;
}

SxNode sx_lower_body(SxLowering *lowering, const SxDefinition *definition, const SxOperand *values,
                     const SxSyntax *site)
{
    SxExpansion *expansion = &lowering->expansions[definition->index];
    SxFrame frame = lowering->frame;
    SxDraws draws = lowering->draws;

    if (expansion->active)
        return sx_lower_fail(lowering, site,
                             definition->arguments
                                 ? _("the function “%s” calls itself; recursion is not allowed")
                                 : _("“%s” is defined in terms of itself"),
                             definition->name);

    /* As in XPPAUT, a function that is called inside a sum can see its i'. */
    lowering->frame = (SxFrame){definition->arguments, values, frame.index, values && frame.in_sum};
    if (definition->once)
        lowering->draws = (SxDraws){values ? &values[1] : &zero,
                                    STREAMS * (double)(definition->index + 2), definition->settled};

    expansion->active = true;
    SxNode node = sx_lower(lowering, definition->body);
    expansion->active = false;
    expansion->used = true;
    expansion->node = node;

    lowering->frame = frame;
    if (definition->once)
        lowering->draws = draws;
    return node;
}

SxNode sx_lower_global(SxLowering *lowering, const char *name, const SxSyntax *site)
{
    void *bound;

    if (g_hash_table_lookup_extended(lowering->bindings, name, NULL, &bound)) {
        if (lowering->read)
            g_hash_table_add(lowering->read, bound);
        return GPOINTER_TO_UINT(bound);
    }

    const SxDefinition *quantity = sx_scope_find(lowering->scope, name, false);
    if (quantity && lowering->expansions[quantity->index].used)
        return lowering->expansions[quantity->index].node;
    if (quantity)
        return sx_lower_body(lowering, quantity, NULL, site);

    if (sx_name_equal(name, "t"))
        return sx_graph_input(lowering->graph, SX_INPUT_TIME, 0);
    if (sx_name_equal(name, "pi") || strcmp(name, "π") == 0)
        return sx_graph_constant(lowering->graph, G_PI);
    return sx_lower_fail_unknown(lowering, name, site, false);
}

static SxOperand lower_name(SxLowering *lowering, const SxSyntax *name)
{
    const SxFrame *frame = &lowering->frame;

    if (frame->in_sum && sx_name_equal(name->name, "i'"))
        return frame->index;

    size_t argument = sx_name_find(frame->arguments, name->name);
    return argument != SX_NONE ? frame->values[argument]
                               : (SxOperand){sx_lower_global(lowering, name->name, name)};
}

static SxNode lower_call(SxLowering *lowering, const SxDefinition *function, const SxSyntax *call)
{
    if (!sx_lower_check_count(lowering, call, g_strv_length(function->arguments)))
        return placeholder(lowering);

    g_autofree SxOperand *values = g_new(SxOperand, call->n_operands);
    for (size_t i = 0; i < call->n_operands; i++)
        values[i] = sx_lower_operand(lowering, call->operands[i]);
    if (function->projection)
        return sx_lower_projected(lowering, function, values[0], call);
    return function->table.count
               ? sx_lower_table(lowering, function, sx_lower_node(lowering, values[0]), call)
               : sx_lower_body(lowering, function, values, call);
}

SxOperand sx_lower_operand(SxLowering *lowering, const SxSyntax *syntax)
{
    SxOperand result = {SX_NODE_NONE, syntax->number};

    if (!sx_lower_spend(lowering, syntax))
        return (SxOperand){placeholder(lowering)};

    lowering->depth++;
    if (syntax->kind == SX_SYNTAX_NAME) {
        result = lower_name(lowering, syntax);
    } else if (syntax->kind == SX_SYNTAX_CALL) {
        const SxDefinition *function = sx_scope_find(lowering->scope, syntax->name, true);

        result = function ? (SxOperand){lower_call(lowering, function, syntax)}
                          : sx_lower_builtin(lowering, syntax);
    } else if (syntax->kind == SX_SYNTAX_NEGATE) {
        result = sx_lower_operation(lowering, SX_OP_NEG, syntax, false);
    } else if (syntax->kind == SX_SYNTAX_OPERATOR) {
        const SxOperator *found = sx_operator_find(syntax->name, strlen(syntax->name));

        result = sx_lower_operation(lowering, found->op, syntax, found->swapped);
    }
    lowering->depth--;
    return result;
}

bool sx_lower_is_number(const SxLowering *lowering, SxOperand *operand)
{
    return operand->node == SX_NODE_NONE ||
           sx_graph_is_constant(lowering->graph, operand->node, &operand->number);
}

SxNode sx_lower_node(SxLowering *lowering, SxOperand operand)
{
    return operand.node == SX_NODE_NONE ? sx_graph_constant(lowering->graph, operand.number)
                                        : operand.node;
}

SxOperand sx_lower_operation(SxLowering *lowering, SxOp op, const SxSyntax *syntax, bool swapped)
{
    SxOperand operands[2] = {{SX_NODE_NONE}, {SX_NODE_NONE}};
    unsigned arity = sx_op_arity(op);

    operands[swapped] = sx_lower_operand(lowering, syntax->operands[0]);
    if (arity == 2)
        operands[!swapped] = sx_lower_operand(lowering, syntax->operands[1]);
    if (op != SX_OP_NOISE && sx_lower_is_number(lowering, &operands[0]) &&
        sx_lower_is_number(lowering, &operands[1]))
        return (SxOperand){SX_NODE_NONE, sx_op_apply(op, operands[0].number, operands[1].number)};

    SxNode a = sx_lower_node(lowering, operands[0]);
    if (arity == 1)
        return (SxOperand){sx_graph_unary(lowering->graph, op, a)};
    return (SxOperand){
        sx_graph_binary(lowering->graph, op, a, sx_lower_node(lowering, operands[1]))};
}

SxNode sx_lower(SxLowering *lowering, const SxSyntax *syntax)
{
    return sx_lower_node(lowering, sx_lower_operand(lowering, syntax));
}

static SxNode finish(SxLowering *lowering, SxNode node, GError **error)
{
    if (!lowering->error)
        return node;
    g_propagate_error(error, g_error_copy(lowering->error));
    return SX_NODE_NONE;
}

SxNode sx_lowering_lower(SxLowering *lowering, const SxSyntax *syntax, GError **error)
{
    return finish(lowering, sx_lower(lowering, syntax), error);
}

SxNode sx_lowering_lower_name(SxLowering *lowering, const char *name, GError **error)
{
    return sx_lowering_lower(lowering, &(SxSyntax){SX_SYNTAX_NAME, 1, 1, .name = (char *)name},
                             error);
}

/* The later definitions go first, since they tend to use the earlier ones. */
bool sx_lowering_check_unused(SxLowering *lowering, GError **error)
{
    SxNode one = sx_graph_constant(lowering->graph, 1);

    for (size_t i = lowering->scope ? lowering->scope->definitions->len : 0; i-- > 0;) {
        const SxDefinition *definition = lowering->scope->definitions->pdata[i];

        if (lowering->expansions[i].used || !definition->body)
            continue;

        size_t count = definition->arguments ? g_strv_length(definition->arguments) + 1 : 0;
        g_autofree SxOperand *ones = g_new(SxOperand, count);
        for (size_t k = 0; k < count; k++)
            ones[k] = (SxOperand){one};
        lowering->frame = (SxFrame){.index = {one}, .in_sum = true};
        sx_lower_body(lowering, definition, ones, definition->body);
        lowering->frame = (SxFrame){0};
    }
    return finish(lowering, one, error) != SX_NODE_NONE;
}
