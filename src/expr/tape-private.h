/* The instruction set, and the inside of a tape and of a machine. */
#pragma once

#include "expr/op.h"
#include "expr/tape.h"

/* Two operations in one instruction: X(name, inner, outer, swapped, value). The inner one takes a
 * and b; the outer one takes that and c, or c and that if `swapped`. Each still rounds twice. */
#define SX_FUSED(X)                          \
    X(ADD_ADD, ADD, ADD, false, (a + b) + c) \
    X(ADD_SUB, ADD, SUB, false, (a + b) - c) \
    X(ADD_FROM, ADD, SUB, true, c - (a + b)) \
    X(ADD_MUL, ADD, MUL, false, (a + b) * c) \
    X(ADD_INTO, ADD, DIV, true, c / (a + b)) \
    X(SUB_ADD, SUB, ADD, false, (a - b) + c) \
    X(SUB_SUB, SUB, SUB, false, (a - b) - c) \
    X(SUB_MUL, SUB, MUL, false, (a - b) * c) \
    X(SUB_DIV, SUB, DIV, false, (a - b) / c) \
    X(MUL_ADD, MUL, ADD, false, (a * b) + c) \
    X(MUL_SUB, MUL, SUB, false, (a * b) - c) \
    X(MUL_FROM, MUL, SUB, true, c - (a * b)) \
    X(MUL_MUL, MUL, MUL, false, (a * b) * c) \
    X(MUL_DIV, MUL, DIV, false, (a * b) / c)

/* An instruction's code is an SxOp or one of these. */
enum {
    SX_CODE_END = SX_OP_IF + 1,
#define X(name, ...) SX_CODE_##name,
    SX_FUSED(X)
#undef X
    SX_N_CODES,
    SX_FIRST_FUSED = SX_CODE_END + 1,
};

typedef struct {
    SxOp inner, outer;
    bool swapped;
} SxFusion;

/* By code, from SX_FIRST_FUSED on. */
extern const SxFusion sx_fusions[SX_N_CODES];

/* Which operands of an instruction are the result of the one before it. */
enum {
    SX_FRESH_NONE,
    SX_FRESH_A,
    SX_FRESH_B,
    SX_FRESH_A_B,
    SX_FRESH_C,
    SX_N_FRESH,
};

/* `out` and the operands are registers; an operand that is not used is register 0. */
typedef struct {
    uint16_t code;
    uint16_t entry; /* code × SX_N_FRESH + its fresh operands */
    uint32_t out, a, b, c;
    uint32_t table;
} SxInstruction;

/* The inputs of one kind that a tape reads: `indices[i]` goes to the register `first + i`. */
typedef struct {
    uint32_t first, count;
    uint32_t *indices; /* ascending */
} SxInputs;

/* The registers are the constants, the inputs, the results of the prelude, then temporaries. */
struct SxTape {
    SxInstruction *prelude; /* what depends only on parameters and the step */
    SxInstruction *body;    /* the rest; both end with SX_CODE_END */
    double *constants;
    SxInputs inputs[SX_N_INPUT_KINDS];
    uint32_t *outputs;
    size_t n_constants, n_outputs;
    size_t n_given, n_kept, n_registers; /* the ends of the inputs, the prelude's and all */
    GPtrArray *tables;
};

typedef struct SxLanes SxLanes;

struct SxMachine {
    SxTape *tape;
    double *registers;
    uint64_t seed;
    bool stale; /* the prelude must run again */

    /* Made when first needed. */
    SxLanes *lanes;
    bool lanes_stale;
    SxRange *intervals;
};

/* What an instruction gives, for the codes that an evaluator has no quicker way to do. */
static inline double sx_instruction_apply(const SxTape *tape, uint64_t seed,
                                          const SxInstruction *instruction, double a, double b)
{
    if (instruction->code == SX_OP_TABLE)
        return sx_op_lookup(tape->tables->pdata[instruction->table], a);
    if (instruction->code == SX_OP_NOISE)
        return sx_op_noise(seed, a, b);
    return sx_op_apply(instruction->code, a, b);
}

/* Runs the tape's prelude or body on one set of registers. */
void sx_tape_run(const SxTape *tape, const SxInstruction *program, uint64_t seed,
                 double *registers);

/* Brings the results of the prelude up to date. */
void sx_machine_prepare(SxMachine *machine);

/* Replaces each output that is not finite by its limit at the machine's inputs, if it has one. */
void sx_machine_take_limits(SxMachine *machine, double *outputs);
