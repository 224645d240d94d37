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

/* Where the polynomial through the trail crosses `level` in the last interval. On the upstroke of
 * an action potential, a cubic is some fifty times closer than a chord. */
static double interpolate_crossing(const SxTrail *trail, double level)
{
    size_t n = MIN(trail->count, G_N_ELEMENTS(trail->t));
    const double *t = trail->t + G_N_ELEMENTS(trail->t) - n;
    double differences[G_N_ELEMENTS(trail->t)];
    double below = t[n - 2], above = t[n - 1];

    gsl_poly_dd_init(differences, t, trail->value + G_N_ELEMENTS(trail->t) - n, n);
    for (int i = 0; i < 40; i++) {
        double middle = (below + above) / 2;
        *(gsl_poly_dd_eval(differences, t, n, middle) < level ? &below : &above) = middle;
    }
    return above;
}

double sx_detector_sample(const SxDetector *detector, SxTrail *trail, double t, double value)
{
    bool crossed = trail->count > 0 && trail->value[3] < detector->threshold &&
                   value >= detector->threshold && !has_resets(detector->model);

    for (size_t i = 0; i < 3; i++) {
        trail->t[i] = trail->t[i + 1];
        trail->value[i] = trail->value[i + 1];
    }
    trail->t[3] = t;
    trail->value[3] = value;
    trail->count++;
    return crossed ? interpolate_crossing(trail, detector->threshold) : NAN;
}

double sx_task_hertz(SxTask *task)
{
    return g_str_equal(sx_task_string(task, "time_unit", ""), "ms") ? 1000 : 1;
}
