/* The instruction set, and the inside of a tape and of a machine. */
#pragma once

#include "base/vectors.h"
#include "expr/loop.h"
#include "expr/op.h"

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

/* The further codes of a schedule (schedule.c) and of a loop (loop.c), which only the scalar
 * evaluators know. A loop has a table, with a line for each turn. */
enum {
    SX_CODE_BUNDLES = SX_N_CODES, /* runs the `count` bundles from number `b` on */
    SX_CODE_BRANCH,               /* skips `count` instructions if a is 0 */
    SX_CODE_COPY,                 /* gives a, and skips `count` instructions */
    SX_CODE_RAISE,                /* gives a to the steady power b, by the SxPowers at c */
    SX_CODE_FEED,                 /* gives what is in `column` */
    SX_CODE_KEEP,                 /* writes a in `column` */
    SX_CODE_CARRY,                /* gives a too; the last turn unless |a| ≤ b */
    SX_CODE_WATCH,                /* likewise, but the last if a crosses 0 in the direction b */
    SX_CODE_INSIST,               /* writes a in `column`; the last turn if it is 0 */
    SX_CODE_AGAIN,                /* begins the next turn, `count` numbers further on, or ends */
    SX_CODE_GATHER,               /* this and the next only in a bundle */
    SX_CODE_ACCUMULATE,
};

/* That direction, which is no register. */
enum {
    SX_WATCH_FALLING,
    SX_WATCH_ZERO,
    SX_WATCH_RISING,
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
    union {
        uint32_t table, count, column;
    };
} SxInstruction;

/* The widest vector, in numbers. A bundle may read and write up to a whole multiple of it. */
enum {
    SX_WIDEST = 8
};

/* One operation on `count` neighbouring registers. An operand is as many from `from` on if it
 * `moves`, and else one for all. A gather's are listed from the schedule's `indices[from[0]]`. So
 * are the `from[1]` SxTerms that an accumulation adds to `out`. */
typedef struct {
    uint16_t code;
    bool moves[3];
    uint32_t count, out, from[3];
} SxBundle;

/* The register `factor` times the registers from `first` on. */
typedef struct {
    uint32_t factor, first;
} SxTerm;

/* Outputs that follow each other in neighbouring registers. */
typedef struct {
    uint32_t first, count;
} SxStretch;

/* What a machine runs in place of the body. It shares the registers below `n_kept`. */
typedef struct {
    SxInstruction *program;
    uint32_t *outputs;
    size_t n_registers;
    SxBundle *bundles;
    SxBundle *spreads; /* the gathers of what is steady, which follow the prelude */
    size_t n_spreads;
    uint32_t *indices;
    const struct SxKernel *kernel;
    SxStretch *stretches; /* all the outputs, if that is a quicker way to copy them; or NULL */
} SxSchedule;

/* The inputs of one kind that a tape reads: `indices[i]` goes to the register `first + i`. */
typedef struct {
    uint32_t first, count;
    uint32_t *indices; /* ascending */
} SxInputs;

typedef struct SxNative SxNative;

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
    SxSchedule schedule;
    SxNative *_Atomic native; /* of that, once some machine has had need of it */
    _Atomic size_t patience;  /* what the last machine left of its own, for the next */
};

typedef struct SxColumns SxColumns;

struct SxMachine {
    SxTape *tape;
    double *registers;
    uint64_t seed;
    SxRecaller memory;
    bool stale; /* the prelude must run again */

    const SxNative *native;
    size_t patience; /* evaluations until it asks for that */

    /* Made when first needed. */
    SxColumns *columns;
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

/* The lines of a loop's table, from the first to the last that may be used. */
typedef struct {
    double *first, *last;
} SxLines;

/* Runs one of the tape's programs on one set of registers. Only a loop has `lines`, and returns the
 * one on which it stopped. */
double *sx_machine_interpret(const SxMachine *machine, const SxInstruction *program,
                             double *registers, const SxLines *lines);

/* The register of an input, or SX_NONE if the tape does not read it. */
size_t sx_tape_find_input(const SxTape *tape, SxInputKind kind, size_t index);

/* Sets each instruction's `entry`. */
void sx_program_link(SxInstruction *program, size_t count);

void sx_schedule_clear(SxSchedule *schedule);
void sx_columns_free(SxColumns *self);

/* Brings the results of the prelude up to date. */
void sx_machine_prepare(SxMachine *machine);

/* Replaces each output that is not finite by its limit at the machine's inputs, if it has one. */
void sx_machine_take_limits(SxMachine *machine, double *outputs);
