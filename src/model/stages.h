/* A whole Runge–Kutta step as one tape. */
#pragma once

#include "model/programs.h"

/* `method` is SX_PROGRAM_EULER, SX_PROGRAM_RK4 or SX_PROGRAM_CHECKED. */
SxTape *sx_stages_compile(const SxModel *model, SxGraph *graph, const SxNode *rates,
                          SxProgram method);
