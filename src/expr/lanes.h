/* Evaluating a tape at SX_LANES points at once, where any input may differ from lane to lane.
 *
 * What a lane gives never depends on the other lanes. It may differ from what a machine gives in
 * the last bits of exp, tanh and the like, and it takes no limits. */
#pragma once

#include "expr/tape.h"

enum {
    SX_LANES = 32
};

typedef struct SxLanes SxLanes;

/* The interpreter, compiled for one width of vector. */
typedef struct SxKernel SxKernel;

/* The nth kernel that this processor can run, the widest first; NULL after the last. */
const SxKernel *sx_kernel_get(size_t n);

/* Starts as a new machine does. `kernel` may be NULL for the widest. */
SxLanes *sx_lanes_new(const SxTape *tape, const SxKernel *kernel);
void sx_lanes_free(SxLanes *lanes);

/* Gives every lane the seed and the inputs of a machine for the same tape. */
void sx_lanes_imitate(SxLanes *lanes, const SxMachine *machine);

/* Input i of a kind becomes `values[i]` in every lane. */
void sx_lanes_set_all(SxLanes *lanes, SxInputKind kind, const double *values);

/* It becomes `values[i][k]` in each lane k below `count`. */
void sx_lanes_set(SxLanes *lanes, SxInputKind kind, const double *const *values, size_t count);

/* Evaluates the first `count` lanes. */
void sx_lanes_run(SxLanes *lanes, size_t count);

/* A bit for each of those in which some output is NaN or larger in magnitude than `bound`. */
uint32_t sx_lanes_beyond(const SxLanes *lanes, size_t count, double bound);

/* Where one output is kept, with a value for each lane. */
const double *sx_lanes_output(const SxLanes *lanes, size_t output);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxLanes, sx_lanes_free)
