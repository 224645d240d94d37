/* The vector interpreter: it decodes an instruction once, then applies it to every lane.
 *
 * This file is compiled once for each width of vector. Elementary functions come from glibc's
 * libmvec where there is one, by their names in the x86-64 vector ABI. */
#include "expr/kernel.h"

#if defined(SX_KERNEL_AVX512)
#define KERNEL sx_kernel_avx512
#define NAME "AVX-512"
#define WIDTH 8
#define ABI "_ZGVeN8"
#elif defined(SX_KERNEL_AVX2)
#define KERNEL sx_kernel_avx2
#define NAME "AVX2"
#define WIDTH 4
#define ABI "_ZGVdN4"
#else
#define KERNEL sx_kernel_portable
#define NAME "portable"
#define WIDTH 2
#define ABI "_ZGVbN2"
#endif

typedef double Vector __attribute__((vector_size(WIDTH * sizeof(double)), may_alias));
typedef int64_t Mask __attribute__((vector_size(WIDTH * sizeof(double))));

#ifdef SX_HAVE_LIBMVEC
#define LIBRARY_OPS(X)                                                                \
    X(EXP, exp)                                                                       \
    X(LOG, log)                                                                       \
    X(LOG10, log10)                                                                   \
    X(SIN, sin)                                                                       \
    X(COS, cos)                                                                       \
    X(TAN, tan) X(ASIN, asin) X(ACOS, acos) X(ATAN, atan) X(SINH, sinh) X(COSH, cosh) \
        X(TANH, tanh) X(ERF, erf) X(ERFC, erfc)
#define DECLARE(op, name) Vector sx_vector_##name(Vector x) __asm__(ABI "v_" #name);
LIBRARY_OPS(DECLARE)
Vector sx_vector_pow(Vector x, Vector y) __asm__(ABI "vv_pow");
#endif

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

#define CASE(code, value)                                         \
    case code:                                                    \
        _Pragma("GCC unroll 4") for (size_t i = 0; i < n; i++)    \
        {                                                         \
            G_GNUC_UNUSED Vector a = as[i], b = bs[i], c = cs[i]; \
            out[i] = (value);                                     \
        }                                                         \
        break;
#define FUSED_CASE(name, inner, outer, swapped, value) CASE(SX_CODE_##name, value)
#define LIBRARY_CASE(op, name) CASE(SX_OP_##op, sx_vector_##name(a))

/* `n` is the number of vectors. */
static inline G_ALWAYS_INLINE void interpret(const SxTape *tape, const SxInstruction *program,
                                             uint64_t seed, SxRegister *registers, size_t n)
{
    for (const SxInstruction *at = program;; at++) {
        const Vector *as = (Vector *)&registers[at->a], *bs = (Vector *)&registers[at->b];
        const Vector *cs = (Vector *)&registers[at->c];
        Vector *out = (Vector *)&registers[at->out];

        /* clang-format off */
        switch (at->code) {
        CASE(SX_OP_NEG, -a)
        CASE(SX_OP_ABS, magnitude(a))
        CASE(SX_OP_SQRT, root(a))
        CASE(SX_OP_HEAV, choose(is_nan(a), a, truth(a >= 0)))
        CASE(SX_OP_SIGN, choose(is_nan(a), a, truth(a > 0) - truth(a < 0)))
        CASE(SX_OP_FLOOR, round_down(a))
        CASE(SX_OP_NOT, truth(a == 0))
        CASE(SX_OP_ADD, a + b)
        CASE(SX_OP_SUB, a - b)
        CASE(SX_OP_MUL, a * b)
        CASE(SX_OP_DIV, a / b)
        CASE(SX_OP_MOD, modulo(a, b))
        CASE(SX_OP_MIN, choose((a < b) | is_nan(a), a, b))
        CASE(SX_OP_MAX, choose((a > b) | is_nan(a), a, b))
        CASE(SX_OP_LESS, truth(a < b))
        CASE(SX_OP_LESS_EQUAL, truth(a <= b))
        CASE(SX_OP_EQUAL, truth(a == b))
        CASE(SX_OP_NOT_EQUAL, truth(a != b))
        CASE(SX_OP_AND, truth((a != 0) & (b != 0)))
        CASE(SX_OP_OR, truth((a != 0) | (b != 0)))
        CASE(SX_OP_BERNOULLI, bernoulli(a, b))
        CASE(SX_OP_IF, choose(a != 0, b, c))
        SX_FUSED(FUSED_CASE)
#ifdef SX_HAVE_LIBMVEC
        LIBRARY_OPS(LIBRARY_CASE)
        CASE(SX_OP_POW, sx_vector_pow(a, b))
#endif
        /* clang-format on */
        case SX_CODE_END:
            return;
        default:
            for (size_t k = 0; k < n * WIDTH; k++)
                registers[at->out].lane[k] = sx_instruction_apply(
                    tape, seed, at, registers[at->a].lane[k], registers[at->b].lane[k]);
        }
    }
}

static void run(const SxTape *tape, const SxInstruction *program, uint64_t seed,
                SxRegister *registers, size_t count)
{
    size_t n = (count + WIDTH - 1) / WIDTH;

    /* The usual case is compiled apart, so that its loops are unrolled. */
    if (n == SX_LANES / WIDTH)
        interpret(tape, program, seed, registers, SX_LANES / WIDTH);
    else
        interpret(tape, program, seed, registers, n);
}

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

const SxKernel KERNEL = {NAME, run, beyond};
