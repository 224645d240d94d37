/* The scalar interpreter. */
#include "expr/kernel.h"
#include "expr/powers.h"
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
    X(TAN, sx_tangent(a))               \
    X(ATAN, atan(a))                    \
    X(SINH, sx_op_sinh(a))              \
    X(COSH, sx_op_cosh(a))              \
    X(TANH, sx_op_tanh(a))              \
    X(HEAV, sx_op_heav(a))              \
    X(SIGN, sx_op_sign(a))              \
    X(TABLE, sx_op_lookup(tape->tables->pdata[at->table], a)) \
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

/* The instructions of schedules and loops: X(name, what it does with a). */
#define CONTROLS(X)                                                                             \
    X(BUNDLES, schedule->kernel->run_bundles(schedule->bundles + at->b, at->count,              \
                                             schedule->indices, registers); latest = 0)         \
    X(BRANCH, if (a == 0) at += at->count)                                                      \
    X(COPY, registers[at->out] = latest = a; at += at->count)                                   \
    X(RAISE, registers[at->out] = latest =                                                      \
                 sx_powers_raise((SxPowers *)&registers[at->c], a, registers[at->b]))           \
    X(FEED, registers[at->out] = latest = line[at->column])                                     \
    X(KEEP, line[at->column] = a)                                                               \
    X(CARRY, STOP_IF(!(fabs(a) <= registers[at->b]));                                           \
             registers[at->out] = line[at->column] = latest = a)                                \
    X(WATCH, STOP_IF(!isfinite(a) || sx_crosses(registers[at->b], registers[at->out], a));      \
             registers[at->out] = line[at->column] = latest = a)                                \
    X(INSIST, STOP_IF(a == 0); line[at->column] = a)

/* The barrier keeps this a branch, which is predicted, so that the next turn need not wait for it. */
#define STOP_IF(condition) if (G_UNLIKELY(condition)) { __asm__ volatile(""); last = line; }

#define CONTROL_ENTRY(label, operand, action) \
    label: {                                  \
        G_GNUC_UNUSED double a = (operand);   \
        action;                               \
        goto *labels[(++at)->entry];          \
    }
#define CONTROL_ENTRIES(name, action)                    \
    CONTROL_ENTRY(name##_NONE, registers[at->a], action) \
    CONTROL_ENTRY(name##_A, latest, action)
#define CONTROL_LABELS(name, action) \
    [SX_CODE_##name * SX_N_FRESH] = &&name##_NONE, &&name##_A, &&name##_NONE, &&name##_A, &&name##_NONE,

double *sx_tape_run(const SxTape *tape, const SxInstruction *program, uint64_t seed,
                    double *registers, SxLines *lines)
{
    static const void *const labels[] = {
        COMMON_LABELS INLINE_OPS(OP_LABELS) CONTROLS(CONTROL_LABELS)
        PLAIN_LABELS(RECALL, )
        [SX_CODE_AGAIN * SX_N_FRESH] = &&again,
    };
    const SxSchedule *schedule = &tape->schedule;
    const SxInstruction *at = program;
    double *line = lines ? lines->first : NULL, *last = lines ? lines->last : NULL;
    double latest = 0;

    goto *labels[at->entry];
    INLINE_OPS(ENTRIES)
    SX_FUSED(FUSED_ENTRIES)
    CONTROLS(CONTROL_ENTRIES)
    PLAIN_ENTRY(general, sx_instruction_apply(tape, seed, at, a, b))
RECALL_PLAIN:
    latest = lines ? lines->memory.recall(lines->memory.data, registers[at->a], registers[at->b])
                   : NAN;
    registers[at->out] = latest;
    if (G_UNLIKELY(lines && isnan(latest))) {
        lines->missed = true;
        last = line;
    }
    goto *labels[(++at)->entry];
again:
    if (line != last) {
        line += lines->width;
        goto *labels[(at = program)->entry];
    }
end:
    return line;
}

/* clang-format on */
