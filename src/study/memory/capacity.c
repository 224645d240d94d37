/* How many random patterns a network can hold. These studies draw networks of their own, and share
 * the settings "size", "networks", "noise", "updates" and "loads" (patterns per unit).
 *
 *   capacity      bit errors of 0/1 units against the number of patterns
 *   endings       the share of cues that end in each kind of state
 *   local-fields  the histogram of the fields in a stored pattern, and its Gaussian
 *   collapse      the overlap that ±1 units keep with a pattern, under one "rule"
 *
 * A network holds more and more of one list of patterns, so its curve is smooth, and each point is
 * still a mean over independent networks. */
#include "base/random.h"
#include "model/pattern/memory.h"
#include "study/memory/ending.h"
#include "study/memory/hebb.h"
#include "study/memory/tally.h"

#include <gsl/gsl_randist.h>

enum {
    MAX_NETWORKS = 1000000,
    MAX_UPDATES = 100000000,
    MAX_LOADS = 1000,
    MAX_NOISES = 101,
    MAX_SWEEPS = 50,
    BITS_PROBED = 1000, /* in each network, for the rare errors of one step */
    FIELD_BINS = 48,
};

enum {
    STREAM_PATTERNS,
    STREAM_NOISE,
    STREAM_UPDATES
};

typedef struct {
    SxTask *task;
    size_t size, updates;
    uint64_t seed;
    GArray *counts; /* of size_t, rising: the numbers of patterns */
    GArray *noises; /* of double */
    bool noise_is_key;
    SxRule rule;
    double bin_width, first_edge;
    SxTally tally;
} Survey;

static void survey_clear(Survey *survey)
{
    g_array_unref(survey->counts);
    g_array_unref(survey->noises);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Survey, survey_clear)

static size_t count_at(const Survey *survey, size_t index)
{
    return g_array_index(survey->counts, size_t, index);
}

static size_t most_patterns(const Survey *survey)
{
    return count_at(survey, survey->counts->len - 1);
}

/* The items of a list of settings, or the one setting that stands in its place. */
static GArray *read_list(SxTask *task, const char *path, double fallback, size_t most)
{
    const SxValue *given = sx_task_get(task, path);
    bool listed = sx_value_type(given) == SX_VALUE_ARRAY;
    size_t length = listed ? sx_value_length(given) : 1;
    GArray *list = g_array_new(false, false, sizeof(double));

    if (length < 1 || length > most)
        sx_task_fail(task, SX_ERROR_LIMIT, _("“%s” must list from 1 to %zu values"), path, most);
    for (size_t i = 0; i < length && sx_task_ok(task); i++) {
        double value = sx_task_evaluate(task, listed ? sx_value_at(given, i) : given, fallback);
        g_array_append_val(list, value);
    }
    return list;
}

/* In a small network several loads round to the same number of patterns, which is taken once. */
static void read_counts(Survey *survey)
{
    g_autoptr(GArray) loads = read_list(survey->task, "loads", 0.1, MAX_LOADS);

    for (unsigned i = 0; i < loads->len && sx_task_ok(survey->task); i++) {
        double wanted = fmax(round(g_array_index(loads, double, i) * (double)survey->size), 1);
        if (wanted * (double)survey->size > SX_HEBB_MAX_BITS) {
            sx_task_fail(survey->task, SX_ERROR_LIMIT,
                         _("%.0f patterns of %zu units are more than %d bits; lower N"), wanted,
                         survey->size, SX_HEBB_MAX_BITS);
            return;
        }
        size_t count = (size_t)wanted;
        if (survey->counts->len == 0 || count > most_patterns(survey))
            g_array_append_val(survey->counts, count);
    }
}

static Survey read_survey(SxTask *task)
{
    Survey survey = {
        .task = task,
        .size = sx_task_count(task, "size", 100, 2, SX_HEBB_MAX_UNITS),
        .updates = sx_task_count(task, "updates", 3000, 0, MAX_UPDATES),
        .seed = sx_task_seed(task),
        .counts = g_array_new(false, false, sizeof(size_t)),
        .noises = read_list(task, "noise", 0, MAX_NOISES),
        .noise_is_key = sx_value_type(sx_task_get(task, "noise")) == SX_VALUE_ARRAY,
        .tally.n_samples = sx_task_count(task, "networks", 100, 1, MAX_NETWORKS),
    };

    read_counts(&survey);
    for (unsigned i = 0; i < survey.noises->len; i++)
        if (fabs(g_array_index(survey.noises, double, i) - 0.5) > 0.5)
            sx_task_fail(task, SX_ERROR_INVALID, _("the noise is a chance, from 0 to 1"));
    return survey;
}

static SxResult *run_survey(Survey *survey, size_t n_values,
                            void (*sample)(void *, size_t, double *),
                            SxResult *(*report)(void *, const SxTally *))
{
    survey->tally.n_values = n_values;
    survey->tally.sample = sample;
    survey->tally.report = report;
    survey->tally.data = survey;
    return sx_tally_run(&survey->tally, survey->task);
}

static SxResult *start_report(const Survey *survey, const char *const *columns)
{
    SxResult *result = sx_result_new();

    sx_result_add_columns(result, columns);
    if (survey->tally.done < survey->tally.n_samples)
        sx_result_say(result, SX_MESSAGE_CAPTION, _("%zu of %zu networks"), survey->tally.done,
                      survey->tally.n_samples);
    return result;
}

static uint64_t stream(const Survey *survey, size_t network, uint64_t purpose)
{
    return sx_random_key(sx_random_key(survey->seed, network), purpose);
}

static SxHebb *draw_network(const Survey *survey, size_t network, int off)
{
    return sx_hebb_new(survey->size, most_patterns(survey), off,
                       stream(survey, network, STREAM_PATTERNS));
}

/* The first pattern, with noise. The caller frees it. */
static SxCell *draw_cue(const Survey *survey, const SxHebb *hebb, size_t network, size_t noise)
{
    SxCell *cue = g_new(SxCell, survey->size);

    sx_hebb_pattern(hebb, 0, cue);
    sx_cells_scramble(cue, survey->size, g_array_index(survey->noises, double, noise),
                      stream(survey, network, STREAM_NOISE));
    return cue;
}

static const SxCell *settle(const Survey *survey, SxHebb *hebb, size_t network, size_t count,
                            const SxCell *cue)
{
    sx_hebb_start(hebb, count, cue);
    sx_hebb_update(hebb, survey->updates, stream(survey, network, STREAM_UPDATES));
    return sx_hebb_state(hebb);
}

static double overlap(const SxCell *a, const SxCell *b, size_t size)
{
    return (double)sx_cells_agreement(a, b, size) / (double)size;
}

/* The study "capacity". For each number of patterns: one step, then settled for each noise. */

/* The share of bits that one update would get wrong in a stored pattern. */
static double one_step_error(const Survey *survey, SxHebb *hebb, size_t count)
{
    size_t n = survey->size, n_probes = CLAMP(BITS_PROBED / n, 1, count), wrong = 0;
    g_autofree SxCell *pattern = g_new(SxCell, n);

    for (size_t probe = 0; probe < n_probes; probe++) {
        sx_hebb_pattern(hebb, probe, pattern);
        sx_hebb_start(hebb, count, pattern);
        for (size_t unit = 0; unit < n; unit++)
            wrong += (sx_hebb_field(hebb, unit) >= 0) != (pattern[unit] > 0);
    }
    return (double)wrong / (double)(n * n_probes);
}

static void sample_capacity(void *data, size_t network, double *values)
{
    const Survey *survey = data;
    g_autoptr(SxHebb) hebb = draw_network(survey, network, 0);
    g_autofree SxCell *pattern = g_new(SxCell, survey->size);

    sx_hebb_pattern(hebb, 0, pattern);
    for (size_t i = 0; i < survey->counts->len && sx_task_ok(survey->task); i++) {
        *values++ = one_step_error(survey, hebb, count_at(survey, i));
        for (size_t noise = 0; noise < survey->noises->len; noise++) {
            g_autofree SxCell *cue = draw_cue(survey, hebb, network, noise);
            const SxCell *end = settle(survey, hebb, network, count_at(survey, i), cue);
            *values++ = (1 - overlap(end, pattern, survey->size)) / 2;
        }
    }
}

static SxResult *report_capacity(void *data, const SxTally *tally)
{
    const Survey *survey = data;
    SxResult *result = start_report(survey, (const char *[]){"M", "theory", "one_step", "settled",
                                                             "one_step_se", "settled_se", NULL});

    if (survey->noise_is_key)
        sx_result_add_column(result, "noise", SX_COLUMN_KEY);
    for (size_t noise = 0; noise < survey->noises->len; noise++) {
        for (size_t i = 0; i < survey->counts->len; i++) {
            size_t one_step = i * (1 + survey->noises->len), settled = one_step + 1 + noise;
            double count = (double)count_at(survey, i), others = (double)survey->size - 1;
            double theory = count > 1 ? gsl_cdf_ugaussian_Q(sqrt(others / (2 * (count - 1)))) : 0;

            sx_result_add_row(result, (double[]){count, theory, sx_tally_mean(tally, one_step),
                                                 sx_tally_mean(tally, settled),
                                                 sx_tally_error(tally, one_step),
                                                 sx_tally_error(tally, settled),
                                                 g_array_index(survey->noises, double, noise)});
        }
    }
    return result;
}

static SxResult *run_capacity(SxTask *task)
{
    g_auto(Survey) survey = read_survey(task);

    return run_survey(&survey, (size_t)survey.counts->len * (1 + survey.noises->len),
                      sample_capacity, report_capacity);
}

/* The study "endings". */

static void sample_endings(void *data, size_t network, double *values)
{
    const Survey *survey = data;
    size_t n = survey->size;
    g_autoptr(SxHebb) hebb = draw_network(survey, network, 0);
    g_autofree SxCell *cue = draw_cue(survey, hebb, network, 0);
    g_autofree SxCell *patterns = g_new(SxCell, n * most_patterns(survey));

    for (size_t m = 0; m < most_patterns(survey); m++)
        sx_hebb_pattern(hebb, m, patterns + m * n);
    for (size_t i = 0; i < survey->counts->len && sx_task_ok(survey->task); i++) {
        size_t count = count_at(survey, i);
        const SxCell *end = settle(survey, hebb, network, count, cue);
        values[i * SX_N_ENDINGS + sx_ending_find(end, patterns, count, n).kind] = 1;
    }
}

static SxResult *report_endings(void *data, const SxTally *tally)
{
    const Survey *survey = data;
    SxResult *result = start_report(survey, (const char *[]){"M", "share", NULL});
    SxColumn *ending = sx_result_add_column(result, "ending", SX_COLUMN_CATEGORY);

    for (SxEndingKind kind = 0; kind < SX_N_ENDINGS; kind++)
        for (size_t i = 0; i < survey->counts->len; i++)
            sx_result_add_row(result, (double[]){(double)count_at(survey, i),
                                                 sx_tally_mean(tally, i * SX_N_ENDINGS + kind),
                                                 sx_column_intern(ending, sx_ending_word(kind))});
    return result;
}

static SxResult *run_endings(SxTask *task)
{
    g_auto(Survey) survey = read_survey(task);

    return run_survey(&survey, (size_t)survey.counts->len * SX_N_ENDINGS, sample_endings,
                      report_endings);
}

/* The study "local-fields": the field of a unit times its sign in the pattern, so that a value
 * below zero is an error. With W = ¼·Σ ξ·ξᵀ its mean is (N − 1)/8 and its variance, from the other
 * patterns, (M − 1)(N − 1)/32. */

static double signal_of(const Survey *survey)
{
    return ((double)survey->size - 1) / 8;
}

/* The pattern's own term varies too, with the number of its units that are on. */
static double spread_of(const Survey *survey)
{
    return sqrt(((double)most_patterns(survey) - 0.5) * ((double)survey->size - 1) / 32);
}

static void sample_fields(void *data, size_t network, double *values)
{
    const Survey *survey = data;
    g_autoptr(SxHebb) hebb = draw_network(survey, network, 0);
    g_autofree SxCell *pattern = g_new(SxCell, survey->size);

    sx_hebb_pattern(hebb, 0, pattern);
    sx_hebb_start(hebb, most_patterns(survey), pattern);
    for (size_t unit = 0; unit < survey->size; unit++) {
        double field = sx_hebb_field(hebb, unit) * pattern[unit] / 4.0;
        double bin = floor((field - survey->first_edge) / survey->bin_width);
        if (bin >= 0 && bin < FIELD_BINS)
            values[(size_t)bin] += 1 / (survey->bin_width * (double)survey->size);
    }
}

static SxResult *report_fields(void *data, const SxTally *tally)
{
    const Survey *survey = data;
    SxResult *result = start_report(survey, (const char *[]){"field", "density", "gaussian", NULL});

    for (size_t bin = 0; bin < FIELD_BINS; bin++) {
        double field = survey->first_edge + ((double)bin + 0.5) * survey->bin_width;
        sx_result_add_row(
            result, (double[]){field, sx_tally_mean(tally, bin),
                               gsl_ran_gaussian_pdf(field - signal_of(survey), spread_of(survey))});
    }
    return result;
}

static SxResult *run_fields(SxTask *task)
{
    g_auto(Survey) survey = read_survey(task);

    if (!sx_task_ok(task))
        return NULL;
    /* Fields are multiples of ¼, of one parity within a network. Every bin must hold as many of
     * each parity, and one edge lies just below zero. */
    survey.bin_width = ceil(2 * 8 * spread_of(&survey) / FIELD_BINS) / 2;
    survey.first_edge =
        (round(signal_of(&survey) / survey.bin_width) - FIELD_BINS / 2.0) * survey.bin_width -
        0.125;
    return run_survey(&survey, FIELD_BINS, sample_fields, report_fields);
}

/* The study "collapse" (Amit, Gutfreund and Sompolinsky, 1985). */

static void sample_collapse(void *data, size_t network, double *values)
{
    const Survey *survey = data;
    size_t n = survey->size, stored = 0;
    g_autoptr(SxHebb) hebb = draw_network(survey, network, -1);
    g_autofree SxCell *cue = draw_cue(survey, hebb, network, 0);
    g_autofree SxCell *pattern = g_new(SxCell, n), *state = g_new(SxCell, n);
    g_autoptr(SxMemory) memory = NULL;
    GError *error = NULL;

    if (survey->rule != SX_RULE_HEBB)
        memory = sx_memory_new((SxLearning){survey->rule}, n, most_patterns(survey), &error);
    sx_task_take_error(survey->task, error);

    for (size_t i = 0; i < survey->counts->len && sx_task_ok(survey->task); i++) {
        const SxCell *end = state;
        for (; memory && stored < count_at(survey, i); stored++) {
            sx_hebb_pattern(hebb, stored, pattern);
            sx_memory_store(memory, pattern);
        }
        memcpy(state, cue, n);
        if (memory)
            sx_memory_settle(memory, state, MAX_SWEEPS, stream(survey, network, STREAM_UPDATES));
        else
            end = settle(survey, hebb, network, count_at(survey, i), cue);
        sx_hebb_pattern(hebb, 0, pattern);
        values[i] = overlap(end, pattern, n);
    }
}

static SxResult *report_collapse(void *data, const SxTally *tally)
{
    const Survey *survey = data;
    SxResult *result =
        start_report(survey, (const char *[]){"load", "overlap", "overlap_se", NULL});

    for (size_t i = 0; i < survey->counts->len; i++)
        sx_result_add_row(result, (double[]){(double)count_at(survey, i) / (double)survey->size,
                                             sx_tally_mean(tally, i), sx_tally_error(tally, i)});
    return result;
}

static SxResult *run_collapse(SxTask *task)
{
    g_auto(Survey) survey = read_survey(task);

    survey.updates = MAX_SWEEPS * survey.size;
    const char *rule = sx_task_string(task, "rule", "hebb");
    if (sx_rule_parse(rule, &survey.rule, sx_task_error(task)) && survey.rule == SX_RULE_COVARIANCE)
        return sx_task_fail(task, SX_ERROR_INVALID, _("the covariance rule is not for ±1 units"));
    return run_survey(&survey, survey.counts->len, sample_collapse, report_collapse);
}

const SxStudy sx_capacity_study = {.name = "capacity", .slow = true, .run = run_capacity};
const SxStudy sx_endings_study = {.name = "endings", .slow = true, .run = run_endings};
const SxStudy sx_local_fields_study = {.name = "local-fields", .slow = true, .run = run_fields};
const SxStudy sx_collapse_study = {.name = "collapse", .slow = true, .run = run_collapse};
