/* Writing x86-64 instructions through Zydis, and keeping a machine's values in the XMM registers.
 *
 * A "slot" is one of the machine's registers. Every result that outlasts the next instruction is
 * stored in its slot at once, which nothing has to wait for. So the XMM registers are only a cache:
 * a call may wipe them, and any of them may be taken for something else, without a word of code. */
#pragma once

#include "base/base.h"

#include <Zydis/Zydis.h>

typedef ZydisEncoderOperand SxPlace;

enum {
    SX_N_XMM = 16,
    SX_N_SCRATCH = 3, /* the first ones, which hold no slot */
    SX_MOST_PINNED = 6,
};

/* The slot whose value is in each XMM register, or 0. */
typedef struct {
    uint32_t of[SX_N_XMM];
} SxHoldings;

typedef struct {
    GByteArray *bytes;
    bool failed;

    SxHoldings held, pinned; /* a pinned slot has its XMM register to itself */
    size_t used[SX_N_XMM];   /* when each was last needed */
    uint32_t fleeting;       /* a slot that is about to be overwritten, and so need not be stored */
} SxAssembler;

/* The general register that points to slot 0. */
#define SX_SLOTS ZYDIS_REGISTER_RBX

static inline SxPlace sx_x86_register(ZydisRegister name)
{
    return (SxPlace){ZYDIS_OPERAND_TYPE_REGISTER, .reg = {name}};
}

static inline SxPlace sx_x86_xmm(unsigned number)
{
    return sx_x86_register(ZYDIS_REGISTER_XMM0 + number);
}

static inline SxPlace sx_x86_memory(ZydisRegister base, size_t offset, uint16_t size)
{
    return (SxPlace){ZYDIS_OPERAND_TYPE_MEMORY,
                     .mem = {base, .displacement = (int64_t)offset, .size = size}};
}

/* One of an array of doubles. */
static inline SxPlace sx_x86_element(ZydisRegister base, size_t index)
{
    return sx_x86_memory(base, index * sizeof(double), sizeof(double));
}

static inline SxPlace sx_x86_immediate(uint64_t value)
{
    return (SxPlace){ZYDIS_OPERAND_TYPE_IMMEDIATE, .imm = {value}};
}

void sx_x86_emit(SxAssembler *self, ZydisMnemonic mnemonic, const SxPlace *operands, size_t count);

#define SX_X86(self, mnemonic, ...)                             \
    sx_x86_emit(self, mnemonic, (const SxPlace[]){__VA_ARGS__}, \
                sizeof((const SxPlace[]){__VA_ARGS__}) / sizeof(SxPlace))

/* A jump to nowhere yet. It is known by the position of its end. */
size_t sx_x86_jump(SxAssembler *self, ZydisMnemonic mnemonic);
void sx_x86_aim(SxAssembler *self, size_t jump, size_t target);

/* Moves a double, unless it is there already. At most one of the places is in memory. */
void sx_x86_move(SxAssembler *self, SxPlace to, SxPlace from);

/* Where the value of a slot is best read: in an XMM register, or else in memory. */
SxPlace sx_x86_find(SxAssembler *self, uint32_t slot);

/* An XMM register with that value, which is the scratch one given if no other has it. */
SxPlace sx_x86_fetch(SxAssembler *self, uint32_t slot, unsigned scratch);

/* The XMM register for a slot's next value. That may be an operand's, so it is to be written last,
 * and then stored. */
SxPlace sx_x86_claim(SxAssembler *self, uint32_t slot);
void sx_x86_store(SxAssembler *self, uint32_t slot, SxPlace from);

/* Sets a register aside for a slot, if there is one to spare; and loads all such that need it. */
void sx_x86_pin(SxAssembler *self, uint32_t slot);
void sx_x86_load_pinned(SxAssembler *self);

/* Where two paths meet, forgets what the other one did not hold too. */
void sx_x86_meet(SxAssembler *self, const SxHoldings *other);
