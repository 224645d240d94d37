/* Running a tape at one point.
 *
 * The interpreter is threaded (Bell, 1973): each instruction ends in a jump of its own to the next,
 * which the processor predicts far better than one shared switch. A step of a small model is one
 * long chain of dependent operations, and a trip through memory takes longer than most of them; so
 * the latest result stays in a variable, and each operation has an entry for each operand that may
 * come from there. */
#include "expr/tape-private.h"

/* clang-format off */

/* The operations done in line: X(name, value). */
#define INLINE_OPS(X)                   \
    X(NEG, -a)                          \
    X(ABS, fabs(a))                     \
    X(SQRT, sqrt(a))                    \
    X(EXP, exp(a))                      \
    X(LOG, log(a))                      \
    X(SIN, sin(a))                      \
    X(COS, cos(a))                      \
    X(COSH, sx_op_cosh(a))              \
    X(TANH, sx_op_tanh(a))              \
    X(HEAV, sx_op_heav(a))              \
    X(ADD, a + b)                       \
    X(SUB, a - b)                       \
    X(MUL, (a * b))                     \
    X(DIV, a / b)                       \
    X(POW, pow(a, b))                   \
    X(MOD, sx_op_mod(a, b))             \
    X(MIN, sx_op_min(a, b))             \
    X(MAX, sx_op_max(a, b))             \
    X(LESS, a < b)                      \
    X(LESS_EQUAL, a <= b)               \
    X(AND, a != 0 && b != 0)            \
    X(BERNOULLI, sx_op_bernoulli(a, b)) \
    X(IF, a != 0 ? b : c)

#define ENTRY(label, value, first, second, third)                  \
    label: {                                                       \
        G_GNUC_UNUSED double a = (first), b = (second), c = (third); \
        registers[at->out] = latest = (value);                     \
        goto *labels[(++at)->entry];                               \
    }

#define ENTRIES(name, value)                                                      \
    ENTRY(name##_NONE, value, registers[at->a], registers[at->b], registers[at->c]) \
    ENTRY(name##_A, value, latest, registers[at->b], registers[at->c])            \
    ENTRY(name##_B, value, registers[at->a], latest, registers[at->c])            \
    ENTRY(name##_A_B, value, latest, latest, registers[at->c])                    \
    ENTRY(name##_C, value, registers[at->a], registers[at->b], latest)

#define LABELS(code, name) \
    [(code) * SX_N_FRESH] = &&name##_NONE, &&name##_A, &&name##_B, &&name##_A_B, &&name##_C,

#define OP_LABELS(name, value) LABELS(SX_OP_##name, name)
#define FUSED_LABELS(name, ...) LABELS(SX_CODE_##name, name)
#define FUSED_ENTRIES(name, inner, outer, swapped, value) ENTRIES(name, value)

#pragma GCC diagnostic ignored "-Woverride-init"

void sx_tape_run(const SxTape *tape, const SxInstruction *program, uint64_t seed, double *registers)
{
    static const void *const labels[SX_N_CODES * SX_N_FRESH] = {
        [0 ... SX_CODE_END * SX_N_FRESH - 1] = &&other,
        [SX_CODE_END * SX_N_FRESH] = &&end,
        INLINE_OPS(OP_LABELS)
        SX_FUSED(FUSED_LABELS)
    };
    const SxInstruction *at = program;
    double latest = 0;

    goto *labels[at->entry];
    INLINE_OPS(ENTRIES)
    SX_FUSED(FUSED_ENTRIES)
    ENTRY(other, sx_instruction_apply(tape, seed, at, a, b), registers[at->a], registers[at->b], 0)
end:;
}

/* clang-format on */
