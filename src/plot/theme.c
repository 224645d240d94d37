/* The series start with those of Okabe and Ito (2008), lightened for a dark paper. */
#include "plot/theme.h"

static SxColour rgb(uint32_t hex)
{
    return (SxColour){(hex >> 16) / 255.0, (hex >> 8 & 0xff) / 255.0, (hex & 0xff) / 255.0, 1};
}

SxTheme sx_theme_make(bool dark, bool high_contrast)
{
    static const uint32_t series[2][SX_N_SERIES] = {
        {0x0072b2, 0xd55e00, 0x009e73, 0xc2669b, 0xdd9600, 0x45a5dc, 0x5b3fa0, 0x7a6a1e},
        {0x56b4e9, 0xff8b47, 0x2fcf9f, 0xe99bc8, 0xf2c744, 0xa9defa, 0xab95f5, 0xbdb36a},
    };
    SxTheme theme = {
        .paper = rgb(dark ? 0x1e1e22 : 0xffffff),
        .ink = rgb(dark ? 0xe9e9ec : 0x24242a),
        .warning = rgb(dark ? 0xff8a80 : 0xb3261e),
        .dark = dark,
        .scale = 1,
        .font = "Cantarell,Sans",
    };

    if (high_contrast) {
        theme.paper = rgb(dark ? 0x000000 : 0xffffff);
        theme.ink = rgb(dark ? 0xffffff : 0x000000);
    }
    theme.muted = sx_colour_mix(theme.paper, theme.ink, high_contrast ? 0.9 : 0.66);
    theme.grid = sx_colour_mix(theme.paper, theme.ink, high_contrast ? 0.25 : 0.075);
    for (size_t i = 0; i < SX_N_SERIES; i++)
        theme.series[i] = sx_colour_mix(rgb(series[dark][i]), theme.ink, high_contrast ? 0.2 : 0);
    return theme;
}

SxColour sx_theme_series(const SxTheme *theme, size_t index)
{
    return theme->series[index % SX_N_SERIES];
}

static SxColour along(const uint32_t *stops, size_t count, double u)
{
    double position = (u > 0 ? MIN(u, 1) : 0) * (double)(count - 1);
    size_t below = MIN((size_t)position, count - 2);

    return sx_colour_mix(rgb(stops[below]), rgb(stops[below + 1]), position - (double)below);
}

SxColour sx_theme_sequential(const SxTheme *theme, double u)
{
    /* Little is near the paper's own shade, and much stands out from it. */
    static const uint32_t stops[2][5] = {
        {0xf7f8ee, 0xb5dfc0, 0x4aa9bd, 0x2563a6, 0x171f58},
        {0x1a1c2e, 0x2b4a86, 0x2a8f9d, 0x7fcb86, 0xf7ef9a},
    };

    return along(stops[theme->dark], G_N_ELEMENTS(stops[0]), u);
}

SxColour sx_theme_diverging(const SxTheme *theme, double u)
{
    static const uint32_t stops[2][5] = {
        {0x0b4a86, 0x6aaed6, 0xf6f6f4, 0xf3a55e, 0xa83c00},
        {0x9ad6ff, 0x2f74ad, 0x26262b, 0xb35f1f, 0xffc285},
    };

    return along(stops[theme->dark], G_N_ELEMENTS(stops[0]), (u + 1) / 2);
}

SxColour sx_colour_mix(SxColour from, SxColour to, double u)
{
    return (SxColour){from.red + u * (to.red - from.red), from.green + u * (to.green - from.green),
                      from.blue + u * (to.blue - from.blue),
                      from.alpha + u * (to.alpha - from.alpha)};
}

SxColour sx_colour_fade(SxColour colour, double opacity)
{
    colour.alpha *= opacity;
    return colour;
}
