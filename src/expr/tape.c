/* Compiling a graph to a tape.
 *
 * One sweep counts how often each node is used. A second fuses an addition, subtraction or product
 * that is used once into its user. A third emits instructions in the graph's order and hands each
 * temporary register on after its last use, so that a batch of points stays in the nearest cache.
 */
#include "expr/graph-private.h"
#include "expr/native.h"
#include "expr/projection.h"

enum {
    PATIENCE = 2048 /* evaluations, which take about as long as making native code */
};

const SxFusion sx_fusions[SX_N_CODES] = {
#define X(name, inner, outer, swapped, value) \
    [SX_CODE_##name] = {SX_OP_##inner, SX_OP_##outer, swapped},
    SX_FUSED(X)
#undef X
};

/* What the compiler knows of one node. */
typedef struct {
    uint32_t uses; /* by instructions not yet emitted; an output has one more */
    uint32_t home; /* its register */
    SxNode operands[3];
    uint16_t code;
    uint8_t arity;
    bool absorbed; /* fused into its user */
} Plan;

typedef struct {
    const SxGraph *graph;
    const SxNode *order;
    size_t count;
    Plan *plans;
    SxTape *tape;
    GArray *vacant; /* of uint32_t: temporaries free for reuse */
} Compiler;

static void count_uses(Compiler *compiler)
{
    for (size_t i = 0; i < compiler->count; i++) {
        SxNodeInfo info = sx_graph_node(compiler->graph, compiler->order[i]);
        Plan *plan = &compiler->plans[compiler->order[i]];

        plan->code = info.op;
        plan->arity = sx_op_arity(info.op);
        for (unsigned k = 0; k < plan->arity; k++) {
            plan->operands[k] = info.operands[k];
            compiler->plans[info.operands[k]].uses++;
        }
    }
}

static bool is_multiple(const Compiler *compiler, const Plan *plan)
{
    return plan->code == SX_OP_MUL && (sx_graph_is_steady(compiler->graph, plan->operands[0]) ||
                                       sx_graph_is_steady(compiler->graph, plan->operands[1]));
}

/* A weighted term is fused even if it is shared, so that all the sums of a network look alike. */
static bool fuse_operand(Compiler *compiler, Plan *plan, unsigned side)
{
    SxNode node = plan->operands[side], other = plan->operands[1 - side];
    Plan *inner = &compiler->plans[node];
    bool swapped = side == 1 && plan->code != SX_OP_ADD && plan->code != SX_OP_MUL;
    bool summand = plan->code == SX_OP_ADD && is_multiple(compiler, inner);

    if ((inner->uses != 1 && !summand) || sx_graph_is_steady(compiler->graph, node))
        return false;
    for (unsigned code = SX_FIRST_FUSED; code < SX_N_CODES; code++) {
        SxFusion fusion = sx_fusions[code];

        if (fusion.inner == inner->code && fusion.outer == plan->code &&
            fusion.swapped == swapped) {
            *plan = (Plan){plan->uses, 0, {inner->operands[0], inner->operands[1], other}, code, 3};
            inner->absorbed = --inner->uses == 0;
            for (unsigned k = 0; k < 2 && !inner->absorbed; k++)
                compiler->plans[inner->operands[k]].uses++;
            return true;
        }
    }
    return false;
}

static void fuse(Compiler *compiler)
{
    for (size_t i = 0; i < compiler->count; i++) {
        Plan *plan = &compiler->plans[compiler->order[i]];

        /* The later operand first: it is the likelier to be waited for. */
        unsigned later = plan->operands[1] > plan->operands[0];
        if (plan->arity == 2 && !fuse_operand(compiler, plan, later))
            fuse_operand(compiler, plan, 1 - later);
    }
}

/* Also lists the inputs, so that each kind need not be looked for among all the nodes. */
static void place_constants(Compiler *compiler, GArray *inputs)
{
    GArray *values = g_array_new(false, true, sizeof(double));

    g_array_set_size(values, 1); /* register 0, which unused operands name */
    for (size_t i = 0; i < compiler->count; i++) {
        SxNode node = compiler->order[i];

        if (compiler->plans[node].code == SX_OP_INPUT) {
            g_array_append_val(inputs, node);
        } else if (compiler->plans[node].code == SX_OP_CONSTANT) {
            compiler->plans[node].home = values->len;
            g_array_append_vals(values, &(double){sx_graph_node(compiler->graph, node).value}, 1);
        }
    }
    compiler->tape->n_registers = compiler->tape->n_constants = values->len;
    compiler->tape->constants = (double *)g_array_free(values, false);
}

static int compare_indices(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;

    return (x > y) - (x < y);
}

static void place_inputs(Compiler *compiler, const GArray *inputs, SxInputKind kind)
{
    typedef struct {
        uint32_t index;
        SxNode node;
    } Input;
    g_autoptr(GArray) found = g_array_new(false, false, sizeof(Input));
    SxTape *tape = compiler->tape;

    for (unsigned i = 0; i < inputs->len; i++) {
        SxNode node = g_array_index(inputs, SxNode, i);
        SxNodeInfo info = sx_graph_node(compiler->graph, node);

        if (info.kind == kind)
            g_array_append_vals(found, &(Input){info.index, node}, 1);
    }
    g_array_sort(found, compare_indices);

    tape->inputs[kind] = (SxInputs){tape->n_registers, found->len, g_new(uint32_t, found->len)};
    for (unsigned i = 0; i < found->len; i++) {
        Input input = g_array_index(found, Input, i);
        tape->inputs[kind].indices[i] = input.index;
        compiler->plans[input.node].home = tape->n_registers++;
    }
}

/* The register of an operand, which falls vacant if this was the last use of a temporary. */
static uint32_t use(Compiler *compiler, SxNode node)
{
    Plan *plan = &compiler->plans[node];

    if (--plan->uses == 0 && plan->home >= compiler->tape->n_kept)
        g_array_append_val(compiler->vacant, plan->home);
    return plan->home;
}

static uint32_t allocate(Compiler *compiler)
{
    GArray *vacant = compiler->vacant;

    if (vacant->len == 0)
        return compiler->tape->n_registers++;

    uint32_t home = g_array_index(vacant, uint32_t, vacant->len - 1);
    g_array_set_size(vacant, vacant->len - 1);
    return home;
}

void sx_program_link(SxInstruction *program, size_t count)
{
    uint32_t latest = UINT32_MAX;

    for (SxInstruction *at = program; at < program + count; at++) {
        unsigned fresh = (at->a == latest ? SX_FRESH_A : 0) | (at->b == latest ? SX_FRESH_B : 0);

        at->entry = at->code * SX_N_FRESH + (!fresh && at->c == latest ? SX_FRESH_C : fresh);
        /* What follows a copy that skips is reached from a branch. */
        latest = at->out && !(at->code == SX_CODE_COPY && at->count) ? at->out : UINT32_MAX;
        if (at->code == SX_CODE_CARRY)
            latest = at->a;
    }
}

static SxInstruction *emit(Compiler *compiler, bool steady)
{
    SxInstruction *program = g_new(SxInstruction, compiler->count + 1);
    size_t length = 0;

    for (size_t i = 0; i < compiler->count; i++) {
        SxNode node = compiler->order[i];
        Plan *plan = &compiler->plans[node];
        uint32_t operands[3] = {0};

        if (plan->arity == 0 || plan->absorbed ||
            sx_graph_is_steady(compiler->graph, node) != steady)
            continue;
        for (unsigned k = 0; k < plan->arity; k++)
            operands[k] = use(compiler, plan->operands[k]);
        plan->home = allocate(compiler);

        program[length++] = (SxInstruction){
            .code = plan->code,
            .out = plan->home,
            .a = operands[0],
            .b = operands[1],
            .c = operands[2],
            .table = sx_graph_node(compiler->graph, node).index,
        };
    }
    program[length++] = (SxInstruction){SX_CODE_END};
    sx_program_link(program, length);
    return g_renew(SxInstruction, program, length);
}

static SxTape *compile(const SxGraph *graph, const SxNode *outputs, size_t count)
{
    g_autoptr(GArray) order = sx_graph_reach(graph, outputs, count);
    g_autoptr(GArray) vacant = g_array_new(false, false, sizeof(uint32_t));
    g_autoptr(GArray) inputs = g_array_new(false, false, sizeof(SxNode));
    g_autofree Plan *plans = g_new0(Plan, sx_graph_size(graph));
    SxTape *tape = g_atomic_rc_box_new0(SxTape);
    Compiler compiler = {graph, (SxNode *)order->data, order->len, plans, tape, vacant};

    count_uses(&compiler);
    for (size_t i = 0; i < count; i++)
        plans[outputs[i]].uses++;
    fuse(&compiler);

    place_constants(&compiler, inputs);
    for (SxInputKind kind = 0; kind < SX_N_INPUT_KINDS; kind++)
        place_inputs(&compiler, inputs, kind);
    tape->n_given = tape->n_registers;
    tape->n_kept = SIZE_MAX;
    tape->prelude = emit(&compiler, true);
    tape->n_kept = tape->n_registers;
    tape->body = emit(&compiler, false);

    tape->patience = sx_native_patience(PATIENCE);
    tape->n_outputs = count;
    tape->outputs = g_new(uint32_t, count);
    for (size_t i = 0; i < count; i++)
        tape->outputs[i] = plans[outputs[i]].home;
    tape->tables = sx_graph_share_tables(graph);
    tape->schedule = (SxSchedule){tape->body, tape->outputs, tape->n_registers};
    return tape;
}

SxTape *sx_tape_new(const SxGraph *graph, const SxNode *outputs, size_t count)
{
    if (!sx_graph_is_projected(graph, outputs, count))
        return compile(graph, outputs, count);

    g_autoptr(SxGraph) copy = sx_graph_copy(graph);
    g_autofree SxNode *unrolled = g_new(SxNode, count);
    sx_graph_unroll(copy, outputs, count, unrolled);
    return compile(copy, unrolled, count);
}

SxTape *sx_tape_ref(const SxTape *tape)
{
    return g_atomic_rc_box_acquire((SxTape *)tape);
}

static void clear_tape(void *data)
{
    SxTape *tape = data;

    if (tape->schedule.program != tape->body)
        sx_schedule_clear(&tape->schedule);
    sx_native_free(tape->native);
    g_free(tape->prelude);
    g_free(tape->body);
    g_free(tape->constants);
    for (SxInputKind kind = 0; kind < SX_N_INPUT_KINDS; kind++)
        g_free(tape->inputs[kind].indices);
    g_free(tape->outputs);
    g_ptr_array_unref(tape->tables);
}

void sx_tape_unref(SxTape *tape)
{
    if (tape)
        g_atomic_rc_box_release_full(tape, clear_tape);
}

size_t sx_tape_size(const SxTape *tape)
{
    size_t count = 0;

    while (tape->body[count].code != SX_CODE_END)
        count++;
    return count;
}

size_t sx_tape_find_input(const SxTape *tape, SxInputKind kind, size_t index)
{
    const SxInputs *inputs = &tape->inputs[kind];
    const uint32_t *found = inputs->count ? bsearch(&(uint32_t){index}, inputs->indices,
                                                    inputs->count, sizeof *found, compare_indices)
                                          : NULL;

    return found ? inputs->first + (size_t)(found - inputs->indices) : SX_NONE;
}

bool sx_tape_reads(const SxTape *tape, SxInputKind kind, size_t index)
{
    return sx_tape_find_input(tape, kind, index) != SX_NONE;
}
