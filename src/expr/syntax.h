/* An expression as it was written. Scopes lower it to a graph, and plots set it as mathematics. */
#pragma once

#include "expr/graph.h"

typedef enum {
    SX_SYNTAX_NUMBER,
    SX_SYNTAX_NAME,     /* `x'`, the rate of x, is a name too */
    SX_SYNTAX_CALL,     /* a built-in or user's function; `if` has three operands */
    SX_SYNTAX_NEGATE,   /* one operand */
    SX_SYNTAX_OPERATOR, /* two operands; `name` is one of + - * / ^ < <= > >= == != & | */
} SxSyntaxKind;

typedef struct SxSyntax SxSyntax;

struct SxSyntax {
    SxSyntaxKind kind;
    unsigned line, column; /* from 1; columns count characters */
    double number;
    char *name;
    SxSyntax **operands;
    size_t n_operands;
};

/* Parses one whole expression. A mistake is an SX_ERROR_SOURCE. */
SxSyntax *sx_syntax_parse(const char *text, GError **error);
void sx_syntax_free(SxSyntax *syntax);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxSyntax, sx_syntax_free)
