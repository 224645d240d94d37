/* Printing a double so that it reads back exactly.
 *
 * The text is the first of "%.15g", "%.16g" and "%.17g" that does. Trying them in turn takes far
 * longer than the step that made the number. So it is multiplied by the power of ten that puts it
 * from 1 to 10 units from the next double (Giulietti, 2020). At most one multiple of ten is then
 * near enough to stand for it, and otherwise the nearest whole number does. The C library still
 * decides whatever is too close to call. */
#include "base/number.h"

#include <float.h>

enum {
    FEWEST_DIGITS = 15,
    MOST_DIGITS = 17,
    EIGHT_DIGITS = 100000000,
    LEAST_POWER = -292,
    FRACTION_BITS = DBL_MANT_DIG - 1,
};

#define LEADING_BIT (UINT64_C(1) << FRACTION_BITS)
#define LEAST_DIGITS INT64_C(10000000000000000)

/* Distances are whole numbers, with this many to one unit. They are out by less than TOO_CLOSE. */
#define UNIT (INT64_C(1) << 59)
#define TOO_CLOSE INT64_C(16)

/* A positive number as d.ddd… times ten to `exponent`. */
typedef struct {
    int64_t digits; /* 17 of them */
    int exponent;
} Decimal;

typedef struct {
    uint64_t high, low;
} Wide;

/* The leading bits of each power of ten from LEAST_POWER on. */
static const Wide powers[] = {
#include "powers-of-ten.inc"
};

static inline Wide multiply(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    return (Wide){(uint64_t)((unsigned __int128)a * b >> 64), a * b};
#else
    uint64_t a0 = a & UINT32_MAX, a1 = a >> 32, b0 = b & UINT32_MAX, b1 = b >> 32;
    uint64_t lower = a1 * b0 + (a0 * b0 >> 32), upper = a0 * b1 + (lower & UINT32_MAX);

    return (Wide){a1 * b1 + (lower >> 32) + (upper >> 32), a * b};
#endif
}

/* `condition ? then : otherwise`, which a compiler would make a branch. */
static inline int64_t pick(bool condition, int64_t then, int64_t otherwise)
{
    return otherwise + ((then - otherwise) & -(int64_t)condition);
}

static inline bool is_close(int64_t distance)
{
    return (uint64_t)(distance + TOO_CLOSE) < 2 * TOO_CLOSE;
}

/* Rounds a positive normal `x` to the fewest digits that identify it. False if that is in doubt. */
static inline bool find_decimal(double x, Decimal *decimal)
{
    /* 78913/2¹⁸ is log₁₀ 2, and 217707/2¹⁶ its reciprocal. */
    uint64_t bits = sx_bits_of(x), mantissa = (bits & (LEADING_BIT - 1)) | LEADING_BIT;
    int twos = (int)(bits >> FRACTION_BITS) - (DBL_MAX_EXP - 1 + FRACTION_BITS);
    int tens = twos * 78913 >> 18, shift = twos + (-tens * 217707 >> 16) + 1;
    Wide power = powers[-tens - LEAST_POWER];

    Wide scaled = multiply(mantissa << shift, power.high);
    uint64_t fraction = scaled.low + multiply(mantissa << shift, power.low).high;
    int64_t whole = (int64_t)(scaled.high + (fraction < scaled.low));
    int64_t rest = (int64_t)(fraction >> 5), last = (int64_t)((uint64_t)whole % 10);

    /* Half the way to the next double. Below a power of two they are twice as dense. */
    int64_t above = (int64_t)(power.high >> (6 - shift));
    int64_t below = mantissa == LEADING_BIT ? above / 2 : above;
    int64_t down = last * UNIT + rest, up = 10 * UNIT - down;

    /* Which wins is a matter of chance, so nothing branches on it. */
    int64_t nearest = rest > UNIT / 2;
    int64_t digits = whole + pick(down < below, -last, pick(up < above, 10 - last, nearest));
    bool sixteen = digits < LEAST_DIGITS;

    *decimal = (Decimal){pick(sixteen, 10 * digits, digits), tens + MOST_DIGITS - 1 - sixteen};
    return !is_close(down - below) && !is_close(up - above) && !is_close(rest - UNIT / 2) &&
           (G_LIKELY(below == above) || rest < below || digits != whole);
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
static inline char *append_decimal(char *text, Decimal decimal)
{
    static const char fraction[] = {'0', '.', '0', '0', '0'};
    int exponent = decimal.exponent;

    if (exponent < 0 && exponent >= -4) {
        memcpy(text, fraction, sizeof fraction);
        text += 1 - exponent;
        return text + spell_digits((uint64_t)decimal.digits, text);
    }

    int count = spell_digits((uint64_t)decimal.digits, text);
    bool scientific = exponent < 0 || exponent >= MAX(count, FEWEST_DIGITS);
    int whole = scientific ? 1 : exponent + 1;

    memmove(text + whole + 1, text + whole, MOST_DIGITS - 1);
    text[whole] = '.';
    text += pick(count > whole, count + 1, whole);
    return scientific ? append_exponent(text, exponent) : text;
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

char *sx_number_write(char *text, double x)
{
    Decimal decimal = {0};

    if (G_UNLIKELY(x != 0 && !(isnormal(x) && find_decimal(fabs(x), &decimal))))
        return append_by_trial(text, x);
    *text = '-';
    return append_decimal(text + (signbit(x) != 0), decimal);
}

SxNumberText sx_number_exact(double x)
{
    SxNumberText number;

    *sx_number_write(number.text, x) = '\0';
    return number;
}
