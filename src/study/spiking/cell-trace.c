/* The study "cell-trace": columns t, v and s of the spiking network's cell number "cell".
 *
 * A number beyond the last cell stands for the last, so that a choice outlives a change of size. */
#include "model/spiking/network.h"
#include "study/study.h"

static SxResult *run(SxTask *task)
{
    const SxModel *model = sx_task_model(task, SX_TIME_RUNNING);
    size_t cell = sx_task_count(task, "cell", 0, 0, G_MAXINT);

    if (!model || !sx_model_is_spiking(model))
        return sx_task_fail(task, SX_ERROR_INVALID, _("this needs a spiking network"));
    size_t size = model->n_events;
    cell = MIN(cell, size - 1);
    const char *names[] = {model->variables[cell],
                           model->n_variables > size ? model->variables[size + cell] : NULL, NULL};
    g_autoptr(SxValue) spec = sx_value_new_object("kind", sx_value_new_string("trajectories"),
                                                  "columns", sx_value_new_strings(names), NULL);
    g_autoptr(SxResult) trace = sx_task_run(task, spec);
    if (!trace)
        return NULL;

    SxResult *result = sx_result_copy(trace);
    for (size_t i = 0; names[i]; i++)
        ((SxColumn *)sx_result_column(result, names[i]))->name[1] = '\0'; /* v12 becomes v */
    return result;
}

const SxStudy sx_cell_trace_study = {.name = "cell-trace", .run = run};
