/* The scalar interpreter. */
#include "expr/kernel.h"
#include "expr/scalar.h"
#include "expr/threaded.h"

/* clang-format off */

/* X(name, value), for what is a few instructions of any processor. */
#define SHORT_OPS(X)         \
    X(NEG, -a)               \
    X(ABS, fabs(a))          \
    X(SQRT, sqrt(a))         \
    X(HEAV, sx_op_heav(a))   \
    X(ADD, a + b)            \
    X(SUB, a - b)            \
    X(MUL, (a * b))          \
    X(DIV, a / b)            \
    X(MOD, sx_op_mod(a, b))  \
    X(MIN, sx_op_min(a, b))  \
    X(MAX, sx_op_max(a, b))  \
    X(LESS, a < b)           \
    X(LESS_EQUAL, a <= b)    \
    X(AND, a != 0 && b != 0) \
    X(IF, a != 0 ? b : c)

#define INLINE_OPS(X) SHORT_OPS(X) SX_LONG_OPS(X)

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
    X(BUNDLES, sx_schedule_run_bundles(&tape->schedule, at, registers); latest = 0)             \
    X(BRANCH, if (a == 0) at += at->count)                                                      \
    X(COPY, registers[at->out] = latest = a; at += at->count)                                   \
    X(RAISE, registers[at->out] = latest =                                                      \
                 sx_powers_raise((SxPowers *)&registers[at->c], a, registers[at->b]))           \
    X(FEED, registers[at->out] = latest = line[at->column])                                     \
    X(KEEP, line[at->column] = a)                                                               \
    X(CARRY, STOP_IF(!(fabs(a) <= registers[at->b]));                                           \
             registers[at->out] = line[at->column] = latest = a)                                \
    X(WATCH, STOP_IF(!isfinite(a) || sx_crosses(DIRECTION, registers[at->out], a));             \
             registers[at->out] = line[at->column] = latest = a)                                \
    X(INSIST, STOP_IF(a == 0); line[at->column] = a)

#define DIRECTION ((int)at->b - SX_WATCH_ZERO)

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

double *sx_machine_interpret(const SxMachine *machine, const SxInstruction *program,
                             double *registers, const SxLines *lines)
{
    static const void *const labels[] = {
        COMMON_LABELS INLINE_OPS(OP_LABELS) CONTROLS(CONTROL_LABELS)
        PLAIN_LABELS(RECALL, )
        [SX_CODE_AGAIN * SX_N_FRESH] = &&again,
    };
    const SxTape *tape = machine->tape;
    const SxInstruction *at = program;
    double *line = lines ? lines->first : NULL, *last = lines ? lines->last : NULL;
    double latest = 0;

    goto *labels[at->entry];
    INLINE_OPS(ENTRIES)
    SX_FUSED(FUSED_ENTRIES)
    CONTROLS(CONTROL_ENTRIES)
    PLAIN_ENTRY(general, sx_instruction_apply(tape, machine->seed, at, a, b))
RECALL_PLAIN:
    registers[at->out] = latest = sx_machine_recall(machine, registers[at->a], registers[at->b]);
    STOP_IF(isnan(latest))
    goto *labels[(++at)->entry];
again:
    if (line != last) {
        line += at->count;
        goto *labels[(at = program)->entry];
    }
end:
    return line;
}

/* clang-format on */
