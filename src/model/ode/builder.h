/* What the files that build a model share. A function that fails sets the builder's error. */
#pragma once

#include "model/ode/program.h"

typedef struct {
    SxOdeProgram *program;
    SxModel *model;
    SxEquations *equations;
    SxGraph *graph;
    SxLowering *running;
    GHashTable *parameters; /* name → 1 + its index, for those that the text does not redefine */
    GArray *delays;
    GHashTable *delayed; /* lag and variable → its node */
    bool may_freeze, deferred;
    GError **error;
} SxOdeBuilder;

/* build.c */

/* SX_NONE if the text means something else by the name. */
size_t sx_ode_find_parameter(const SxOdeBuilder *builder, const char *name);

/* One in which the parameters are bound. */
SxLowering *sx_ode_new_lowering(const SxOdeBuilder *builder, const SxHost *host);
bool sx_ode_lower(SxOdeBuilder *builder, SxLowering *lowering, const SxSyntax *syntax,
                  SxNode *node);

/* A new random input. `data` is the builder. */
SxNode sx_ode_draw(void *data, SxInputKind kind);

/* define.c */

SxScope *sx_ode_make_scope(const SxOdeProgram *program, GError **error);
void sx_ode_add_names(GStrvBuilder *names, const SxOdeProgram *program, SxOdeKind kind);

/* jumps.c */

bool sx_ode_lower_event(SxOdeBuilder *builder, const SxOdeDeclaration *global);
bool sx_ode_lower_markov(SxOdeBuilder *builder, const SxOdeDeclaration *markov);

/* start.c */

bool sx_ode_lower_initial(SxOdeBuilder *builder);
bool sx_ode_lower_histories(SxOdeBuilder *builder);

/* The names and values of the text's own parameters. */
SxValue *sx_ode_evaluate_parameters(SxOdeBuilder *builder);
