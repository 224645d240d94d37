/* Means over many independent samples, shown early and sharpened as more come in. */
#pragma once

#include "study/study.h"

typedef struct SxTally SxTally;

struct SxTally {
    size_t n_samples, n_values;
    /* Fills `n_values` zeroed values. Called on several threads at once. */
    void (*sample)(void *data, size_t index, double *values);
    /* The result for the samples so far. */
    SxResult *(*report)(void *data, const SxTally *tally);
    void *data;

    size_t done;
    double *sums, *squares;
};

/* Samples on all cores in growing batches, publishing after each, and returns the last report, or
 * NULL if the task failed. Sums are taken in order, so they do not depend on the threads. */
SxResult *sx_tally_run(SxTally *tally, SxTask *task);

double sx_tally_mean(const SxTally *tally, size_t value);

/* The standard error of that mean; NaN after one sample. */
double sx_tally_error(const SxTally *tally, size_t value);
