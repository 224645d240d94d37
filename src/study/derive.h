/* Reshaping any study's result, as these members of its spec ask, in this order:
 *
 *   derive     name → expression in the columns so far, the parameters and the model's functions
 *   integrate  name → [expression, column]: its running integral along that column, in each series
 *   where      an expression; rows at which it is 0 are dropped
 *   last       true: only the last row of each series is kept
 *   keep       the names of the columns to keep, in order */
#pragma once

#include "study/study.h"

/* A new reference, or NULL if the task failed. */
SxResult *sx_derive(SxTask *task, const SxValue *spec, const SxResult *result);
