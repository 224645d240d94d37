/* Following a flow for as long as the caller likes, with time held and the noise left out. */
#pragma once

#include "solve/solve.h"
#include "study/portrait/equilibrium.h"

/* Hears the start and every step after it. Returns false to stop. */
typedef bool (*SxStepFunc)(void *data, double t, const double *state);

/* A new state with these variables and whatever else the model keeps in a run. */
double *sx_orbit_widen(const SxRegion *region, const double *variables);

/* Advances `state`, with errors per step of about `tolerance` of the region's spans. */
SxOutcome sx_orbit_follow(const SxRegion *region, double *state, bool backward, double tolerance,
                          SxStepFunc func, void *data);

/* Advances `state` by at most so many rough steps. False if it diverged on the way. */
bool sx_orbit_settle(const SxRegion *region, double *state, size_t steps);
