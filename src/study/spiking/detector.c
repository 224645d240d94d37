#include "study/spiking/detector.h"

#include "model/equations.h"
#include "model/spiking/network.h"

#include <gsl/gsl_poly.h>

size_t sx_task_quantity(SxTask *task, const SxModel *model, const char *name)
{
    size_t variable = sx_name_find(model->variables, name), aux = sx_name_find(model->aux, name);

    if (variable != SX_NONE)
        return variable;
    if (aux != SX_NONE)
        return model->n_variables + aux;
    sx_task_fail(task, SX_ERROR_USAGE, _("the model has no quantity “%s”"), name);
    return 0;
}

bool sx_detector_read(SxTask *task, const SxModel *model, SxDetector *detector)
{
    const char *name = sx_task_string(task, "of", NULL);

    *detector = (SxDetector){
        .model = model,
        .source = name ? sx_task_quantity(task, model, name) : 0,
        .threshold = sx_task_number(task, "threshold", 0),
    };
    if (model->n_variables == 0)
        sx_task_fail(task, SX_ERROR_INVALID, _("the model has no variable to measure"));
    return sx_task_ok(task);
}

static bool assigns(const SxEvent *event, size_t variable)
{
    for (size_t i = 0; i < event->n_assignments; i++)
        if (event->assignments[i].target == SX_INPUT_STATE &&
            event->assignments[i].index == variable)
            return true;
    return false;
}

/* An event of direction 0 only sets the run up. */
static bool is_reset(const SxEvent *event)
{
    return event->direction != 0;
}

bool sx_detector_accepts(const SxDetector *detector, size_t which)
{
    const SxModel *model = detector->model;

    if (sx_model_is_spiking(model))
        return which == detector->source % model->n_events;
    if (!model->equations)
        return true;

    /* Of several cells' resets, those of the chosen variable; all, if it is never reset. */
    const SxEvent *events = model->equations->events;
    bool own = false;
    for (size_t i = 0; i < model->n_events; i++)
        own |= is_reset(&events[i]) && assigns(&events[i], detector->source);
    return is_reset(&events[which]) && (!own || assigns(&events[which], detector->source));
}

static bool has_resets(const SxModel *model)
{
    for (size_t i = 0; i < model->n_events; i++)
        if (!model->equations || is_reset(&model->equations->events[i]))
            return true;
    return false;
}

/* Where the polynomial through the trail crosses `level` in the last interval. A chord would be
 * biased on the curved upstroke of an action potential. */
G_NO_INLINE static double interpolate_crossing(const SxTrail *trail, double level)
{
    size_t n = MIN(trail->count, SX_TRAIL_LENGTH);
    double t[SX_TRAIL_LENGTH] = {0}, values[SX_TRAIL_LENGTH] = {0}, differences[SX_TRAIL_LENGTH];

    for (size_t i = 0; i < n; i++) {
        t[i] = trail->t[(trail->count - n + i) % SX_TRAIL_LENGTH];
        values[i] = trail->value[(trail->count - n + i) % SX_TRAIL_LENGTH];
    }
    gsl_poly_dd_init(differences, t, values, n);

    double below = t[n - 2], above = t[n - 1];
    for (int i = 0; i < 40; i++) {
        double middle = (below + above) / 2;
        *(gsl_poly_dd_eval(differences, t, n, middle) < level ? &below : &above) = middle;
    }
    return above;
}

double sx_detector_sample(const SxDetector *detector, SxTrail *trail, double t, double value)
{
    bool crossed = sx_trail_last(trail) < detector->threshold && value >= detector->threshold &&
                   trail->count > 0;

    trail->t[trail->count % SX_TRAIL_LENGTH] = t;
    trail->value[trail->count++ % SX_TRAIL_LENGTH] = value;
    return crossed && !has_resets(detector->model)
               ? interpolate_crossing(trail, detector->threshold)
               : NAN;
}

double sx_task_hertz(SxTask *task)
{
    return g_str_equal(sx_task_string(task, "time_unit", ""), "ms") ? 1000 : 1;
}
