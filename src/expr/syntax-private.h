/* What the parser, the printer and the lowering share. */
#pragma once

#include "expr/syntax.h"

typedef struct {
    const char *name;
    int binding[2]; /* by SxPrecedence; higher binds tighter */
    SxOp op;
    bool swapped; /* the operands of `op` are the other way round */
} SxOperator;

/* A sign binds like a product. */
#define SX_BINDING_SIGN 5

/* The operator with which `length` bytes of `text` begin, or NULL. */
const SxOperator *sx_operator_find(const char *text, size_t length);

/* Consumes `name` and the operands, but not their array. */
SxSyntax *sx_syntax_new(SxSyntaxKind kind, SxPlace place, char *name, SxSyntax *const *operands,
                        size_t n_operands);
