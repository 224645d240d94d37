/* Evaluating a graph.
 *
 * A tape is the flat, immutable program for some nodes of a graph. A machine is one thread's
 * registers for a tape. What depends only on the parameters is computed when they are set. A
 * removable 0/0 gives its limit; any other failure gives an infinity or NaN. */
#pragma once

#include "expr/graph.h"

typedef struct SxTape SxTape;
typedef struct SxMachine SxMachine;

/* What answers SX_OP_RECALL. It gives NaN for what it does not know. */
typedef struct {
    double (*recall)(void *data, double time, double code);
    void *data;
} SxRecaller;

/* The tape keeps no reference to the graph. */
SxTape *sx_tape_new(const SxGraph *graph, const SxNode *outputs, size_t count);
SxTape *sx_tape_ref(const SxTape *tape);
void sx_tape_unref(SxTape *tape);

/* Makes a new tape quicker to evaluate at one point, at some cost in compiling. Unless it must stay
 * `exact`, that may change the last bits of exp, tanh and the like where they decide no jump. */
void sx_tape_schedule(SxTape *tape, bool exact);

/* Whether it has any of those functions. */
bool sx_tape_has_calls(const SxTape *tape);

/* How many instructions one evaluation takes. */
size_t sx_tape_size(const SxTape *tape);

/* Whether the tape reads an input. */
bool sx_tape_reads(const SxTape *tape, SxInputKind kind, size_t index);

/* Parameters, the seed and the step start as 0, 0 and 1, and noise is left out. */
SxMachine *sx_machine_new(const SxTape *tape);
void sx_machine_free(SxMachine *machine);

void sx_machine_set_parameters(SxMachine *machine, const double *parameters);
void sx_machine_set_seed(SxMachine *machine, uint64_t seed);
void sx_machine_set_memory(SxMachine *machine, SxRecaller memory);

/* Sets the inputs of any kind but state and time; they keep their values until set again. */
void sx_machine_set_inputs(SxMachine *machine, SxInputKind kind, const double *values);

/* One point. */
void sx_machine_evaluate(SxMachine *machine, double t, const double *state, double *outputs);

/* The same, but it takes no limits. False if an output is not finite. */
bool sx_machine_try(SxMachine *machine, double t, const double *state, double *outputs);

/* Any number of points with vector instructions: `state[i][k]` is variable i at point k, and
 * `outputs[j][k]` receives output j there. A variable that is not read may be NULL, and no
 * output may overlap one. */
void sx_machine_evaluate_many(SxMachine *machine, double t, size_t count,
                              const double *const *state, double *const *outputs);

/* Bounds that contain every value of each output over a box, by interval arithmetic. Points at
 * which an output is undefined are ignored; if that is all of them, low > high. */
void sx_machine_enclose(SxMachine *machine, SxRange t, const SxRange *state, SxRange *outputs);

/* False only if, at the present parameters, no output depends on the inputs of a kind other than
 * parameters and the step. */
bool sx_machine_is_affected(SxMachine *machine, SxInputKind kind);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxTape, sx_tape_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxMachine, sx_machine_free)
