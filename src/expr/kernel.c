/* The vector interpreter: it decodes an instruction once, then applies it to every lane, to
 * every member of a bundle, or down a column of points.
 *
 * This file is compiled once for each width of vector. Elementary functions come from glibc's
 * libmvec where there is one, by their names in the x86-64 vector ABI. */
#include "expr/kernel.h"

#include "expr/threaded.h"

#if defined(SX_KERNEL_AVX512)
#define KERNEL sx_kernel_avx512
#define WIDTH 8
#define ABI "_ZGVeN8"
#elif defined(SX_KERNEL_AVX2)
#define KERNEL sx_kernel_avx2
#define WIDTH 4
#define ABI "_ZGVdN4"
#else
#define KERNEL sx_kernel_portable
#define WIDTH 2
#define ABI "_ZGVbN2"
#endif

typedef double Vector __attribute__((vector_size(WIDTH * sizeof(double)), may_alias));
typedef Vector Unaligned __attribute__((aligned(sizeof(double))));
typedef int64_t Mask __attribute__((vector_size(WIDTH * sizeof(double))));

enum {
    VECTORS = SX_LANES / WIDTH,        /* in one register of the tape */
    KEPT = VECTORS <= 8 ? VECTORS : 0, /* of the latest result, if they fit the processor */
    TERMS_AT_ONCE = 8,
};

/* clang-format off */
#ifdef SX_HAVE_LIBMVEC
#define FUNCTIONS(X)                                                                    \
    X(EXP, exp) X(LOG, log) X(LOG10, log10) X(SIN, sin) X(COS, cos) X(TAN, tan)         \
    X(ASIN, asin) X(ACOS, acos) X(ATAN, atan) X(SINH, sinh) X(COSH, cosh) X(TANH, tanh) \
    X(ERF, erf) X(ERFC, erfc)
#define DECLARE(op, name) Vector sx_vector_##name(Vector x) __asm__(ABI "v_" #name);
FUNCTIONS(DECLARE)
Vector sx_vector_pow(Vector x, Vector y) __asm__(ABI "vv_pow");
#endif
/* clang-format on */

static inline Vector choose(Mask condition, Vector then, Vector otherwise)
{
    return (Vector)((condition & (Mask)then) | (~condition & (Mask)otherwise));
}

static inline Vector splat(double x)
{
    return x - (Vector){0};
}

static inline Vector truth(Mask condition)
{
    return (Vector)(condition & (Mask)splat(1));
}

static inline Mask is_nan(Vector x)
{
    return ~(x <= INFINITY);
}

static inline Vector magnitude(Vector x)
{
    return (Vector)((Mask)x & INT64_MAX);
}

static inline Vector root(Vector x)
{
    for (int k = 0; k < WIDTH; k++)
        x[k] = sqrt(x[k]);
    return x;
}

/* Adding 2⁵² rounds to a whole number; anything larger is one already. */
static inline Vector round_down(Vector x)
{
    Vector shift = choose(x < 0, splat(-0x1p52), splat(0x1p52));
    Vector nearest = (x + shift) - shift;

    return choose(magnitude(x) < 0x1p52, nearest - truth(nearest > x), x);
}

static inline Vector modulo(Vector a, Vector b)
{
    Vector rest = a - magnitude(b) * round_down(a / magnitude(b));

    return choose(rest < 0, splat(0), rest);
}

static inline Vector bernoulli(Vector u, Vector exp_u)
{
    return choose(magnitude(u) < SX_BERNOULLI_NEAR, SX_BERNOULLI_SERIES(u), u / (exp_u - 1));
}

/* The operations that are calls, and so are applied only to the `n` vectors in use. */
static void call(const SxTape *tape, const SxInstruction *at, uint64_t seed, SxRegister *registers,
                 size_t n)
{
    const SxRegister *a = &registers[at->a], *b = &registers[at->b];
    SxRegister *out = &registers[at->out];

    switch (at->code) {
#ifdef SX_HAVE_LIBMVEC
#define CASE(op, value)                   \
    case SX_OP_##op:                      \
        for (size_t i = 0; i < n; i++)    \
            ((Vector *)out)[i] = (value); \
        break;
#define FUNCTION_CASE(op, name) CASE(op, sx_vector_##name(((const Vector *)a)[i]))
        FUNCTIONS(FUNCTION_CASE)
        CASE(POW, sx_vector_pow(((const Vector *)a)[i], ((const Vector *)b)[i]))
#endif
    default:
        for (size_t k = 0; k < n * WIDTH; k++)
            out->lane[k] = sx_instruction_apply(tape, seed, at, a->lane[k], b->lane[k]);
    }
}

/* clang-format off */

#define ARITHMETIC(X) X(ADD, a + b) X(SUB, a - b) X(MUL, (a * b)) X(DIV, a / b)

#define OTHER_INLINE_OPS(X)                                     \
    X(NEG, -a)                                                  \
    X(ABS, magnitude(a))                                        \
    X(SQRT, root(a))                                            \
    X(HEAV, choose(is_nan(a), a, truth(a >= 0)))                \
    X(SIGN, choose(is_nan(a), a, truth(a > 0) - truth(a < 0)))  \
    X(FLOOR, round_down(a))                                     \
    X(NOT, truth(a == 0))                                       \
    X(MOD, modulo(a, b))                                        \
    X(MIN, choose((a < b) | is_nan(a), a, b))                   \
    X(MAX, choose((a > b) | is_nan(a), a, b))                   \
    X(LESS, truth(a < b))                                       \
    X(LESS_EQUAL, truth(a <= b))                                \
    X(EQUAL, truth(a == b))                                     \
    X(NOT_EQUAL, truth(a != b))                                 \
    X(AND, truth((a != 0) & (b != 0)))                          \
    X(OR, truth((a != 0) | (b != 0)))                           \
    X(BERNOULLI, bernoulli(a, b))                               \
    X(IF, choose(a != 0, b, c))

#define ENTRY(label, fresh, value)                                                  \
    label: {                                                                        \
        const Vector *as = (Vector *)&registers[at->a], *bs = (Vector *)&registers[at->b]; \
        const Vector *cs = (Vector *)&registers[at->c];                             \
        Vector *out = (Vector *)&registers[at->out];                                \
        _Pragma("GCC unroll 8")                                                     \
        for (int i = 0; i < VECTORS; i++) {                                         \
            G_GNUC_UNUSED Vector a = KEPT > 0 && (fresh) & SX_FRESH_A ? latest[i] : as[i]; \
            G_GNUC_UNUSED Vector b = KEPT > 0 && (fresh) & SX_FRESH_B ? latest[i] : bs[i]; \
            G_GNUC_UNUSED Vector c = KEPT > 0 && (fresh) & SX_FRESH_C ? latest[i] : cs[i]; \
            out[i] = latest[KEPT > 0 ? i : 0] = (value);                        \
        }                                                                           \
        goto *labels[(++at)->entry];                                                \
    }

static void run(const SxTape *tape, const SxInstruction *program, uint64_t seed,
                SxRegister *registers, size_t count)
{
    static const void *const labels[] = {
        COMMON_LABELS ARITHMETIC(OP_LABELS) OTHER_INLINE_OPS(PLAIN_LABELS)
    };
    const SxInstruction *at = program;
    Vector latest[VECTORS] = {0};

    goto *labels[at->entry];
    ARITHMETIC(ENTRIES)
    SX_FUSED(FUSED_ENTRIES)
    OTHER_INLINE_OPS(PLAIN_ENTRY)
general_PLAIN:
    call(tape, at, seed, registers, (count + WIDTH - 1) / WIDTH);
#pragma GCC unroll 8
    for (int i = 0; i < KEPT; i++)
        latest[i] = ((Vector *)&registers[at->out])[i];
    goto *labels[(++at)->entry];
end:;
}

/* clang-format on */

static uint32_t beyond(const SxTape *tape, const SxRegister *registers, size_t count, double bound)
{
    Mask found = {0}, bits;
    uint32_t lanes = 0;

    for (int k = 0; k < WIDTH; k++)
        bits[k] = 1 << k;
    for (size_t i = 0; i * WIDTH < count; i++, bits <<= WIDTH) {
        Mask inside = ~(Mask){0};

        for (size_t j = 0; j < tape->n_outputs; j++)
            inside &= magnitude(((const Vector *)&registers[tape->outputs[j]])[i]) <= bound;
        found |= bits & ~inside;
    }
    for (int k = 0; k < WIDTH; k++)
        lanes |= found[k];
    return lanes;
}

/* Built in the processor and stored whole, since a load cannot be served from several stores. */
static void gather(const SxBundle *bundle, const uint32_t *indices, double *registers)
{
    for (size_t i = 0; i < bundle->count; i += WIDTH) {
        Vector values = {0};

#pragma GCC unroll 8
        for (int k = 0; k < WIDTH; k++)
            values[k] = registers[indices[i + k]];
        *(Unaligned *)&registers[bundle->out + i] = values;
    }
}

/* What lies past the end of a bundle may be anything, and so slow in a call. */
static inline Vector trim(Vector x, size_t left)
{
    Vector places = {0};

    if (left >= WIDTH)
        return x;
#pragma GCC unroll 8
    for (int k = 0; k < WIDTH; k++)
        places[k] = k;
    return choose(places < (double)left, x, splat(x[0]));
}

/* clang-format off */

#define BUNDLE_CASE(code, value)                                                     \
    case code:                                                                       \
        for (size_t i = 0; i < count; i += WIDTH) {                                  \
            G_GNUC_UNUSED Vector a = *(const Unaligned *)(from[0] + (i & moves[0])); \
            G_GNUC_UNUSED Vector b = *(const Unaligned *)(from[1] + (i & moves[1])); \
            G_GNUC_UNUSED Vector c = *(const Unaligned *)(from[2] + (i & moves[2])); \
            *(Unaligned *)(out + i) = (value);                                       \
        }                                                                            \
        break;
#define BUNDLE_OP(op, value) BUNDLE_CASE(SX_OP_##op, value)
#define BUNDLE_FUSED(name, inner, outer, swapped, value) BUNDLE_CASE(SX_CODE_##name, value)
#define BUNDLE_FUNCTION(op, name) BUNDLE_OP(op, sx_vector_##name(trim(a, count - i)))

/* One term of sums that advance side by side. */
static inline void add_multiple(size_t count, double *out, const double *sums, double factor,
                                const double *terms)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i += WIDTH)
        *(Unaligned *)(out + i) =
            factor * *(const Unaligned *)(terms + i) + *(const Unaligned *)(sums + i);
}

/* False, with nothing done, if the code has no vector form. */
G_ALWAYS_INLINE static inline bool apply(unsigned code, size_t count, double *out,
                                         const SxOperand operands[3])
{
    const double *from[3];
    size_t moves[3];
    Vector same[3];

    if (code == SX_CODE_MUL_ADD && operands[0].moves != operands[1].moves && operands[2].moves) {
        bool side = operands[1].moves;

        add_multiple(count, out, operands[2].values, *(side ? operands[0] : operands[1]).values,
                     (side ? operands[1] : operands[0]).values);
        return true;
    }
    _Pragma("GCC unroll 3")
    for (int k = 0; k < 3; k++) {
        same[k] = splat(*operands[k].values);
        from[k] = operands[k].moves ? operands[k].values : (const double *)&same[k];
        moves[k] = operands[k].moves ? SIZE_MAX : 0;
    }
    switch (code) {
    ARITHMETIC(BUNDLE_OP)
    OTHER_INLINE_OPS(BUNDLE_OP)
    SX_FUSED(BUNDLE_FUSED)
#ifdef SX_HAVE_LIBMVEC
    FUNCTIONS(BUNDLE_FUNCTION)
    BUNDLE_OP(POW, sx_vector_pow(trim(a, count - i), trim(b, count - i)))
#endif
    default:
        return false;
    }
    return true;
}

/* clang-format on */

static inline double value_at(SxOperand operand, size_t i)
{
    return operand.values[operand.moves ? i : 0];
}

/* A network's sums, where nearly all of its time goes. They are stored after every few terms. */
static void accumulate(const SxBundle *bundle, const SxTerm *terms, double *registers)
{
    const SxTerm *end = terms + bundle->from[1];
    double *sums = registers + bundle->out;
    size_t count = bundle->count;

    for (; end - terms >= TERMS_AT_ONCE; terms += TERMS_AT_ONCE) {
        const double *values[TERMS_AT_ONCE];
        Vector factors[TERMS_AT_ONCE];

#pragma GCC unroll 8
        for (int k = 0; k < TERMS_AT_ONCE; k++) {
            values[k] = registers + terms[k].first;
            factors[k] = splat(registers[terms[k].factor]);
        }
        for (size_t i = 0; i < count; i += WIDTH) {
            Vector sum = *(Unaligned *)(sums + i);

#pragma GCC unroll 8
            for (int k = 0; k < TERMS_AT_ONCE; k++)
                sum += factors[k] * *(const Unaligned *)(values[k] + i);
            *(Unaligned *)(sums + i) = sum;
        }
    }
    for (; terms < end; terms++)
        add_multiple(count, sums, sums, registers[terms->factor], registers + terms->first);
}

static void run_bundles(const SxBundle *bundles, size_t count, const uint32_t *indices,
                        double *registers)
{
    for (const SxBundle *bundle = bundles; bundle < bundles + count; bundle++) {
        if (bundle->code == SX_CODE_GATHER) {
            gather(bundle, indices + bundle->from[0], registers);
            continue;
        }
        if (bundle->code == SX_CODE_ACCUMULATE) {
            accumulate(bundle, (const SxTerm *)(indices + bundle->from[0]), registers);
            continue;
        }

        double *out = registers + bundle->out;
        const SxOperand from[] = {{registers + bundle->from[0], bundle->moves[0]},
                                  {registers + bundle->from[1], bundle->moves[1]},
                                  {registers + bundle->from[2], bundle->moves[2]}};
        if (!apply(bundle->code, bundle->count, out, from))
            for (size_t i = 0; i < bundle->count; i++)
                out[i] = sx_op_apply(bundle->code, value_at(from[0], i), value_at(from[1], i));
    }
}

static void run_columns(const SxTape *tape, uint64_t seed, const SxOperand *operands, size_t count)
{
    for (const SxInstruction *at = tape->body; at->code != SX_CODE_END; at++) {
        double *out = (double *)operands[at->out].values;
        const SxOperand from[] = {operands[at->a], operands[at->b], operands[at->c]};

        if (!apply(at->code, count, out, from))
            for (size_t i = 0; i < count; i++)
                out[i] = sx_instruction_apply(tape, seed, at, value_at(from[0], i),
                                              value_at(from[1], i));
    }
}

static bool deliver(SxOperand from, size_t count, double *to)
{
    Mask inside = ~(Mask){0};
    bool finite = true;
    size_t i = 0;

    for (; from.moves && i + WIDTH <= count; i += WIDTH)
        inside &=
            magnitude(*(Unaligned *)(to + i) = *(const Unaligned *)(from.values + i)) < INFINITY;
    for (; i < count; i++)
        finite &= isfinite(to[i] = value_at(from, i));
    for (int k = 0; k < WIDTH; k++)
        finite &= inside[k] != 0;
    return finite;
}

const SxKernel KERNEL = {run, beyond, run_bundles, run_columns, deliver};
