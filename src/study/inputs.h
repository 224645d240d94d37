/* Inputs: parameters that vary in time.
 *
 * A document's "inputs" gives a parameter a list of pieces, and the model sees their sum. Every
 * piece has a "shape", acts from "start" (0) until "end" (for ever), and is scaled by "height" (the
 * parameter's own value). Each setting is a number or an expression in the parameters.
 *
 *   step       constant
 *   pulses     "count" (1) pulses of "width", one every "period"; they merge if they overlap
 *   ramp       from 0 at the start to the height at the end
 *   sine       of "period", with a "phase" in radians
 *   staircase  "count" levels, evenly from "from" to the height, each lasting "width"
 *   noise      N(0,1), held for "width"; pieces with the same "stream" (0) share their draws
 *   formula    "formula", any expression in t; the height is 1 unless it is given
 *
 * Pieces become expressions in t, so the solvers find their edges as they do in any equation, and
 * moving a slider that shapes a pulse builds nothing anew. */
#pragma once

#include "base/value.h"

/* The `drives` of an SxModelSource. NULL if there are no inputs, or on failure. */
SxValue *sx_inputs_lower(const SxValue *inputs, GError **error);
