/* Adds branches of cycles to a diagram of one parameter, each unless it is there already. */
#pragma once

#include "study/continuation/collocation.h"

typedef struct SxCycleTracer SxCycleTracer;

SxCycleTracer *sx_cycle_tracer_new(SxDiagram *diagram);
void sx_cycle_tracer_free(SxCycleTracer *tracer);

/* From one of the diagram's own points, or from a cycle found at a share of the parameter. */
void sx_cycle_tracer_grow_from_hopf(SxCycleTracer *tracer, SxSample *hopf);
void sx_cycle_tracer_grow_from_cycle(SxCycleTracer *tracer, const SxCycle *cycle, double share);

/* Whether the branch has all but reached a homoclinic orbit or a saddle-node on a circle; a
 * `patience` above 1 accepts it from further off. If so, makes that of `end`, the point's sample.
 */
bool sx_cycle_find_end(const SxCollocation *collocation, const SxCurvePoint *point,
                       double amplitude, double patience, SxSample *end);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxCycleTracer, sx_cycle_tracer_free)
