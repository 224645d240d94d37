/* Running one trial of any model. */
#pragma once

#include "model/model.h"

/* Advances `state`, leaving in it the last good one. No step crosses a jump in time, and events are
 * located to the method's accuracy. The noise depends only on the system's seed, `trial` and the
 * time, so a run can be resumed. The system's parameters are as they were when it returns. The
 * settings must have passed sx_run_settings_check(); `observer` may be NULL. */
SxOutcome sx_solve(SxSystem *system, const SxRunSettings *settings, size_t trial, double *state,
                   const SxObserver *observer, GCancellable *cancellable);

/* Refuses a step that is not positive, times that are not finite, and absurdly many steps. */
bool sx_run_settings_check(const SxRunSettings *settings, GError **error);

/* How many rows a run that finishes reports. */
size_t sx_run_settings_rows(const SxRunSettings *settings);

/* Reads "euler", "rk4", "adaptive" or "stiff". */
bool sx_method_parse(const char *name, SxMethod *method, GError **error);

/* A sentence on a run that failed, naming the equation and the time; NULL if it did not fail. */
char *sx_outcome_describe(SxOutcome outcome, const SxModel *model, const SxRunSettings *settings);
