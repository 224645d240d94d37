/* The attractors of a flow of one or two variables, and which of them a start leads to. */
#pragma once

#include "study/cycle/cycle.h"
#include "study/portrait/portrait.h"

typedef struct {
    SxEquilibrium *equilibrium; /* one of these two */
    SxCycle *cycle;
    double position[2]; /* of the equilibrium, or of the middle of the cycle's extent */

    /* An orbit is caught within `reach`: in the norm `form` (xx, xy, yy) of a point, and by plain
     * distance of a cycle or a curve of equilibria. Lengths are in units of `scale`. */
    double scale[2], form[3], reach;
} SxAttractor;

/* What a start leads to, if not to an attractor, for which it is that one's index. */
enum {
    SX_LEADS_AWAY = -1,    /* to infinity, out of the model's domain, or to a saddle */
    SX_LEADS_UNKNOWN = -2, /* to nothing known so far */
};

/* An array of SxAttractor, with the equilibria in view that are known to attract. */
GArray *sx_attractors_new(const SxPortrait *portrait);

/* Asked about an orbit that is slow to be caught. Returns an attractor, or less than 0. */
typedef int (*SxShortcutFunc)(const void *data, const double *state);

/* Follows `state`, a pair, with this thread's `region`. `shortcut` may be NULL. */
int sx_attractors_follow(const GArray *attractors, const SxRegion *region, double *state,
                         SxShortcutFunc shortcut, const void *data);

/* Looks for the attractor of an orbit that has been followed as far as `state`, and adds it if it
 * is new. Returns its index, or less than 0. */
int sx_attractors_discover(GArray *attractors, const SxPortrait *portrait, double *state);
