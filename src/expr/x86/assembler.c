#include "expr/x86/assembler.h"

static void encode(SxAssembler *self, ZydisEncoderRequest *request)
{
    uint8_t bytes[ZYDIS_MAX_INSTRUCTION_LENGTH];
    ZyanUSize length = sizeof bytes;

    request->machine_mode = ZYDIS_MACHINE_MODE_LONG_64;
    request->allowed_encodings = ZYDIS_ENCODABLE_ENCODING_LEGACY | ZYDIS_ENCODABLE_ENCODING_VEX;
    if (ZYAN_SUCCESS(ZydisEncoderEncodeInstruction(request, bytes, &length)))
        g_byte_array_append(self->bytes, bytes, length);
    else
        self->failed = true;
}

void sx_x86_emit(SxAssembler *self, ZydisMnemonic mnemonic, const SxPlace *operands, size_t count)
{
    ZydisEncoderRequest request = {.mnemonic = mnemonic, .operand_count = count};

    for (size_t i = 0; i < count; i++)
        request.operands[i] = operands[i];
    encode(self, &request);
}

size_t sx_x86_jump(SxAssembler *self, ZydisMnemonic mnemonic)
{
    encode(self, &(ZydisEncoderRequest){
                     .mnemonic = mnemonic,
                     .branch_type = ZYDIS_BRANCH_TYPE_NEAR,
                     .branch_width = ZYDIS_BRANCH_WIDTH_32,
                     .operand_count = 1,
                     .operands = {sx_x86_immediate(0)},
                 });
    return self->bytes->len;
}

void sx_x86_aim(SxAssembler *self, size_t jump, size_t target)
{
    int32_t distance = (int32_t)(target - jump);

    if (!self->failed)
        memcpy(self->bytes->data + jump - sizeof distance, &distance, sizeof distance);
}

void sx_x86_move(SxAssembler *self, SxPlace to, SxPlace from)
{
    if (to.type != from.type)
        SX_X86(self, ZYDIS_MNEMONIC_VMOVSD, to, from);
    else if (to.reg.value != from.reg.value)
        SX_X86(self, ZYDIS_MNEMONIC_VMOVAPD, to, from);
}

/* The register that is listed for a slot, or 0. */
static unsigned look_up(const SxHoldings *holdings, uint32_t slot)
{
    for (unsigned x = SX_N_SCRATCH; slot && x < SX_N_XMM; x++)
        if (holdings->of[x] == slot)
            return x;
    return 0;
}

SxPlace sx_x86_find(SxAssembler *self, uint32_t slot)
{
    unsigned x = look_up(&self->held, slot);

    self->used[x] = self->bytes->len;
    return x ? sx_x86_xmm(x) : sx_x86_element(SX_SLOTS, slot);
}

SxPlace sx_x86_fetch(SxAssembler *self, uint32_t slot, unsigned scratch)
{
    SxPlace place = sx_x86_find(self, slot);

    if (place.type == ZYDIS_OPERAND_TYPE_REGISTER)
        return place;
    sx_x86_move(self, sx_x86_xmm(scratch), place);
    return sx_x86_xmm(scratch);
}

/* An empty register, or else the one that has gone unused for longest. */
static unsigned choose_victim(const SxAssembler *self)
{
    unsigned victim = SX_N_SCRATCH;

    for (unsigned x = SX_N_SCRATCH; x < SX_N_XMM && !self->pinned.of[x]; x++) {
        if (!self->held.of[x])
            return x;
        if (self->used[x] < self->used[victim])
            victim = x;
    }
    return victim;
}

SxPlace sx_x86_claim(SxAssembler *self, uint32_t slot)
{
    unsigned x = look_up(&self->pinned, slot);

    x = x ? x : look_up(&self->held, slot);
    x = x ? x : choose_victim(self);
    self->held.of[x] = slot;
    self->used[x] = self->bytes->len;
    return sx_x86_xmm(x);
}

void sx_x86_store(SxAssembler *self, uint32_t slot, SxPlace from)
{
    if (slot != self->fleeting)
        sx_x86_move(self, sx_x86_element(SX_SLOTS, slot), from);
}

void sx_x86_pin(SxAssembler *self, uint32_t slot)
{
    for (unsigned x = SX_N_XMM - 1; x >= SX_N_XMM - SX_MOST_PINNED; x--) {
        if (!self->pinned.of[x] && !look_up(&self->pinned, slot))
            self->pinned.of[x] = slot;
    }
}

void sx_x86_load_pinned(SxAssembler *self)
{
    for (unsigned x = SX_N_SCRATCH; x < SX_N_XMM; x++) {
        uint32_t slot = self->pinned.of[x];

        if (slot && self->held.of[x] != slot)
            sx_x86_move(self, sx_x86_claim(self, slot), sx_x86_element(SX_SLOTS, slot));
    }
}

void sx_x86_meet(SxAssembler *self, const SxHoldings *other)
{
    for (unsigned x = SX_N_SCRATCH; x < SX_N_XMM; x++)
        if (self->held.of[x] != other->of[x])
            self->held.of[x] = 0;
}
