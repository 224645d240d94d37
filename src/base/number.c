#include "base/number.h"

SxNumberText sx_number_short(double x, int digits)
{
    SxNumberText plain;
    SxNumberText number = {""};

    /* Whole digits are never traded for an exponent while the number is still easy to read. */
    if (fabs(x) >= 1 && fabs(x) < 1e6)
        digits = MAX(digits, (int)log10(fabs(x) + 0.5) + 1);
    g_snprintf(plain.text, sizeof plain.text, "%.*g", CLAMP(digits, 1, 17), x == 0 ? 0 : x);

    bool exponent_begins = false;
    for (const char *c = plain.text; *c; c++) {
        if (exponent_begins && (*c == '+' || *c == '0'))
            continue;
        exponent_begins = *c == 'e' || (exponent_begins && *c == '-');
        g_strlcat(number.text, *c == '-' ? "−" : (char[]){*c, '\0'}, sizeof number.text);
    }
    return number;
}

bool sx_number_parse(const char *text, double *x)
{
    char *end;
    double value = g_ascii_strtod(text, &end);

    if (end == text || *end || !isfinite(value))
        return false;
    *x = value;
    return true;
}

bool sx_number_parse_typed(const char *text, double *x)
{
    g_autoptr(GString) plain = g_string_new(text);

    g_string_replace(plain, "−", "-", 0);
    g_string_replace(plain, ",", ".", 0);
    return sx_number_parse(g_strstrip(plain->str), x);
}

double sx_round_step(double size)
{
    double power = pow(10, floor(log10(size))), digit = size / power * (1 - 1e-12);

    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}
