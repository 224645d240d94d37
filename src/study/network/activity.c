/* Studies of what a network's units do in one run. run.h lists the settings that they share.
 *
 *   network-profile  the shown quantities across the units, frame by frame or as their mean
 *   network-traces   the same in time, unit by unit
 *   network-modes    their Fourier amplitudes
 *   network-summary  the peak, width and population vector of the last of them */
#include "base/number.h"
#include "model/rate/fourier.h"
#include "study/network/run.h"

/* A unit this far below the peak is silent: a rectified unit only decays towards zero. */
static const double SILENT = 1e-9;

static double *add_column(SxResult *result, const char *name, SxColumnKind kind)
{
    return sx_result_add_column(result, name, kind)->values;
}

/* A result of `n_rows` rows, whose columns do not move any more. NULL if they are too many. */
static SxResult *new_table(const SxRecording *recording, size_t n_rows)
{
    if (n_rows * (recording->names->len + 4) > SX_MAX_STORED_VALUES)
        return sx_task_fail(recording->task, SX_ERROR_LIMIT,
                            _("%zu rows are too many to keep; ask for fewer frames or units"),
                            n_rows);
    SxResult *result = sx_recording_result(recording);
    sx_result_resize(result, n_rows);
    return result;
}

/* The keys t and ago, for `each` rows of each of the last frames. */
static void add_times(SxResult *result, const SxRecording *recording, size_t each)
{
    double *t = add_column(result, "t", SX_COLUMN_KEY);
    double *ago = add_column(result, "ago", SX_COLUMN_KEY);
    const double *const *frames = recording->frames + recording->n_frames - result->n_rows / each;

    for (size_t row = 0; row < result->n_rows; frames++) {
        for (size_t end = row + each; row < end; row++) {
            t[row] = **frames;
            ago[row] = **frames - recording->now;
        }
    }
}

static void fill_profiles(const SxRecording *recording, size_t quantity, size_t stride, bool mean,
                          double *column)
{
    size_t n = recording->shape->size, each = (n + stride - 1) / stride;
    g_autofree double *values = g_new(double, n);

    memset(column, 0, each * sizeof *column);
    for (size_t frame = 0; frame < recording->n_frames; frame++) {
        sx_recording_read(recording, quantity, frame, values);
        for (size_t i = 0; i < each; i++) {
            if (mean)
                column[i] += values[i * stride] / (double)recording->n_frames;
            else
                column[frame * each + i] = values[i * stride];
        }
    }
}

static SxResult *profile(SxTask *task)
{
    g_auto(SxRecording) recording = {0};
    bool mean = sx_task_boolean(task, "mean", false);

    if (!sx_recording_open(&recording, task, mean ? G_MAXINT : 1))
        return NULL;
    size_t n = recording.shape->size, most = sx_task_count(task, "units", n, 1, G_MAXINT);
    size_t stride = (n + most - 1) / most, each = (n + stride - 1) / stride;
    SxResult *result = new_table(&recording, each * (mean ? 1 : recording.n_frames));
    if (!result)
        return NULL;

    add_times(result, &recording, each);
    double *unit = add_column(result, "unit", SX_COLUMN_NUMBER);
    double *angle = add_column(result, "angle", SX_COLUMN_NUMBER);
    for (size_t row = 0; row < result->n_rows; row++) {
        unit[row] = row < each ? (double)(row * stride) : unit[row - each];
        angle[row] =
            row < each ? sx_unit_degrees(recording.shape, row * stride) : angle[row - each];
    }
    for (size_t i = 0; i < recording.names->len; i++)
        fill_profiles(&recording, i, stride, mean,
                      add_column(result, recording.names->pdata[i], SX_COLUMN_NUMBER));
    return result;
}

/* Those nearest to the "angles", or all. */
static size_t *choose_units(SxTask *task, const SxNetworkShape *shape, size_t *count)
{
    const SxValue *angles = sx_task_get(task, "angles");
    double n = (double)shape->size;

    *count = angles ? sx_value_length(angles) : shape->size;
    size_t *units = g_new0(size_t, *count + 1);
    for (size_t i = 0; i < *count; i++) {
        double turns =
            sx_task_evaluate(task, sx_value_at(angles, i), 0) / sx_degrees(shape->period);
        units[i] = angles ? (size_t)round((turns + 0.5 - floor(turns + 0.5)) * n) % shape->size : i;
    }
    return units;
}

static void add_unit_keys(SxResult *result, const SxRecording *recording, const size_t *units)
{
    double *unit = add_column(result, "unit", SX_COLUMN_KEY);
    SxColumn *cell = sx_result_add_column(result, "cell", SX_COLUMN_CATEGORY);
    double *t = add_column(result, "t", SX_COLUMN_NUMBER);

    for (size_t row = 0; row < result->n_rows; units++) {
        g_autofree char *label = g_strdup_printf(
            "%s°", sx_number_short(round(sx_unit_degrees(recording->shape, *units)), 4).text);
        double word = sx_column_intern(cell, label);

        for (size_t frame = 0; frame < recording->n_frames; frame++, row++) {
            unit[row] = (double)*units;
            cell->values[row] = word;
            t[row] = *recording->frames[frame];
        }
    }
}

static SxResult *traces(SxTask *task)
{
    g_auto(SxRecording) recording = {0};
    size_t n_units;

    if (!sx_recording_open(&recording, task, G_MAXINT))
        return NULL;
    g_autofree size_t *units = choose_units(task, recording.shape, &n_units);
    g_autofree double *values = g_new(double, recording.shape->size);
    SxResult *result = new_table(&recording, n_units * recording.n_frames);
    if (!result)
        return NULL;

    add_unit_keys(result, &recording, units);
    for (size_t i = 0; i < recording.names->len; i++) {
        double *column = add_column(result, recording.names->pdata[i], SX_COLUMN_NUMBER);
        for (size_t frame = 0; frame < recording.n_frames; frame++) {
            sx_recording_read(&recording, i, frame, values);
            for (size_t k = 0; k < n_units; k++)
                column[k * recording.n_frames + frame] = values[units[k]];
        }
    }
    return result;
}

static SxResult *modes(SxTask *task)
{
    g_auto(SxRecording) recording = {0};

    if (!sx_recording_open(&recording, task, 1))
        return NULL;
    size_t n = recording.shape->size, asked = sx_task_count(task, "count", 6, 1, G_MAXINT);
    size_t count = MIN(asked, n / 2 + 1);
    SxResult *result = new_table(&recording, count * recording.n_frames);
    if (!result)
        return NULL;

    add_times(result, &recording, count);
    double *mode = add_column(result, "mode", SX_COLUMN_NUMBER);
    for (size_t row = 0; row < result->n_rows; row++)
        mode[row] = (double)(row % count);

    g_autoptr(SxFourier) fourier = sx_fourier_new(n);
    g_autofree double *values = g_new(double, n);
    for (size_t i = 0; i < recording.names->len; i++) {
        double *column = add_column(result, recording.names->pdata[i], SX_COLUMN_NUMBER);
        for (size_t frame = 0; frame < recording.n_frames; frame++) {
            sx_recording_read(&recording, i, frame, values);
            sx_fourier_forward(fourier, values);
            for (size_t m = 0; m < count; m++)
                *column++ = cabs(sx_fourier_mode(values, n, m)) * sx_fourier_scale(n, m);
        }
    }
    return result;
}

enum {
    TIME,
    AGO,
    PEAK,
    MEAN,
    LENGTH,
    ANGLE,
    ACTIVE,
    WIDTH,
    N_MEASURES
};

static void measure(const SxNetworkShape *shape, const double *values, double *row)
{
    double n = (double)shape->size;

    row[PEAK] = -INFINITY;
    row[MEAN] = row[ACTIVE] = 0;
    for (size_t k = 0; k < shape->size; k++) {
        row[PEAK] = MAX(row[PEAK], values[k]);
        row[MEAN] += values[k] / n;
    }
    for (size_t k = 0; k < shape->size; k++)
        row[ACTIVE] += values[k] > SILENT * fabs(row[PEAK]);
    row[WIDTH] = row[ACTIVE] / n * sx_degrees(shape->period);
    row[ANGLE] = sx_population_vector(shape, values, &row[LENGTH]);
}

static SxResult *summary(SxTask *task)
{
    g_auto(SxRecording) recording = {0};

    if (!sx_recording_open(&recording, task, 1))
        return NULL;
    SxResult *result = sx_recording_result(&recording);
    g_autofree double *values = g_new(double, recording.shape->size);
    double row[N_MEASURES] = {0};

    sx_result_add_columns(result, (const char *[]){"t", "ago", "peak", "mean", "length", "angle",
                                                   "active", "width", NULL});
    for (size_t frame = 0; frame < recording.n_frames; frame++) {
        sx_recording_read(&recording, recording.names->len - 1, frame, values);
        row[TIME] = *recording.frames[frame];
        row[AGO] = row[TIME] - recording.now;
        measure(recording.shape, values, row);
        sx_result_add_row(result, row);
    }
    sx_result_say(result, SX_MESSAGE_FACT, _("Peak %s, with %.0f of %zu units active"),
                  sx_number_short(row[PEAK], 4).text, row[ACTIVE], recording.shape->size);
    return result;
}

const SxStudy sx_network_profile_study = {.name = "network-profile", .run = profile};
const SxStudy sx_network_traces_study = {.name = "network-traces", .run = traces};
const SxStudy sx_network_modes_study = {.name = "network-modes", .run = modes};
const SxStudy sx_network_summary_study = {.name = "network-summary", .run = summary};
