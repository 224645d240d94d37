/* What scope*.c, lowering.c and builtins.c share. */
#pragma once

#include "expr/scope.h"

/* Of the recursion into an expression, through all the definitions on the way. */
#define SX_MAX_DEPTH (SX_MAX_HEIGHT + 1000)

typedef struct {
    size_t index; /* in the scope's definitions */
    char *name;
    GStrv arguments;              /* NULL for a quantity */
    SxSyntax *body;               /* NULL for a table of numbers */
    SxLookup table;               /* count is 0 unless it is a table */
    SxProjectionText *projection; /* or NULL */
    bool once, settled;
} SxDefinition;

typedef struct {
    char *name;      /* a key of `positions` */
    size_t sequence; /* the position at which its sequence starts */
} SxSequenceItem;

struct SxScope {
    GPtrArray *definitions;
    GHashTable *quantities, *functions; /* name → SxDefinition */
    GArray *sequence;      /* of SxSequenceItem: an empty one, then the sequences end to end */
    GHashTable *positions; /* name → its index in `sequence` */
};

/* How far a lowering has got with one definition. */
typedef struct {
    bool active, used;
    bool probed;  /* a table or a projection has been put into the graph, or found unfit */
    SxNode node;  /* a used quantity's value */
    size_t table; /* a probed table's number in the graph; SX_NONE if it varies */
    GHashTable *
        entries; /* of a table's formula: an index, as a number or a node → the node of its value */

    SxNode projection;
    size_t n_units, n_terms; /* of that, if there is one; and of each unit's sum */
} SxExpansion;

/* A node, or a number that has none yet. Most of the numbers on the way to a network's weights and
 * indices never need one. */
typedef struct {
    SxNode node; /* SX_NODE_NONE for a number */
    double number;
} SxOperand;

/* The function or quantity that is being expanded. */
typedef struct {
    char *const *arguments;
    const SxOperand *values;
    SxOperand index; /* i' of the innermost sum */
    bool in_sum;
} SxFrame;

/* While there is a `key`, random numbers are noise(key, stream++), which no step redraws. */
typedef struct {
    const SxOperand *key;
    double stream;
    bool settled; /* they are constants, the same for every seed */
} SxDraws;

struct SxLowering {
    SxGraph *graph;
    const SxScope *scope;
    const SxHost *host;
    GHashTable *bindings; /* name → node */
    GHashTable *read;     /* if not NULL, collects the bound nodes that are used */
    SxExpansion *expansions;
    size_t n_expansions;
    SxFrame frame;
    SxDraws draws;
    size_t depth, terms;
    size_t implied; /* the nodes that the graph's projections stand for */
    GError *error;  /* once it is set, every result is a placeholder */
};

/* NULL if there is no such definition, or no scope. */
const SxDefinition *sx_scope_find(const SxScope *scope, const char *name, bool function);

/* Says that SX_MAX_EXPANSION is passed, and returns false. */
bool sx_fail_expansion(GError **error, const SxSyntax *site);

SxNode sx_lower(SxLowering *lowering, const SxSyntax *syntax);

/* The same, without making a node of a number; and then making one. */
SxOperand sx_lower_operand(SxLowering *lowering, const SxSyntax *syntax);
SxNode sx_lower_node(SxLowering *lowering, SxOperand operand);

/* Whether it is a number or a constant. If so, `number` is set. */
bool sx_lower_is_number(const SxLowering *lowering, SxOperand *operand);

/* An operation on the first one or two operands of `syntax`. */
SxOperand sx_lower_operation(SxLowering *lowering, SxOp op, const SxSyntax *syntax, bool swapped);

/* A name outside any function. `site` is where a mistake is reported. */
SxNode sx_lower_global(SxLowering *lowering, const char *name, const SxSyntax *site);

/* The body of a definition, given the values of its arguments: for a table, t and its index. */
SxNode sx_lower_body(SxLowering *lowering, const SxDefinition *definition, const SxOperand *values,
                     const SxSyntax *site);

/* Counts one term. False once the lowering has failed, for this or any other reason. */
bool sx_lower_spend(SxLowering *lowering, const SxSyntax *site);

/* Keeps the first mistake, and returns a placeholder. */
SxNode sx_lower_fail(SxLowering *lowering, const SxSyntax *site, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

bool sx_lower_check_count(SxLowering *lowering, const SxSyntax *call, size_t count);

/* A count or an offset, which is worth much more as a number. False if it varies. */
bool sx_lower_whole(SxLowering *lowering, const SxSyntax *syntax, SxOperand *whole);

/* A call of a function that has a `projection`. */
SxNode sx_lower_projected(SxLowering *lowering, const SxDefinition *function, SxOperand unit,
                          const SxSyntax *site);

/* A call of anything but a function of the scope. */
SxOperand sx_lower_builtin(SxLowering *lowering, const SxSyntax *call);

SxNode sx_lower_table(SxLowering *lowering, const SxDefinition *table, SxNode x,
                      const SxSyntax *site);

/* Fails at a name that is not defined, with a guess at what was meant. For a `function`, the site
 * is its call. */
SxNode sx_lower_fail_unknown(SxLowering *lowering, const char *name, const SxSyntax *site,
                             bool function);
