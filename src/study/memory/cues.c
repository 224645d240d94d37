/* Recall from many cues. Those with flips are made from the first stored pattern, and by default
 * have from none to half of its cells flipped, in 16 steps.
 *
 *   cue-gallery  an album in which each cue is followed by its end; "cues" (16) random ones if
 *                "random" is true, and otherwise one for each number of flips
 *   recall-rate  `flips` and `recalled`, the share of "cues" (500) whose signs end as the pattern,
 *                or that end with more than a given "correlation"; "flips" may be one setting, and
 *                "redraw" gives each cue a network of its own
 *   cue-endings  the `share` of "cues" (500) random ones that have each `ending` */
#include "base/random.h"
#include "study/memory/album.h"
#include "study/memory/subject.h"
#include "study/memory/tally.h"

enum {
    FLIP_STEPS = 16,
    MAX_GALLERY = 64,
    MAX_CUES = 1000000,
    MAX_NAMED = 12 /* patterns whose endings are told apart */
};

static size_t flips_at(const SxSubject *subject, size_t step)
{
    return step * subject->size / 2 / FLIP_STEPS;
}

static void add_pair(SxResult *album, const SxSubject *subject, const SxValue *start, size_t trial,
                     const char *label)
{
    size_t bytes = subject->size * sizeof(double);
    g_autofree double *first = g_malloc(bytes), *last = g_malloc(bytes);

    if (!sx_subject_recall(subject, start, trial, first, last))
        return;

    SxEnding ending = sx_subject_ending(subject, last);
    g_autofree char *name = sx_ending_describe(&ending, subject->patterns->names);
    g_autofree char *shown = ending.kind == SX_ENDING_MIXTURE
                                 ? g_strdup(_(sx_ending_word(ending.kind)))
                                 : g_strconcat(ending.wrong ? "≈" : "", name, NULL);

    memcpy(sx_album_add(album, sx_value_new_object("label", sx_value_new_string(label), NULL)),
           first, bytes);
    memcpy(sx_album_add(album, sx_value_new_object("label", sx_value_new_string(shown), NULL)),
           last, bytes);
}

static SxResult *run_gallery(SxTask *task)
{
    bool random = sx_task_boolean(task, "random", false);
    size_t count = random ? sx_task_count(task, "cues", 16, 1, MAX_GALLERY) : FLIP_STEPS;
    SxSubject subject;

    if (!sx_subject_open(&subject, task))
        return NULL;

    SxResult *album = sx_album_new(subject.patterns->grid);
    for (size_t i = 0; i < count && subject.patterns->count > 0 && sx_task_ok(task); i++) {
        size_t flips = random ? 0 : flips_at(&subject, i + 1);
        g_autoptr(SxValue) start =
            sx_cue_new(random ? "random" : subject.patterns->names[0], flips);
        g_autofree char *label = random ? g_strdup("") : g_strdup_printf("%zu", flips);
        add_pair(album, &subject, start, i, label);
    }
    if (subject.patterns->count == 0)
        sx_result_say(album, SX_MESSAGE_CAPTION, _("Nothing is stored"));
    return album;
}

typedef struct {
    SxSubject subject;
    size_t flips;       /* SX_NONE for the default steps */
    double correlation; /* NaN to ask for the exact signs */
    bool redraw;
} Trials;

static bool copy_subject(const Trials *trials, size_t cue, SxSubject *copy)
{
    uint64_t seed = trials->subject.system->seed;

    return sx_subject_copy(&trials->subject, trials->redraw ? sx_random_key(seed, cue) : seed,
                           copy);
}

static size_t flips_of(const Trials *trials, size_t step)
{
    return trials->flips == SX_NONE ? flips_at(&trials->subject, step) : trials->flips;
}

static size_t count_steps(const Trials *trials)
{
    if (trials->subject.patterns->count == 0)
        return 0;
    return trials->flips == SX_NONE ? FLIP_STEPS + 1 : 1;
}

static bool is_recalled(const Trials *trials, const SxSubject *subject, const double *values)
{
    const SxCell *target = sx_patterns_at(subject->patterns, 0);

    if (!isnan(trials->correlation))
        return sx_subject_correlation(subject, 0, values) > trials->correlation;
    for (size_t i = 0; i < subject->size; i++)
        if (values[i] * target[i] <= 0)
            return false;
    return true;
}

static void sample_rate(void *data, size_t cue, double *values)
{
    const Trials *trials = data;
    g_autofree double *last = g_new(double, trials->subject.size);
    g_auto(SxSubject) subject = {0};

    if (!copy_subject(trials, cue, &subject))
        return;
    for (size_t step = 0; step < count_steps(trials); step++) {
        g_autoptr(SxValue) start = sx_cue_new(subject.patterns->names[0], flips_of(trials, step));
        if (!sx_subject_recall(&subject, start, cue, NULL, last))
            return;
        values[step] = is_recalled(trials, &subject, last);
    }
}

static SxResult *start_report(const Trials *trials, const SxTally *tally)
{
    SxResult *result = sx_result_new();

    if (trials->subject.patterns->count == 0)
        sx_result_say(result, SX_MESSAGE_CAPTION, _("Nothing is stored"));
    else if (tally->done < tally->n_samples)
        sx_result_say(result, SX_MESSAGE_CAPTION, _("%zu of %zu cues"), tally->done,
                      tally->n_samples);
    return result;
}

static SxResult *report_rate(void *data, const SxTally *tally)
{
    const Trials *trials = data;
    SxResult *result = start_report(trials, tally);

    sx_result_add_columns(result, (const char *[]){"flips", "recalled", "recalled_se", NULL});
    for (size_t step = 0; step < tally->n_values; step++)
        sx_result_add_row(result,
                          (double[]){(double)flips_of(trials, step), sx_tally_mean(tally, step),
                                     sx_tally_error(tally, step)});
    return result;
}

static SxResult *run_trials(Trials *trials, SxTally tally)
{
    SxTask *task = trials->subject.task;

    tally.data = trials;
    tally.n_samples = sx_task_count(task, "cues", 500, 1, MAX_CUES);
    trials->redraw = sx_task_boolean(task, "redraw", false);
    return sx_tally_run(&tally, task);
}

static SxResult *run_rate(SxTask *task)
{
    Trials trials = {.correlation = sx_task_number(task, "correlation", NAN)};

    if (!sx_subject_open(&trials.subject, task))
        return NULL;
    trials.flips = sx_task_count(task, "flips", SX_NONE, 0, trials.subject.size);
    return run_trials(
        &trials,
        (SxTally){.n_values = count_steps(&trials), .sample = sample_rate, .report = report_rate});
}

/* The endings are tallied by kind, and then by pattern and sign if the patterns are few. */
static size_t count_named(const Trials *trials)
{
    size_t count = trials->subject.patterns->count;

    return count <= MAX_NAMED ? count : 0;
}

static void sample_ending(void *data, size_t cue, double *values)
{
    const Trials *trials = data;
    g_autoptr(SxValue) start = sx_cue_new("random", 0);
    g_autofree double *last = g_new(double, trials->subject.size);
    g_auto(SxSubject) subject = {0};

    if (!copy_subject(trials, cue, &subject) ||
        !sx_subject_recall(&subject, start, cue, NULL, last))
        return;

    SxEnding ending = sx_subject_ending(&subject, last);
    values[ending.kind] = 1;
    if (ending.n_parts == 1 && count_named(trials) > 0)
        values[SX_N_ENDINGS + 2 * ending.parts[0].pattern + ending.parts[0].inverted] = 1;
}

static SxResult *report_endings(void *data, const SxTally *tally)
{
    const Trials *trials = data;
    SxResult *result = start_report(trials, tally);
    SxColumn *names = sx_result_add_column(result, "ending", SX_COLUMN_CATEGORY);

    sx_result_add_column(result, "share", SX_COLUMN_NUMBER);
    for (size_t i = 0; i < 2 * count_named(trials); i++) {
        g_autofree char *name =
            g_strconcat(i % 2 ? "−" : "", trials->subject.patterns->names[i / 2], NULL);
        sx_result_add_row(result, (double[]){sx_column_intern(names, name),
                                             sx_tally_mean(tally, SX_N_ENDINGS + i)});
    }
    for (SxEndingKind kind = result->n_rows ? SX_ENDING_MIXTURE : 0; kind < SX_N_ENDINGS; kind++)
        sx_result_add_row(result, (double[]){sx_column_intern(names, sx_ending_word(kind)),
                                             sx_tally_mean(tally, kind)});
    return result;
}

static SxResult *run_endings(SxTask *task)
{
    Trials trials = {0};

    if (!sx_subject_open(&trials.subject, task))
        return NULL;
    return run_trials(&trials, (SxTally){.n_values = SX_N_ENDINGS + 2 * count_named(&trials),
                                         .sample = sample_ending,
                                         .report = report_endings});
}

const SxStudy sx_cue_gallery_study = {.name = "cue-gallery", .run = run_gallery};
const SxStudy sx_recall_rate_study = {.name = "recall-rate", .slow = true, .run = run_rate};
const SxStudy sx_cue_endings_study = {.name = "cue-endings", .slow = true, .run = run_endings};
