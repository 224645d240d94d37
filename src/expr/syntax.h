/* An expression as it was written. Scopes lower it to a graph, and plots set it as mathematics. */
#pragma once

#include "expr/graph.h"

#define SX_MAX_NESTING 256 /* of brackets and signs */
#define SX_MAX_HEIGHT 5000 /* of a tree, and so the terms of one sum */

typedef enum {
    SX_SYNTAX_NUMBER,
    SX_SYNTAX_NAME, /* `x'`, the rate of x, is a name too */
    /* A built-in or user's function. `if(a)then(b)else(c)` is `if` with three operands, and
     * `sum(a,b)of(c)` is `sum` with three. */
    SX_SYNTAX_CALL,
    SX_SYNTAX_NEGATE,   /* one operand */
    SX_SYNTAX_OPERATOR, /* two operands; `name` is one of + - * / ^ < <= > >= == != & | */
} SxSyntaxKind;

typedef struct SxSyntax SxSyntax;

struct SxSyntax {
    SxSyntaxKind kind;
    unsigned line, column; /* from 1; columns count characters */
    unsigned height;       /* 1 for a leaf */
    double number;
    char *name;
    SxSyntax **operands;
    size_t n_operands;
};

/* Parses one whole expression, with the usual precedence. A mistake is an SX_ERROR_SOURCE. */
SxSyntax *sx_syntax_parse(const char *text, GError **error);

SxSyntax *sx_syntax_new_number(double number);
SxSyntax *sx_syntax_copy(const SxSyntax *syntax);
void sx_syntax_free(SxSyntax *syntax);

/* Text that means the same under either precedence, and that XPPAUT's parser takes. */
char *sx_syntax_print(const SxSyntax *syntax);

/* For readers of whole files. */

typedef struct {
    unsigned line, column;
} SxPlace;

/* A stretch of plain text. `places[i]` is where byte i came from, for i up to and with `length`. */
typedef struct {
    const char *text;
    const SxPlace *places;
    size_t length;
} SxSpan;

typedef enum {
    SX_PRECEDENCE_USUAL,
    SX_PRECEDENCE_XPPAUT, /* comparisons bind like ^, & like *, | like +, and all from the left */
} SxPrecedence;

SxSyntax *sx_syntax_parse_span(SxSpan span, SxPrecedence precedence, GError **error);

/* Appends `length` bytes of UTF-8 that start at `place`, with a word processor's minus signs,
 * primes and spaces made plain, and the place of each byte. Returns the place that follows. */
SxPlace sx_syntax_append_plain(GString *plain, GArray *places, const char *text, size_t length,
                               SxPlace place);

/* The bytes of the name that starts `span`, without any prime; 0 if there is none. */
size_t sx_span_name_length(SxSpan span);

/* Sets an SX_ERROR_SOURCE and returns false. */
bool sx_fail_at(GError **error, SxPlace place, const char *format, ...) G_GNUC_PRINTF(3, 4);

static inline SxPlace sx_syntax_place(const SxSyntax *syntax)
{
    return (SxPlace){syntax->line, syntax->column};
}

static inline SxSpan sx_span_slice(SxSpan span, size_t start, size_t end)
{
    return (SxSpan){span.text + start, span.places + start, end - start};
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxSyntax, sx_syntax_free)
