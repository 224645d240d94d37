/* Interval arithmetic (Moore, 1966).
 *
 * Rounding is monotonic, so arithmetic on the ends of intervals bounds every value that a machine
 * can compute within them, and an exact zero stays exact. Library functions are only nearly
 * monotonic, and their bounds are widened by a few bits. */
#include "expr/tape-private.h"

#include <float.h>

/* Where lgamma has its least value for a positive argument. */
#define LGAMMA_TURN 1.4616321449683623

/* No normal deviate made from 52 bits lies further out. */
#define NOISE_BOUND 8.3

static bool is_empty(SxRange a)
{
    return !(a.low <= a.high);
}

static bool is_point(SxRange a)
{
    return a.low == a.high;
}

static bool contains(SxRange a, double x)
{
    return a.low <= x && x <= a.high;
}

static SxRange point(double x)
{
    return isnan(x) ? SX_EMPTY : (SxRange){x, x};
}

/* Ends that came out as NaN, from ∞ − ∞ or the like, are unbounded. */
static SxRange bounded(double low, double high)
{
    return (SxRange){isnan(low) ? -INFINITY : low, isnan(high) ? INFINITY : high};
}

static SxRange hull(SxRange a, SxRange b)
{
    return (SxRange){MIN(a.low, b.low), MAX(a.high, b.high)};
}

static SxRange within(SxRange a, double low, double high)
{
    return (SxRange){MAX(a.low, low), MIN(a.high, high)};
}

static SxRange widen(SxRange a)
{
    const double less = 1 - 16 * DBL_EPSILON, more = 1 + 16 * DBL_EPSILON;

    return (SxRange){a.low * (a.low > 0 ? less : more), a.high * (a.high > 0 ? more : less)};
}

/* For an operation that is monotonic in each operand. A corner such as 0·∞ adds nothing. */
static SxRange corners(SxOp op, SxRange a, SxRange b)
{
    SxRange low = hull(point(sx_op_apply(op, a.low, b.low)), point(sx_op_apply(op, a.low, b.high)));
    SxRange high =
        hull(point(sx_op_apply(op, a.high, b.low)), point(sx_op_apply(op, a.high, b.high)));

    return hull(low, high);
}

static SxRange monotonic(SxOp op, SxRange a)
{
    if (is_empty(a))
        return SX_EMPTY;
    return hull(point(sx_op_apply(op, a.low, 0)), point(sx_op_apply(op, a.high, 0)));
}

static SxRange magnitude(SxRange a)
{
    return (SxRange){MAX(MAX(a.low, -a.high), 0), MAX(-a.low, a.high)};
}

/* Whether `a` holds `phase` plus a multiple of `period`, erring towards yes. */
static bool meets(SxRange a, double phase, double period)
{
    double slack = 4 * DBL_EPSILON * (fabs(a.low) + fabs(a.high) + 1);

    return !(ceil((a.low - slack - phase) / period) > floor((a.high + slack - phase) / period));
}

static SxRange wave(SxOp op, SxRange a)
{
    double crest = op == SX_OP_SIN ? G_PI_2 : 0;
    SxRange ends = within(widen(monotonic(op, a)), -1, 1);

    return (SxRange){meets(a, crest + G_PI, 2 * G_PI) ? -1 : ends.low,
                     meets(a, crest, 2 * G_PI) ? 1 : ends.high};
}

static SxRange product(SxRange a, SxRange b)
{
    SxRange result = corners(SX_OP_MUL, a, b);

    return contains(a, 0) || contains(b, 0) ? hull(result, point(0)) : result;
}

static SxRange quotient(SxRange a, SxRange b)
{
    if (b.low < 0 && b.high > 0)
        return SX_WHOLE;
    if (b.low == 0 && b.high == 0)
        return SX_WHOLE;
    /* A zero at one end takes the sign of its side. */
    SxRange result =
        corners(SX_OP_DIV, a, (SxRange){b.low == 0 ? 0.0 : b.low, b.high == 0 ? -0.0 : b.high});
    return is_empty(result) ? SX_WHOLE : result;
}

static SxRange power(SxRange a, SxRange b)
{
    SxRange result =
        a.high >= 0 ? corners(SX_OP_POW, (SxRange){a.low > 0 ? a.low : 0, a.high}, b) : SX_EMPTY;

    /* A negative base has only whole powers. */
    if (a.low < 0 && ceil(b.low) <= floor(b.high)) {
        SxRange size = corners(SX_OP_POW, magnitude(within(a, -INFINITY, 0)), b);
        if (!is_point(b) || fmod(b.low, 2) == 0)
            result = hull(result, size);
        if (!is_point(b) || fmod(b.low, 2) != 0)
            result = hull(result, (SxRange){-size.high, -size.low});
    }
    return widen(result);
}

static SxRange modulo(SxRange a, SxRange b)
{
    double period = magnitude(b).high;

    if (period == 0)
        return SX_EMPTY;
    if (is_point(b) && isfinite(sx_range_span(a)) &&
        floor(a.low / period) == floor(a.high / period))
        return (SxRange){sx_op_mod(a.low, period), sx_op_mod(a.high, period)};
    return (SxRange){0, period + 2 * DBL_EPSILON * magnitude(a).high};
}

static SxRange truth(bool can_be_false, bool can_be_true)
{
    return (SxRange){can_be_false ? 0 : 1, can_be_true ? 1 : 0};
}

static bool is_zero(SxRange a)
{
    return a.low == 0 && a.high == 0;
}

/* Comparisons and logic give 0 or 1 even for NaN, which is unequal to everything. */
static SxRange decide(SxOp op, SxRange a, SxRange b)
{
    bool overlap = a.low <= b.high && b.low <= a.high;
    bool same = overlap && is_point(a) && is_point(b);

    switch (op) {
    case SX_OP_NOT:
        return truth(!is_zero(a), contains(a, 0));
    case SX_OP_LESS:
        return truth(is_empty(a) || is_empty(b) || a.high >= b.low, a.low < b.high);
    case SX_OP_LESS_EQUAL:
        return truth(is_empty(a) || is_empty(b) || a.high > b.low, a.low <= b.high);
    case SX_OP_EQUAL:
        return truth(!same, overlap);
    case SX_OP_NOT_EQUAL:
        return truth(overlap, !same);
    case SX_OP_AND:
        return truth(contains(a, 0) || contains(b, 0), !is_zero(a) && !is_zero(b));
    default:
        return truth(contains(a, 0) && contains(b, 0), !is_zero(a) || !is_zero(b));
    }
}

/* The function falls, and is convex; its higher derivatives are small. Near the end of its series
 * it is good to some tens of bits less than the rest. */
static SxRange bernoulli(SxRange order, SxRange u)
{
    if (order.low >= 2)
        return (SxRange){-1, 1};
    if (order.low == 1) {
        SxRange slope = corners(SX_OP_BERNOULLI_SLOPE, order, within(u, -DBL_MAX, DBL_MAX));
        return (SxRange){slope.low * (1 + 1e-13), slope.high * (1 - 1e-13)};
    }
    double low = u.high < INFINITY ? sx_op_bernoulli(u.high, exp(u.high)) : 0;
    return bounded(low * (1 - 1e-12), sx_op_bernoulli(u.low, exp(u.low)) * (1 + 1e-12));
}

static SxRange enclose_unary(SxOp op, SxRange a)
{
    switch (op) {
    case SX_OP_ABS:
        return magnitude(a);
    case SX_OP_SQRT:
        return monotonic(op, within(a, 0, INFINITY));
    case SX_OP_LOG:
    case SX_OP_LOG10:
        return widen(monotonic(op, within(a, 0, INFINITY)));
    case SX_OP_ASIN:
    case SX_OP_ACOS:
        return widen(monotonic(op, within(a, -1, 1)));
    case SX_OP_SIN:
    case SX_OP_COS:
        return wave(op, a);
    case SX_OP_TAN:
        return meets(a, G_PI_2, G_PI) ? SX_WHOLE : widen(monotonic(op, a));
    case SX_OP_COSH:
        return widen(monotonic(op, magnitude(a)));
    case SX_OP_LGAMMA:
        if (a.low <= 0)
            return SX_WHOLE;
        return widen(hull(monotonic(op, a), monotonic(op, within(a, LGAMMA_TURN, LGAMMA_TURN))));
    case SX_OP_NEG:
    case SX_OP_HEAV:
    case SX_OP_SIGN:
    case SX_OP_FLOOR:
    case SX_OP_CEIL:
        return monotonic(op, a);
    default:
        return widen(monotonic(op, a));
    }
}

SxRange sx_op_enclose(SxOp op, SxRange a, SxRange b)
{
    if (op == SX_OP_NOT || (op >= SX_OP_LESS && op <= SX_OP_OR))
        return decide(op, a, b);
    if (is_empty(a))
        return SX_EMPTY;
    if (sx_op_arity(op) == 1)
        return enclose_unary(op, a);
    if (is_empty(b))
        return SX_EMPTY;

    switch (op) {
    case SX_OP_ADD:
        return bounded(a.low + b.low, a.high + b.high);
    case SX_OP_SUB:
        return bounded(a.low - b.high, a.high - b.low);
    case SX_OP_MUL:
        return product(a, b);
    case SX_OP_DIV:
        return quotient(a, b);
    case SX_OP_POW:
        return power(a, b);
    case SX_OP_MOD:
        return modulo(a, b);
    case SX_OP_MIN:
    case SX_OP_MAX:
        return (SxRange){sx_op_apply(op, a.low, b.low), sx_op_apply(op, a.high, b.high)};
    case SX_OP_ATAN2:
        return widen(contains(a, 0) && b.low <= 0 ? (SxRange){-G_PI, G_PI} : corners(op, a, b));
    case SX_OP_BERNOULLI:
        return bernoulli(point(0), a);
    case SX_OP_BERNOULLI_SLOPE:
        return bernoulli(a, b);
    default:
        if (is_point(a) && is_point(b))
            return point(sx_op_apply(op, a.low, b.low));
        /* No Bessel function of the first kind is steeper than 1. */
        if (op == SX_OP_BESSELJ && is_point(a) && sx_range_span(b) < 2) {
            double y = sx_op_apply(op, a.low, b.low), reach = sx_range_span(b) + DBL_EPSILON;
            return bounded(y - reach, y + reach);
        }
        return op == SX_OP_BESSELJ ? (SxRange){-1, 1} : SX_WHOLE;
    }
}

SxRange sx_op_enclose_square(SxRange a)
{
    SxRange size = magnitude(a);

    return is_empty(a) ? SX_EMPTY : (SxRange){size.low * size.low, size.high * size.high};
}

SxRange sx_op_enclose_if(SxRange condition, SxRange then, SxRange otherwise)
{
    return hull(is_zero(condition) ? SX_EMPTY : then,
                contains(condition, 0) ? otherwise : SX_EMPTY);
}

SxRange sx_op_enclose_lookup(const SxLookup *table, SxRange x)
{
    if (is_empty(x) || table->count == 0)
        return SX_EMPTY;

    SxRange ends = hull(point(sx_op_lookup(table, x.low)), point(sx_op_lookup(table, x.high)));
    double last = (double)(table->count - 1), scale = last / sx_range_span(table->range);
    double first = fmax(ceil((x.low - table->range.low) * scale), 0);
    double end = fmin((x.high - table->range.low) * scale, last);
    for (size_t i = (size_t)fmin(first, last + 1); (double)i <= end; i++)
        ends = hull(ends, point(table->values[i]));
    return table->stepwise ? ends : widen(ends);
}

SxRange sx_op_enclose_noise(uint64_t seed, SxRange position, SxRange stream)
{
    if (is_empty(position) || is_empty(stream))
        return SX_EMPTY;
    if (floor(position.low) == floor(position.high) && floor(stream.low) == floor(stream.high))
        return point(sx_op_noise(seed, position.low, stream.low));
    return (SxRange){-NOISE_BOUND, NOISE_BOUND};
}

static SxRange enclose_instruction(const SxMachine *machine, const SxInstruction *at)
{
    SxRange a = machine->intervals[at->a], b = machine->intervals[at->b];
    SxRange c = machine->intervals[at->c];
    bool fused = at->code >= SX_FIRST_FUSED;
    SxFusion fusion = sx_fusions[at->code];
    SxOp op = fused ? fusion.inner : at->code;

    if (op == SX_OP_IF)
        return sx_op_enclose_if(a, b, c);
    if (op == SX_OP_TABLE)
        return sx_op_enclose_lookup(machine->tape->tables->pdata[at->table], a);
    if (op == SX_OP_NOISE)
        return sx_op_enclose_noise(machine->seed, a, b);

    SxRange value =
        op == SX_OP_MUL && at->a == at->b ? sx_op_enclose_square(a) : sx_op_enclose(op, a, b);
    if (!fused)
        return value;
    return fusion.swapped ? sx_op_enclose(fusion.outer, c, value)
                          : sx_op_enclose(fusion.outer, value, c);
}

void sx_machine_enclose(SxMachine *machine, SxRange t, const SxRange *state, SxRange *outputs)
{
    const SxTape *tape = machine->tape;
    SxInputs variables = tape->inputs[SX_INPUT_STATE], time = tape->inputs[SX_INPUT_TIME];

    if (!machine->intervals)
        machine->intervals = g_new0(SxRange, tape->n_registers);
    sx_machine_prepare(machine);

    SxRange *intervals = machine->intervals;
    for (size_t i = 0; i < tape->n_kept; i++)
        intervals[i] = point(machine->registers[i]);
    for (size_t i = 0; i < variables.count; i++)
        intervals[variables.first + i] = state[variables.indices[i]];
    if (time.count)
        intervals[time.first] = t;

    for (const SxInstruction *at = tape->body; at->code != SX_CODE_END; at++)
        intervals[at->out] = enclose_instruction(machine, at);
    for (size_t j = 0; j < tape->n_outputs; j++)
        outputs[j] = intervals[tape->outputs[j]];
}
