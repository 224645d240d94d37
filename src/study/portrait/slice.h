/* A slice of a flow: some variables move, and the others are frozen. It is a system like any
 * other, so whatever studies a planar model also studies a plane of a larger one. */
#pragma once

#include "model/model.h"

typedef struct {
    SxModel model;
    SxSystem *whole;
    size_t *moving; /* the slice's variables among those of the whole */
    double *held;   /* a state of the whole */
} SxSlice;

/* Copies what it needs. The slice has the parameters of `whole`, and no noise or events. */
SxSystem *sx_slice_new(const SxSystem *whole, const size_t *moving, size_t count,
                       const double *held);

/* NULL unless the system is a slice. */
const SxSlice *sx_slice_of(const SxSystem *system);
