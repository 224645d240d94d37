/* The model language, beyond sx_ode_read(): its limits, and writing it for XPPAUT. */
#pragma once

#include "model/equations.h"

#define SX_ODE_MAX_TEXT (16 << 20)    /* bytes of a model's text, and of all the files it names */
#define SX_ODE_MAX_LINE (1 << 20)     /* bytes of a line with its continuations */
#define SX_ODE_MAX_EXPANDED (8 << 20) /* bytes once arrays are expanded, without comments */
#define SX_ODE_MAX_TERMS 2000000      /* numbers, names and operators in them */
#define SX_ODE_MAX_ARRAY 100000
#define SX_ODE_MAX_DECLARATIONS 300000
#define SX_ODE_MAX_VARIABLES 50000 /* and as many aux quantities */
#define SX_ODE_MAX_PARAMETERS 10000
#define SX_ODE_MAX_ARGUMENTS 64
#define SX_ODE_MAX_TABLE 1000000
#define SX_ODE_MAX_SETS 1000
#define SX_ODE_MAX_FILES 1000

typedef struct {
    const SxSystem *system; /* gives the equations, with their drives, and the parameters */
    const double *start;
    SxRunSettings run;
    const SxValue *options; /* more for the @ line: XPPAUT's names, with numbers or variables */
    const char *title;      /* may be NULL */
    /* Tables of numbers are to be read from STEM-NAME.tab; if it is NULL, from where they were. */
    const char *stem;
} SxOdeExport;

/* Text that XPPAUT runs. Names that it cannot take are changed, and listed in a comment. `tables`
 * receives an object of the names and texts of the files that must lie beside it, or NULL. */
char *sx_ode_write(const SxOdeExport *export, SxValue **tables, GError **error);
