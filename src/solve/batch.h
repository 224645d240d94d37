/* Members of an ensemble side by side in vector lanes.
 *
 * What the lanes compute is only a proposal. One in which anything unusual happens (an event, a
 * NaN, stiffness) goes back to its last row and on from there alone, through the ordinary driver.
 */
#pragma once

#include "expr/lanes.h"
#include "solve/member.h"

typedef uint32_t SxLaneSet;

#define SX_EACH_LANE(k, set)                                                      \
    for (SxLaneSet rest_ = (set), k; rest_ && ((k) = __builtin_ctz(rest_), true); \
         rest_ &= rest_ - 1)

/* Quantities with a value in each lane: `table[i][k]`. One block, for g_free(). */
typedef double **SxLaneTable;

SxLaneTable sx_lane_table_new(size_t n);
void sx_lane_table_put(SxLaneTable table, size_t n, size_t k, const double *values);

static inline void sx_lane_table_load(SxLaneTable table, SxLanes *lanes, SxInputKind kind)
{
    if (lanes)
        sx_lanes_set(lanes, kind, (const double *const *)table, SX_LANES);
}

typedef struct {
    const SxEnsemble *ensemble;
    const SxModel *model;
    size_t first, count;

    SxRun *run;        /* for whichever lane is on its own */
    SxMember member;   /* and its observer */
    double *single;    /* and its state */
    bool shared_jumps; /* no varied parameter moves the jumps in time */

    SxLaneTable state; /* and after it, the time at which the step ends */
    SxLaneTable parameters, step_inputs, normals, uniforms;
    SxLaneTable armed; /* the conditions of the events */

    SxLaneSet live;
    bool running[SX_LANES]; /* the same, for the observer */
    uint64_t keys[SX_LANES];
    size_t last_rows[SX_LANES];
    SxPiece pieces[SX_LANES];
} SxLaneBatch;

/* Lanes for a program, with each member's parameters. */
SxLanes *sx_batch_new_lanes(SxLaneBatch *batch, SxProgram program);

/* How many lanes must be computed to cover the live ones. */
static inline size_t sx_batch_extent(const SxLaneBatch *batch)
{
    return g_bit_storage(batch->live);
}

/* Starts lane k's member, telling the run's observer. */
void sx_batch_begin(SxLaneBatch *batch, size_t k);

/* Draws lane k's noise for the step after `row`. */
void sx_batch_draw(SxLaneBatch *batch, size_t k, size_t row);

/* Points the run at lane k, whose state is then in `single`. */
SxRun *sx_batch_focus(SxLaneBatch *batch, size_t k);

/* Takes lane k from one row to a later one alone, and retires it if its run ends on the way. */
void sx_batch_advance_alone(SxLaneBatch *batch, size_t k, size_t from, size_t to);

void sx_batch_retire(SxLaneBatch *batch, size_t k, SxOutcome outcome);

/* The two ways to run a batch to its end. */
void sx_batch_march(SxLaneBatch *batch);
void sx_batch_race(SxLaneBatch *batch);
