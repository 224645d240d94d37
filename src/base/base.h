/* What every file needs: GLib, translation, the error domain and start-up. */
#pragma once

#include "config.h"

#include <gio/gio.h>
#include <glib/gi18n-lib.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* The index of something that is not there. */
#define SX_NONE SIZE_MAX

#define SX_ERROR (sx_error_quark())

typedef enum {
    SX_ERROR_USAGE,   /* a wrong option, or a name that the document does not have */
    SX_ERROR_INVALID, /* a mistake in a document or a setting */
    SX_ERROR_SOURCE,  /* a mistake in a text; the message starts with "LINE:COLUMN: " */
    SX_ERROR_LIMIT,   /* more than the documented limits allow */
    SX_ERROR_NUMERIC, /* the computation failed */
} SxError;

typedef struct {
    double low, high;
} SxRange;

GQuark sx_error_quark(void);

/* Sets an SX_ERROR and returns false, so that a check can end in `return sx_fail(...)`. */
bool sx_fail(GError **error, SxError code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Sets up the locale, translations and GSL. Call it once, before any thread starts. */
void sx_init(void);

/* The translation of a document's text; the text itself if there is none, and NULL for NULL. */
const char *sx_translate(const char *text);

/* Whether two names are the same, ignoring case as the model language does. */
bool sx_name_equal(const char *a, const char *b);

/* The length of a name without its final digits. */
size_t sx_name_stem_length(const char *name);

/* The position of `name` in a NULL-terminated list, ignoring case, or SX_NONE. */
size_t sx_name_find(char *const *names, const char *name);

/* The point a fraction `u` of the way through a range, exact at both ends. */
static inline double sx_range_at(SxRange range, double u)
{
    return (1 - u) * range.low + u * range.high;
}

static inline double sx_range_span(SxRange range)
{
    return range.high - range.low;
}

static inline uint64_t sx_bits_of(double value)
{
    uint64_t bits;

    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double sx_double_of(uint64_t bits)
{
    double value;

    memcpy(&value, &bits, sizeof value);
    return value;
}
