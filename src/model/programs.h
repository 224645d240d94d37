/* The tapes of a model made of equations.
 *
 * Each tape is compiled when some thread first asks for it, and then shared by all. */
#pragma once

#include "model/equations.h"
#include "model/tableau.h"
#include "model/wiring.h"

extern const SxModelKind sx_equations_kind;

typedef enum {
    SX_PROGRAM_RATES,
    SX_PROGRAM_AUX,
    SX_PROGRAM_INITIAL,
    SX_PROGRAM_JACOBIAN,   /* the entries that are not always zero */
    SX_PROGRAM_CONDITIONS, /* of the events */
    SX_PROGRAM_LAGS,       /* of the delays */
    SX_PROGRAM_HISTORIES,
    SX_PROGRAM_EVERYTHING,  /* all that a run computes */
    SX_PROGRAM_TIME_JUMPS,  /* for sx_jumps_next(); absent if there are none */
    SX_PROGRAM_LANDMARKS,   /* likewise: those, and the flanks of smooth pulses */
    SX_PROGRAM_STATE_JUMPS, /* changes when the state crosses a jump; absent if there are none */

    /* A whole step, which reads the step inputs and the further state inputs below. After the next
     * state it gives the conditions there. The first two also make a model's updates, and then give
     * 0 if those change a condition. RK4 with delays gives its first and its last slopes. Delays
     * are SX_OP_RECALL. */
    SX_PROGRAM_EULER, /* for a map, one iteration */
    SX_PROGRAM_RK4,
    SX_PROGRAM_CHECKED, /* fifth order, for lanes, with the further outputs below */

    /* The same for a length that changes from step to step, and so is given with the state. */
    SX_PROGRAM_EULER_PART,
    SX_PROGRAM_RK4_PART,

    /* An attempt at a step by an embedded pair, which is also given the rates at its start. It
     * gives the next state, the two numbers below, and the rates of every stage. */
    SX_PROGRAM_GENTLE,
    SX_PROGRAM_FIFTH,
    SX_PROGRAM_EIGHTH,

    SX_N_FIXED_PROGRAMS, /* the rest are numbered by the functions below */
} SxProgram;

/* The programs that can have a wiring, which takes the sums of a large network in bulk. */
#define SX_N_WIRED_PROGRAMS (SX_PROGRAM_AUX + 1)

/* The inputs of kind SX_INPUT_STEP. */
enum {
    SX_STEP_DT,
    SX_STEP_LENGTH,   /* negative for a step backwards */
    SX_STEP_EARLIEST, /* the stages see no time outside these two */
    SX_STEP_LATEST,
    SX_STEP_RELATIVE,
    SX_STEP_ABSOLUTE,
    SX_N_STEP_INPUTS,
};

/* What a step takes after the state. */
enum {
    SX_GIVEN_END, /* the time at which it ends */
    SX_GIVEN_LENGTH,
    SX_N_GIVEN,
};

/* The second operand of SX_OP_RECALL: which delay, and whether it is read after the step's start.
 */
static inline double sx_recall_code(size_t delay, bool late)
{
    return (double)(2 * delay + late);
}

/* What a checked step gives after the conditions. */
enum {
    SX_CHECK_ERROR,     /* as a share of the tolerance */
    SX_CHECK_STIFFNESS, /* roughly the step times the largest eigenvalue */
    /* Then three for each variable: the step times its rate at either end, and the multiple of
     * u²(1 − u)² to add to the cubic that these define. */
    SX_CHECK_DENSE,
};

/* The errors that an attempt estimates, as shares of the tolerance. */
enum {
    SX_ATTEMPT_ERROR,
    SX_ATTEMPT_ROUGH_ERROR,
    SX_ATTEMPT_RATES,
};

/* The method of a program that takes a step. */
const SxTableau *sx_program_tableau(SxProgram program);

/* The derivatives of the rates with respect to a parameter. */
static inline size_t sx_program_sensitivity(size_t parameter)
{
    return SX_N_FIXED_PROGRAMS + parameter;
}

/* An event. The one after the last stands for the updates. */
static inline SxEvent sx_equations_event(const SxModel *model, size_t which)
{
    const SxEquations *equations = model->equations;

    if (which < model->n_events)
        return equations->events[which];
    return (SxEvent){.assignments = equations->updates, .n_assignments = equations->n_updates};
}

/* The values of its assignments. */
static inline size_t sx_program_assignments(const SxModel *model, size_t event)
{
    return sx_program_sensitivity(model->n_parameters) + event;
}

static inline size_t sx_program_count(const SxModel *model)
{
    return sx_program_assignments(model, model->n_events) + 1;
}

typedef struct SxPrograms SxPrograms;

/* An SxModel of this kind. */
typedef struct {
    SxModel model;
    SxPrograms *programs;
} SxEquationsModel;

SxPrograms *sx_programs_new(const SxModel *model);
void sx_programs_free(SxPrograms *programs);

/* NULL if the program is absent. It lives as long as the model. */
const SxTape *sx_program_tape(const SxModel *model, size_t program);

/* Whether one of those programs has projections, which its tape must unroll; and if so, what is
 * quicker at one point. That lives as long as the model too. */
bool sx_program_is_wired(const SxModel *model, SxProgram program);
const SxWiring *sx_program_wiring(const SxModel *model, SxProgram program);

/* Whether the rates are so long that a program for a whole step would cost more than it saves. */
bool sx_program_is_large(const SxModel *model);

/* Whether each rate depends on few variables. This does not compile the Jacobian. */
bool sx_program_is_sparse(const SxModel *model);

/* An array of size_t: row × n + column, for each output of the Jacobian's program. */
const GArray *sx_program_jacobian_positions(const SxModel *model);

/* Whether the rates change with time between their jumps. */
bool sx_program_drifts(const SxModel *model);

bool sx_equations_set_parameters(const SxModel *model); /* by some event */

/* Whether the noise has no effect at the system's parameters, as when σ is 0. False for any other
 * kind of model. */
bool sx_equations_are_quiet(SxSystem *system);
