/* Names and expressions as XPPAUT needs them. */
#pragma once

#include "model/ode/program.h"

typedef struct {
    const SxOdeProgram *program;
    const SxValue *drives;
    GHashTable *names; /* ours → XPPAUT's */
    GHashTable *taken;
    GString *renamed;  /* comment lines that list the changes */
    const char *noise; /* the table that stands in for noise(), once that has been met */
} SxDialect;

#define SX_DIALECT_NOISE_SIZE 100000

void sx_dialect_init(SxDialect *dialect, const SxOdeProgram *program, const SxValue *drives);
void sx_dialect_clear(SxDialect *dialect);

/* The same name always gives the same one, and different names give different ones. */
const char *sx_dialect_name(SxDialect *dialect, const char *name);

/* The fixed quantity that holds a driven parameter's input. */
const char *sx_dialect_input_name(SxDialect *dialect, const char *parameter);

/* If `driven`, driven parameters stand for their inputs, unless `arguments` hide them. */
char *sx_dialect_print(SxDialect *dialect, const SxSyntax *syntax, char *const *arguments,
                       bool driven);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SxDialect, sx_dialect_clear)
