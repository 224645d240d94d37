/* Numbers as text: exact and locale-free for files, short and localised for people. */
#pragma once

#include "base/base.h"

/* Returned by value, so that `sx_number_exact(x).text` can stand in an argument list. */
typedef struct {
    char text[48];
} SxNumberText;

/* The fewest digits that read back as exactly `x`, with a decimal point in every locale. */
SxNumberText sx_number_exact(double x);

/* Writes the same text, unterminated, where there is room for an SxNumberText. Returns its end. */
char *sx_number_write(char *text, double x);

/* `x` to `digits` significant digits, with the locale's decimal mark and a true minus sign. */
SxNumberText sx_number_short(double x, int digits);

/* Reads a whole string as a finite number with a decimal point. */
bool sx_number_parse(const char *text, double *x);

/* The same for what a person typed: a decimal comma, "−" and surrounding space are accepted. */
bool sx_number_parse_typed(const char *text, double *x);

/* The least of 1, 2 and 5 times a power of ten that is at least `size`, which is positive. */
double sx_round_step(double size);
