/* The operations of a tape in AVX's scalar instructions, and what translate.c shares with them. */
#pragma once

#include "expr/tape-private.h"
#include "expr/x86/assembler.h"

#define EMIT(mnemonic, ...) SX_X86(self, ZYDIS_MNEMONIC_##mnemonic, __VA_ARGS__)
#define REGISTER(name) sx_x86_register(ZYDIS_REGISTER_##name)

/* Beside SX_SLOTS, what is kept in the general registers that a call preserves. */
#define MACHINE ZYDIS_REGISTER_R12
#define LINES ZYDIS_REGISTER_R13
#define LINE ZYDIS_REGISTER_R14 /* outside a loop, the outputs */
#define CONSTANTS ZYDIS_REGISTER_R15

/* Each is there twice, since the bitwise instructions read a pair. */
typedef enum {
    SX_X86_ZERO,
    SX_X86_ONE,
    SX_X86_SIGN,
    SX_X86_INFINITY,
} SxX86Constant;

extern const double sx_x86_constants[][2];

static inline SxPlace sx_x86_constant(SxX86Constant which)
{
    return sx_x86_element(CONSTANTS, 2 * (size_t)which);
}

/* The predicates of vcmpsd. Those that begin with NOT hold for a NaN. */
typedef enum {
    SX_X86_EQUAL = 0,
    SX_X86_LESS = 1,
    SX_X86_LESS_EQUAL = 2,
    SX_X86_UNORDERED = 3,
    SX_X86_NOT_EQUAL = 4,
    SX_X86_NOT_LESS = 5,
    SX_X86_NOT_LESS_EQUAL = 6,
    SX_X86_GREATER_EQUAL = 13,
    SX_X86_GREATER = 14,
} SxX86Predicate;

/* These two return the scratch register that they are given: a mask of all ones or none, and |a|.
 */
SxPlace sx_x86_compare(SxAssembler *self, unsigned scratch, SxPlace a, SxX86Predicate predicate,
                       SxPlace b);
SxPlace sx_x86_magnitude(SxAssembler *self, unsigned scratch, SxPlace a);

/* Gives a slot the value that is in a place. */
void sx_x86_assign(SxAssembler *self, uint32_t slot, SxPlace from);

/* Any instruction but those that branch or use a loop's table. */
void sx_x86_operate(SxAssembler *self, const SxInstruction *at);
