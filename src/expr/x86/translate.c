/* A program becomes a function in one pass, an instruction at a time.
 *
 * Whatever would make a turn the last sets the lowest bit of EBP. That is tested once, at the end,
 * so nothing else waits for it. A loop's first few variables stay in XMM registers from one turn to
 * the next. */
#include "expr/x86/translate.h"

#include "expr/x86/operations.h"

#define ZERO sx_x86_constant(SX_X86_ZERO)

/* The last is there to align the stack. */
static const ZydisRegister saved[] = {
    SX_SLOTS, ZYDIS_REGISTER_RBP, MACHINE, LINES, LINE, CONSTANTS, ZYDIS_REGISTER_RCX,
};

static void stop_if(SxAssembler *self, SxPlace mask)
{
    EMIT(VMOVMSKPD, REGISTER(EAX), mask);
    EMIT(OR, REGISTER(EBP), REGISTER(EAX));
}

static void stop_unless_finite(SxAssembler *self, SxPlace a)
{
    stop_if(self, sx_x86_compare(self, 1, sx_x86_magnitude(self, 1, a), SX_X86_NOT_LESS,
                                 sx_x86_constant(SX_X86_INFINITY)));
}

/* As sx_crosses() says. */
static void stop_if_crossed(SxAssembler *self, const SxInstruction *at, SxPlace after)
{
    if (at->b == SX_WATCH_ZERO) {
        stop_if(self, sx_x86_compare(self, 1, after, SX_X86_EQUAL, ZERO));
        return;
    }

    bool rising = at->b == SX_WATCH_RISING;
    SxPlace short_of = sx_x86_compare(self, 1, sx_x86_fetch(self, at->out, 1),
                                      rising ? SX_X86_LESS : SX_X86_GREATER, ZERO);
    SxPlace reached =
        sx_x86_compare(self, 2, after, rising ? SX_X86_GREATER_EQUAL : SX_X86_LESS_EQUAL, ZERO);
    EMIT(VANDPD, reached, reached, short_of);
    stop_if(self, reached);
}

/* The instructions that write in the table. */
static void hand_on(SxAssembler *self, const SxInstruction *at)
{
    SxPlace a = sx_x86_fetch(self, at->a, 0);

    sx_x86_move(self, sx_x86_element(LINE, at->column), a);
    if (at->code == SX_CODE_CARRY) {
        stop_if(self, sx_x86_compare(self, 1, sx_x86_magnitude(self, 1, a), SX_X86_NOT_LESS_EQUAL,
                                     sx_x86_find(self, at->b)));
        sx_x86_assign(self, at->out, a);
    } else if (at->code == SX_CODE_WATCH) {
        stop_unless_finite(self, a);
        stop_if_crossed(self, at, a);
        sx_x86_assign(self, at->out, a);
    } else if (at->code == SX_CODE_INSIST) {
        stop_if(self, sx_x86_compare(self, 1, a, SX_X86_EQUAL, ZERO));
    }
}

static void translate(SxAssembler *self, const SxInstruction *at, const SxInstruction *end);

/* One side of an `if`. It leaves in XMM0 what the copy that ends it would give. */
static void translate_side(SxAssembler *self, const SxInstruction *first, const SxInstruction *copy)
{
    translate(self, first, copy);
    sx_x86_move(self, sx_x86_xmm(0), sx_x86_find(self, copy->a));
}

/* Returns the last instruction of the `if`. */
static const SxInstruction *translate_branch(SxAssembler *self, const SxInstruction *at)
{
    const SxInstruction *leap = at + at->count, *last = leap + leap->count;

    EMIT(VMOVMSKPD, REGISTER(EAX),
         sx_x86_compare(self, 0, sx_x86_fetch(self, at->a, 0), SX_X86_EQUAL, ZERO));
    EMIT(TEST, REGISTER(EAX), sx_x86_immediate(1));

    size_t to_otherwise = sx_x86_jump(self, ZYDIS_MNEMONIC_JNZ);
    SxHoldings before = self->held;
    translate_side(self, at + 1, leap);

    size_t to_end = sx_x86_jump(self, ZYDIS_MNEMONIC_JMP);
    SxHoldings then = self->held;
    sx_x86_aim(self, to_otherwise, self->bytes->len);
    self->held = before;
    translate_side(self, leap + 1, last);

    sx_x86_aim(self, to_end, self->bytes->len);
    sx_x86_meet(self, &then);
    sx_x86_assign(self, last->out, sx_x86_xmm(0));
    return last;
}

static void translate(SxAssembler *self, const SxInstruction *at, const SxInstruction *end)
{
    for (; at < end; at++) {
        switch (at->code) {
        case SX_CODE_BRANCH:
            at = translate_branch(self, at);
            break;
        case SX_CODE_COPY:
            sx_x86_assign(self, at->out, sx_x86_find(self, at->a));
            break;
        case SX_CODE_FEED:
            sx_x86_assign(self, at->out, sx_x86_element(LINE, at->column));
            break;
        case SX_CODE_KEEP ... SX_CODE_INSIST:
            hand_on(self, at);
            break;
        case SX_OP_RECALL:
            sx_x86_operate(self, at);
            stop_if(self, sx_x86_compare(self, 1, sx_x86_fetch(self, at->out, 0), SX_X86_UNORDERED,
                                         ZERO));
            break;
        default:
            if (at + 1 < end && at[1].code < SX_N_CODES)
                self->fleeting = at[1].out;
            sx_x86_operate(self, at);
            self->fleeting = 0;
        }
    }
}

static SxPlace member(ZydisRegister base, size_t offset)
{
    return sx_x86_memory(base, offset, sizeof(void *));
}

static void translate_loop(SxAssembler *self, const SxInstruction *program,
                           const SxInstruction *end)
{
    SxPlace line = sx_x86_register(LINE);

    for (const SxInstruction *at = program; at < end; at++)
        if (at->code == SX_CODE_CARRY)
            sx_x86_pin(self, at->out);
    EMIT(MOV, sx_x86_register(LINES), REGISTER(RSI));
    EMIT(MOV, line, member(LINES, offsetof(SxLines, first)));
    sx_x86_load_pinned(self);

    size_t head = self->bytes->len;
    translate(self, program, end);
    sx_x86_load_pinned(self);

    EMIT(MOV, REGISTER(RAX), line);
    EMIT(TEST, REGISTER(EBP), sx_x86_immediate(1));
    size_t to_end = sx_x86_jump(self, ZYDIS_MNEMONIC_JNZ);
    EMIT(ADD, line, sx_x86_immediate(end->count * sizeof(double)));
    EMIT(CMP, REGISTER(RAX), member(LINES, offsetof(SxLines, last)));
    sx_x86_aim(self, sx_x86_jump(self, ZYDIS_MNEMONIC_JNZ), head);
    sx_x86_aim(self, to_end, self->bytes->len);
}

static void take_point(SxAssembler *self, const SxTape *tape)
{
    SxInputs time = tape->inputs[SX_INPUT_TIME], state = tape->inputs[SX_INPUT_STATE];

    if (time.count)
        sx_x86_assign(self, time.first, sx_x86_xmm(0));
    for (uint32_t i = 0; i < state.count; i++)
        sx_x86_assign(self, state.first + i, sx_x86_element(ZYDIS_REGISTER_RSI, state.indices[i]));
    EMIT(MOV, sx_x86_register(LINE), REGISTER(RDX));
}

/* x − x has no bit set unless x is infinite or NaN. */
static void deliver_outputs(SxAssembler *self, const SxTape *tape)
{
    SxPlace difference = sx_x86_xmm(1), all = sx_x86_xmm(2);

    EMIT(VXORPD, all, all, all);
    for (size_t j = 0; j < tape->n_outputs; j++) {
        SxPlace output = sx_x86_fetch(self, tape->schedule.outputs[j], 0);

        sx_x86_move(self, sx_x86_element(LINE, j), output);
        EMIT(VSUBSD, difference, output, output);
        EMIT(VORPD, all, all, difference);
    }
    EMIT(VUCOMISD, all, all);
    EMIT(SETNP, REGISTER(AL));
}

static void enter(SxAssembler *self)
{
    sx_x86_emit(self, ZYDIS_MNEMONIC_ENDBR64, NULL, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(saved); i++)
        EMIT(PUSH, sx_x86_register(saved[i]));
    EMIT(MOV, sx_x86_register(MACHINE), REGISTER(RDI));
    EMIT(MOV, sx_x86_register(SX_SLOTS), member(MACHINE, offsetof(SxMachine, registers)));
    EMIT(MOV, sx_x86_register(CONSTANTS), sx_x86_immediate((uintptr_t)sx_x86_constants));
    EMIT(XOR, REGISTER(EBP), REGISTER(EBP));
}

static void leave(SxAssembler *self)
{
    for (size_t i = G_N_ELEMENTS(saved); i-- > 0;)
        EMIT(POP, sx_x86_register(saved[i]));
    sx_x86_emit(self, ZYDIS_MNEMONIC_RET, NULL, 0);
}

GByteArray *sx_x86_translate(const SxTape *tape, const SxInstruction *program, SxNativeForm form)
{
    SxAssembler self = {g_byte_array_new()};
    const SxInstruction *end = program;

    while (end->code != SX_CODE_END && end->code != SX_CODE_AGAIN)
        end++;
    enter(&self);
    if (form == SX_NATIVE_POINT)
        take_point(&self, tape);
    if (form == SX_NATIVE_LOOP)
        translate_loop(&self, program, end);
    else
        translate(&self, program, end);
    if (form == SX_NATIVE_POINT)
        deliver_outputs(&self, tape);
    leave(&self);
    if (self.failed)
        g_clear_pointer(&self.bytes, g_byte_array_unref);
    return self.bytes;
}
