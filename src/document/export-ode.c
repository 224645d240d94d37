#include "document/export-ode.h"

#include "model/ode/ode.h"

static void describe_axis(SxTask *task, const char *letter, const char *variable, SxValue **options)
{
    SxRange range;

    sx_value_set(options, sx_value_new_string(variable), "%sp", letter);
    if (sx_task_range(task, variable, &range)) {
        sx_value_set(options, sx_value_new_number(range.low), "%slo", letter);
        sx_value_set(options, sx_value_new_number(range.high), "%shi", letter);
    }
}

static const char *axis_variable(SxTask *task, const SxModel *model, size_t axis)
{
    const char *name = sx_value_string(sx_value_at(sx_task_get(task, "axes"), axis), NULL, "");
    size_t index = sx_name_find(model->variables, name);

    return model->variables[index == SX_NONE ? axis : index];
}

/* XPPAUT shows one plot: the plane, if the document has one, and otherwise a variable in time. */
static SxValue *describe_options(SxTask *task, const SxModel *model, const SxRunSettings *run)
{
    double transient = sx_task_number(task, "run/transient", 0);
    double every = floor(sx_task_number(task, "run/every", 1));
    SxValue *options = sx_value_new_object(
        "seed", sx_value_new_number((double)(sx_task_seed(task) % INT32_MAX)), //
        "trans", transient > 0 ? sx_value_new_number(transient) : NULL,        //
        "nout", every > 1 ? sx_value_new_number(every) : NULL, NULL);
    bool has_plane =
        model->n_variables == 2 || (model->n_variables > 2 && sx_task_get(task, "axes"));

    if (has_plane) {
        describe_axis(task, "x", axis_variable(task, model, 0), &options);
    } else {
        sx_value_set(&options, sx_value_new_number(MIN(run->t_start, run->t_end)), "xlo");
        sx_value_set(&options, sx_value_new_number(MAX(run->t_start, run->t_end)), "xhi");
    }
    if (model->n_variables > 0)
        describe_axis(task, "y", axis_variable(task, model, has_plane), &options);
    return options;
}

static char *write_ode(const SxValue *document, SxModelCache *models, const char *stem,
                       SxValue **tables, GError **error)
{
    g_autoptr(SxTask) task = sx_task_new(&(SxRunner){models}, document, NULL);
    SxSystem *system = sx_task_system(task, SX_TIME_RUNNING);
    g_autofree double *start = system ? g_new0(double, system->model->n_state) : NULL;
    g_autoptr(SxValue) options = NULL;
    SxRunSettings run = {0};

    if (system && sx_task_run_settings(task, &run) &&
        sx_system_start(system, sx_task_get(task, "starts/0"), 0, start, sx_task_error(task)))
        options = describe_options(task, system->model, &run);
    if (!sx_task_finish(task, error))
        return NULL;

    const char *title = sx_translate(sx_value_string(document, "title", NULL));
    return sx_ode_write(&(SxOdeExport){system, start, run, options, title, stem}, tables, error);
}

char *sx_document_print_ode(const SxValue *document, SxModelCache *models, GError **error)
{
    return write_ode(document, models, NULL, NULL, error);
}

static bool replace(GFile *file, const char *text, GError **error)
{
    return sx_file_write(file, text, strlen(text), error);
}

bool sx_document_export_ode(const SxValue *document, GFile *file, SxModelCache *models,
                            GError **error)
{
    g_autoptr(GFile) folder = g_file_get_parent(file);
    g_autofree char *basename = g_file_get_basename(file);
    g_autofree char *stem = g_utf8_make_valid(basename, -1);
    g_autoptr(SxValue) tables = NULL;

    if (g_str_has_suffix(stem, ".ode"))
        stem[strlen(stem) - strlen(".ode")] = '\0';

    g_autofree char *text = write_ode(document, models, stem, &tables, error);
    for (size_t i = 0; folder && i < sx_value_length(tables); i++) {
        g_autoptr(GFile) table = g_file_get_child(folder, sx_value_key(tables, i));

        if (!replace(table, sx_value_string(sx_value_at(tables, i), NULL, ""), error))
            return false;
    }
    return text && replace(file, text, error);
}
