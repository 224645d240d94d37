/* A model made of expressions, as the .ode reader leaves it: nodes of one graph.
 *
 * State input i is variable i and parameter input i is parameter i. Functions, fixed quantities and
 * drives are already expanded. A `wiener` is a normal input divided by the root of the step. */
#pragma once

#include "model/model.h"

typedef struct {
    SxInputKind target; /* SX_INPUT_STATE or SX_INPUT_PARAMETER */
    size_t index;
    SxNode value;
} SxAssignment;

/* A `global`: when `condition` crosses zero, all the values are computed and then assigned. */
typedef struct {
    int direction; /* 1 rising, -1 falling, 0 on being exactly zero, as `t` is at the start */
    SxNode condition;
    SxAssignment *assignments;
    size_t n_assignments;
} SxEvent;

/* Delayed input i is `variable` as it was `lag` ago; before the run began, `history` at that time.
 */
typedef struct {
    size_t variable;
    SxNode lag, history;
} SxDelay;

struct SxEquations {
    SxGraph *graph;
    SxNode *rates;   /* one per variable; for a map, its next value */
    SxNode *initial; /* one per variable, in the parameters */
    SxNode *aux;
    bool discrete; /* a map */

    SxEvent *events; /* the model's n_events */
    SxDelay *delays;
    size_t n_delays;
    SxAssignment *updates; /* made likewise once every step: the jumps of Markov variables */
    size_t n_updates;
    size_t n_normals, n_uniforms;

    SxValue *spec, *drives; /* what it was read from, with its files embedded */
};

/* Reads the "text" of a spec (a string or an array of lines) and fills in everything of `model`
 * from `variables` on. On failure, what it has filled in is left for the caller to free. */
bool sx_ode_read(const SxModelSource *source, SxModel *model, GError **error);

/* Frees the `equations` and `scope` that sx_ode_read() made. */
void sx_ode_clear(SxModel *model);
