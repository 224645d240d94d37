/* The infinitesimal phase response of a stable cycle. */
#pragma once

#include "study/cycle/cycle.h"

/* Fills `advances` with the time by which a kick to `variable` brings all later turns forward, for
 * each unit of the kick, at the middles of `count` equal parts of the cycle's samples' time. NaN
 * where the kicked trajectory is lost. False if the cycle cannot be linearised, or on cancelling.
 */
bool sx_cycle_phase_response(const SxFlow *flow, const SxCycle *cycle, size_t variable,
                             size_t count, double *advances);
