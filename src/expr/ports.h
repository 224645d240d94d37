/* A machine's inputs and outputs in place, for a loop so tight that copying them would show. */
#pragma once

#include "expr/tape.h"

/* Where the machine reads an input that is not a parameter or of the step; NULL if it does not. */
double *sx_machine_input(SxMachine *machine, SxInputKind kind, size_t index);

/* Where it leaves an output. That is the place of an input, if the output is just that input. */
const double *sx_machine_output(const SxMachine *machine, size_t index);

/* Computes the outputs, without looking for the limit of a 0/0. */
void sx_machine_run(SxMachine *machine);
