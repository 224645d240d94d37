/* A whole Runge–Kutta step as one tape. */
#pragma once

#include "model/programs.h"

/* `method` is one of the programs for a whole step. */
SxTape *sx_stages_compile(const SxModel *model, SxGraph *graph, const SxNode *rates,
                          SxProgram method);
