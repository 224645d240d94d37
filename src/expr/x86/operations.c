#include "expr/x86/operations.h"

#include "expr/kernel.h"
#include "expr/scalar.h"

/* Of vroundsd, with no exception raised for a fraction. */
enum {
    DOWNWARDS = 9,
    UPWARDS = 10,
};

const double sx_x86_constants[][2] = {
    [SX_X86_ZERO] = {0, 0},
    [SX_X86_ONE] = {1, 1},
    [SX_X86_SIGN] = {-0.0, -0.0},
    [SX_X86_INFINITY] = {INFINITY, INFINITY},
};

static SxPlace pair(SxX86Constant which)
{
    SxPlace place = sx_x86_constant(which);

    place.mem.size *= 2;
    return place;
}

SxPlace sx_x86_compare(SxAssembler *self, unsigned scratch, SxPlace a, SxX86Predicate predicate,
                       SxPlace b)
{
    EMIT(VCMPSD, sx_x86_xmm(scratch), a, b, sx_x86_immediate(predicate));
    return sx_x86_xmm(scratch);
}

/* It uses the last scratch register too. */
SxPlace sx_x86_magnitude(SxAssembler *self, unsigned scratch, SxPlace a)
{
    SxPlace sign = sx_x86_xmm(SX_N_SCRATCH - 1);

    sx_x86_move(self, sign, sx_x86_constant(SX_X86_SIGN));
    EMIT(VANDNPD, sx_x86_xmm(scratch), sign, a);
    return sx_x86_xmm(scratch);
}

void sx_x86_assign(SxAssembler *self, uint32_t slot, SxPlace from)
{
    SxPlace out = sx_x86_claim(self, slot);

    sx_x86_move(self, out, from);
    sx_x86_store(self, slot, out);
}

/* The last instruction of an operation, which gives the slot its value. */
static void finish(SxAssembler *self, uint32_t slot, ZydisMnemonic mnemonic, SxPlace a, SxPlace b)
{
    SxPlace out = sx_x86_claim(self, slot);

    SX_X86(self, mnemonic, out, a, b);
    sx_x86_store(self, slot, out);
}

static ZydisMnemonic mnemonic_of(SxOp op)
{
    static const ZydisMnemonic mnemonics[] = {
        [SX_OP_ADD] = ZYDIS_MNEMONIC_VADDSD, [SX_OP_SUB] = ZYDIS_MNEMONIC_VSUBSD,
        [SX_OP_MUL] = ZYDIS_MNEMONIC_VMULSD, [SX_OP_DIV] = ZYDIS_MNEMONIC_VDIVSD,
        [SX_OP_MIN] = ZYDIS_MNEMONIC_VMINSD, [SX_OP_MAX] = ZYDIS_MNEMONIC_VMAXSD,
    };

    return mnemonics[op];
}

/* Only the second operand may be in memory. */
static void find_operands(SxAssembler *self, SxOp op, const SxInstruction *at, SxPlace places[2])
{
    bool swap = (op == SX_OP_ADD || op == SX_OP_MUL) &&
                sx_x86_find(self, at->a).type == ZYDIS_OPERAND_TYPE_MEMORY;

    places[0] = sx_x86_fetch(self, swap ? at->b : at->a, 0);
    places[1] = sx_x86_find(self, swap ? at->a : at->b);
}

static void fused(SxAssembler *self, const SxInstruction *at)
{
    SxFusion fusion = sx_fusions[at->code];
    SxPlace inner = sx_x86_xmm(0), operands[2];

    find_operands(self, fusion.inner, at, operands);
    SX_X86(self, mnemonic_of(fusion.inner), inner, operands[0], operands[1]);
    if (fusion.swapped)
        finish(self, at->out, mnemonic_of(fusion.outer), sx_x86_fetch(self, at->c, 1), inner);
    else
        finish(self, at->out, mnemonic_of(fusion.outer), inner, sx_x86_find(self, at->c));
}

static SxPlace is_nonzero(SxAssembler *self, uint32_t slot, unsigned scratch)
{
    return sx_x86_compare(self, scratch, sx_x86_fetch(self, slot, scratch), SX_X86_NOT_EQUAL,
                          sx_x86_constant(SX_X86_ZERO));
}

/* The mask of a comparison or of logic. */
static SxPlace decide(SxAssembler *self, const SxInstruction *at)
{
    static const SxX86Predicate predicates[] = {
        [SX_OP_LESS] = SX_X86_LESS,           [SX_OP_LESS_EQUAL] = SX_X86_LESS_EQUAL,
        [SX_OP_EQUAL] = SX_X86_EQUAL,         [SX_OP_NOT] = SX_X86_EQUAL, /* to slot 0 */
        [SX_OP_NOT_EQUAL] = SX_X86_NOT_EQUAL,
    };

    if (at->code != SX_OP_AND && at->code != SX_OP_OR)
        return sx_x86_compare(self, 0, sx_x86_fetch(self, at->a, 0), predicates[at->code],
                              sx_x86_find(self, at->b));

    SxPlace a = is_nonzero(self, at->a, 0), b = is_nonzero(self, at->b, 1);
    SX_X86(self, at->code == SX_OP_AND ? ZYDIS_MNEMONIC_VANDPD : ZYDIS_MNEMONIC_VORPD, a, a, b);
    return a;
}

/* These pass on a NaN in `a`, which the processor's instructions would not. A mask is one. */
static void step_or_extreme(SxAssembler *self, const SxInstruction *at)
{
    SxPlace a = sx_x86_fetch(self, at->a, 0), value = sx_x86_xmm(0);
    SxPlace undefined = sx_x86_compare(self, 1, a, SX_X86_UNORDERED, a);

    if (at->code == SX_OP_HEAV) {
        sx_x86_compare(self, 0, a, SX_X86_GREATER_EQUAL, sx_x86_constant(SX_X86_ZERO));
        EMIT(VANDPD, value, value, pair(SX_X86_ONE));
    } else {
        SX_X86(self, mnemonic_of(at->code), value, a, sx_x86_find(self, at->b));
    }
    finish(self, at->out, ZYDIS_MNEMONIC_VORPD, value, undefined);
}

static SxPlace round_off(SxAssembler *self, unsigned scratch, SxPlace a, unsigned direction)
{
    EMIT(VROUNDSD, sx_x86_xmm(scratch), a, a, sx_x86_immediate(direction));
    return sx_x86_xmm(scratch);
}

static void modulo(SxAssembler *self, const SxInstruction *at)
{
    SxPlace size = sx_x86_magnitude(self, 1, sx_x86_fetch(self, at->b, 1));
    SxPlace a = sx_x86_fetch(self, at->a, 0), rest = sx_x86_xmm(2);

    EMIT(VDIVSD, rest, a, size);
    EMIT(VMULSD, rest, size, round_off(self, 2, rest, DOWNWARDS));
    EMIT(VSUBSD, rest, a, rest);
    sx_x86_move(self, size, sx_x86_constant(SX_X86_ZERO));
    finish(self, at->out, ZYDIS_MNEMONIC_VMAXSD, size, rest);
}

static void choose(SxAssembler *self, const SxInstruction *at)
{
    SxPlace mask = is_nonzero(self, at->a, 0), then = sx_x86_xmm(1);

    EMIT(VANDPD, then, mask, sx_x86_fetch(self, at->b, 1));
    EMIT(VANDNPD, mask, mask, sx_x86_fetch(self, at->c, 2));
    finish(self, at->out, ZYDIS_MNEMONIC_VORPD, then, mask);
}

/* Everything else is a call of one of these. */
typedef double Routine(double a, double b, const SxInstruction *at, SxMachine *machine);

#define ROUTINE(name, value)                                                                 \
    static double do_##name(double a, double b, const SxInstruction *at, SxMachine *machine) \
    {                                                                                        \
        G_GNUC_UNUSED const SxTape *tape = machine->tape;                                    \
        return value;                                                                        \
    }
SX_LONG_OPS(ROUTINE)
ROUTINE(RECALL, sx_machine_recall(machine, a, b))
ROUTINE(RAISE, sx_powers_raise((SxPowers *)&machine->registers[at->c], a, b))
ROUTINE(BUNDLES, (sx_schedule_run_bundles(&tape->schedule, at, machine->registers), 0))
ROUTINE(ANY, sx_instruction_apply(tape, machine->seed, at, a, b))

static void call(SxAssembler *self, const SxInstruction *at)
{
#define LISTED(name, value) [SX_OP_##name] = do_##name,
    static Routine *const routines[] = {
        SX_LONG_OPS(LISTED) LISTED(RECALL, )[SX_CODE_BUNDLES] = do_BUNDLES,
        [SX_CODE_RAISE] = do_RAISE,
    };
    Routine *routine = routines[at->code] ? routines[at->code] : do_ANY;

    if (at->code != SX_CODE_BUNDLES) {
        sx_x86_move(self, sx_x86_xmm(0), sx_x86_find(self, at->a));
        sx_x86_move(self, sx_x86_xmm(1), sx_x86_find(self, at->b));
    }
    EMIT(MOV, REGISTER(RDI), sx_x86_immediate((uintptr_t)at));
    EMIT(MOV, REGISTER(RSI), sx_x86_register(MACHINE));
    EMIT(MOV, REGISTER(RAX), sx_x86_immediate((uintptr_t)routine));
    EMIT(CALL, REGISTER(RAX));
    self->held = (SxHoldings){0};
    if (at->code != SX_CODE_BUNDLES)
        sx_x86_assign(self, at->out, sx_x86_xmm(0));
}

void sx_x86_operate(SxAssembler *self, const SxInstruction *at)
{
    SxPlace operands[2];

    switch (at->code) {
    case SX_OP_ADD ... SX_OP_DIV:
        find_operands(self, at->code, at, operands);
        finish(self, at->out, mnemonic_of(at->code), operands[0], operands[1]);
        break;
    case SX_FIRST_FUSED ... SX_N_CODES - 1:
        fused(self, at);
        break;
    case SX_OP_NEG:
        finish(self, at->out, ZYDIS_MNEMONIC_VXORPD, sx_x86_fetch(self, at->a, 0),
               pair(SX_X86_SIGN));
        break;
    case SX_OP_ABS:
        sx_x86_assign(self, at->out, sx_x86_magnitude(self, 0, sx_x86_fetch(self, at->a, 0)));
        break;
    case SX_OP_SQRT:
        operands[0] = sx_x86_fetch(self, at->a, 0);
        finish(self, at->out, ZYDIS_MNEMONIC_VSQRTSD, operands[0], operands[0]);
        break;
    case SX_OP_FLOOR:
    case SX_OP_CEIL:
        sx_x86_assign(self, at->out,
                      round_off(self, 0, sx_x86_fetch(self, at->a, 0),
                                at->code == SX_OP_FLOOR ? DOWNWARDS : UPWARDS));
        break;
    case SX_OP_NOT:
    case SX_OP_LESS ... SX_OP_OR:
        finish(self, at->out, ZYDIS_MNEMONIC_VANDPD, decide(self, at), pair(SX_X86_ONE));
        break;
    case SX_OP_HEAV:
    case SX_OP_MIN:
    case SX_OP_MAX:
        step_or_extreme(self, at);
        break;
    case SX_OP_MOD:
        modulo(self, at);
        break;
    case SX_OP_IF:
        choose(self, at);
        break;
    default:
        call(self, at);
    }
}
