/* The study "network-decoding": how well the angle of a noisy input can be read, over many trials.
 *
 * The input is the network's first profile, and "noise" names the parameter that is its standard
 * deviation; with that at zero the input is the template. The decoders (Dayan and Abbott, 2001):
 *
 *   vector   the population vector of the input
 *   network  that of the first population, at the end of the run
 *   ml       the shift of the template that fits best, which for Gaussian noise is the likeliest
 *   bound    no decoder, but the Cramér–Rao bound on the deviation of any unbiased one
 *
 * The template is shifted and differentiated by its Fourier series, so it may have any shape.
 * "report" is "spread" (decoder, sd, bias, error of the sd) or "histogram" (error, and each
 * decoder's density there). Results are published as the trials accumulate. */
#include "base/number.h"
#include "model/rate/fourier.h"
#include "study/network/run.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

enum {
    VECTOR,
    NETWORK,
    ML,
    N_DECODERS
};

enum {
    TRIALS_A_PIECE = 50,
    FIRST_TRIALS = 200,
    N_BINS = 41
};

static const char *const decoders[] = {N_("vector"), N_("network"), N_("ml"), N_("bound"), NULL};

typedef struct {
    SxTask *task;
    const SxSystem *system;
    const SxNetworkShape *shape;
    const SxValue *start;
    SxRunSettings settings;
    double turn; /* the ring's period in degrees */

    double *template;          /* as a spectrum */
    double input_angle, bound; /* in degrees */
    double *errors;            /* N_DECODERS for each trial */
    size_t first, end;         /* the trials of this round */
    int failed;                /* atomic */
    const char *runaway;
} Decoding;

/* One Newton step towards the peak of the correlation Σ Re(cₘ·exp(i·m·shift)). */
static double refine(const double complex *product, size_t n_modes, double shift)
{
    double complex turn = cexp(I * shift), wave = turn;
    double slope = 0, curvature = 0;

    for (size_t m = 1; m < n_modes; m++, wave *= turn) {
        slope -= (double)m * cimag(product[m] * wave);
        curvature -= (double)(m * m) * creal(product[m] * wave);
    }
    return curvature < 0 ? shift - slope / curvature : shift;
}

/* The best of the whole shifts, refined between its neighbours. `input` is overwritten. */
static double likeliest_shift(const Decoding *self, SxFourier *fourier, double *input)
{
    size_t n = self->shape->size, n_modes = (n + 1) / 2;
    g_autofree double complex *product = g_new0(double complex, n_modes);
    double spacing = 2 * G_PI / (double)n;

    sx_fourier_forward(fourier, input);
    input[0] = 0;
    for (size_t m = 1; m < n_modes; m++) {
        product[m] = sx_fourier_mode(input, n, m) * conj(sx_fourier_mode(self->template, n, m));
        input[2 * m - 1] = creal(product[m]);
        input[2 * m] = cimag(product[m]);
    }
    if (n % 2 == 0)
        input[n - 1] = 0;
    sx_fourier_inverse(fourier, input);

    double coarse = spacing * (double)gsl_stats_max_index(input, 1, n), shift = coarse;
    for (int i = 0; i < 5; i++) {
        shift = refine(product, n_modes, shift);
        shift = CLAMP(shift, coarse - spacing, coarse + spacing);
    }
    return shift / (2 * G_PI) * self->turn;
}

static void decode_piece(size_t piece, void *data)
{
    Decoding *self = data;
    const SxNetworkShape *shape = self->shape;
    g_autoptr(SxSystem) system = sx_system_copy(self->system);
    g_autoptr(SxProbe) probe = sx_probe_new(system, shape->profiles[0], NULL);
    g_autoptr(SxFourier) fourier = sx_fourier_new(shape->size);
    g_autofree double *state = g_new(double, system->model->n_state);
    g_autofree double *input = g_new(double, shape->size);
    size_t first = self->first + piece * TRIALS_A_PIECE;

    for (size_t trial = first; trial < MIN(first + TRIALS_A_PIECE, self->end); trial++) {
        double *errors = self->errors + trial * N_DECODERS;

        sx_system_start(system, self->start, trial, state, NULL);
        SxOutcome outcome = sx_solve(system, &self->settings, trial, state, NULL,
                                     sx_task_work(self->task).cancellable);
        sx_probe_read(probe, self->settings.t_end, state, input);
        errors[VECTOR] = sx_population_vector(shape, input, NULL) - self->input_angle;
        errors[NETWORK] = sx_population_vector(shape, state, NULL) - self->input_angle;
        errors[ML] = likeliest_shift(self, fourier, input);
        if (trial == 0)
            self->runaway = sx_network_diagnose(system, &self->settings, state,
                                                sx_task_work(self->task).cancellable);
        if (outcome.status != SX_RUN_FINISHED || (trial == 0 && self->runaway))
            g_atomic_int_set(&self->failed, true);
        for (size_t i = 0; i < N_DECODERS; i++)
            errors[i] = remainder(errors[i], self->turn);
    }
}

/* The Fisher information is Σ f′(θₖ)²/σ², which Parseval's theorem gives from the spectrum. */
static bool find_template(Decoding *self)
{
    const char *name = sx_task_string(self->task, "noise", "sigma");
    size_t noise = sx_name_find(self->system->model->parameters, name), n = self->shape->size;
    GError **error = sx_task_error(self->task);

    if (noise == SX_NONE || self->shape->n_profiles == 0)
        return sx_fail(error, SX_ERROR_INVALID,
                       _("decoding needs a profile whose noise is the parameter “%s”"), name);
    g_autoptr(SxSystem) quiet = sx_system_copy(self->system);
    g_autoptr(SxProbe) probe = sx_probe_new(quiet, self->shape->profiles[0], error);
    g_autofree double *state = g_new0(double, quiet->model->n_state);
    if (!probe || !sx_system_set_parameter(quiet, noise, 0, error) ||
        !sx_system_start(quiet, self->start, 0, state, error))
        return false;

    sx_probe_read(probe, self->settings.t_end, state, self->template);
    self->input_angle = sx_population_vector(self->shape, self->template, NULL);
    if (isnan(self->input_angle))
        return sx_fail(error, SX_ERROR_INVALID, _("the input points nowhere; give it a bump"));

    g_autoptr(SxFourier) fourier = sx_fourier_new(n);
    double information = 0;
    sx_fourier_forward(fourier, self->template);
    for (size_t m = 1; 2 * m < n; m++)
        information +=
            2 * pow((double)m * cabs(sx_fourier_mode(self->template, n, m)), 2) / (double)n;
    self->bound =
        fabs(self->system->parameters[noise]) / sqrt(information) / (2 * G_PI) * self->turn;
    return true;
}

/* A network that failed has decoded nothing. */
static double deviation(const Decoding *self, size_t decoder)
{
    return decoder == NETWORK && self->failed
               ? NAN
               : gsl_stats_sd(self->errors + decoder, N_DECODERS, self->end);
}

static void add_spread(SxResult *result, const Decoding *self)
{
    SxColumn *names = sx_result_add_column(result, "decoder", SX_COLUMN_CATEGORY);

    sx_result_add_columns(result, (const char *[]){"sd", "sd_error", "bias", NULL});
    for (size_t i = 0; i < N_DECODERS; i++) {
        double sd = deviation(self, i);
        double bias = isnan(sd) ? NAN : gsl_stats_mean(self->errors + i, N_DECODERS, self->end);
        sx_result_add_row(result, (double[]){sx_column_intern(names, decoders[i]), sd,
                                             sd / sqrt(2 * (double)(self->end - 1)), bias});
    }
    sx_result_add_row(
        result, (double[]){sx_column_intern(names, decoders[N_DECODERS]), self->bound, NAN, NAN});
}

static void add_histogram(SxResult *result, const Decoding *self)
{
    double reach = CLAMP(8 * self->bound, 1e-3, self->turn / 2), width = 2 * reach / N_BINS;

    sx_result_add_column(result, "error", SX_COLUMN_NUMBER);
    sx_result_add_columns(result, decoders);
    for (size_t bin = 0; bin < N_BINS; bin++) {
        double centre = ((double)bin + 0.5) * width - reach;
        double best = self->bound > 0 ? gsl_ran_gaussian_pdf(centre, self->bound) : NAN;
        sx_result_add_row(result, (double[]){centre, 0, self->failed ? NAN : 0, 0, best});
    }
    for (size_t i = 0; i < self->end * N_DECODERS; i++) {
        double bin = floor((self->errors[i] + reach) / width);
        if (bin >= 0 && bin < N_BINS)
            result->columns[1 + i % N_DECODERS]->values[(size_t)bin] +=
                1 / (width * (double)self->end);
    }
}

static SxResult *report(const Decoding *self, bool histogram)
{
    SxResult *result = sx_result_new();

    (histogram ? add_histogram : add_spread)(result, self);
    sx_result_say(result, SX_MESSAGE_CAPTION, _("%zu trials"), self->end);
    if (self->failed)
        sx_result_say(result, SX_MESSAGE_WARNING, "%s",
                      self->runaway ? self->runaway : _("The network failed in some trials"));
    return result;
}

static SxResult *run(SxTask *task)
{
    Decoding self = {task, sx_task_network(task, SX_TIME_RUNNING)};
    size_t n_trials = sx_task_count(task, "trials", 2000, 2, 1000000);
    bool histogram = g_str_equal(sx_task_string(task, "report", "spread"), "histogram");

    if (!self.system || !sx_task_run_settings(task, &self.settings))
        return NULL;
    self.shape = sx_network_shape(self.system->model);
    self.start = sx_task_get(task, "starts/0");
    self.turn = sx_degrees(self.shape->period);
    g_autofree double *template = g_new(double, self.shape->size);
    g_autofree double *errors = g_new(double, N_DECODERS *n_trials);
    self.template = template;
    self.errors = errors;
    if (!find_template(&self))
        return NULL;

    while (self.end < n_trials) {
        self.first = self.end;
        self.end = MIN(MAX(2 * self.end, FIRST_TRIALS), n_trials);
        if (!sx_parallel_for(sx_task_work(task), (self.end - self.first - 1) / TRIALS_A_PIECE + 1,
                             decode_piece, &self))
            return NULL;
        sx_task_progress(task, (double)self.end / (double)n_trials);
        if (self.end < n_trials && sx_task_is_watched(task))
            sx_task_publish(task, report(&self, histogram));
    }
    return report(&self, histogram);
}

const SxStudy sx_network_decoding_study = {.name = "network-decoding", .slow = true, .run = run};
