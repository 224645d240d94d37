/* The scalar interpreter. */
#include "expr/elementary.h"
#include "expr/threaded.h"

/* clang-format off */

/* The operations done in line: X(name, value). */
#define INLINE_OPS(X)                   \
    X(NEG, -a)                          \
    X(ABS, fabs(a))                     \
    X(SQRT, sqrt(a))                    \
    X(EXP, exp(a))                      \
    X(LOG, log(a))                      \
    X(SIN, sx_sinusoid(a, false))       \
    X(COS, sx_sinusoid(a, true))        \
    X(COSH, sx_op_cosh(a))              \
    X(TANH, sx_op_tanh(a))              \
    X(HEAV, sx_op_heav(a))              \
    X(ADD, a + b)                       \
    X(SUB, a - b)                       \
    X(MUL, (a * b))                     \
    X(DIV, a / b)                       \
    X(POW, sx_power(a, b))              \
    X(MOD, sx_op_mod(a, b))             \
    X(MIN, sx_op_min(a, b))             \
    X(MAX, sx_op_max(a, b))             \
    X(LESS, a < b)                      \
    X(LESS_EQUAL, a <= b)               \
    X(AND, a != 0 && b != 0)            \
    X(BERNOULLI, sx_op_bernoulli(a, b)) \
    X(IF, a != 0 ? b : c)

#define ENTRY(label, fresh, value)                                               \
    label: {                                                                     \
        G_GNUC_UNUSED double a = (fresh) & SX_FRESH_A ? latest : registers[at->a]; \
        G_GNUC_UNUSED double b = (fresh) & SX_FRESH_B ? latest : registers[at->b]; \
        G_GNUC_UNUSED double c = (fresh) & SX_FRESH_C ? latest : registers[at->c]; \
        registers[at->out] = latest = (value);                                   \
        goto *labels[(++at)->entry];                                             \
    }

void sx_tape_run(const SxTape *tape, const SxInstruction *program, uint64_t seed, double *registers)
{
    static const void *const labels[] = {COMMON_LABELS INLINE_OPS(OP_LABELS)};
    const SxInstruction *at = program;
    double latest = 0;

    goto *labels[at->entry];
    INLINE_OPS(ENTRIES)
    SX_FUSED(FUSED_ENTRIES)
    PLAIN_ENTRY(general, sx_instruction_apply(tape, seed, at, a, b))
end:;
}

/* clang-format on */
