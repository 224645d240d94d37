#include "model/machines.h"

void sx_machines_init(SxMachines *machines, const SxSystem *system)
{
    *machines = (SxMachines){
        .system = system,
        .inputs[SX_INPUT_PARAMETER] = system->parameters,
        .now = 1,
        .slots = g_new0(struct SxMachineSlot, sx_program_count(system->model)),
    };
    for (SxProgram program = 0; program < SX_N_WIRED_PROGRAMS; program++)
        machines->relays[program].wired = sx_program_is_wired(system->model, program);
}

void sx_machines_clear(SxMachines *machines)
{
    for (size_t i = 0; machines->slots && i < sx_program_count(machines->system->model); i++)
        sx_machine_free(machines->slots[i].machine);
    for (size_t i = 0; i < SX_N_WIRED_PROGRAMS; i++)
        g_clear_pointer(&machines->relays[i].relay, sx_relay_free);
    g_clear_pointer(&machines->slots, g_free);
    g_clear_pointer(&machines->entries, g_free);
}

/* Whether something that was loaded then, or never, lacks the inputs of a kind. */
static bool lacks(const SxMachines *machines, uint64_t loaded, SxInputKind kind)
{
    return machines->inputs[kind] && (!loaded || machines->changed[kind] > loaded);
}

SxMachine *sx_machines_load(SxMachines *machines, size_t program)
{
    struct SxMachineSlot *slot = &machines->slots[program];
    const SxTape *tape = slot->loaded ? NULL : sx_program_tape(machines->system->model, program);

    if (tape) {
        slot->machine = sx_machine_new(tape);
        sx_machine_set_seed(slot->machine, machines->system->seed);
        sx_machine_set_memory(slot->machine, machines->memory);
    }
    for (SxInputKind kind = 0; slot->machine && kind < SX_N_INPUT_KINDS; kind++)
        if (lacks(machines, slot->loaded, kind))
            sx_machine_set_inputs(slot->machine, kind, machines->inputs[kind]);
    slot->loaded = machines->now;
    return slot->machine;
}

SxRelay *sx_machines_load_relay(SxMachines *machines, SxProgram program)
{
    const SxSystem *system = machines->system;
    struct SxRelaySlot *slot = &machines->relays[program];

    if (!slot->relay)
        slot->relay = sx_relay_new(sx_program_wiring(system->model, program), system->seed);
    for (SxInputKind kind = 0; kind < SX_N_INPUT_KINDS; kind++)
        if (lacks(machines, slot->loaded, kind))
            sx_relay_set_inputs(slot->relay, kind, machines->inputs[kind]);
    slot->loaded = machines->now;
    return slot->relay;
}

const double *sx_machines_jacobian_entries(SxMachines *machines, double t, const double *state)
{
    if (!machines->entries)
        machines->entries =
            g_new(double, sx_program_jacobian_positions(machines->system->model)->len + 1);
    sx_machines_evaluate(machines, SX_PROGRAM_JACOBIAN, t, state, machines->entries);
    return machines->entries;
}

void sx_machines_jacobian(SxMachines *machines, double t, const double *state, double *jacobian)
{
    const SxModel *model = machines->system->model;
    const double *entries = sx_machines_jacobian_entries(machines, t, state);
    const GArray *positions = sx_program_jacobian_positions(model);

    for (size_t i = 0; i < model->n_variables * model->n_variables; i++)
        jacobian[i] = 0;
    for (unsigned i = 0; i < positions->len; i++)
        jacobian[g_array_index(positions, size_t, i)] = entries[i];
}
