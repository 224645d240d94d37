/* What is the same for every kind of model. */
#include "model/programs.h"

const SxModelKind *sx_model_kind_find(const SxValue *spec, GError **error)
{
    const char *name =
        sx_value_member(spec, "kind") ? sx_value_string(spec, "kind", "?") : sx_equations_kind.name;
    g_autoptr(GString) known = g_string_new(NULL);

    for (const SxModelKind *const *kind = sx_model_kinds; *kind; kind++) {
        if (g_str_equal((*kind)->name, name))
            return *kind;
        g_string_append_printf(known, "%s%s", known->len ? ", " : "", (*kind)->name);
    }
    sx_fail(error, SX_ERROR_INVALID, _("there is no kind of model “%s”; the kinds are %s"), name,
            known->str);
    return NULL;
}

static size_t count_names(GStrv *names)
{
    if (!*names)
        *names = g_new0(char *, 1);
    return g_strv_length(*names);
}

SxModel *sx_model_new(const SxModelSource *source, GError **error)
{
    const SxModelKind *kind = sx_model_kind_find(source->spec, error);
    SxModel *model = kind ? kind->build(source, error) : NULL;

    if (!model)
        return NULL;
    model->kind = kind;
    g_atomic_ref_count_init(&model->references);
    model->n_variables = count_names(&model->variables);
    model->n_aux = count_names(&model->aux);
    model->n_parameters = count_names(&model->parameters);
    model->n_state = MAX(model->n_state, model->n_variables);
    return model;
}

SxModel *sx_model_ref(const SxModel *model)
{
    SxModel *shared = (SxModel *)model;

    g_atomic_ref_count_inc(&shared->references);
    return shared;
}

void sx_model_clear(SxModel *model)
{
    g_clear_pointer(&model->variables, g_strfreev);
    g_clear_pointer(&model->aux, g_strfreev);
    g_clear_pointer(&model->parameters, g_strfreev);
    g_clear_pointer(&model->suggestions, sx_value_unref);
    g_clear_pointer(&model->warnings, sx_value_unref);
    g_clear_pointer(&model->statements, g_array_unref);
}

void sx_model_unref(SxModel *model)
{
    if (!model || !g_atomic_ref_count_dec(&model->references))
        return;
    if (model->kind->finalize)
        model->kind->finalize(model);
    sx_model_clear(model);
    g_free(model);
}

bool sx_model_is_flow(const SxModel *model)
{
    const SxEquations *equations = model->equations;

    return model->kind->rates && !(equations && (equations->discrete || equations->n_delays));
}
