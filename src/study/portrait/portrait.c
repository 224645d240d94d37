#include "study/portrait/portrait.h"

#include "study/portrait/slice.h"

/* More variables than this make each step of Newton's method take seconds. */
enum {
    MAX_VARIABLES = 1000
};

/* The range of a variable for which the document has none. */
static SxRange guess_range(double value)
{
    double size = isnormal(value) ? MAX(fabs(value), 1e-9) : 1;

    return (SxRange){-2 * size, 2 * size};
}

static void describe_variables(SxTask *task, SxPortrait *portrait)
{
    const SxPlane *plane = &portrait->plane;
    char *const *names = portrait->region.system->model->variables;
    bool confined = sx_task_boolean(task, "confined", false);

    for (size_t i = 0; i < portrait->n; i++) {
        bool is_axis = i == portrait->axes[0] || i == portrait->axes[1];
        double value = plane->state[portrait->sliced ? plane->axes[i] : i];

        portrait->hint[i] = value;
        portrait->ranges[i] = is_axis ? plane->ranges[i != portrait->axes[0]] : guess_range(value);
        bool given = sx_task_range(task, names[i], &portrait->ranges[i]);
        portrait->open[i] = portrait->n > 2 && !(given && (is_axis || confined));
        portrait->scale[i] = sx_range_span(portrait->ranges[i]);
        if (!isnormal(portrait->scale[i]))
            sx_task_fail(task, SX_ERROR_INVALID, _("the range of %s is too wide or too narrow"),
                         names[i]);
    }
}

SxPortrait *sx_portrait_new(SxTask *task, bool slice)
{
    g_autoptr(SxPortrait) portrait = g_new0(SxPortrait, 1);
    SxPlane *plane = &portrait->plane;

    if (!sx_task_plane(task, plane))
        return NULL;
    size_t n_variables = plane->system->model->n_variables;
    if (n_variables > MAX_VARIABLES) {
        sx_task_fail(task, SX_ERROR_LIMIT, _("a portrait can have at most %d variables"),
                     MAX_VARIABLES);
        return NULL;
    }

    portrait->sliced = slice && (n_variables > plane->n_axes || plane->axes[0] != 0);
    size_t n = portrait->n = portrait->sliced ? plane->n_axes : n_variables;
    for (size_t a = 0; a < plane->n_axes; a++)
        portrait->axes[a] = portrait->sliced ? a : plane->axes[a];
    portrait->scale = g_new(double, n);
    portrait->region = (SxRegion){
        .system = portrait->sliced ? sx_slice_new(plane->system, plane->axes, n, plane->state)
                                   : plane->system,
        .t = plane->t,
        .ranges = portrait->ranges = g_new(SxRange, n),
        .open = portrait->open = g_new(bool, n),
        .hint = portrait->hint = g_new(double, n),
        .cancellable = sx_task_work(task).cancellable,
    };
    describe_variables(task, portrait);
    return sx_task_ok(task) ? g_steal_pointer(&portrait) : NULL;
}

void sx_portrait_free(SxPortrait *portrait)
{
    if (!portrait)
        return;
    if (portrait->sliced)
        sx_system_free(portrait->region.system);
    g_free(portrait->scale);
    g_free(portrait->ranges);
    g_free(portrait->open);
    g_free(portrait->hint);
    g_free(portrait);
}
