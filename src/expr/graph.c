/* Making nodes: hash-consing, constant folding and the identities that change no value. */
#include "base/random.h"
#include "expr/graph-private.h"

enum {
    FIRST_SLOTS = 64,
    MAX_EXPANDED_POWER = 16,
};

G_ALWAYS_INLINE static inline bool same_node(const SxNodeInfo *a, const SxNodeInfo *b)
{
    return a->op == b->op && sx_bits_of(a->value) == sx_bits_of(b->value) &&
           a->operands[0] == b->operands[0] && a->operands[1] == b->operands[1] &&
           a->operands[2] == b->operands[2] && a->kind == b->kind && a->index == b->index;
}

/* The slot that holds such a node, or the empty one where it belongs. Unrolling a network's sums
 * asks this a million times, so it is compiled into each constructor, for the fields that it sets.
 */
G_ALWAYS_INLINE static inline SxNode *find_slot(const SxGraph *graph, const SxNodeInfo *info)
{
    uint64_t first = (uint64_t)info->operands[0] << 32 | info->operands[1];
    uint64_t second =
        (uint64_t)(info->operands[2] + info->index) << 16 | info->kind << 8 | info->op;

    for (uint64_t hash =
             sx_random_mix(sx_bits_of(info->value) + first + second * SX_RANDOM_INCREMENT);
         ; hash++) {
        SxNode *slot = &graph->slots[hash & (graph->n_slots - 1)];
        if (*slot == SX_NODE_NONE || same_node(&graph->nodes[*slot], info))
            return slot;
    }
}

static size_t room_for(size_t n_nodes)
{
    return 2 * n_nodes + FIRST_SLOTS;
}

static void rehash(SxGraph *graph, size_t n_slots)
{
    g_autofree SxNode *old = graph->slots;
    size_t n_old = graph->n_slots;

    graph->n_slots = n_slots;
    graph->slots = memset(g_new(SxNode, n_slots), 0xff, n_slots * sizeof(SxNode));
    for (size_t i = 0; i < n_old; i++)
        if (old[i] != SX_NODE_NONE)
            *find_slot(graph, &graph->nodes[old[i]]) = old[i];
}

G_ALWAYS_INLINE static inline SxNode add_node(SxGraph *graph, SxNode *slot, SxNodeInfo info)
{
    SxNode node = *slot = graph->size++;

    for (unsigned i = 0; i < sx_op_arity(info.op); i++)
        info.inputs |= sx_graph_node(graph, info.operands[i]).inputs;
    if (node == graph->capacity)
        graph->nodes = g_renew(SxNodeInfo, graph->nodes, graph->capacity = room_for(node));
    graph->nodes[node] = info;
    return node;
}

/* Most nodes are the first to use one that has just been made. Noting them there spares a visit to
 * the hash table, which in a large graph is a miss of the cache. */
G_ALWAYS_INLINE static inline SxNode intern(SxGraph *graph, SxNodeInfo info)
{
    if (sx_op_arity(info.op) > 0) {
        SxNodeInfo *nodes = graph->nodes;
        SxNode *heir = &nodes[MAX(info.operands[0], MAX(info.operands[1], info.operands[2]))].heir;

        if (*heir == 0)
            return add_node(graph, heir, info);
        if (same_node(&nodes[*heir], &info))
            return *heir;
    }

    SxNode *slot = find_slot(graph, &info);
    if (*slot != SX_NODE_NONE)
        return *slot;

    SxNode node = add_node(graph, slot, info);
    if (++graph->n_hashed >= graph->n_slots / 2)
        rehash(graph, 4 * graph->n_slots);
    return node;
}

SxGraph *sx_graph_new(void)
{
    SxGraph *graph = g_new0(SxGraph, 1);

    graph->tables = g_ptr_array_new_with_free_func(g_atomic_rc_box_release);
    rehash(graph, FIRST_SLOTS);
    return graph;
}

GPtrArray *sx_graph_share_tables(const SxGraph *graph)
{
    GPtrArray *tables = g_ptr_array_new_full(graph->tables->len, g_atomic_rc_box_release);

    for (unsigned i = 0; i < graph->tables->len; i++)
        g_ptr_array_add(tables, g_atomic_rc_box_acquire(graph->tables->pdata[i]));
    return tables;
}

SxGraph *sx_graph_copy(const SxGraph *graph)
{
    SxGraph *copy = g_memdup2(graph, sizeof *graph);

    copy->nodes = g_new(SxNodeInfo, copy->capacity = room_for(graph->size));
    if (graph->size)
        memcpy(copy->nodes, graph->nodes, graph->size * sizeof(SxNodeInfo));
    copy->tables = sx_graph_share_tables(graph);
    copy->slots = g_memdup2(graph->slots, graph->n_slots * sizeof(SxNode));
    return copy;
}

void sx_graph_free(SxGraph *graph)
{
    if (!graph)
        return;
    g_free(graph->nodes);
    g_ptr_array_unref(graph->tables);
    g_free(graph->slots);
    g_free(graph);
}

size_t sx_graph_size(const SxGraph *graph)
{
    return graph->size;
}

bool sx_graph_is_constant(const SxGraph *graph, SxNode node, double *value)
{
    SxNodeInfo info = sx_graph_node(graph, node);

    if (info.op == SX_OP_CONSTANT && value)
        *value = info.value;
    return info.op == SX_OP_CONSTANT;
}

bool sx_graph_depends_on(const SxGraph *graph, SxNode node, SxInputKind kind)
{
    return sx_graph_node(graph, node).inputs & 1U << kind;
}

SxNode sx_graph_constant(SxGraph *graph, double value)
{
    return intern(graph, (SxNodeInfo){.op = SX_OP_CONSTANT, .value = value});
}

SxNode sx_graph_input(SxGraph *graph, SxInputKind kind, size_t index)
{
    SxNodeInfo info = {.op = SX_OP_INPUT, .kind = kind, .index = index, .inputs = 1U << kind};

    return intern(graph, info);
}

SxNode sx_graph_unary(SxGraph *graph, SxOp op, SxNode a)
{
    SxNodeInfo operand = sx_graph_node(graph, a);

    if (operand.op == SX_OP_CONSTANT)
        return sx_graph_constant(graph, sx_op_apply(op, operand.value, 0));
    if (op == SX_OP_NEG && operand.op == SX_OP_NEG)
        return operand.operands[0];
    return intern(graph, (SxNodeInfo){.op = op, .operands = {a}});
}

static SxNode whole_power(SxGraph *graph, SxNode base, int n)
{
    if (n < 0)
        return sx_graph_binary(graph, SX_OP_DIV, sx_graph_constant(graph, 1),
                               whole_power(graph, base, -n));
    if (n < 2)
        return n ? base : sx_graph_constant(graph, 1);

    SxNode half = whole_power(graph, base, n / 2);
    SxNode square = sx_graph_binary(graph, SX_OP_MUL, half, half);
    return n % 2 ? sx_graph_binary(graph, SX_OP_MUL, square, base) : square;
}

/* A simpler node for `a op b` where b is constant, or SX_NODE_NONE. A product with 0 is kept, since
 * it must not hide a NaN. */
static SxNode simplify_constant(SxGraph *graph, SxOp op, SxNode a, double b)
{
    if ((op == SX_OP_ADD || op == SX_OP_SUB) && b == 0)
        return a;
    if ((op == SX_OP_MUL || op == SX_OP_DIV) && fabs(b) == 1)
        return b > 0 ? a : sx_graph_unary(graph, SX_OP_NEG, a);
    if (op == SX_OP_POW && b == 0.5)
        return sx_graph_unary(graph, SX_OP_SQRT, a);
    if (op == SX_OP_POW && b == floor(b) && fabs(b) <= MAX_EXPANDED_POWER)
        return whole_power(graph, a, (int)b);
    return SX_NODE_NONE;
}

/* Likewise for `(−a) op b`. The sign moves to where it costs nothing. */
static SxNode simplify_negated(SxGraph *graph, SxOp op, SxNode a, SxNode b)
{
    if (op == SX_OP_ADD)
        return sx_graph_binary(graph, SX_OP_SUB, b, a);
    if ((op == SX_OP_MUL || op == SX_OP_DIV) && sx_graph_is_steady(graph, b) &&
        !sx_graph_is_steady(graph, a))
        return sx_graph_binary(graph, op, a, sx_graph_unary(graph, SX_OP_NEG, b));
    return SX_NODE_NONE;
}

static SxNode simplify(SxGraph *graph, SxOp op, SxNode a, SxNode b)
{
    SxNodeInfo left = sx_graph_node(graph, a), right = sx_graph_node(graph, b);
    SxNode simpler = SX_NODE_NONE;

    if (right.op == SX_OP_CONSTANT)
        simpler = simplify_constant(graph, op, a, right.value);
    if (simpler == SX_NODE_NONE && left.op == SX_OP_NEG)
        simpler = simplify_negated(graph, op, left.operands[0], b);
    if (simpler == SX_NODE_NONE && op == SX_OP_SUB && right.op == SX_OP_NEG)
        simpler = sx_graph_binary(graph, SX_OP_ADD, a, right.operands[0]);
    if (simpler == SX_NODE_NONE && op == SX_OP_DIV)
        simpler = sx_graph_remove_singularity(graph, a, b);
    return simpler;
}

SxNode sx_graph_binary(SxGraph *graph, SxOp op, SxNode a, SxNode b)
{
    bool commutes = op == SX_OP_ADD || op == SX_OP_MUL;
    double x, y;

    if (op != SX_OP_NOISE && sx_graph_is_constant(graph, a, &x) &&
        sx_graph_is_constant(graph, b, &y))
        return sx_graph_constant(graph, sx_op_apply(op, x, y));

    SxNode simpler = simplify(graph, op, a, b);
    if (simpler == SX_NODE_NONE && commutes)
        simpler = simplify(graph, op, b, a);
    if (simpler != SX_NODE_NONE)
        return simpler;
    if (commutes && a > b)
        return intern(graph, (SxNodeInfo){.op = op, .operands = {b, a}});
    return intern(graph, (SxNodeInfo){.op = op, .operands = {a, b}});
}

SxNode sx_graph_if(SxGraph *graph, SxNode condition, SxNode then, SxNode otherwise)
{
    double truth = 1;

    if (sx_graph_is_constant(graph, condition, &truth) || then == otherwise)
        return truth != 0 ? then : otherwise;
    return intern(graph, (SxNodeInfo){.op = SX_OP_IF, .operands = {condition, then, otherwise}});
}

SxNode sx_graph_join(SxGraph *graph, SxOp op, SxNode a, SxNode b)
{
    return intern(
        graph,
        (SxNodeInfo){.op = op, .inputs = op == SX_OP_LIST ? 0 : SX_PROJECTED, .operands = {a, b}});
}

size_t sx_graph_add_table(SxGraph *graph, const SxLookup *table)
{
    size_t size = table->count * sizeof(double);
    SxLookup *copy = g_atomic_rc_box_alloc(sizeof *copy + size);

    *copy = *table;
    copy->values = size ? memcpy(copy + 1, table->values, size) : NULL;
    g_ptr_array_add(graph->tables, copy);
    return graph->tables->len - 1;
}

SxNode sx_graph_lookup(SxGraph *graph, size_t table, SxNode x)
{
    double value;

    if (sx_graph_is_constant(graph, x, &value))
        return sx_graph_constant(graph, sx_op_lookup(graph->tables->pdata[table], value));
    return intern(graph, (SxNodeInfo){.op = SX_OP_TABLE, .index = table, .operands = {x}});
}

/* With no `inputs`, every node counts. */
static inline GArray *reach(const SxGraph *graph, const SxNode *nodes, size_t count,
                            unsigned inputs)
{
    g_autofree bool *needed = g_new0(bool, graph->size);
    SxNode end = 0, n_needed = 0;

    for (size_t i = 0; i < count; i++) {
        needed[nodes[i]] = true;
        end = MAX(end, nodes[i] + 1);
    }
    for (SxNode node = end; node-- > 0;) {
        const SxNodeInfo *info = &graph->nodes[node];

        if (needed[node] && inputs)
            needed[node] = info->inputs & inputs;
        if (!needed[node])
            continue;
        for (unsigned i = 0, arity = sx_op_arity(info->op); i < arity; i++)
            needed[info->operands[i]] = true;
        n_needed++;
    }

    GArray *reached = g_array_set_size(g_array_new(false, false, sizeof(SxNode)), n_needed);
    for (SxNode node = 0, k = 0; k < n_needed; k += needed[node++])
        g_array_index(reached, SxNode, k) = node;
    return reached;
}

GArray *sx_graph_reach(const SxGraph *graph, const SxNode *nodes, size_t count)
{
    return reach(graph, nodes, count, 0);
}

GArray *sx_graph_reach_varying(const SxGraph *graph, const SxNode *nodes, size_t count,
                               unsigned inputs)
{
    return reach(graph, nodes, count, inputs);
}

SxNode *sx_graph_list_nodes(const SxGraph *graph)
{
    SxNode *images = g_new(SxNode, graph->size);

    for (SxNode node = 0; node < graph->size; node++)
        images[node] = node;
    return images;
}

SxNode sx_graph_rebuild(SxGraph *graph, SxNode node, const SxNode *images)
{
    SxNodeInfo info = sx_graph_node(graph, node);
    const SxNode *operands = info.operands;
    bool changed = false;

    for (unsigned k = 0; k < sx_op_arity(info.op); k++)
        changed |= images[operands[k]] != operands[k];
    if (!changed)
        return node;
    if (info.op == SX_OP_TABLE)
        return sx_graph_lookup(graph, info.index, images[operands[0]]);
    if (info.op >= SX_OP_LIST)
        return sx_graph_join(graph, info.op, images[operands[0]], images[operands[1]]);
    switch (sx_op_arity(info.op)) {
    case 1:
        return sx_graph_unary(graph, info.op, images[operands[0]]);
    case 2:
        return sx_graph_binary(graph, info.op, images[operands[0]], images[operands[1]]);
    default:
        return sx_graph_if(graph, images[operands[0]], images[operands[1]], images[operands[2]]);
    }
}

void sx_graph_substitute(SxGraph *graph, const SxNode *nodes, size_t count,
                         const SxNode *const replacements[SX_N_INPUT_KINDS], SxNode *results)
{
    g_autoptr(GArray) reached = sx_graph_reach(graph, nodes, count);
    g_autofree SxNode *images = g_new(SxNode, sx_graph_size(graph));

    for (unsigned i = 0; i < reached->len; i++) {
        SxNode node = g_array_index(reached, SxNode, i);
        SxNodeInfo info = sx_graph_node(graph, node);

        images[node] = info.op == SX_OP_INPUT && replacements[info.kind]
                           ? replacements[info.kind][info.index]
                           : sx_graph_rebuild(graph, node, images);
    }
    for (size_t i = 0; i < count; i++)
        results[i] = images[nodes[i]];
}
