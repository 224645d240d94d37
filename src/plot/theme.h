/* Colours and sizes. The series can be told apart with each kind of colour blindness. */
#pragma once

#include "base/base.h"

typedef struct {
    double red, green, blue, alpha;
} SxColour;

enum {
    SX_N_SERIES = 8
};

typedef struct {
    SxColour paper, ink, muted, grid, warning;
    SxColour series[SX_N_SERIES];
    bool dark;
    double scale;     /* of type, lines and symbols; 1 is normal */
    const char *font; /* a family; static or interned */
} SxTheme;

SxTheme sx_theme_make(bool dark, bool high_contrast);

/* The colours repeat. */
SxColour sx_theme_series(const SxTheme *theme, size_t index);

/* From 0 to 1, evenly in lightness. */
SxColour sx_theme_sequential(const SxTheme *theme, double u);

/* From −1, blue, through the paper's own shade to 1, orange. */
SxColour sx_theme_diverging(const SxTheme *theme, double u);

SxColour sx_colour_mix(SxColour from, SxColour to, double u);

/* The colour with its opacity multiplied. */
SxColour sx_colour_fade(SxColour colour, double opacity);
