/* The Poincaré map of a flow, which is all that the search for cycles knows of a model.
 *
 * It is built on sx_solve() and differences alone. So it needs no Jacobian, costs the same few
 * turns for a network as for a cell, and takes stiffness, kinks and resets in its stride. Lengths
 * are Euclidean, with each variable in units of its scale. */
#pragma once

#include "study/cycle/cycle.h"

/* The solver's relative tolerance while wandering, and while closing an orbit. */
#define SX_TOLERANCE_SEARCH 1e-8
#define SX_TOLERANCE_CLOSE 1e-11

/* The hyperplane through `point` that is normal to the flow there. */
typedef struct {
    const SxFlow *flow;
    size_t n;
    double direction; /* of time: 1 or -1 */
    double *point;
    double *normal; /* of length 1, in scaled units */
    size_t steps;   /* taken by all the turns so far */
} SxSection;

typedef enum {
    SX_TURN_RETURNED,
    SX_TURN_UNFINISHED, /* out of steps or of time, or cancelled */
    SX_TURN_ESCAPED,
    SX_TURN_STALLED,
} SxTurnStatus;

/* One passage from a state to the section. */
typedef struct {
    /* What is asked. A crossing counts if it is no further from the section's point than
     * `closeness` times the size of the path so far, plus `reach`. */
    double tolerance, closeness, reach;
    SxRange window;      /* the times at which it may come */
    double longest_step; /* 0 for any */
    size_t max_steps;
    GArray *path; /* receives the time and the state after each step; may be NULL */

    /* What was found. */
    double time;
    double size; /* the diagonal of the box around the path */
    size_t steps;
} SxTurn;

/* The derivative of the map, within a Krylov space that holds its leading eigenvectors. */
typedef struct {
    size_t rank;
    double *basis;  /* rank × n: orthonormal and within the section, in scaled units */
    double *matrix; /* rank × rank */
    double *delay;  /* the derivative of the time of return along each vector of the basis */
} SxReturnMap;

SxSection *sx_section_new(const SxFlow *flow, bool backward);
void sx_section_free(SxSection *section);

/* Moves the section to `state`. False if nothing moves there. */
bool sx_section_place(SxSection *section, const double *state);

/* Advances `state` to the section, or as far as it gets. */
SxTurnStatus sx_section_turn(SxSection *section, SxTurn *turn, double *state);

/* What to ask of a turn that should be much like `known`. */
SxTurn sx_turn_like(const SxTurn *known);

/* Linearises the map at the section's point, whose own turn is `known`, by Arnoldi's method from
 * the scaled vector `first`, which may be NULL. NULL if a neighbour does not return. */
SxReturnMap *sx_return_map_new(SxSection *section, const SxTurn *known, const double *first);
void sx_return_map_free(SxReturnMap *map);

/* The eigenvalues, `rank` of them by falling size. */
void sx_return_map_multipliers(const SxReturnMap *map, double complex *multipliers);

/* Advances `state` by about one of the solver's steps, forward or back. False if the run fails. */
bool sx_flow_advance(const SxFlow *flow, double *state, double duration);

double sx_flow_distance(const SxFlow *flow, const double *a, const double *b);

/* Moves the section to the point of a recorded path where a turn is best measured. `time`, which
 * may be NULL, receives the path's time there. */
bool sx_section_place_on(SxSection *section, const GArray *path, double *time);

/* The cycle through the section's point, whose turn `known` is closed. */
SxCycle *sx_cycle_new(SxSection *section, const SxTurn *known);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxSection, sx_section_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxReturnMap, sx_return_map_free)
