/* A small binary network above temperature 0, known in three ways: exactly, by summing over its
 * states; by sampling; and by its mean field (Dayan and Abbott, 2001, section 7.6).
 *
 *   distribution  for each `state`, its probability: `exact`, `sampled` and `mean_field`
 *   unit-means    the same three for the chance that each `unit` is on
 *   mean-field    `t`, `L`, `divergence` (D_KL(Q‖P)), and each unit's F(I) as `F1`, `F2`, ...
 *
 * The mean field follows İ = −I + (h + M·F(I))/T from I = 0, with F logistic. Q is the product of
 * independent units with means F(I). */
#include "base/number.h"
#include "model/binary/network.h"
#include "study/memory/tally.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

enum {
    MAX_UNITS = 12,
    MAX_SAMPLES = 100000000,
    N_CHAINS = 20,
    BURN_IN = 50, /* sweeps */
    N_TIMES = 200,
};

/* Long enough for the mean field to have settled, in units of its time constant. */
static const double SETTLED = 1000;

/* State s has unit 0 in its highest bit, so that it reads as its label does. */
typedef struct {
    SxTask *task;
    SxBinaryNetwork *network;
    size_t size, n_states;
    double *weights;
    double *log_exact, log_partition;
    double inputs[MAX_UNITS]; /* I */
    size_t chain_length;
    bool by_unit;
} Machine;

static void machine_clear(Machine *machine)
{
    g_free(machine->weights);
    g_free(machine->log_exact);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Machine, machine_clear)

static bool is_on(const Machine *machine, size_t state, size_t unit)
{
    return state >> (machine->size - 1 - unit) & 1;
}

static double logistic(double x)
{
    return 1 / (1 + exp(-x));
}

/* ln(1 + eˣ), without overflow. */
static double softplus(double x)
{
    return fmax(x, 0) + log1p(exp(-fabs(x)));
}

static void sum_over_states(Machine *machine)
{
    double *logs = g_new(double, machine->n_states), largest = -INFINITY, sum = 0;

    for (size_t s = 0; s < machine->n_states; s++) {
        double state[MAX_UNITS];
        for (size_t a = 0; a < machine->size; a++)
            state[a] = is_on(machine, s, a);
        logs[s] =
            -sx_binary_network_energy(machine->network, state) / machine->network->temperature;
        largest = fmax(largest, logs[s]);
    }
    for (size_t s = 0; s < machine->n_states; s++)
        sum += exp(logs[s] - largest);
    machine->log_partition = largest + log(sum);
    for (size_t s = 0; s < machine->n_states; s++)
        logs[s] -= machine->log_partition;
    machine->log_exact = logs;
}

static bool open_machine(Machine *machine, SxTask *task)
{
    SxBinaryNetwork *network = sx_binary_network_of(sx_task_system(task, SX_TIME_FROZEN));
    GError **error = sx_task_error(task);

    if (!network || network->levels.low != 0 || network->levels.high != 1)
        return sx_fail(error, SX_ERROR_INVALID, _("this needs a binary network of 0 and 1"));
    if (network->weights->size > MAX_UNITS)
        return sx_fail(error, SX_ERROR_LIMIT,
                       _("the states of at most %d units can be listed, and there are %zu"),
                       MAX_UNITS, network->weights->size);
    if (network->temperature <= 0)
        return sx_fail(error, SX_ERROR_INVALID, _("the temperature must be above zero"));

    *machine = (Machine){
        .task = task,
        .network = network,
        .size = network->weights->size,
        .n_states = (size_t)1 << network->weights->size,
        .weights = sx_weights_matrix(network->weights, 0),
    };
    sum_over_states(machine);
    return isfinite(machine->log_partition) ||
           sx_fail(error, SX_ERROR_NUMERIC, _("the energies are too large for this temperature"));
}

static SxResult *new_result(const Machine *machine)
{
    SxResult *result = sx_result_new();
    size_t n = machine->size;

    for (size_t a = 0; a < n; a++)
        for (size_t b = 0; b <= a; b++)
            if (machine->weights[a * n + b] != (a == b ? 0 : machine->weights[b * n + a]))
                sx_result_say(result, SX_MESSAGE_WARNING,
                              _("The theory needs symmetric weights with a zero diagonal"));
    return result;
}

static double recurrent_input(const Machine *machine, const double *inputs, size_t unit)
{
    double sum = 0;

    for (size_t b = 0; b < machine->size; b++)
        sum += machine->weights[unit * machine->size + b] * logistic(inputs[b]);
    return sum;
}

static int mean_field_rates(double t, const double *inputs, double *rates, void *data)
{
    const Machine *machine = data;

    for (size_t a = 0; a < machine->size; a++)
        rates[a] = -inputs[a] + (machine->network->bias[a] + recurrent_input(machine, inputs, a)) /
                                    machine->network->temperature;
    return GSL_SUCCESS;
}

static bool advance_mean_field(Machine *machine, double duration)
{
    gsl_odeiv2_system system = {mean_field_rates, NULL, machine->size, machine};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, duration / 100, 1e-11, 1e-11);
    double t = 0;

    gsl_odeiv2_driver_set_nmax(driver, 100000);
    int status = gsl_odeiv2_driver_apply(driver, &t, duration, machine->inputs);
    gsl_odeiv2_driver_free(driver);
    return status == GSL_SUCCESS || sx_fail(sx_task_error(machine->task), SX_ERROR_NUMERIC,
                                            _("the mean field changes too fast to be followed"));
}

/* ln Q(state) */
static double log_mean_field(const Machine *machine, size_t state)
{
    double sum = 0;

    for (size_t a = 0; a < machine->size; a++)
        sum -= softplus(is_on(machine, state, a) ? -machine->inputs[a] : machine->inputs[a]);
    return sum;
}

static double divergence(const Machine *machine)
{
    double sum = 0;

    for (size_t s = 0; s < machine->n_states; s++) {
        double log_q = log_mean_field(machine, s);
        sum += exp(log_q) * (log_q - machine->log_exact[s]);
    }
    return sum;
}

/* L = Σ (∫₀ᴵ z·F′(z) dz − h·F/T) − ½·FᵀMF/T, where the integral is I·F − ln(1 + eᴵ) + ln 2. */
static double lyapunov(const Machine *machine)
{
    double sum = 0;

    for (size_t a = 0; a < machine->size; a++) {
        double input = machine->inputs[a], rate = logistic(input);
        double drive = machine->network->bias[a] + recurrent_input(machine, machine->inputs, a) / 2;
        sum += rate * (input - drive / machine->network->temperature) - softplus(input) + G_LN2;
    }
    return sum;
}

static SxResult *run_mean_field(SxTask *task)
{
    double duration = sx_task_number(task, "duration", 8);
    g_auto(Machine) machine = {0};

    if (!open_machine(&machine, task))
        return NULL;
    if (duration <= 0)
        return sx_task_fail(task, SX_ERROR_INVALID, _("the duration must be above zero"));

    SxResult *result = new_result(&machine);
    sx_result_add_columns(result, (const char *[]){"t", "L", "divergence", NULL});
    for (size_t a = 0; a < machine.size; a++) {
        g_autofree char *name = g_strdup_printf("F%zu", a + 1);
        sx_result_add_column(result, name, SX_COLUMN_NUMBER);
    }
    for (size_t i = 0; i <= N_TIMES && sx_task_ok(task); i++) {
        double row[3 + MAX_UNITS] = {duration * (double)i / N_TIMES, lyapunov(&machine),
                                     divergence(&machine)};
        for (size_t a = 0; a < machine.size; a++)
            row[3 + a] = logistic(machine.inputs[a]);
        sx_result_add_row(result, row);
        advance_mean_field(&machine, duration / N_TIMES);
    }
    sx_result_say(result, SX_MESSAGE_FACT, _("L − D_{KL} = N ln 2 − ln Z = %s"),
                  sx_number_short((double)machine.size * G_LN2 - machine.log_partition, 5).text);
    return result;
}

typedef struct {
    const Machine *machine;
    double *shares;
    size_t seen;
} Chain;

static bool count_state(void *data, double t, const double *state, const double *aux)
{
    Chain *chain = data;
    size_t index = 0;

    for (size_t a = 0; a < chain->machine->size; a++)
        index = 2 * index + (state[a] > 0);
    if (chain->seen++ > BURN_IN)
        chain->shares[index] += 1 / (double)chain->machine->chain_length;
    return true;
}

/* One sample is taken for each sweep of N updates. */
static void sample_chain(void *data, size_t index, double *shares)
{
    const Machine *machine = data;
    g_autoptr(SxSystem) system = sx_system_copy(&machine->network->system);
    double state[MAX_UNITS] = {0}, tau = machine->network->tau;
    SxRunSettings settings = {.t_end = tau * (double)(BURN_IN + machine->chain_length), .dt = tau};

    sx_solve(system, &settings, index, state,
             &(SxObserver){.row = count_state, .data = &(Chain){machine, shares}},
             sx_task_work(machine->task).cancellable);
}

static void tell_of_states(SxResult *result, const Machine *machine)
{
    size_t likeliest = 0;

    for (size_t s = 0; s < machine->n_states; s++)
        if (machine->log_exact[s] > machine->log_exact[likeliest])
            likeliest = s;
    sx_result_say(result, SX_MESSAGE_FACT, _("The likeliest state is %s, with probability %s"),
                  sx_column_label(result->columns[0], likeliest),
                  sx_number_short(exp(machine->log_exact[likeliest]), 4).text);
    sx_result_say(result, SX_MESSAGE_FACT, _("ln Z = %s, and the mean field has D_{KL} = %s"),
                  sx_number_short(machine->log_partition, 5).text,
                  sx_number_short(divergence(machine), 4).text);
}

static SxResult *list_states(const Machine *machine, const SxTally *tally)
{
    SxResult *result = new_result(machine);
    SxColumn *states = sx_result_add_column(result, "state", SX_COLUMN_CATEGORY);

    sx_result_add_columns(result, (const char *[]){"exact", "sampled", "mean_field", NULL});
    for (size_t s = 0; s < machine->n_states; s++) {
        char label[MAX_UNITS + 1] = "";
        for (size_t a = 0; a < machine->size; a++)
            label[a] = is_on(machine, s, a) ? '1' : '0';
        sx_result_add_row(result,
                          (double[]){sx_column_intern(states, label), exp(machine->log_exact[s]),
                                     sx_tally_mean(tally, s), exp(log_mean_field(machine, s))});
    }
    tell_of_states(result, machine);
    return result;
}

static SxResult *list_units(const Machine *machine, const SxTally *tally)
{
    SxResult *result = new_result(machine);

    sx_result_add_columns(result, (const char *[]){"unit", "exact", "sampled", "mean_field", NULL});
    for (size_t a = 0; a < machine->size; a++) {
        double row[] = {(double)a + 1, 0, 0, logistic(machine->inputs[a])};
        for (size_t s = 0; s < machine->n_states; s++) {
            row[1] += is_on(machine, s, a) * exp(machine->log_exact[s]);
            row[2] += is_on(machine, s, a) * sx_tally_mean(tally, s);
        }
        sx_result_add_row(result, row);
    }
    return result;
}

static SxResult *report(void *data, const SxTally *tally)
{
    const Machine *machine = data;

    return machine->by_unit ? list_units(machine, tally) : list_states(machine, tally);
}

static SxResult *compare(SxTask *task, bool by_unit)
{
    size_t samples = sx_task_count(task, "samples", 20000, N_CHAINS, MAX_SAMPLES);
    g_auto(Machine) machine = {0};

    if (!open_machine(&machine, task) || !advance_mean_field(&machine, SETTLED))
        return NULL;
    machine.chain_length = samples / N_CHAINS;
    machine.by_unit = by_unit;
    return sx_tally_run(&(SxTally){N_CHAINS, machine.n_states, sample_chain, report, &machine},
                        task);
}

static SxResult *run_distribution(SxTask *task)
{
    return compare(task, false);
}

static SxResult *run_unit_means(SxTask *task)
{
    return compare(task, true);
}

const SxStudy sx_distribution_study = {
    .name = "distribution", .slow = true, .run = run_distribution};
const SxStudy sx_unit_means_study = {.name = "unit-means", .slow = true, .run = run_unit_means};
const SxStudy sx_mean_field_study = {.name = "mean-field", .run = run_mean_field};
