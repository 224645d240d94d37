/* Expressions outside a model's equations: settings, tabulated curves, a network's kernel. */
#pragma once

#include "base/value.h"
#include "expr/tape.h"

/* Named functions and quantities that formulas may use. Immutable once its maker shares it. */
typedef struct SxScope SxScope;

typedef struct SxFormula SxFormula;

/* A name is looked up in `arguments`, then `parameters`, then `scope`; otherwise `t` is the time.
 * A definition in the scope sees the same arguments, so the fixed quantities and rates (`x'`) of a
 * model can be used wherever the variables that they need are arguments. Any member may be NULL. */
typedef struct {
    char *const *arguments;
    char *const *parameters;
    const SxScope *scope;
} SxFormulaNames;

/* Adds an expression to a graph: argument i is state input i, and parameter i parameter input i.
 * Returns SX_NODE_NONE for a mistake, with a message that quotes the text. */
SxNode sx_formula_lower(SxGraph *graph, const char *text, SxFormulaNames names, GError **error);

/* A formula belongs to one thread. */
SxFormula *sx_formula_new(const char *text, SxFormulaNames names, GError **error);
void sx_formula_free(SxFormula *formula);

/* Whether the formula reads a parameter. */
bool sx_formula_uses(const SxFormula *formula, size_t parameter);

/* Its machine, with one output. Set the parameters, then evaluate with the arguments as state. */
SxMachine *sx_formula_machine(SxFormula *formula);

/* A setting is a number, or an expression in `parameters`, an object of names and numbers. An
 * absent setting leaves `result` alone. A value that is not finite is an error. */
bool sx_setting_evaluate(const SxValue *setting, const SxValue *parameters, double *result,
                         GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxFormula, sx_formula_free)
