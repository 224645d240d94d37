/* Evaluating a machine in place.
 *
 * For a small tape, copying the state in and the outputs out takes longer than the evaluation. A
 * caller with ports writes and reads the machine's own registers. No limits are taken. */
#pragma once

#include "expr/tape.h"

typedef struct {
    double *variable;     /* where to put it before each evaluation */
    const double *output; /* where to find that of the same number, while the next state is put */
} SxPort;

typedef struct SxPorts SxPorts;

/* For a tape with an output for each variable. The machine must outlive them, and have no loop. */
SxPorts *sx_ports_new(SxMachine *machine);
void sx_ports_free(SxPorts *ports);

const SxPort *sx_ports_list(const SxPorts *ports);
void sx_ports_evaluate(SxPorts *ports, double t);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxPorts, sx_ports_free)
