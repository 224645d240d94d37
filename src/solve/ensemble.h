/* Running many trials of one model: in vector lanes where the model and the method allow it, one
 * by one otherwise, and on all cores either way. Results never depend on the number of threads. */
#pragma once

#include "base/parallel.h"
#include "solve/solve.h"

/* One row of the members `first` to `first + count - 1`; `state[i][k]` is variable i of the kth. */
typedef struct {
    size_t first, count;
    size_t row;
    double t;
    const double *const *state;
    const double *const *aux; /* NULL unless wanted */
    /* False for a member that has failed or ended, whose values then mean nothing. The observer
     * clears an entry to stop that member. */
    bool *running;
} SxBatch;

typedef struct {
    const SxSystem *system;
    SxRunSettings settings;
    size_t count;

    double *states;       /* count × n_state: the starts, then the last good states */
    const size_t *trials; /* each member's noise; NULL for its own number */
    const double *t_ends; /* each member's end, rounded up to a row; NULL for that of `settings` */

    /* Member k has `values[k * n_varied + j]` for the parameter `varied[j]`. */
    const size_t *varied;
    const double *values;
    size_t n_varied;

    /* Either may be NULL. They are called on several threads at once, but for any one member on one
     * thread and in order of time. */
    void (*rows)(void *data, const SxBatch *batch);
    void (*event)(void *data, size_t member, double t, size_t which, const double *before,
                  const double *after);
    bool wants_aux;
    void *data;

    SxOutcome *outcomes; /* receives `count` of them; one member's failure leaves the rest alone */
} SxEnsemble;

/* False if it was cancelled. */
bool sx_ensemble_run(const SxEnsemble *ensemble, SxWork work);
