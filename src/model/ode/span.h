/* Taking a line apart. A span keeps the place of every byte, so any piece can be blamed. */
#pragma once

#include "expr/syntax.h"

/* For printf's "%.*s". */
#define SX_SPAN_ARGS(span) (int)(span).length, (span).text

static inline char sx_span_at(SxSpan span, size_t index)
{
    return index < span.length ? span.text[index] : '\0';
}

static inline SxSpan sx_span_from(SxSpan span, size_t start)
{
    return sx_span_slice(span, MIN(start, span.length), span.length);
}

static inline SxSpan sx_span_trim(SxSpan span)
{
    while (span.length > 0 && span.text[span.length - 1] == ' ')
        span.length--;
    while (sx_span_at(span, 0) == ' ')
        span = sx_span_from(span, 1);
    return span;
}

/* The position of the first of some characters, or the length. */
static inline size_t sx_span_find(SxSpan span, const char *characters)
{
    size_t i = 0;

    while (i < span.length && !strchr(characters, span.text[i]))
        i++;
    return i;
}

/* Returns what comes before the first of some separators, and leaves what follows it. Both are
 * trimmed. */
static inline SxSpan sx_span_take(SxSpan *span, const char *separators)
{
    size_t end = sx_span_find(*span, separators);
    SxSpan taken = sx_span_slice(*span, 0, end);

    *span = sx_span_trim(sx_span_from(*span, end + 1));
    return sx_span_trim(taken);
}

static inline bool sx_span_has_prefix(SxSpan span, const char *prefix)
{
    return span.length >= strlen(prefix) &&
           g_ascii_strncasecmp(span.text, prefix, strlen(prefix)) == 0;
}

static inline bool sx_span_is(SxSpan span, const char *word)
{
    return span.length == strlen(word) && sx_span_has_prefix(span, word);
}

static inline bool sx_span_is_name(SxSpan span)
{
    return span.length > 0 && sx_span_name_length(span) == span.length;
}

static inline char *sx_span_dup(SxSpan span)
{
    return g_strndup(span.text, span.length);
}
