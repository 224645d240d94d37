/* One thread's machines for the programs of a model, and the inputs that they share. */
#pragma once

#include "model/programs.h"

typedef struct {
    const SxSystem *system; /* its model and its seed */
    /* By kind; NULL for the state, the time and whatever keeps a new machine's values. */
    const double *inputs[SX_N_INPUT_KINDS];
    SxRecaller memory;
    uint64_t now, changed[SX_N_INPUT_KINDS]; /* a count of changes, and each kind's latest */

    struct SxMachineSlot {
        SxMachine *machine;
        uint64_t loaded;
    } * slots;
    struct SxRelaySlot {
        bool wired;
        SxRelay *relay;
        uint64_t loaded;
    } relays[SX_N_WIRED_PROGRAMS];
    double *entries; /* of the Jacobian */
} SxMachines;

void sx_machines_init(SxMachines *machines, const SxSystem *system);
void sx_machines_clear(SxMachines *machines);

/* Says that the values behind `inputs[kind]` have changed. */
static inline void sx_machines_touch(SxMachines *machines, SxInputKind kind)
{
    machines->changed[kind] = ++machines->now;
}

SxMachine *sx_machines_load(SxMachines *machines, size_t program);
SxRelay *sx_machines_load_relay(SxMachines *machines, SxProgram program);

/* The machine for a program, with the current inputs; NULL if the program is absent. */
static inline SxMachine *sx_machines_get(SxMachines *machines, size_t program)
{
    struct SxMachineSlot slot = machines->slots[program];

    return slot.loaded == machines->now ? slot.machine : sx_machines_load(machines, program);
}

/* A program at one point, by its wiring if it has one. */
static inline void sx_machines_evaluate(SxMachines *machines, size_t program, double t,
                                        const double *state, double *outputs)
{
    if (program < SX_N_WIRED_PROGRAMS && machines->relays[program].wired)
        sx_relay_evaluate(sx_machines_load_relay(machines, program), t, state, outputs);
    else
        sx_machine_evaluate(sx_machines_get(machines, program), t, state, outputs);
}

/* The outputs of the Jacobian's program, which last until the next call; and the whole matrix. */
const double *sx_machines_jacobian_entries(SxMachines *machines, double t, const double *state);
void sx_machines_jacobian(SxMachines *machines, double t, const double *state, double *jacobian);
