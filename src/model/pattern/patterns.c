#include "model/pattern/patterns.h"

#include "base/random.h"

enum {
    MAX_PATTERNS = 10000
};

/* Streams of the seed, far from those that the solvers number by trial. */
enum {
    STREAM_PATTERNS = 0x70617400,
    STREAM_CUE,
    STREAM_FLIPS,
    STREAM_NOISE
};

static uint64_t stream(const SxPatterns *patterns, uint64_t purpose, size_t index)
{
    return sx_random_key(sx_random_key(patterns->seed, purpose), index);
}

/* A setting that may also use the definitions in the network's text. */
static bool evaluate(const SxWeightsSource *source, const SxValue *setting, double *result,
                     GError **error)
{
    if (sx_value_type(setting) != SX_VALUE_STRING)
        return sx_setting_evaluate(setting, source->parameters, result, error);
    return sx_weights_tabulate(source, setting, (char *[]){(char *)"units", NULL},
                               (const double *[]){&(double){(double)source->size}}, 1, result,
                               error);
}

bool sx_levels_read(const SxWeightsSource *source, SxRange *levels, GError **error)
{
    *levels = (SxRange){-1, 1};
    if (!evaluate(source, sx_value_get(source->model, "levels/0"), &levels->low, error) ||
        !evaluate(source, sx_value_get(source->model, "levels/1"), &levels->high, error))
        return false;
    if (!(levels->low < levels->high) || !isfinite(sx_range_span(*levels)))
        return sx_fail(error, SX_ERROR_INVALID,
                       _("the levels of a unit must be two numbers, the lower first"));
    return true;
}

static bool read_learning(const SxWeightsSource *source, SxLearning *learning, GError **error)
{
    const SxValue *spec = source->spec;

    *learning = (SxLearning){
        .diagonal = sx_value_boolean(spec, "diagonal", true), .active = 0.5, .gain = 1};
    if (!sx_rule_parse(sx_value_string(spec, "rule", "hebb"), &learning->rule, error) ||
        !evaluate(source, sx_value_member(spec, "active"), &learning->active, error) ||
        !evaluate(source, sx_value_member(spec, "gain"), &learning->gain, error))
        return false;
    if (!(learning->active > 0 && learning->active < 1))
        return sx_fail(error, SX_ERROR_INVALID,
                       _("the share of active units must be above 0 and below 1"));
    return true;
}

static bool count_patterns(const SxWeightsSource *source, size_t *count, GError **error)
{
    const SxValue *list = sx_value_member(source->spec, "patterns");
    double wanted = sx_value_type(list) == SX_VALUE_ARRAY ? (double)sx_value_length(list) : NAN;

    if (isnan(wanted) && !evaluate(source, sx_value_member(list, "count"), &wanted, error))
        return false;
    if (!(wanted >= 0 && wanted <= MAX_PATTERNS))
        return sx_fail(error, SX_ERROR_LIMIT,
                       _("“patterns” must be a list or have a “count”, of 0 to %d patterns"),
                       MAX_PATTERNS);
    *count = (size_t)round(wanted);
    return true;
}

/* With a share of "active" units exactly that many are on; without, each is a toss of a coin. */
static void invent(const SxPatterns *patterns, const SxValue *spec, size_t index, SxCell *cells)
{
    size_t size = patterns->weights.size;
    uint64_t key = stream(patterns, STREAM_PATTERNS, index);

    memset(cells, -1, size);
    if (sx_value_member(spec, "active"))
        sx_cells_flip(cells, size, (size_t)round(patterns->learning.active * (double)size), key);
    else
        sx_cells_scramble(cells, size, 0.5, key);
}

static bool store_patterns(SxPatterns *patterns, const SxValue *spec, GError **error)
{
    const SxValue *list = sx_value_member(spec, "patterns");
    size_t size = patterns->weights.size;

    patterns->cells = g_new(SxCell, patterns->count * size + 1);
    patterns->names = g_new0(char *, patterns->count + 1);
    patterns->dependent = g_new0(bool, patterns->count + 1);
    for (size_t k = 0; k < patterns->count; k++) {
        const SxValue *item = sx_value_type(list) == SX_VALUE_ARRAY ? sx_value_at(list, k) : NULL;
        const char *name = sx_value_string(item, "name", NULL);
        SxCell *cells = patterns->cells + k * size;

        patterns->names[k] = name ? g_strdup(name) : g_strdup_printf("%zu", k + 1);
        if (!item)
            invent(patterns, spec, k, cells);
        else if (sx_picture_check(sx_value_member(item, "rows"), patterns->names[k], error))
            sx_picture_read(sx_value_member(item, "rows"), patterns->grid, cells);
        else
            return false;
        patterns->dependent[k] = !sx_memory_store(patterns->memory, cells);
    }
    return true;
}

static bool read_drawn(const SxPatterns *patterns, const SxValue *start, size_t trial,
                       SxCell *drawn, GError **error)
{
    const SxValue *cue = sx_value_member(start, "cue");
    size_t size = patterns->weights.size;
    double number = 1;

    memset(drawn, -1, size);
    if (sx_value_type(cue) == SX_VALUE_ARRAY) {
        sx_picture_read(cue, patterns->grid, drawn);
        return sx_picture_check(cue, "cue", error);
    }
    if (g_str_equal(sx_value_string(cue, NULL, ""), "random")) {
        sx_cells_scramble(drawn, size, patterns->learning.active,
                          stream(patterns, STREAM_CUE, trial));
        return true;
    }
    if (!sx_setting_evaluate(cue, patterns->parameters, &number, error))
        return false;
    /* Patterns come and go under a slider, so a number past the last means the last. */
    if (patterns->count > 0) {
        size_t index = (size_t)CLAMP(round(number), 1, (double)patterns->count) - 1;
        memcpy(drawn, sx_patterns_at(patterns, index), size);
    }
    return true;
}

bool sx_patterns_cue(const SxPatterns *patterns, const SxValue *start, size_t trial, SxCell *drawn,
                     SxCell *cue, GError **error)
{
    size_t size = patterns->weights.size;
    double flips = 0, noise = 0;
    bool ok =
        read_drawn(patterns, start, trial, drawn, error) &&
        sx_setting_evaluate(sx_value_member(start, "flips"), patterns->parameters, &flips, error) &&
        sx_setting_evaluate(sx_value_member(start, "noise"), patterns->parameters, &noise, error);

    memcpy(cue, drawn, size);
    if (!ok)
        return false;
    sx_cells_flip(cue, size, (size_t)CLAMP(round(flips), 0, (double)size),
                  stream(patterns, STREAM_FLIPS, trial));
    sx_cells_scramble(cue, size, noise, stream(patterns, STREAM_NOISE, trial));
    return true;
}

const SxValue *sx_patterns_painted(const SxPatterns *patterns, const SxValue *start)
{
    const SxValue *values = sx_value_get(start, "painted/values");
    double flips = 0;

    if (sx_value_length(values) != patterns->weights.size)
        return NULL;
    sx_setting_evaluate(sx_value_member(start, "flips"), patterns->parameters, &flips, NULL);
    return flips == sx_value_number(start, "painted/flips", 0) ? values : NULL;
}

static void start_from_cue(SxWeights *weights, const SxValue *start, size_t trial, double *state)
{
    const SxPatterns *patterns = (SxPatterns *)weights;
    const SxValue *painted = sx_patterns_painted(patterns, start);
    g_autofree SxCell *drawn = g_new(SxCell, weights->size), *cue = g_new(SxCell, weights->size);

    sx_patterns_cue(patterns, start, trial, drawn, cue, NULL);
    for (size_t i = 0; i < weights->size; i++) {
        double value = sx_value_number(sx_value_at(painted, i), NULL, cue[i]);
        state[i] = sx_range_at(patterns->levels, (value + 1) / 2);
    }
}

static void apply(SxWeights *weights, double t, const double *in, double *out)
{
    sx_memory_apply(((SxPatterns *)weights)->memory, in, out);
}

static void free_patterns(SxWeights *weights)
{
    SxPatterns *patterns = (SxPatterns *)weights;

    g_free(patterns->cells);
    g_strfreev(patterns->names);
    g_free(patterns->dependent);
    sx_memory_free(patterns->memory);
    sx_value_unref(patterns->parameters);
    g_free(patterns);
}

static const SxWeightsForm form = {.apply = apply, .free = free_patterns, .start = start_from_cue};

SxPatterns *sx_patterns_of(SxWeights *weights)
{
    return weights && weights->form == &form ? (SxPatterns *)weights : NULL;
}

SxWeights *sx_weights_from_patterns(const SxWeightsSource *source, GError **error)
{
    SxPatterns *patterns = g_new(SxPatterns, 1);

    *patterns = (SxPatterns){
        .weights = {.form = &form, .size = source->size},
        .grid = sx_grid_for(source->size),
        .parameters = sx_value_ref(source->parameters),
        .seed = source->seed,
    };
    if (sx_levels_read(source, &patterns->levels, error) &&
        read_learning(source, &patterns->learning, error) &&
        count_patterns(source, &patterns->count, error))
        patterns->memory = sx_memory_new(patterns->learning, source->size, patterns->count, error);
    if (patterns->memory && store_patterns(patterns, source->spec, error))
        return &patterns->weights;
    free_patterns(&patterns->weights);
    return NULL;
}
