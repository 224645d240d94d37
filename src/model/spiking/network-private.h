/* What the spiking network's description and its stepper share. */
#pragma once

#include "model/spiking/network.h"

typedef struct {
    SxSystem base;
    SxCells cells;
    SxSystem *input; /* its one rate is the input of the cell whose number is its state */
    SxMachine *jumps;
    double *numbers; /* 0, 1, 2, ... */
} SxSpikingSystem;

/* The state is v for every cell, then s, then the time for which each is still refractory. */
SxOutcome sx_spiking_run(SxSystem *system, const SxRunSettings *settings, size_t trial,
                         double *state, const SxObserver *observer, GCancellable *cancellable);

/* The first time after `t`, up to `limit`, at which the input jumps. */
double sx_spiking_next_jump(SxSystem *system, double t, double limit);
