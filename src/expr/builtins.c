/* The built-in functions, and tables.
 *
 * Most are one operation of the graph. The rest are spelt out in operations here, so that the
 * evaluators and the derivatives need not know them: a sum is unrolled, and a shift is resolved to
 * the name that it reaches. */
#include "base/random.h"
#include "expr/scope-private.h"

/* Tables of formulas are filled in only until a lowering has spent this many terms. */
#define MAX_FILLING 200000

typedef struct {
    const char *name;
    size_t n_arguments;
    SxOp op;
    SxNode (*lower)(SxLowering *lowering, const SxSyntax *call); /* or NULL, for `op` */
} Builtin;

static SxNode constant(SxLowering *lowering, double value)
{
    return sx_graph_constant(lowering->graph, value);
}

static SxNode binary(SxLowering *lowering, SxOp op, SxNode a, SxNode b)
{
    return sx_graph_binary(lowering->graph, op, a, b);
}

/* a + b·x */
static SxNode affine(SxLowering *lowering, SxNode a, SxNode b, SxNode x)
{
    return binary(lowering, SX_OP_ADD, a, binary(lowering, SX_OP_MUL, b, x));
}

static SxNode lower_if(SxLowering *lowering, const SxSyntax *call)
{
    SxNode condition = sx_lower(lowering, call->operands[0]);
    SxNode then = sx_lower(lowering, call->operands[1]);

    return sx_graph_if(lowering->graph, condition, then, sx_lower(lowering, call->operands[2]));
}

/* Random numbers. */

static SxNode draw(SxLowering *lowering, SxInputKind kind)
{
    SxDraws *draws = &lowering->draws;

    if (!draws->key)
        return lowering->host->draw(lowering->host->data, kind);

    SxOperand key = *draws->key;
    double stream = draws->stream++;
    bool known = draws->settled && sx_lower_is_number(lowering, &key) && key.number >= 0 &&
                 key.number < 0x1p53;
    SxNode normal =
        known ? constant(lowering, sx_random_normal((uint64_t)stream, (uint64_t)key.number))
              : binary(lowering, SX_OP_NOISE, sx_lower_node(lowering, key),
                       constant(lowering, stream));
    if (kind == SX_INPUT_NORMAL)
        return normal;

    /* The normal distribution function of a normal draw is uniform. */
    SxNode scaled = binary(lowering, SX_OP_MUL, normal, constant(lowering, -M_SQRT1_2));
    return binary(lowering, SX_OP_MUL, constant(lowering, 0.5),
                  sx_graph_unary(lowering->graph, SX_OP_ERFC, scaled));
}

static SxNode lower_ran(SxLowering *lowering, const SxSyntax *call)
{
    SxNode high = sx_lower(lowering, call->operands[0]);

    return binary(lowering, SX_OP_MUL, high, draw(lowering, SX_INPUT_UNIFORM));
}

static SxNode lower_normal(SxLowering *lowering, const SxSyntax *call)
{
    SxNode mean = sx_lower(lowering, call->operands[0]);
    SxNode deviation = sx_lower(lowering, call->operands[1]);

    return affine(lowering, mean, deviation, draw(lowering, SX_INPUT_NORMAL));
}

static SxNode lower_poisson(SxLowering *lowering, const SxSyntax *call)
{
    SxNode mean = sx_lower(lowering, call->operands[0]);

    return binary(lowering, SX_OP_POISSON, mean, draw(lowering, SX_INPUT_UNIFORM));
}

/* Sums, shifts and delays. */

bool sx_lower_whole(SxLowering *lowering, const SxSyntax *syntax, SxOperand *whole)
{
    const SxHost *host = lowering->host;

    *whole = sx_lower_operand(lowering, syntax);
    if (sx_lower_is_number(lowering, whole))
        return true;
    for (SxInputKind kind = SX_INPUT_PARAMETER; kind <= SX_INPUT_DELAYED; kind++)
        if (sx_graph_depends_on(lowering->graph, whole->node, kind) != (kind == SX_INPUT_PARAMETER))
            return false;
    if (!host || !host->defer(host->data, syntax))
        return false;
    *whole = (SxOperand){SX_NODE_NONE, 0};
    return true;
}

static SxNode lower_sum(SxLowering *lowering, const SxSyntax *call)
{
    SxFrame outer = lowering->frame;
    SxNode total = constant(lowering, 0);
    SxOperand ends[2];

    for (size_t i = 0; i < 2; i++)
        if (!sx_lower_whole(lowering, call->operands[i], &ends[i]))
            return sx_lower_fail(lowering, call->operands[i],
                                 _("a sum whose limits vary is not supported"));

    double first = trunc(ends[0].number), count = trunc(ends[1].number) - first + 1;
    if (!(count <= SX_MAX_NODES))
        return sx_lower_fail(lowering, call, _("this sum has more than the limit of %d terms"),
                             SX_MAX_NODES);

    lowering->frame.in_sum = true;
    for (size_t k = 0; (double)k < count && !lowering->error; k++) {
        lowering->frame.index = (SxOperand){SX_NODE_NONE, first + (double)k};
        SxNode term = sx_lower(lowering, call->operands[2]);
        total = k == 0 ? term : binary(lowering, SX_OP_ADD, total, term);
    }
    lowering->frame = outer;
    return total;
}

/* Where the first operand of `call` stands in the scope's sequences, or 0. */
static size_t find_position(SxLowering *lowering, const SxSyntax *call)
{
    const SxSyntax *base = call->operands[0];
    size_t position = 0;

    if (lowering->scope && base->kind == SX_SYNTAX_NAME)
        position = GPOINTER_TO_UINT(g_hash_table_lookup(lowering->scope->positions, base->name));
    if (position == 0)
        sx_lower_fail(lowering, base, _("the first argument of %s must name a variable"),
                      call->name);
    return position;
}

/* The name `offset` places on, or NULL if that is outside the sequence. */
static const char *shifted_name(const SxScope *scope, size_t position, double offset)
{
    double target = (double)position + trunc(offset);

    if (!(target > 0 && target < scope->sequence->len))
        return NULL;

    const SxSequenceItem *items = (SxSequenceItem *)scope->sequence->data;
    return items[(size_t)target].sequence == items[position].sequence ? items[(size_t)target].name
                                                                      : NULL;
}

/* Whether a shift by a varying amount may reach `name`: from a variable, any other variable; from
 * a quantity, the rest of its array. More would make a quantity depend on itself. */
static bool is_within_reach(const SxLowering *lowering, const char *base, const char *name)
{
    if (!name)
        return false;
    if (g_hash_table_contains(lowering->bindings, base))
        return g_hash_table_contains(lowering->bindings, name);

    size_t stem = strcspn(base, "0123456789");
    return g_ascii_strncasecmp(base, name, stem) == 0 && g_ascii_isdigit(name[stem]);
}

/* A shift that varies chooses among all that it may reach, and is NaN beyond. */
static SxNode choose_shifted(SxLowering *lowering, const SxSyntax *call, size_t position,
                             SxNode offset)
{
    const char *base = call->operands[0]->name;
    SxNode whole =
        sx_graph_if(lowering->graph, binary(lowering, SX_OP_LESS, offset, constant(lowering, 0)),
                    sx_graph_unary(lowering->graph, SX_OP_CEIL, offset),
                    sx_graph_unary(lowering->graph, SX_OP_FLOOR, offset));
    SxNode choice = constant(lowering, NAN);
    int k = 0;

    while (is_within_reach(lowering, base, shifted_name(lowering->scope, position, k - 1)))
        k--;
    for (; sx_lower_spend(lowering, call); k++) {
        const char *name = shifted_name(lowering->scope, position, k);

        if (k > 0 && !is_within_reach(lowering, base, name))
            break;
        SxNode chosen = binary(lowering, SX_OP_EQUAL, whole, constant(lowering, k));
        choice =
            sx_graph_if(lowering->graph, chosen, sx_lower_global(lowering, name, call), choice);
    }
    return choice;
}

static SxNode lower_shift(SxLowering *lowering, const SxSyntax *call)
{
    size_t position = find_position(lowering, call);
    SxOperand places;

    if (position == 0)
        return constant(lowering, 0);
    if (!sx_lower_whole(lowering, call->operands[1], &places))
        return choose_shifted(lowering, call, position, places.node);

    const char *name = shifted_name(lowering->scope, position, places.number);
    return name ? sx_lower_global(lowering, name, call) : constant(lowering, 0);
}

/* delay(x, lag) and del_shft(x, places, lag) */
static SxNode lower_delay(SxLowering *lowering, const SxSyntax *call)
{
    const SxHost *host = lowering->host;
    size_t position = find_position(lowering, call);
    SxNode lag = sx_lower(lowering, call->operands[call->n_operands - 1]);
    SxOperand places = {SX_NODE_NONE, 0};

    if (position == 0 || !host)
        return sx_lower_fail(lowering, call, _("a delay can be used only in a model's equations"));
    if (call->n_operands == 3 && !sx_lower_whole(lowering, call->operands[1], &places))
        return sx_lower_fail(lowering, call, _("%s with a varying shift is not supported"),
                             call->name);

    const char *name = shifted_name(lowering->scope, position, places.number);
    SxNode node = name ? host->delay(host->data, name, lag) : SX_NODE_NONE;
    if (node == SX_NODE_NONE)
        return sx_lower_fail(lowering, call, _("only a variable with an equation can be delayed"));
    return node;
}

/* Tables. */

static SxNode table_entry(SxLowering *lowering, const SxDefinition *definition, SxOperand k,
                          const SxSyntax *site)
{
    GHashTable **entries = &lowering->expansions[definition->index].entries;
    bool numbered = sx_lower_is_number(lowering, &k) && k.number >= 0;
    void *key = GSIZE_TO_POINTER(numbered ? 2 * (size_t)k.number : 2 * (size_t)k.node + 1), *known;

    if (!*entries)
        *entries = g_hash_table_new(NULL, NULL);
    if (g_hash_table_lookup_extended(*entries, key, NULL, &known))
        return GPOINTER_TO_UINT(known);

    const SxLookup *table = &definition->table;
    double spacing = sx_range_span(table->range) / (double)(table->count - 1);
    SxOperand t = {SX_NODE_NONE, table->range.low + spacing * k.number};
    if (!numbered)
        t.node = affine(lowering, constant(lowering, table->range.low), constant(lowering, spacing),
                        k.node);

    SxNode entry = sx_lower_body(lowering, definition, (SxOperand[]){t, k}, site);

    g_hash_table_insert(*entries, key, GUINT_TO_POINTER(entry));
    return entry;
}

/* A formula that follows the parameters or the seed is evaluated at the entries on either side. */
static SxNode interpolate(SxLowering *lowering, const SxDefinition *definition, SxNode x,
                          const SxSyntax *site)
{
    const SxLookup *table = &definition->table;
    double last = (double)(table->count - 1), known;
    SxNode position = binary(lowering, SX_OP_DIV,
                             binary(lowering, SX_OP_SUB, x, constant(lowering, table->range.low)),
                             constant(lowering, sx_range_span(table->range) / last));

    if (sx_graph_is_constant(lowering->graph, position, &known) && known == floor(known) &&
        known >= 0 && known <= last)
        return table_entry(lowering, definition, (SxOperand){position}, site);

    SxNode k = sx_graph_unary(lowering->graph, SX_OP_FLOOR, position);
    k = binary(lowering, SX_OP_MAX, k, constant(lowering, 0));
    k = binary(lowering, SX_OP_MIN, k, constant(lowering, last - 1));

    SxNode below = table_entry(lowering, definition, (SxOperand){k}, site);
    SxNode above =
        table_entry(lowering, definition,
                    (SxOperand){binary(lowering, SX_OP_ADD, k, constant(lowering, 1))}, site);
    return affine(lowering, below, binary(lowering, SX_OP_SUB, above, below),
                  binary(lowering, SX_OP_SUB, position, k));
}

/* The number of a table of values in the graph, or SX_NONE if a formula does not give constants. */
static size_t fill_table(SxLowering *lowering, const SxDefinition *definition, const SxSyntax *site)
{
    SxLookup table = definition->table;

    if (!definition->body)
        return sx_graph_add_table(lowering->graph, &table);

    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t k = 0; k < table.count; k++) {
        double value;

        if (lowering->terms + table.count - k > MAX_FILLING ||
            !sx_graph_is_constant(
                lowering->graph,
                table_entry(lowering, definition, (SxOperand){SX_NODE_NONE, (double)k}, site),
                &value))
            return SX_NONE;
        g_array_append_val(values, value);
    }
    table.values = (double *)(void *)values->data;
    return sx_graph_add_table(lowering->graph, &table);
}

SxNode sx_lower_table(SxLowering *lowering, const SxDefinition *table, SxNode x,
                      const SxSyntax *site)
{
    SxExpansion *expansion = &lowering->expansions[table->index];

    if (table->body && sx_graph_is_constant(lowering->graph, x, NULL))
        return interpolate(lowering, table, x, site);
    if (!expansion->probed)
        expansion->table = fill_table(lowering, table, site);
    expansion->probed = true;
    return expansion->table == SX_NONE ? interpolate(lowering, table, x, site)
                                       : sx_graph_lookup(lowering->graph, expansion->table, x);
}

/* entry(w, k) is value number k of the table w, counting from 0. */
static SxNode lower_entry(SxLowering *lowering, const SxSyntax *call)
{
    const SxSyntax *name = call->operands[0];
    const SxDefinition *definition =
        name->kind == SX_SYNTAX_NAME ? sx_scope_find(lowering->scope, name->name, true) : NULL;
    SxOperand index;
    double k = sx_lower_whole(lowering, call->operands[1], &index) ? index.number : NAN;

    if (!definition || definition->table.count == 0)
        return sx_lower_fail(lowering, name, _("the name of a table must stand here"));
    if (k != floor(k) || k < 0 || k >= (double)definition->table.count)
        return sx_lower_fail(lowering, call, _("this asks for a value that the table “%s” lacks"),
                             name->name);

    return definition->body ? table_entry(lowering, definition, index, call)
                            : constant(lowering, definition->table.values[(size_t)k]);
}

static SxNode refuse(SxLowering *lowering, const SxSyntax *call)
{
    return sx_lower_fail(lowering, call, _("the function “%s” is not supported"), call->name);
}

/* clang-format off */
static const Builtin builtins[] = {
    {"shift", 2, .lower = lower_shift},   {"entry", 2, .lower = lower_entry},
    {"if", 3, .lower = lower_if},         {"sum", 3, .lower = lower_sum},
    {"exp", 1, SX_OP_EXP},     {"heav", 1, SX_OP_HEAV},   {"abs", 1, SX_OP_ABS},
    {"sqrt", 1, SX_OP_SQRT},   {"ln", 1, SX_OP_LOG},      {"log", 1, SX_OP_LOG},
    {"log10", 1, SX_OP_LOG10}, {"sin", 1, SX_OP_SIN},     {"cos", 1, SX_OP_COS},
    {"tan", 1, SX_OP_TAN},     {"asin", 1, SX_OP_ASIN},   {"acos", 1, SX_OP_ACOS},
    {"atan", 1, SX_OP_ATAN},   {"sinh", 1, SX_OP_SINH},   {"cosh", 1, SX_OP_COSH},
    {"tanh", 1, SX_OP_TANH},   {"erf", 1, SX_OP_ERF},     {"erfc", 1, SX_OP_ERFC},
    {"sign", 1, SX_OP_SIGN},   {"flr", 1, SX_OP_FLOOR},   {"floor", 1, SX_OP_FLOOR},
    {"ceil", 1, SX_OP_CEIL},   {"not", 1, SX_OP_NOT},     {"lgamma", 1, SX_OP_LGAMMA},
    {"mod", 2, SX_OP_MOD},     {"min", 2, SX_OP_MIN},     {"max", 2, SX_OP_MAX},
    {"atan2", 2, SX_OP_ATAN2}, {"noise", 2, SX_OP_NOISE}, {"besselj", 2, SX_OP_BESSELJ},
    {"bessely", 2, SX_OP_BESSELY},        {"besseli", 2, SX_OP_BESSELI},
    {"delay", 2, .lower = lower_delay},   {"del_shft", 3, .lower = lower_delay},
    {"ran", 1, .lower = lower_ran},       {"normal", 2, .lower = lower_normal},
    {"poisson", 1, .lower = lower_poisson},
};

/* XPPAUT has these too. */
static const Builtin refused[] = {
    {"hom_bcs", 1, .lower = refuse}, {"ishift", 2, .lower = refuse}, {"set", 3, .lower = refuse},
};
/* clang-format on */

static const Builtin *find_in(const Builtin *list, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (list[i].name[0] == (name[0] | 0x20) && sx_name_equal(list[i].name, name))
            return &list[i];
    return NULL;
}

static const Builtin *find_builtin(const char *name)
{
    const Builtin *builtin = find_in(builtins, G_N_ELEMENTS(builtins), name);

    return builtin ? builtin : find_in(refused, G_N_ELEMENTS(refused), name);
}

const char *sx_builtin_name(size_t index)
{
    return index < G_N_ELEMENTS(builtins) ? builtins[index].name : NULL;
}

bool sx_builtin_exists(const char *name)
{
    return find_builtin(name) != NULL;
}

SxOperand sx_lower_builtin(SxLowering *lowering, const SxSyntax *call)
{
    const Builtin *builtin = find_builtin(call->name);

    if (!builtin)
        return (SxOperand){sx_lower_fail_unknown(lowering, call->name, call, true)};
    if (!sx_lower_check_count(lowering, call, builtin->n_arguments))
        return (SxOperand){constant(lowering, 0)};
    return builtin->lower ? (SxOperand){builtin->lower(lowering, call)}
                          : sx_lower_operation(lowering, builtin->op, call, false);
}
