/* Solving for states at which the rates vanish, and judging whether they do.
 *
 * Distances and directions are in units of the region's spans, so nothing here depends on the
 * units of a model's variables or of its time. */
#pragma once

#include "study/portrait/bounds.h"
#include "study/portrait/equilibrium.h"

#include <gsl/gsl_permutation.h>

/* Newton's method has converged once it moves less than this. */
#define SX_CONVERGED 1e-11

typedef struct {
    const SxRegion *region;
    size_t n;
    double *scale;
    SxBounds *bounds; /* may be NULL */
    size_t effort;    /* how many Jacobians have been evaluated */

    /*< private >*/
    double *jacobian, *factors;
    double *weights, *tau_q, *tau_z, *rates, *step, *trial, *next, *right, *work;
    SxRange *box;
    gsl_permutation *pivots;
    size_t rank;
} SxNewton;

SxNewton *sx_newton_new(const SxRegion *region);
void sx_newton_free(SxNewton *newton);

/* Moves `state` to an equilibrium, and returns whether it got there. */
bool sx_newton_solve(SxNewton *newton, double *state);

/* The same without leaving the hyperplane normal to a unit vector. */
bool sx_newton_solve_across(SxNewton *newton, double *state, const double *normal);

/* Brings every variable but one to rest, as far as that can be done. */
void sx_newton_relax(SxNewton *newton, double *state, size_t held);

/* Sets to zero the variables that are within `radius` of it, unless that makes a rate larger. */
void sx_newton_snap(SxNewton *newton, double *state, double radius);

/* The rates, and whether all are finite. */
bool sx_newton_rates(const SxNewton *newton, const double *state, double *rates);

/* The Jacobian, and whether it exists. Where it does not, one-sided differences stand in. */
bool sx_newton_jacobian(SxNewton *newton, const double *state, double *jacobian);

/* How far rounding may put each rate from its true value. */
void sx_newton_noise(SxNewton *newton, const double *state, const double *jacobian, double *noise);

/* Whether no rate can be told from zero. */
bool sx_newton_rests(SxNewton *newton, const double *state);

double sx_newton_distance(const SxNewton *newton, const double *a, const double *b);

/* `to` = `from` + `length` · `direction` */
void sx_newton_move(const SxNewton *newton, const double *from, const double *direction,
                    double length, double *to);

/* Whether a state is in the region, or less than `margin` outside it. */
bool sx_newton_is_inside(const SxNewton *newton, const double *state, double margin);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxNewton, sx_newton_free)
