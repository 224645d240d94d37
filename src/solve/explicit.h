/* The explicit method, as adaptive.c drives it. Its functions promise what those of stiff.h do. */
#pragma once

#include "solve/pace.h"

typedef struct SxExplicit SxExplicit;

/* `jumpy` says that the rates may jump with the state. */
SxExplicit *sx_explicit_new(SxRun *run, SxPace *pace, bool jumpy);
void sx_explicit_free(SxExplicit *self);

void sx_explicit_restart(SxExplicit *self);
bool sx_explicit_step(SxExplicit *self, double to, double longest);
void sx_explicit_at(SxExplicit *self, double fraction, double *state);

/* A variable's rate at the start (`low`) and at the end (`high`) of the latest step. */
SxRange sx_explicit_rates(const SxExplicit *self, size_t variable);
