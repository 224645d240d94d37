/* A cycle as the solution of a boundary-value problem, by collocation at Gauss points on an
 * adaptive mesh, as in AUTO (Doedel, Keller and Kernévez, 1991). Unlike shooting, this follows a
 * cycle however unstable it is, through canards and up to homoclinic orbits.
 *
 * Time runs from 0 to 1, and in each interval of the mesh the orbit is a polynomial through evenly
 * spaced nodes. The coordinates are the scaled state at each node, then the period's logarithm,
 * then the parameter. */
#pragma once

#include "study/continuation/diagram.h"

enum {
    SX_MESH_DEGREE = 4,
    SX_MESH_INTERVALS = 64,
    SX_MESH_NODES = SX_MESH_DEGREE * SX_MESH_INTERVALS,
};

typedef struct {
    double times[SX_MESH_INTERVALS + 1];
} SxMesh;

typedef struct {
    const SxDiagram *diagram;
    size_t n, size;
    SxMesh mesh;
    double *weights; /* of the coordinates */

    /* Each node's polynomial and its slope at each Gauss point, and that point's weight. */
    double basis[SX_MESH_DEGREE][SX_MESH_DEGREE + 1], slopes[SX_MESH_DEGREE][SX_MESH_DEGREE + 1];
    double quadrature[SX_MESH_DEGREE];

    /* Left by the last solve. */
    double *blocks, *reduced;
    double divergence; /* ∮ div f dt */
} SxCollocation;

SxCollocation *sx_collocation_new(const SxDiagram *diagram);
void sx_collocation_free(SxCollocation *collocation);

/* An even mesh for NULL. */
void sx_collocation_set_mesh(SxCollocation *collocation, const SxMesh *mesh);

/* The `solve` of an SxCurveKind. The phase is held by making both results normal to the orbit. */
int sx_collocation_solve(SxCollocation *collocation, const double *u, const double *border,
                         double *correction, double *tangent);

/* After a solve at `u`: the multipliers but for the trivial one, by falling size, then a zero. */
bool sx_collocation_multipliers(const SxCollocation *collocation, const double *u,
                                double complex *multipliers);

/* The rest is in mesh.c, and needs only the mesh. `nodes` holds n values for each node. */

double sx_mesh_time(const SxMesh *mesh, size_t node);

/* The polynomial of each of an interval's nodes at a share of the interval; `slopes` may be NULL.
 */
void sx_mesh_basis(double share, double *values, double *slopes);

/* The mesh that spreads the error of this orbit evenly. Returns an estimate of its present error.
 */
double sx_mesh_adapt(const SxMesh *mesh, size_t n, const double *nodes, SxMesh *adapted);

/* Replaces the values at the nodes of one mesh by those at the nodes of another. */
void sx_mesh_transfer(const SxMesh *from, const SxMesh *to, size_t n, double *nodes);

/* The range of each variable, and the state at which the first is highest. */
void sx_mesh_extent(const SxMesh *mesh, size_t n, const double *nodes, SxRange *extent,
                    double *peak);

/* Lays a mesh and its nodes on a cycle, in scaled units. */
void sx_mesh_fit(const SxCycle *cycle, const double *scale, SxMesh *mesh, double *nodes);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxCollocation, sx_collocation_free)
