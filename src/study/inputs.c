#include "study/inputs.h"

#include "base/number.h"
#include "study/study.h"

/* In a pattern, {name} is that setting of the piece. */
static const struct {
    const char *name, *pattern;
} shapes[] = {
    {"step", "1"},
    {"pulses", "if(({period}>0)&({count}>0))then((mod(t-{start},{period})<{width})*"
               "((t-{start})<((ceil({count})-1)*{period}+max({width},{period}))))else(0)"},
    {"ramp", "(t-{start})/({end}-{start})"},
    {"sine", "sin(2*pi*(t-{start})/{period}+{phase})"},
    {"staircase", "({from}+({height}-{from})*flr((t-{start})/{width})/max({count}-1,1))*"
                  "((t-{start})<({count}*{width}))"},
    {"noise", "noise(flr((t-{start})/{width}),{stream})"},
    {"formula", "{formula}"},
};

static const struct {
    const char *name, *value;
} defaults[] = {{"start", "0"}, {"count", "1"}, {"phase", "0"}, {"stream", "0"}, {"from", "0"}};

static bool append_setting(GString *text, const SxValue *piece, const char *name, GError **error)
{
    const SxValue *setting = sx_value_member(piece, name);

    if (sx_value_type(setting) == SX_VALUE_NUMBER) {
        g_string_append_printf(text, "(%s)",
                               sx_number_exact(sx_value_number(setting, NULL, 0)).text);
        return true;
    }
    const char *expression = sx_value_string(setting, NULL, NULL);
    for (size_t i = 0; !expression && i < G_N_ELEMENTS(defaults); i++)
        if (g_str_equal(defaults[i].name, name))
            expression = defaults[i].value;
    if (!expression)
        return sx_fail(error, SX_ERROR_INVALID, _("an input of shape “%s” needs its “%s”"),
                       sx_value_string(piece, "shape", "step"), name);
    g_string_append_printf(text, "(%s)", expression);
    return true;
}

static bool append_pattern(GString *text, const char *pattern, const SxValue *piece, GError **error)
{
    g_auto(GStrv) parts = g_strsplit_set(pattern, "{}", -1);

    for (size_t i = 0; parts[i]; i++) {
        if (i % 2 == 0)
            g_string_append(text, parts[i]);
        else if (!append_setting(text, piece, parts[i], error))
            return false;
    }
    return true;
}

static bool append_piece(GString *text, const char *parameter, const SxValue *given, GError **error)
{
    const char *shape = sx_value_string(given, "shape", "step");
    size_t index = 0;

    while (index < G_N_ELEMENTS(shapes) && !g_str_equal(shapes[index].name, shape))
        index++;
    if (index == G_N_ELEMENTS(shapes))
        return sx_fail(error, SX_ERROR_INVALID, _("an input cannot have the shape “%s”"), shape);

    g_autoptr(SxValue) piece = sx_value_ref(given);
    if (!sx_value_member(piece, "height"))
        sx_value_set(&piece, sx_value_new_string(g_str_equal(shape, "formula") ? "1" : parameter),
                     "height");
    g_autofree char *pattern = g_strdup_printf(
        "if((t>={start})%s)then(%s(%s))else(0)", sx_value_member(piece, "end") ? "&(t<{end})" : "",
        strstr(shapes[index].pattern, "{height}") ? "" : "{height}*", shapes[index].pattern);
    return append_pattern(text, pattern, piece, error);
}

SxValue *sx_inputs_lower(const SxValue *inputs, GError **error)
{
    g_autoptr(SxValue) drives = NULL;

    for (size_t i = 0; i < sx_value_length(inputs) && sx_value_key(inputs, i); i++) {
        const char *parameter = sx_value_key(inputs, i);
        const SxValue *pieces = sx_value_at(inputs, i);
        g_autoptr(GString) text = g_string_new(NULL);

        for (size_t k = 0; k < sx_value_length(pieces); k++) {
            g_string_append(text, k ? "+(" : "(");
            if (!append_piece(text, parameter, sx_value_at(pieces, k), error))
                return NULL;
            g_string_append_c(text, ')');
        }
        if (text->len)
            sx_value_set(&drives, sx_value_new_string(text->str), "%s", parameter);
    }
    return g_steal_pointer(&drives);
}

/* The study "inputs": columns t and each parameter that has an input, over the run. A parameter
 * listed in "columns" is there even if it has none. */
static SxResult *tabulate(SxTask *task)
{
    enum {
        ROWS = 8001
    };
    g_autoptr(SxValue) drives = sx_inputs_lower(sx_task_get(task, "inputs"), sx_task_error(task));
    const SxValue *wanted = sx_task_get(task, "columns");
    SxRunSettings settings;

    for (size_t i = 0; i < sx_value_length(wanted); i++) {
        const char *name = sx_value_string(sx_value_at(wanted, i), NULL, "");
        if (sx_value_find_name(drives, name) == SX_NONE)
            sx_value_set(&drives, sx_value_new_string(name), "%s", name);
    }
    if (!sx_task_run_settings(task, &settings))
        return NULL;

    SxResult *result = sx_result_new();
    sx_result_resize(result, ROWS);
    double *t = sx_result_add_column(result, "t", SX_COLUMN_NUMBER)->values;
    for (size_t row = 0; row < ROWS; row++)
        t[row] = sx_range_at((SxRange){settings.t_start, settings.t_end}, (double)row / (ROWS - 1));

    for (size_t i = 0; i < sx_value_length(drives); i++) {
        g_autoptr(SxFormula) formula = sx_task_formula(
            task, sx_value_string(sx_value_at(drives, i), NULL, ""), (char *[]){(char *)"t", NULL});
        SxColumn *column = sx_result_add_column(result, sx_value_key(drives, i), SX_COLUMN_NUMBER);
        if (formula)
            sx_machine_evaluate_many(sx_formula_machine(formula), 0, ROWS, (const double *[]){t},
                                     &column->values);
    }
    return result;
}

const SxStudy sx_inputs_study = {.name = "inputs", .run = tabulate};
