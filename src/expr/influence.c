/* Whether an input matters at the present parameters: noise times σ = 0 does not.
 *
 * The tape is run on three abstract values instead of numbers. */
#include "expr/tape-private.h"

typedef enum {
    ZERO,       /* zero wherever it is defined */
    UNAFFECTED, /* anything, but the same whatever the input */
    AFFECTED,
} Influence;

static Influence combine(SxOp op, Influence a, Influence b)
{
    if ((op == SX_OP_MUL && b == ZERO) ||
        ((op == SX_OP_MUL || op == SX_OP_DIV || op == SX_OP_NEG || op == SX_OP_SQRT) && a == ZERO))
        return ZERO;
    return MAX(MAX(a, b), op == SX_OP_ADD || op == SX_OP_SUB ? ZERO : UNAFFECTED);
}

static Influence propagate(const SxInstruction *at, const Influence *registers)
{
    Influence a = registers[at->a], b = registers[at->b], c = registers[at->c];
    SxFusion fusion = sx_fusions[at->code];

    if (at->code == SX_OP_IF)
        return a == ZERO ? c : a == AFFECTED ? a : MAX(b, c);
    if (at->code < SX_FIRST_FUSED)
        return combine(at->code, a, b);

    Influence inner = combine(fusion.inner, a, b);
    return fusion.swapped ? combine(fusion.outer, c, inner) : combine(fusion.outer, inner, c);
}

bool sx_machine_is_affected(SxMachine *machine, SxInputKind kind)
{
    const SxTape *tape = machine->tape;

    if (tape->inputs[kind].count == 0)
        return false;

    g_autofree Influence *registers = g_new0(Influence, tape->n_registers);
    sx_machine_prepare(machine);
    for (size_t i = 0; i < tape->n_kept; i++)
        registers[i] = machine->registers[i] == 0 ? ZERO : UNAFFECTED;
    for (SxInputKind other = 0; other < SX_N_INPUT_KINDS; other++) {
        SxInputs inputs = tape->inputs[other];

        for (size_t i = 0; other != SX_INPUT_PARAMETER && i < inputs.count; i++)
            registers[inputs.first + i] = other == kind ? AFFECTED : UNAFFECTED;
    }

    for (const SxInstruction *at = tape->body; at->code != SX_CODE_END; at++)
        registers[at->out] = propagate(at, registers);
    for (size_t j = 0; j < tape->n_outputs; j++)
        if (registers[tape->outputs[j]] == AFFECTED)
            return true;
    return false;
}
