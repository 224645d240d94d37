/* What is learnt of a root once Newton's method has found it. */
#pragma once

#include "study/portrait/newton.h"

typedef struct {
    SxEquilibrium *equilibrium;
    double radius; /* within which other roots cannot be told from this one */
} SxRoot;

/* Measures how well a root is located, traces the curve of equilibria if it lies on one, and
 * classifies it. The caller owns the equilibrium. */
SxRoot sx_root_examine(SxNewton *newton, const double *state);

/* Whether another root is the same one, or on the same curve. */
bool sx_root_covers(SxNewton *newton, const SxRoot *root, const double *state);

/* Fills in the Jacobian, eigenvalues, stability and shape of an equilibrium whose position is in
 * doubt by `radius`, chiefly along the unit vector `weak`. */
void sx_classify(SxNewton *newton, SxEquilibrium *equilibrium, const double *weak, double radius);

/* The distance from a state to a line through `count` states, in units of `scale`. */
double sx_polyline_distance(size_t n, const double *scale, const double *points, size_t count,
                            const double *state);
