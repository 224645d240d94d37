/* What the interpreter and native code both do to one number, so that they give the same bits. */
#pragma once

#include "expr/powers.h"
#include "expr/tape-private.h"

/* clang-format off */

/* X(name, value) for the commoner functions, where `at` is the instruction. The rest are left to
 * sx_instruction_apply(). */
#define SX_LONG_OPS(X)                                        \
    X(EXP, exp(a))                                            \
    X(LOG, log(a))                                            \
    X(SIN, sx_sinusoid(a, false))                             \
    X(COS, sx_sinusoid(a, true))                              \
    X(TAN, sx_tangent(a))                                     \
    X(ATAN, sx_arc_tangent(a))                                \
    X(SINH, sx_op_sinh(a))                                    \
    X(COSH, sx_op_cosh(a))                                    \
    X(TANH, sx_op_tanh(a))                                    \
    X(SIGN, sx_op_sign(a))                                    \
    X(TABLE, sx_op_lookup(tape->tables->pdata[at->table], a)) \
    X(POW, sx_power(a, b))                                    \
    X(BERNOULLI, sx_op_bernoulli(a, b))

/* clang-format on */

static inline double sx_machine_recall(const SxMachine *machine, double time, double code)
{
    return machine->memory.recall ? machine->memory.recall(machine->memory.data, time, code) : NAN;
}
