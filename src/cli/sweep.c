/* The command "sweep". */
#include "cli/command.h"

#include "base/number.h"
#include "study/spiking/sweep.h"

typedef struct {
    SxRange span;
    double count;
    bool log;
} Spacing;

static bool read_spacing(const char *text, char **name, Spacing *spacing, GError **error)
{
    g_auto(GStrv) rest = NULL;

    if (!sx_option_span("param", text, name, &spacing->span, &rest, error))
        return false;
    size_t n_fields = rest ? g_strv_length(rest) : 0;
    spacing->log = n_fields == 2 && sx_name_equal(rest[1], "log");
    if (n_fields != 1u + spacing->log || !sx_number_parse(rest[0], &spacing->count) ||
        spacing->count < 1 || spacing->count != floor(spacing->count))
        return sx_fail(error, SX_ERROR_USAGE,
                       _("--param takes NAME=LO:HI:N or NAME=LO:HI:N:log, where N is a whole "
                         "number of points, not “%s”"),
                       text);

    SxRange span = spacing->span;
    if (spacing->log && !(MIN(span.low, span.high) > 0 || MAX(span.low, span.high) < 0))
        return sx_fail(error, SX_ERROR_USAGE,
                       _("a logarithmic sweep cannot reach or cross zero, as “%s” does"), text);
    return true;
}

/* Rounded to 15 digits, so that 0:1:11 gives 0.3, and a power of ten is exact. */
static double value_at(Spacing spacing, size_t index)
{
    double u = spacing.count > 1 ? (double)index / (spacing.count - 1) : 0;
    SxRange span = spacing.span;
    SxRange powers = {log10(fabs(span.low)), log10(fabs(span.high))};
    double value =
        spacing.log ? copysign(pow(10, sx_range_at(powers, u)), span.low) : sx_range_at(span, u);
    char digits[G_ASCII_DTOSTR_BUF_SIZE];

    if (u == 0 || u == 1)
        return sx_range_at(span, u);
    if (!spacing.log && fabs(value) < 1e-15 * MAX(fabs(span.low), fabs(span.high)))
        return 0;
    return g_ascii_strtod(g_ascii_formatd(digits, sizeof digits, "%.15g", value), NULL);
}

static SxValue *read_axes(char *const *texts, GError **error)
{
    g_auto(SxValueBuilder) axes = {0};
    double n_points = 1;

    for (; *texts; texts++) {
        g_autofree char *name = NULL;
        Spacing spacing;

        if (!read_spacing(*texts, &name, &spacing, error))
            return NULL;
        n_points *= spacing.count;
        if (n_points > SX_SWEEP_MAX_POINTS) {
            sx_fail(error, SX_ERROR_USAGE, _("a sweep has at most %d points, and this one has %s"),
                    SX_SWEEP_MAX_POINTS, sx_number_exact(n_points).text);
            return NULL;
        }
        g_autofree double *values = g_new(double, (size_t)spacing.count);
        for (size_t i = 0; i < (size_t)spacing.count; i++)
            values[i] = value_at(spacing, i);
        sx_value_builder_add(
            &axes, NULL,
            sx_value_new_object("name", sx_value_new_string(name), "values",
                                sx_value_new_numbers(values, (size_t)spacing.count), NULL));
    }
    return sx_value_builder_end(&axes, SX_VALUE_ARRAY);
}

static bool run(SxInvocation *invocation, GError **error)
{
    char *const *params = sx_invocation_values(invocation, "param");
    g_autofree char *listed = g_strjoinv(",", (char **)sx_invocation_values(invocation, "measure"));
    g_auto(GStrv) measures = g_strsplit(listed, ",", -1);
    const char *of = sx_invocation_value(invocation, "of");
    double threshold = 0;

    if (!params[0] || (params[1] && params[2]))
        return sx_fail(error, SX_ERROR_USAGE, _("give --param NAME=LO:HI:N once or twice"));
    if (!measures[0])
        return sx_fail(error, SX_ERROR_USAGE,
                       _("give --measure, with any of spikes, rate, latency, final, min and max"));
    if (!sx_invocation_number(invocation, "threshold", &threshold, error))
        return false;
    SxValue *over = read_axes(params, error);
    if (!over)
        return false;

    g_autoptr(SxResult) result = sx_invocation_study(
        invocation,
        sx_value_new_object("kind", sx_value_new_string("sweep"), "over", over, "measures",
                            sx_value_new_strings((const char *const *)measures), "of",
                            of ? sx_value_new_string(of) : NULL, "threshold",
                            sx_value_new_number(threshold), NULL),
        error);
    if (!result)
        return false;

    /* Empty cells and a warning tell of the runs that failed. */
    SxResult printed = *result;
    const double *failed = result->columns[--printed.n_columns]->values;
    sx_print_csv(&printed);
    for (size_t row = 0; row < result->n_rows; row++)
        if (failed[row] == 0)
            return true;
    return sx_fail(error, SX_ERROR_NUMERIC, _("no run of the sweep finished"));
}

const SxCommand sx_sweep_command = {
    .name = "sweep",
    .help = N_("Measure a run at each value of one or two parameters"),
    .options =
        (const SxOption[]){
            {"param", "P=LO:HI:N[:log]", N_("A parameter and its values; give it once or twice")},
            {"measure", "M[,M]", N_("Any of spikes, rate, latency, final, min and max")},
            {"of", "NAME", N_("The variable to measure (the first)")},
            {"threshold", "X", N_("The level whose upward crossings are spikes (0)")},
            {0},
        },
    .run = run,
};
