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
    EIGHT_DIGITS = 100000000,
    LAST_EXACT_POWER = 22, /* of ten, in a double */
};

#define LEADING_BIT (UINT64_C(1) << (DBL_MANT_DIG - 1))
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

static inline Decimal scale(double x, int exponent)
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

    int64_t carry = (int64_t)scaled.low;
    carry -= scaled.low < (double)carry;
    return (Decimal){(int64_t)scaled.high + carry, scaled.low - (double)carry, exponent};
}

/* Rounds a positive `x` to the fewest digits that identify it. False if that is in doubt. */
static bool find_decimal(double x, Decimal *decimal)
{
    uint64_t bits;

    memcpy(&bits, &x, sizeof bits);
    uint64_t mantissa = (bits & (LEADING_BIT - 1)) | LEADING_BIT;
    double half_bit = 0.5 / (double)(int64_t)mantissa;

    /* 78913/2¹⁸ is log₁₀ 2, so this is the exponent or one less. */
    Decimal exact = scale(x, ((int)(bits / LEADING_BIT) - (DBL_MAX_EXP - 1)) * 78913 >> 18);
    if (exact.digits >= DIGITS_END)
        exact = scale(x, exact.exponent + 1);
    if (exact.digits < DIGITS_END / 10 || exact.digits >= DIGITS_END)
        return false;

    /* Half the way to the next double. Below a power of two they are twice as dense. */
    double above = (double)exact.digits * half_bit;
    double below = mantissa == LEADING_BIT ? above / 2 : above;
    int last_two = (int)(exact.digits % 100);

#pragma GCC unroll 3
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

/* Eight digits, one in each byte from the lowest up. All the parts of the word are divided at once:
 * two by 100, then four by 10, each time by a product with a reciprocal. */
static inline uint64_t split_digits(uint32_t number)
{
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;

    return tens | (twos - 10 * tens) << 8;
}

/* Writes all 17 digits, and counts those before the trailing zeros. */
static inline int spell_digits(uint64_t digits, char *text)
{
    const uint64_t zeros = '0' * UINT64_C(0x0101010101010101);
    uint32_t nine = (uint32_t)(digits / EIGHT_DIGITS);
    uint64_t high = split_digits(nine % EIGHT_DIGITS), low = split_digits(digits % EIGHT_DIGITS);
    uint64_t words[] = {GUINT64_TO_LE(high + zeros), GUINT64_TO_LE(low + zeros)};

    text[0] = (char)('0' + nine / EIGHT_DIGITS);
    memcpy(text + 1, words, sizeof words);
    if (low)
        return MOST_DIGITS - __builtin_clzll(low) / 8;
    return high ? MOST_DIGITS - 8 - __builtin_clzll(high) / 8 : 1;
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

/* Lays the digits out as "%g" does. What lies past the end is scribbled on. */
static char *append_decimal(char *text, Decimal decimal)
{
    static const char fraction[] = {'0', '.', '0', '0', '0'};
    bool scientific = decimal.exponent < -4 || decimal.exponent >= decimal.precision;
    int whole = scientific ? 1 : decimal.exponent + 1;

    if (whole <= 0) {
        memcpy(text, fraction, sizeof fraction);
        text += 2 - whole;
        return text + spell_digits((uint64_t)decimal.digits, text);
    }

    int count = spell_digits((uint64_t)decimal.digits, text + 1);
    for (int i = 0; i < whole; i++) {
        text[i] = text[i + 1];
        text[i + 1] = '.';
    }
    text += count > whole ? count + 1 : whole;
    return scientific ? append_exponent(text, decimal.exponent) : text;
}

static char *append_by_trial(char *text, double x)
{
    static const char *const formats[] = {"%.15g", "%.16g", "%.17g"};

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_ascii_formatd(text, sizeof(SxNumberText), formats[i], isnan(x) ? NAN : x);
        if (g_ascii_strtod(text, NULL) == x)
            break;
    }
    return text + strlen(text);
}

/* Returns the end of the text, for which there must be the room of an SxNumberText. */
static char *append_number(char *text, double x)
{
    Decimal decimal = {.precision = FEWEST_DIGITS};
    double size = fabs(x);

    if (x != 0 && !(size > SMALLEST && size < 1 / SMALLEST && find_decimal(size, &decimal)))
        return append_by_trial(text, x);
    *text = '-';
    return append_decimal(text + (signbit(x) != 0), decimal);
}

SxNumberText sx_number_exact(double x)
{
    SxNumberText number;

    *append_number(number.text, x) = '\0';
    return number;
}

void sx_number_append(GString *text, double x)
{
    size_t length = text->len;

    g_string_set_size(text, length + sizeof(SxNumberText));
    g_string_truncate(text, (size_t)(append_number(text->str + length, x) - text->str));
}
