#include "expr/ports.h"

#include "expr/tape-private.h"

/* An output that is just a variable must be set aside before the next state overwrites it. */
typedef struct {
    const double *variable;
    double value;
} Copy;

struct SxPorts {
    SxMachine *machine;
    SxPort *list;
    double *time, unread;
    Copy *copies;
    size_t n_copies;
};

static double *find_input(SxPorts *ports, SxInputKind kind, size_t index)
{
    size_t home = sx_tape_find_input(ports->machine->tape, kind, index);

    return home == SX_NONE ? &ports->unread : ports->machine->registers + home;
}

SxPorts *sx_ports_new(SxMachine *machine)
{
    const SxTape *tape = machine->tape;
    SxInputs state = tape->inputs[SX_INPUT_STATE];
    SxPorts *ports = g_new(SxPorts, 1);

    *ports =
        (SxPorts){machine, g_new(SxPort, tape->n_outputs), .copies = g_new(Copy, tape->n_outputs)};
    ports->time = find_input(ports, SX_INPUT_TIME, 0);
    for (size_t i = 0; i < tape->n_outputs; i++) {
        uint32_t home = tape->schedule.outputs[i];

        ports->list[i] = (SxPort){find_input(ports, SX_INPUT_STATE, i), machine->registers + home};
        if (home - state.first < state.count) {
            Copy *copy = &ports->copies[ports->n_copies++];

            *copy = (Copy){machine->registers + home};
            ports->list[i].output = &copy->value;
        }
    }
    return ports;
}

void sx_ports_free(SxPorts *ports)
{
    if (!ports)
        return;
    g_free(ports->list);
    g_free(ports->copies);
    g_free(ports);
}

const SxPort *sx_ports_list(const SxPorts *ports)
{
    return ports->list;
}

void sx_ports_evaluate(SxPorts *ports, double t)
{
    SxMachine *machine = ports->machine;

    if (G_UNLIKELY(machine->stale))
        sx_machine_prepare(machine);
    *ports->time = t;
    for (Copy *copy = ports->copies; copy < ports->copies + ports->n_copies; copy++)
        copy->value = *copy->variable;
    sx_tape_run(machine->tape, machine->tape->schedule.program, machine->seed, machine->registers,
                NULL);
}
