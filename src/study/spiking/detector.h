/* Telling the spikes of a run, by the one rule that every study shares.
 *
 * In a model with resets, the resets are the spikes. Otherwise a spike is an upward crossing of
 * "threshold" (0) by the quantity "of" (the first variable). */
#pragma once

#include "study/study.h"

typedef struct {
    const SxModel *model;
    size_t source; /* a position among the variables and then the aux quantities */
    double threshold;
} SxDetector;

enum {
    SX_TRAIL_LENGTH = 4
};

/* The last few samples of one run, in a ring. Starts as `{0}`. */
typedef struct {
    double t[SX_TRAIL_LENGTH], value[SX_TRAIL_LENGTH];
    size_t count;
} SxTrail;

static inline double sx_trail_last(const SxTrail *trail)
{
    return trail->value[(trail->count - 1) % SX_TRAIL_LENGTH];
}

/* The position of a quantity among the variables and then the aux quantities. A name that the
 * model does not have fails the task. */
size_t sx_task_quantity(SxTask *task, const SxModel *model, const char *name);

/* The value of the quantity at that position. */
static inline double sx_quantity_value(const SxModel *model, size_t source, const double *state,
                                       const double *aux)
{
    return source < model->n_variables ? state[source] : aux[source - model->n_variables];
}

bool sx_detector_read(SxTask *task, const SxModel *model, SxDetector *detector);

/* Whether the event `which` of an observer is a spike of the detector's quantity. */
bool sx_detector_accepts(const SxDetector *detector, size_t which);

/* Takes the next sample. Returns the interpolated time of a spike since the last one, or NaN. */
double sx_detector_sample(const SxDetector *detector, SxTrail *trail, double t, double value);

/* What turns a rate in the model's time into Hz; 1 if the unit of time is not known. */
double sx_task_hertz(SxTask *task);
