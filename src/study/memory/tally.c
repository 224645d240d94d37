#include "study/memory/tally.h"

enum {
    FIRST_BATCH = 4,
    MAX_BATCH = 128
};

typedef struct {
    const SxTally *tally;
    SxTask *task;
    double *values;
    int finished; /* atomic */
} Batch;

static void take_sample(size_t index, void *data)
{
    Batch *batch = data;
    const SxTally *tally = batch->tally;

    if (!sx_task_ok(batch->task))
        return;
    tally->sample(tally->data, tally->done + index, batch->values + index * tally->n_values);

    size_t finished = tally->done + (size_t)g_atomic_int_add(&batch->finished, 1) + 1;
    sx_task_progress(batch->task, (double)finished / (double)tally->n_samples);
}

static void add_batch(SxTally *tally, SxTask *task, size_t count)
{
    g_autofree double *values = g_new0(double, count * tally->n_values + 1);

    sx_parallel_for(sx_task_work(task), count, take_sample, &(Batch){tally, task, values});
    for (size_t i = 0; i < count * tally->n_values; i++) {
        tally->sums[i % tally->n_values] += values[i];
        tally->squares[i % tally->n_values] += values[i] * values[i];
    }
    tally->done += count;
}

SxResult *sx_tally_run(SxTally *tally, SxTask *task)
{
    g_autofree double *sums = g_new0(double, 2 * tally->n_values + 1);
    bool watched = sx_task_is_watched(task);

    tally->done = 0;
    tally->sums = sums;
    tally->squares = sums + tally->n_values;
    while (tally->done < tally->n_samples && sx_task_ok(task)) {
        size_t count = watched ? CLAMP(tally->done, FIRST_BATCH, MAX_BATCH) : MAX_BATCH;

        if (watched && tally->done > 0)
            sx_task_publish(task, tally->report(tally->data, tally));
        add_batch(tally, task, MIN(count, tally->n_samples - tally->done));
    }
    return sx_task_ok(task) ? tally->report(tally->data, tally) : NULL;
}

double sx_tally_mean(const SxTally *tally, size_t value)
{
    return tally->sums[value] / (double)tally->done;
}

double sx_tally_error(const SxTally *tally, size_t value)
{
    double n = (double)tally->done, mean = sx_tally_mean(tally, value);

    return n > 1 ? sqrt(fmax(tally->squares[value] / n - mean * mean, 0) / (n - 1)) : NAN;
}
