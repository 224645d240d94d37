/* Choosing frames of a network's run, and reading quantities from them. */
#include "study/network/run.h"

#include <complex.h>

SxSystem *sx_task_network(SxTask *task, SxTimeMode mode)
{
    SxSystem *system = sx_task_system(task, mode);

    if (!system || sx_network_shape(system->model))
        return system;
    sx_task_fail(task, SX_ERROR_INVALID,
                 _("this needs a rate network, and the model is of another kind"));
    return NULL;
}

static void add_quantity(SxRecording *recording, const char *name, const char *expression)
{
    SxProbe *probe = sx_probe_new(recording->system, expression, sx_task_error(recording->task));

    g_ptr_array_add(recording->names, g_strdup(name));
    g_ptr_array_add(recording->probes, probe);
}

static void choose_quantities(SxRecording *recording)
{
    const SxValue *show = sx_task_get(recording->task, "show");

    recording->names = g_ptr_array_new_null_terminated(4, g_free, true);
    recording->probes = g_ptr_array_new_with_free_func((GDestroyNotify)sx_probe_free);
    for (size_t i = 0; i < sx_value_length(show) && sx_value_key(show, i); i++)
        add_quantity(recording, sx_value_key(show, i),
                     sx_value_string(sx_value_at(show, i), NULL, ""));
    if (recording->names->len > 0)
        return;
    for (char **name = recording->shape->profiles; *name; name++)
        add_quantity(recording, *name, *name);
    for (char **name = recording->shape->populations; *name; name++)
        add_quantity(recording, *name, *name);
}

/* A run that failed before the span still shows its last frame. */
static void choose_frames(SxRecording *recording, const double *frames, size_t width, size_t most)
{
    double after = sx_task_number(recording->task, "after", -INFINITY);
    double before = sx_task_number(recording->task, "before", INFINITY);
    size_t first = 0, last = recording->run->n_rows / width - 1;

    recording->now = frames[last * width];
    while (last > 0 && frames[last * width] > before)
        last--;
    while (first < last && frames[first * width] < after)
        first++;

    size_t stride = most > 1 ? MAX((last - first + most - 2) / (most - 1), 1) : last - first + 1;
    recording->n_frames = (last - first) / stride + 1;
    recording->frames = g_new(const double *, recording->n_frames);
    for (size_t i = 0; i < recording->n_frames; i++)
        recording->frames[i] = frames + (last - (recording->n_frames - 1 - i) * stride) * width;
}

bool sx_recording_open(SxRecording *recording, SxTask *task, size_t n_frames)
{
    const SxValue *from = sx_task_get(task, "from");
    g_autoptr(SxValue) spec = from ? sx_value_ref(from) : sx_value_new_string("network-run");

    recording->task = task;
    recording->system = sx_task_network(task, SX_TIME_RUNNING);
    if (!recording->system)
        return false;
    recording->shape = sx_network_shape(recording->system->model);
    choose_quantities(recording);
    recording->run = sx_task_run_shared(task, spec);
    if (!recording->run)
        return false;

    const double *frames = sx_result_values(recording->run, "frames");
    size_t width = 1 + recording->system->model->n_state;
    if (!frames || recording->run->n_rows == 0 || recording->run->n_rows % width)
        return sx_fail(sx_task_error(task), SX_ERROR_INVALID,
                       _("“from” must be a “network-run” of the same network"));
    choose_frames(recording, frames, width, sx_task_count(task, "frames", n_frames, 1, G_MAXINT));
    return sx_task_ok(task);
}

void sx_recording_clear(SxRecording *recording)
{
    g_clear_pointer(&recording->names, g_ptr_array_unref);
    g_clear_pointer(&recording->probes, g_ptr_array_unref);
    g_clear_pointer(&recording->run, sx_result_unref);
    g_clear_pointer(&recording->frames, g_free);
}

void sx_recording_read(const SxRecording *recording, size_t quantity, size_t frame, double *values)
{
    sx_probe_read(recording->probes->pdata[quantity], recording->frames[frame][0],
                  recording->frames[frame] + 1, values);
}

SxResult *sx_recording_result(const SxRecording *recording)
{
    SxResult *result = sx_result_new();

    if (!sx_task_boolean(recording->task, "quiet", false))
        sx_result_repeat(result, recording->run, SX_MESSAGE_FACT);
    return result;
}

double sx_population_vector(const SxNetworkShape *shape, const double *values, double *length)
{
    double complex turn = cexp(I * (2 * G_PI / (double)shape->size)), direction = -1, sum = 0;
    double total = 0;

    for (size_t k = 0; k < shape->size; k++, direction *= turn) {
        sum += values[k] * direction;
        total += fabs(values[k]);
    }
    if (length)
        *length = 2 * cabs(sum) / (double)shape->size;
    return cabs(sum) > 1e-9 * total ? sx_degrees(carg(sum) * shape->period / (2 * G_PI)) : NAN;
}
