/* Names and what they mean.
 *
 * A scope holds definitions as they were written, in any order. A lowering turns expressions into
 * the nodes of one graph, expanding the definitions as it meets them. A name is looked up among
 * the arguments of the function being expanded, then the lowering's bindings, then the scope, and
 * last `t` and `pi`. Case never matters. */
#pragma once

#include "expr/formula.h"
#include "expr/projection.h"
#include "expr/syntax.h"

#define SX_MAX_EXPANSION 10000000 /* the terms that one lowering expands */
#define SX_MAX_NODES 4000000      /* in its graph */

SxScope *sx_scope_new(void);
void sx_scope_free(SxScope *scope);

/* Each of these consumes `body`, and replaces any earlier definition of the name. */

/* A function of `arguments`, or a quantity if they are NULL. */
void sx_scope_define(SxScope *scope, const char *name, char *const *arguments, SxSyntax *body);

/* A quantity whose random numbers are drawn once, from the seed, and not at every step. */
void sx_scope_define_once(SxScope *scope, const char *name, SxSyntax *body);

/* A function interpolated in a table. Its values are copied from `table`; or, if there is a
 * `body`, they are that expression in t, drawn once. It needs two or more. */
void sx_scope_define_table(SxScope *scope, const char *name, const SxLookup *table, SxSyntax *body);

enum {
    SX_PART_UNITS, /* how many there are of these three */
    SX_PART_WEIGHTS,
    SX_PART_SENDERS,
    SX_PART_WEIGHT, /* and number i' of each list */
    SX_PART_SENDER,
    SX_N_PARTS,
};

typedef struct {
    SxProjectionKind kind;
    SxSyntax *parts[SX_N_PARTS];
} SxProjectionText;

/* Says that a function of one argument gives a unit's sum in a projection, which is then used where
 * it is quicker. Consumes the parts. */
void sx_scope_project(SxScope *scope, const char *function, const SxProjectionText *text);

/* Makes the random numbers of a table constants, which no seed changes. */
void sx_scope_settle(SxScope *scope, const char *table);

/* Lines names up for shift(): shift(names[i], k) is names[i + k]. */
void sx_scope_add_sequence(SxScope *scope, char *const *names);

/* The name of definition number `index`, or NULL past the last. */
const char *sx_scope_name(const SxScope *scope, size_t index, bool *is_function);

/* These refuse at once what is sure to expand past SX_MAX_EXPANSION: all the definitions together,
 * or one expression, for which `scope` may be NULL. */
bool sx_scope_check_size(const SxScope *scope, GError **error);
bool sx_scope_check_expression(const SxScope *scope, const SxSyntax *syntax, GError **error);

typedef struct SxLowering SxLowering;

/* What only a model that runs can give. Without one, delays are refused, and ran() and normal()
 * are drawn once. */
typedef struct {
    /* A new input of SX_INPUT_NORMAL or SX_INPUT_UNIFORM. */
    SxNode (*draw)(void *data, SxInputKind kind);
    /* `name` as it was `lag` ago, or SX_NODE_NONE if it is not a variable. */
    SxNode (*delay)(void *data, const char *name, SxNode lag);
    /* Hears of a sum's limit or a shift that depends on parameters alone. If it answers true, 0
     * stands in, and the host is to start again with those parameters made constant. */
    bool (*defer)(void *data, const SxSyntax *syntax);
    void *data;
} SxHost;

/* The graph, scope and host must outlive the lowering. The last two may be NULL. */
SxLowering *sx_lowering_new(SxGraph *graph, const SxScope *scope, const SxHost *host);
void sx_lowering_free(SxLowering *lowering);

/* A quantity is expanded once and remembered, so it does not see bindings that are made later. */
void sx_lowering_bind(SxLowering *lowering, const char *name, SxNode node);

/* Binds name i to input i of a kind. `names` may be NULL. */
void sx_lowering_bind_inputs(SxLowering *lowering, char *const *names, SxInputKind kind);

/* SX_NODE_NONE, with an SX_ERROR_SOURCE, for a mistake. */
SxNode sx_lowering_lower(SxLowering *lowering, const SxSyntax *syntax, GError **error);

/* The same for a bare name, such as the rate `x'`. */
SxNode sx_lowering_lower_name(SxLowering *lowering, const char *name, GError **error);

/* Looks for mistakes in the definitions that nothing has used so far. */
bool sx_lowering_check_unused(SxLowering *lowering, GError **error);

/* The name of built-in function number `index`, or NULL past the last. */
const char *sx_builtin_name(size_t index);
bool sx_builtin_exists(const char *name);

/* A hash table whose keys are names, which it owns. */
GHashTable *sx_name_table_new(GDestroyNotify free_value);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxScope, sx_scope_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxLowering, sx_lowering_free)
