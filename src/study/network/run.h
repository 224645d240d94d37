/* One run of a rate network, as the studies that look at it see it.
 *
 * The study "network-run" makes it. Each of the others names it in its setting "from", so that all
 * the panels of a view show the same run, and it is computed once. */
#pragma once

#include "model/rate/network.h"
#include "study/network/runaway.h"
#include "study/study.h"

/* The frames of a run that a study has chosen, and the quantities that it reads from them. */
typedef struct {
    SxTask *task;
    SxSystem *system;
    const SxNetworkShape *shape;

    const double **frames; /* each is the time, then the state */
    size_t n_frames;
    double now; /* the time of the run's last frame */

    GPtrArray *names, *probes;

    /*< private >*/
    SxResult *run;
} SxRecording;

/* Reads these settings:
 *
 *   from    the spec of the run ("network-run")
 *   show    name → expression of a unit; by default every profile and population
 *   after   earlier frames are left out
 *   before  later frames are left out
 *   quiet   true to leave the run's warnings to another panel
 *   frames  at most this many, evenly spaced and ending with the last (`n_frames`)
 *
 * There is at least one frame and one quantity unless it fails. Start with a zeroed recording. */
bool sx_recording_open(SxRecording *recording, SxTask *task, size_t n_frames);
void sx_recording_clear(SxRecording *recording);

/* A quantity at each of the N units. */
void sx_recording_read(const SxRecording *recording, size_t quantity, size_t frame, double *values);

/* A result with the run's messages and no columns. */
SxResult *sx_recording_result(const SxRecording *recording);

/* The task's system, or NULL after failing the task if its model is not a rate network. */
SxSystem *sx_task_network(SxTask *task, SxTimeMode mode);

static inline double sx_degrees(double radians)
{
    return radians * 180 / G_PI;
}

/* Unit k's preferred angle in degrees, exact where that is a round number. */
static inline double sx_unit_degrees(const SxNetworkShape *shape, size_t unit)
{
    return sx_degrees(shape->period) * ((double)unit / (double)shape->size - 0.5);
}

/* The population vector of N values: its direction in degrees, within the ring's period, and its
 * length as the amplitude of the first Fourier mode. The direction is NaN if there is none. */
double sx_population_vector(const SxNetworkShape *shape, const double *values, double *length);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SxRecording, sx_recording_clear)
