/* What each operation means, on numbers and on intervals. Constant folding and every evaluator
 * defer to these. */
#pragma once

#include "expr/graph.h"

/* Below this magnitude, u/(eᵘ − 1) is taken from its series. */
#define SX_BERNOULLI_NEAR 0.125

/* That series, exact to rounding there; `u` may be a number or a vector. */
#define SX_BERNOULLI_SERIES(u) \
    (1 - 0.5 * (u) +           \
     (u) * (u) *               \
         (1.0 / 12 -           \
          (u) * (u) * (1.0 / 720 - (u) * (u) * (1.0 / 30240 - (u) * (u) * (1.0 / 1209600)))))

/* The interval with nothing in it, and the one with everything. */
#define SX_EMPTY ((SxRange){INFINITY, -INFINITY})
#define SX_WHOLE ((SxRange){-INFINITY, INFINITY})

static inline unsigned sx_op_arity(SxOp op)
{
    return op == SX_OP_IF ? 3 : op >= SX_OP_ADD ? 2 : op >= SX_OP_NEG ? 1 : 0;
}

/* These two pass on a NaN, where fmin() and fmax() would hide it. */
static inline double sx_op_min(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}

static inline double sx_op_max(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

static inline double sx_op_heav(double a)
{
    return a >= 0 ? 1 : a < 0 ? 0 : a;
}

static inline double sx_op_sign(double a)
{
    return a > 0 ? 1 : a < 0 ? -1 : a;
}

/* Through exp(), these three take half the time that the library's do, and are good to a few bits.
 */
static inline double sx_op_tanh(double a)
{
    double y = a * a;

    if (!(fabs(a) < 0.25))
        return copysign(1 - 2 / (exp(2 * fabs(a)) + 1), a);

    /* Lambert's continued fraction, to seven terms. */
    return a * (((135135 + 17325 * y) + (378 + y) * (y * y)) /
                ((135135 + 62370 * y) + (3150 + 28 * y) * (y * y)));
}

static inline double sx_op_sinh(double a)
{
    if (fabs(a) < 0.25)
        return sinh(a);

    double e = exp(fabs(a));
    return e < INFINITY ? copysign(0.5 * e - 0.5 / e, a) : sinh(a);
}

static inline double sx_op_cosh(double a)
{
    double e = exp(fabs(a));

    return e < INFINITY ? 0.5 * e + 0.5 / e : cosh(a);
}

/* Jumps exactly where floor(a/|b|) does. */
static inline double sx_op_mod(double a, double b)
{
    double rest = a - fabs(b) * floor(a / fabs(b));

    return rest < 0 ? 0 : rest;
}

static inline double sx_op_bernoulli(double u, double exp_u)
{
    return fabs(u) < SX_BERNOULLI_NEAR ? SX_BERNOULLI_SERIES(u) : u / (exp_u - 1);
}

/* A step falls exactly where switches.c says. A line has no such need, and waits for no division.
 */
static inline double sx_op_lookup(const SxLookup *table, double x)
{
    if (table->count < 2)
        return table->count ? table->values[0] : NAN;

    double last = (double)(int64_t)(table->count - 1), span = sx_range_span(table->range);
    double offset = x - table->range.low;
    double position = table->stepwise ? offset * last / span : offset * (last / span);
    if (isnan(position))
        return NAN;
    if (table->stepwise)
        return table->values[(int64_t)CLAMP(position, 0, last)];

    int64_t i = position > 0 ? (int64_t)table->count - 2 : 0;
    if (G_LIKELY(position > 0 && position < last))
        i = (int64_t)position;
    return table->values[i] + (position - (double)i) * (table->values[i + 1] - table->values[i]);
}

/* Any operation of one or two operands, except a table or noise. */
double sx_op_apply(SxOp op, double a, double b);
double sx_op_noise(uint64_t seed, double position, double stream);

/* Bounds on what those give for operands within bounds. */
SxRange sx_op_enclose(SxOp op, SxRange a, SxRange b);
SxRange sx_op_enclose_square(SxRange a);
SxRange sx_op_enclose_if(SxRange condition, SxRange then, SxRange otherwise);
SxRange sx_op_enclose_lookup(const SxLookup *table, SxRange x);
SxRange sx_op_enclose_noise(uint64_t seed, SxRange position, SxRange stream);
