/* Running a tape again and again without returning.
 *
 * Each turn has a line in a table. It takes some of its inputs from there and leaves all its
 * outputs there, and the first outputs are the state of the next turn. No limits are taken. */
#pragma once

#include "expr/tape.h"

typedef struct SxLoop SxLoop;

typedef struct {
    SxInputKind kind; /* neither a parameter nor of the step */
    size_t index;
} SxFeed;

/* A line has the outputs, then the feeds. The outputs are as follows, and then any others. */
typedef struct {
    size_t n_state; /* these stop the loop if they are not within ±`bound` */
    double bound;
    size_t n_watched; /* these if they are not finite, or as sx_crosses() says */
    const int *directions;
    size_t n_needed; /* and these if they are 0 */

    const SxFeed *feeds;
    size_t n_feeds;
} SxLoopShape;

/* Whether a quantity has reached 0 while rising (1) or falling (−1), or simply is 0 (0). */
static inline bool sx_crosses(int direction, double before, double after)
{
    if (direction == 0)
        return after == 0;
    return direction > 0 ? before < 0 && after >= 0 : before > 0 && after <= 0;
}

/* The loop works in the machine, which must outlive it, and takes every other input from there. */
SxLoop *sx_loop_new(SxMachine *machine, const SxLoopShape *shape);
void sx_loop_free(SxLoop *loop);

/* How many numbers a line has. */
size_t sx_loop_width(const SxLoop *loop);

/* Takes from 1 to `count` turns, starting from a state and the values of what is watched, and says
 * how many. Only the last can be one that stops the loop, as one does that recalls a NaN. */
size_t sx_loop_run(SxLoop *loop, const double *state, const double *watched, double *lines,
                   size_t count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxLoop, sx_loop_free)
