/* Printing a double so that it reads back exactly.
 *
 * The text is the first of "%.15g", "%.16g" and "%.17g" that does. Trying them in turn takes far
 * longer than the step that made the number. So it is scaled to 17 whole digits in twice the
 * precision (Dekker, 1971), which shows what each format rounds to, and whether that is nearer to
 * this double than to its neighbours. The C library still decides whatever is too close to call. */
#include "base/number.h"

#include <float.h>

enum {
    FEWEST_DIGITS = 15,
    MOST_DIGITS = 17,
    LAST_EXACT_POWER = 22, /* of ten, in a double */
};

#define DIGITS_END INT64_C(100000000000000000)

/* Between this and its reciprocal, scaling neither underflows nor overflows. */
#define SMALLEST 1e-285

/* In units of the 17th digit. Scaling errs by less than 1e-12 of one. */
#define TOO_CLOSE 1e-9

/* The sum of a double and a much smaller one. */
typedef struct {
    double high, low;
} Wide;

/* A positive number as d.ddd… times ten to `exponent`. */
typedef struct {
    int64_t digits; /* 17 of them */
    double rest;    /* what follows those, from 0 to 1 */
    int exponent;
    int precision; /* how many it has been rounded to */
} Decimal;

static Wide wide_sum(double large, double small)
{
    double high = large + small;

    return (Wide){high, small - (high - large)};
}

static Wide wide_times(Wide x, double factor)
{
    double high = x.high * factor;

    return wide_sum(high, fma(x.high, factor, -high) + x.low * factor);
}

static Wide wide_over(Wide x, double divisor)
{
    double high = x.high / divisor;

    return wide_sum(high, (fma(-high, divisor, x.high) + x.low) / divisor);
}

static Decimal scale(double x, int exponent)
{
    static const double powers[LAST_EXACT_POWER + 1] = {
        1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    };
    Wide scaled = {x, 0};

    for (int left = MOST_DIGITS - 1 - exponent, power; left != 0; left -= power) {
        power = CLAMP(left, -LAST_EXACT_POWER, LAST_EXACT_POWER);
        scaled = power > 0 ? wide_times(scaled, powers[power]) : wide_over(scaled, powers[-power]);
    }

    double carry = floor(scaled.low);
    return (Decimal){(int64_t)scaled.high + (int64_t)carry, scaled.low - carry, exponent};
}

/* Rounds a positive `x` to the fewest digits that identify it. False if that is in doubt. */
static bool find_decimal(double x, Decimal *decimal)
{
    int binary;
    double mantissa = frexp(x, &binary);
    Decimal exact = scale(x, (int)floor((binary - 1) * G_LOG_2_BASE_10));

    if (exact.digits >= DIGITS_END)
        exact = scale(x, exact.exponent + 1);
    if (exact.digits < DIGITS_END / 10 || exact.digits >= DIGITS_END)
        return false;

    /* Half the way to the next double. Below a power of two they are twice as dense. */
    double above = (double)exact.digits * (DBL_EPSILON / 4) / mantissa;
    double below = mantissa == 0.5 ? above / 2 : above;
    int last_two = (int)(exact.digits % 100);

    for (int precision = FEWEST_DIGITS, unit = 100; unit > 0; precision++, unit /= 10) {
        int dropped = last_two % unit;
        double down = dropped + exact.rest, up = unit - down;
        double room = up < down ? above - up : below - down;

        if (fabs(room) < TOO_CLOSE || (fabs(up - down) < TOO_CLOSE && down < above + TOO_CLOSE))
            return false;
        if (room > 0) {
            int64_t digits = exact.digits - dropped + (up < down ? unit : 0);
            bool carried = digits == DIGITS_END;

            *decimal =
                (Decimal){carried ? digits / 10 : digits, 0, exact.exponent + carried, precision};
            return true;
        }
    }
    return false;
}

/* Writes all 17 digits, and counts those before the trailing zeros. */
static int spell_digits(int64_t digits, char *text)
{
    /* The two halves do not wait for each other's divisions. */
    uint32_t high = (uint32_t)(digits / 100000000), low = (uint32_t)(digits % 100000000);
    int count = MOST_DIGITS;

#pragma GCC unroll 8
    for (int i = 8; i > 0; i--, high /= 10, low /= 10) {
        text[i] = (char)('0' + high % 10);
        text[i + 8] = (char)('0' + low % 10);
    }
    text[0] = (char)('0' + high);
    while (count > 1 && text[count - 1] == '0')
        count--;
    return count;
}

static char *append(char *end, const char *text, int length)
{
    return (char *)memcpy(end, text, (size_t)length) + length;
}

static char *append_exponent(char *end, int exponent)
{
    int size = abs(exponent);

    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    if (size >= 100)
        *end++ = (char)('0' + size / 100);
    *end++ = (char)('0' + size / 10 % 10);
    *end++ = (char)('0' + size % 10);
    return end;
}

/* Lays the digits out as "%g" does. */
static char *append_decimal(char *end, Decimal decimal)
{
    char digits[MOST_DIGITS];
    int count = spell_digits(decimal.digits, digits);
    bool scientific = decimal.exponent < -4 || decimal.exponent >= decimal.precision;
    int whole = scientific ? 1 : decimal.exponent + 1;

    if (whole <= 0)
        return append(append(end, "0.000", 2 - whole), digits, count);
    end = append(end, digits, whole);
    if (count > whole) {
        *end++ = '.';
        end = append(end, digits + whole, count - whole);
    }
    return scientific ? append_exponent(end, decimal.exponent) : end;
}

static SxNumberText print_by_trial(double x)
{
    static const char *const formats[] = {"%.15g", "%.16g", "%.17g"};
    SxNumberText number;

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_ascii_formatd(number.text, sizeof number.text, formats[i], isnan(x) ? NAN : x);
        if (g_ascii_strtod(number.text, NULL) == x)
            break;
    }
    return number;
}

SxNumberText sx_number_exact(double x)
{
    SxNumberText number = {"-"};
    Decimal decimal = {.precision = FEWEST_DIGITS};
    double size = fabs(x);

    if (x != 0 && !(size > SMALLEST && size < 1 / SMALLEST && find_decimal(size, &decimal)))
        return print_by_trial(x);
    *append_decimal(number.text + (signbit(x) != 0), decimal) = '\0';
    return number;
}
