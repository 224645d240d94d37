/* A task's life, its failure, and the settings that it reads. */
#include "study/task-private.h"

#include "base/number.h"

static GHashTable *new_set(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

static void list_parameters(SxTask *task)
{
    g_strfreev(task->parameters);
    task->parameters = sx_value_keys(sx_value_member(task->document, "parameters"));
}

/* The spec's parameters are settings in those of the document. */
static void override_parameters(SxTask *task)
{
    const SxValue *overrides = sx_value_member(task->spec, "parameters");
    g_autoptr(SxValue) numbers = NULL;

    for (size_t i = 0; i < sx_value_length(overrides) && sx_value_key(overrides, i); i++) {
        const char *name = sx_value_key(overrides, i);
        size_t known = sx_name_find(task->parameters, name);
        double value = sx_task_evaluate(task, sx_value_at(overrides, i), 0);
        sx_value_set(&numbers, sx_value_new_number(value), "%s",
                     known == SX_NONE ? name : task->parameters[known]);
    }
    sx_value_set(&task->spec, g_steal_pointer(&numbers), "parameters");
}

SxTask *sx_task_new_within(SxTask *parent, const SxRunner *runner, const SxValue *document,
                           const SxValue *spec)
{
    SxTask *task = g_new0(SxTask, 1);

    task->runner = runner ? *runner : (SxRunner){0};
    task->parent = parent;
    task->depth = parent ? parent->depth + 1 : 0;
    task->base = sx_value_ref(document);
    task->document = sx_value_ref(document);
    task->paths = new_set();
    task->ignored = new_set();
    g_mutex_init(&task->lock);
    list_parameters(task);

    task->spec = sx_study_expand(document, spec);
    sx_task_note(task, "studies");
    override_parameters(task);
    sx_value_patch(&task->document, task->spec);
    list_parameters(task);

    const SxValue *ignored = sx_value_member(task->spec, "ignore");
    for (size_t i = 0; i < sx_value_length(ignored); i++)
        sx_task_ignore(task, sx_value_string(sx_value_at(ignored, i), NULL, ""));
    return task;
}

SxTask *sx_task_new(const SxRunner *runner, const SxValue *document, const SxValue *spec)
{
    return sx_task_new_within(NULL, runner, document, spec);
}

void sx_task_free(SxTask *task)
{
    if (!task)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(task->models); i++) {
        g_clear_pointer(&task->systems[i], sx_system_free);
        g_clear_pointer(&task->models[i], sx_model_unref);
    }
    sx_value_unref(task->base);
    sx_value_unref(task->spec);
    sx_value_unref(task->document);
    g_strfreev(task->parameters);
    g_hash_table_unref(task->paths);
    g_hash_table_unref(task->ignored);
    g_clear_error(&task->error);
    g_mutex_clear(&task->lock);
    g_free(task->held);
    g_free(task);
}

bool sx_task_finish(SxTask *task, GError **error)
{
    if (g_cancellable_set_error_if_cancelled(task->runner.work.cancellable, error))
        return false;
    if (!task->error)
        return true;
    g_propagate_error(error, g_error_copy(task->error));
    return false;
}

bool sx_task_ok(SxTask *task)
{
    return !g_atomic_pointer_get(&task->error) &&
           !g_cancellable_is_cancelled(task->runner.work.cancellable);
}

void sx_task_take_error(SxTask *task, GError *error)
{
    if (error && !g_atomic_pointer_compare_and_exchange(&task->error, NULL, error))
        g_error_free(error);
}

SxResult *sx_task_fail(SxTask *task, SxError code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    sx_task_take_error(task, g_error_new_valist(SX_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return NULL;
}

GError **sx_task_error(SxTask *task)
{
    return task->error ? NULL : &task->error;
}

const SxValue *sx_task_get(SxTask *task, const char *path)
{
    sx_task_note(task, path ? path : "");
    return sx_value_get(task->document, path);
}

const char *sx_task_string(SxTask *task, const char *path, const char *fallback)
{
    return sx_value_string(sx_task_get(task, path), NULL, fallback);
}

bool sx_task_boolean(SxTask *task, const char *path, bool fallback)
{
    const SxValue *value = sx_task_get(task, path);

    /* A switch in the window is a parameter, so an expression will do as well. */
    if (sx_value_type(value) == SX_VALUE_STRING || sx_value_type(value) == SX_VALUE_NUMBER)
        return sx_task_evaluate(task, value, fallback) != 0;
    return sx_value_boolean(value, NULL, fallback);
}

static SxFormula *compile(SxTask *task, const char *text, char *const *arguments,
                          const SxScope *scope)
{
    GError *error = NULL;
    SxFormula *formula =
        sx_formula_new(text, (SxFormulaNames){arguments, task->parameters, scope}, &error);

    sx_task_note(task, "parameters/");
    sx_task_take_error(task, error);
    if (!formula)
        return NULL;

    const SxValue *parameters = sx_value_member(task->document, "parameters");
    size_t count = g_strv_length(task->parameters);
    g_autofree double *values = g_new(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        values[i] = sx_value_number(sx_value_at(parameters, i), NULL, 0);
        if (sx_formula_uses(formula, i))
            sx_task_note_parameter(task, task->parameters[i]);
    }
    sx_machine_set_parameters(sx_formula_machine(formula), values);
    return formula;
}

SxFormula *sx_task_formula(SxTask *task, const char *text, char *const *arguments)
{
    bool modelled = sx_value_length(sx_task_get(task, "models")) > 0;
    const SxModel *model = modelled ? sx_task_model(task, SX_TIME_FROZEN) : NULL;
    SxFormula *formula = compile(task, text, arguments, model ? model->scope : NULL);

    if (formula)
        sx_machine_set_seed(sx_formula_machine(formula), sx_task_seed(task));
    return formula;
}

double sx_task_evaluate(SxTask *task, const SxValue *setting, double fallback)
{
    const char *text = sx_value_string(setting, NULL, NULL);
    double value = fallback;

    if (!text) {
        GError *error = NULL;
        sx_setting_evaluate(setting, NULL, &value, &error);
        sx_task_take_error(task, error);
        return value;
    }

    g_autoptr(SxFormula) formula = compile(task, text, NULL, NULL);
    if (formula)
        sx_machine_evaluate(sx_formula_machine(formula), 0, NULL, &value);
    if (!formula || isfinite(value))
        return value;
    sx_task_fail(task, SX_ERROR_INVALID, _("“%s” has no finite value with these parameters"), text);
    return fallback;
}

double sx_task_number(SxTask *task, const char *path, double fallback)
{
    return sx_task_evaluate(task, sx_task_get(task, path), fallback);
}

size_t sx_task_count(SxTask *task, const char *path, size_t fallback, size_t low, size_t high)
{
    const SxValue *setting = sx_task_get(task, path);
    double count = round(sx_task_evaluate(task, setting, (double)fallback));

    if (!setting)
        return fallback;
    if (count >= (double)low && count <= (double)high && count < 0x1p63)
        return (size_t)count;
    sx_task_fail(task, SX_ERROR_LIMIT, _("%s is %s, but must be from %zu to %zu"),
                 sx_value_string(setting, NULL, path), sx_number_short(count, 10).text, low, high);
    return fallback;
}

bool sx_task_evaluate_range(SxTask *task, const SxValue *pair, SxRange *range)
{
    if (!pair)
        return false;
    SxRange found = {sx_task_evaluate(task, sx_value_at(pair, 0), NAN),
                     sx_task_evaluate(task, sx_value_at(pair, 1), NAN)};
    if (!(found.low < found.high) || !isfinite(sx_range_span(found))) {
        sx_task_fail(task, SX_ERROR_INVALID, _("a range must be two numbers, the lower first"));
        return false;
    }
    *range = found;
    return true;
}

bool sx_task_range(SxTask *task, const char *name, SxRange *range)
{
    const SxValue *ranges = sx_value_member(task->document, "ranges");
    size_t position = sx_value_find_name(ranges, name);
    g_autofree char *path =
        g_strconcat("ranges/", position == SX_NONE ? name : sx_value_key(ranges, position), NULL);

    return sx_task_evaluate_range(task, sx_task_get(task, path), range);
}

uint64_t sx_task_seed(SxTask *task)
{
    return (uint64_t)fmod(fabs(sx_task_number(task, "seed", 1)), 0x1p63);
}

SxWork sx_task_work(SxTask *task)
{
    return task->runner.work;
}

void sx_task_progress(SxTask *task, double fraction)
{
    if (task->runner.progress)
        task->runner.progress(task->runner.data, CLAMP(fraction, 0, 1));
}

bool sx_task_is_watched(SxTask *task)
{
    return task->runner.publish != NULL;
}

const SxResult *sx_task_previous(SxTask *task)
{
    return task->runner.previous;
}
