/* The study "network-oscillation": the common frequency of a run, and each unit's part in it.
 *
 * It looks at the last shown quantity between "after" and "before". Each trace is differenced,
 * which leaves an oscillation and takes out a slow swell beneath it, and tapered with a Hann
 * window. The frequency is where the units' summed power peaks. A unit's phase is that of its
 * component there, relative to the strongest unit's, and its amplitude is half of its largest swing
 * in a period. */
#include "base/number.h"
#include "study/network/run.h"

#include <complex.h>
#include <gsl/gsl_fft_real.h>

enum {
    PADDING = 16, /* the spectrum is sampled this much finer than the span resolves */
    MIN_CYCLES = 2,
    MAX_HARMONIC = 4
};

typedef struct {
    size_t n_units, n_frames;
    double spacing;
    double *values; /* unit by unit */
} Traces;

static void taper(const Traces *traces, size_t unit, double *tapered)
{
    const double *x = traces->values + unit * traces->n_frames;
    size_t m = traces->n_frames - 1;

    for (size_t i = 0; i < m; i++)
        tapered[i] = (x[i + 1] - x[i]) * pow(sin(G_PI * ((double)i + 0.5) / (double)m), 2);
}

/* The highest local maximum from `low` to `high`, or 0. */
static size_t highest_peak(const double *power, size_t low, size_t high)
{
    size_t best = 0;

    for (size_t f = MAX(low, 1); f <= high; f++)
        if (power[f] > power[f - 1] && power[f] >= power[f + 1] && power[f] > power[best])
            best = f;
    return best;
}

/* In cycles a frame; 0 if the power only falls with the frequency. */
static double find_frequency(const Traces *traces)
{
    size_t length = (size_t)1 << g_bit_storage(PADDING * traces->n_frames - 1);
    g_autofree double *power = g_new0(double, length / 2), *x = g_new(double, length);

    for (size_t unit = 0; unit < traces->n_units; unit++) {
        memset(x, 0, length * sizeof *x);
        taper(traces, unit, x);
        gsl_fft_real_radix2_transform(x, 1, length);
        for (size_t f = 1; f < length / 2; f++)
            power[f] += x[f] * x[f] + x[length - f] * x[length - f];
    }

    /* Differencing favours the harmonics of a train of pulses, so look beneath the highest peak. */
    size_t lowest = MIN_CYCLES * length / traces->n_frames;
    size_t highest = highest_peak(power, lowest, length / 2 - 2), best = highest;
    for (size_t harmonic = 2; harmonic <= MAX_HARMONIC && highest / harmonic >= lowest;
         harmonic++) {
        size_t f =
            highest_peak(power, highest / harmonic - PADDING / 4, highest / harmonic + PADDING / 4);
        if (power[f] * (double)(harmonic * harmonic) > power[highest] / 2)
            best = f;
    }
    if (best == 0)
        return 0;
    double rise = power[best] - power[best - 1], fall = power[best] - power[best + 1];
    return ((double)best + (rise - fall) / (rise + fall) / 2) /
           (double)length; /* a parabola's top */
}

static double complex component(const Traces *traces, size_t unit, double frequency)
{
    g_autofree double *x = g_new(double, traces->n_frames);
    double complex sum = 0;

    taper(traces, unit, x);
    for (size_t i = 0; i + 1 < traces->n_frames; i++)
        sum += x[i] * cexp(I * (-2 * G_PI * frequency * (double)i));
    return sum;
}

/* The most that a trace falls from a peak and regains, each within one period. */
static double swing(const double *x, size_t count, size_t period)
{
    double most = 0;

    for (size_t i = 1; i + 1 < count; i++) {
        if (x[i] > x[i - 1] || x[i] >= x[i + 1])
            continue;
        double left = x[i], right = x[i];
        for (size_t k = 1; k <= period; k++) {
            left = MAX(left, x[i - MIN(k, i)]);
            right = MAX(right, x[MIN(i + k, count - 1)]);
        }
        most = MAX(most, MIN(left, right) - x[i]);
    }
    return most;
}

static void read_traces(const SxRecording *recording, Traces *traces)
{
    g_autofree double *values = g_new(double, traces->n_units);

    for (size_t frame = 0; frame < traces->n_frames; frame++) {
        sx_recording_read(recording, recording->names->len - 1, frame, values);
        for (size_t unit = 0; unit < traces->n_units; unit++)
            traces->values[unit * traces->n_frames + frame] = values[unit];
    }
}

enum {
    UNIT,
    PEAK,
    AMPLITUDE,
    PHASE,
    FREQUENCY
};

static void add_units(SxResult *result, const Traces *traces, double frequency)
{
    for (size_t unit = 0; unit < traces->n_units; unit++) {
        const double *x = traces->values + unit * traces->n_frames;
        double row[] = {[UNIT] = (double)unit, [PEAK] = x[0], [PHASE] = NAN, [FREQUENCY] = NAN};

        for (size_t i = 0; i < traces->n_frames; i++)
            row[PEAK] = MAX(row[PEAK], x[i]);
        if (frequency > 0)
            row[AMPLITUDE] = swing(x, traces->n_frames, (size_t)ceil(1 / frequency)) / 2;
        sx_result_add_row(result, row);
    }
}

/* False if no unit swings by more than a thousandth of its height. */
static bool add_phases(SxResult *result, const Traces *traces, double frequency)
{
    const double *amplitude = result->columns[AMPLITUDE]->values;
    size_t strongest = 0;

    for (size_t unit = 0; unit < traces->n_units; unit++)
        strongest = amplitude[unit] > amplitude[strongest] ? unit : strongest;
    if (!(amplitude[strongest] > 1e-3 * fabs(result->columns[PEAK]->values[strongest])))
        return false;

    double complex reference = conj(component(traces, strongest, frequency));
    for (size_t unit = 0; unit < traces->n_units; unit++) {
        result->columns[FREQUENCY]->values[unit] = frequency / traces->spacing;
        if (amplitude[unit] > 1e-3 * amplitude[strongest])
            result->columns[PHASE]->values[unit] =
                sx_degrees(carg(component(traces, unit, frequency) * reference));
    }
    return true;
}

static void tell_frequency(SxTask *task, SxResult *result, double frequency)
{
    const char *unit = sx_task_string(task, "time_unit", "");

    if (g_str_equal(unit, "ms") || g_str_equal(unit, "s"))
        sx_result_say(result, SX_MESSAGE_CAPTION, _("Oscillating at %s Hz"),
                      sx_number_short(frequency * (*unit == 'm' ? 1000 : 1), 3).text);
    else
        sx_result_say(result, SX_MESSAGE_CAPTION, _("Oscillating with period %s"),
                      sx_number_short(1 / frequency, 3).text);
}

static SxResult *run(SxTask *task)
{
    g_auto(SxRecording) recording = {0};

    if (!sx_recording_open(&recording, task, G_MAXINT))
        return NULL;
    Traces traces = {recording.shape->size, recording.n_frames};
    g_autofree double *values = g_new(double, traces.n_units *traces.n_frames);
    double frequency = 0;

    traces.values = values;
    read_traces(&recording, &traces);
    if (traces.n_frames / 4 > MIN_CYCLES) {
        traces.spacing = *recording.frames[1] - *recording.frames[0];
        frequency = find_frequency(&traces);
    }

    SxResult *result = sx_recording_result(&recording);
    sx_result_add_columns(
        result, (const char *[]){"unit", "peak", "amplitude", "phase", "frequency", NULL});
    add_units(result, &traces, frequency);
    if (add_phases(result, &traces, frequency))
        tell_frequency(task, result, frequency / traces.spacing);
    else
        sx_result_say(result, SX_MESSAGE_CAPTION, _("No oscillation"));
    return result;
}

const SxStudy sx_network_oscillation_study = {.name = "network-oscillation", .run = run};
