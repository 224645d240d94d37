/* The commands that show what a panel shows: data and render. */
#include "cli/command.h"
#include "document/panel.h"
#include "plot/figure.h"

/* Prints what went wrong, and returns whether it was only warnings. */
static bool report(const SxInvocation *invocation, const GPtrArray *warnings,
                   const GPtrArray *failures)
{
    for (unsigned i = 0; i < warnings->len + failures->len; i++)
        sx_invocation_warn(invocation, i < warnings->len ? warnings->pdata[i]
                                                         : failures->pdata[i - warnings->len]);
    return failures->len == 0;
}

static bool data(SxInvocation *invocation, GError **error)
{
    g_autoptr(SxValue) panel = sx_panel_expand(invocation->document, invocation->argument, error);
    if (!panel)
        return false;

    g_autoptr(SxScene) scene =
        sx_scene_compute(&invocation->runner, invocation->document, invocation->argument);
    g_autoptr(SxResult) numbers = sx_scene_data(scene);
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);

    if (numbers->n_rows > 0 || scene->failures->len == 0)
        sx_print_csv(numbers);
    sx_scene_messages(scene, SX_MESSAGE_WARNING, warnings);
    return report(invocation, warnings, scene->failures);
}

static bool read_size(const char *text, SxFigure *figure, GError **error)
{
    g_auto(GStrv) sides = g_strsplit_set(text ? text : "", "xX", -1);

    return !text ||
           (g_strv_length(sides) == 2 && sx_number_parse(sides[0], &figure->width) &&
            sx_number_parse(sides[1], &figure->height) && figure->width > 0) ||
           sx_fail(error, SX_ERROR_USAGE, _("--size needs WIDTHxHEIGHT, such as 800x600, not “%s”"),
                   text);
}

static bool render(SxInvocation *invocation, GError **error)
{
    const char *path = sx_invocation_value(invocation, "output");
    SxFigure figure = {
        .panel = invocation->argument,
        .view = sx_invocation_value(invocation, "view"),
        .t = NAN,
        .bare = sx_invocation_value(invocation, "bare") != NULL,
        .theme = sx_theme_make(sx_invocation_value(invocation, "dark") != NULL, false),
    };
    size_t frames = 0;

    if (!path)
        return sx_fail(error, SX_ERROR_USAGE, _("render needs a file to write, as -o FILE.svg"));
    if (!sx_figure_format_of(path, &figure.format, error) ||
        !read_size(sx_invocation_value(invocation, "size"), &figure, error) ||
        !sx_invocation_number(invocation, "at", &figure.t, error) ||
        !sx_invocation_number(invocation, "density", &figure.density, error) ||
        !sx_invocation_count(invocation, "frames", 2, 9999, &frames, error))
        return false;

    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) failures = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GFile) file = g_file_new_for_path(path);
    if (frames)
        return sx_figure_write_frames(&invocation->runner, invocation->document, &figure, file,
                                      frames, warnings, failures, error) &&
               report(invocation, warnings, failures);

    g_autoptr(GBytes) bytes = sx_figure_render(&invocation->runner, invocation->document, &figure,
                                               warnings, failures, error);

    return bytes &&
           sx_file_write(file, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error) &&
           report(invocation, warnings, failures);
}

const SxCommand sx_data_command = {
    .name = "data",
    .help = N_("Print the numbers behind a panel, as CSV"),
    .argument = "PANEL",
    .run = data,
};

const SxCommand sx_render_command = {
    .name = "render",
    .help = N_("Draw one panel, or all as they are laid out"),
    .options =
        (const SxOption[]){
            {"output", "FILE", N_("The .svg, .pdf or .png file to write"), 'o'},
            {"size", "WxH", N_("Its size in pixels")},
            {"view", "ID", N_("Draw only this view")},
            {"at", "T", N_("Put the playhead at this time")},
            {"frames", "N", N_("Write an animation as N numbered files")},
            {"density", "K", N_("Magnify everything K times")},
            {"bare", NULL, N_("Leave out the parameters’ values")},
            {"dark", NULL, N_("Draw on a dark background")},
            {NULL},
        },
    .argument = "[PANEL]",
    .run = render,
};
