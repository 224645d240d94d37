/* A whole Runge–Kutta step as one tape. */
#pragma once

#include "model/programs.h"
#include "model/tableau.h"

/* `method` is one of the programs for a whole step. */
const SxTableau *sx_stages_tableau(SxProgram method);
SxTape *sx_stages_compile(const SxModel *model, SxGraph *graph, const SxNode *rates,
                          SxProgram method);
