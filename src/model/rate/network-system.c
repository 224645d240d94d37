/* Computing with a rate network: its columns, its rates and their derivatives. */
#include "model/rate/network-private.h"

#include "base/random.h"
#include "base/vectors.h"
#include "expr/jumps.h"

static void allocate(SxNetworkSystem *self)
{
    const SxNetwork *network = sx_network_of(&self->system);
    const SxNetworkShape *shape = &network->shape;
    size_t n = shape->size, n_made = shape->n_profiles + 2 * shape->n_connections;
    size_t n_parameters = network->model.n_parameters;

    for (SxPass pass = 0; pass < SX_N_PASSES; pass++)
        self->machines[pass] = sx_machine_new(network->tapes[pass]);
    self->jumps = network->jumps ? sx_machine_new(network->jumps) : NULL;
    self->weights = g_new0(SxWeights *, shape->n_connections + 1);
    self->storage = sx_vector_new((SX_UNIT_PROFILES + n_made + 1) * n + 2 * n_parameters);
    self->silence = self->storage + (SX_UNIT_PROFILES + n_made) * n;
    self->present = self->silence + n;
    self->upcoming = self->present + n_parameters;

    self->profiles =
        g_new(double *, n_made + network->n_nodes[SX_PASS_SLOPES] + network->n_nodes[SX_PASS_AUX]);
    self->sources = self->profiles + shape->n_profiles;
    self->sums = self->sources + shape->n_connections;
    self->outputs = self->sums + shape->n_connections;
    for (size_t i = 0; i < n_made; i++)
        self->profiles[i] = self->storage + (SX_UNIT_PROFILES + i) * n;

    self->columns = g_new(const double *, network->n_columns);
    for (size_t i = 0; i < network->n_columns; i++)
        self->columns[i] = i < network->first_population ? self->storage + i * n : self->silence;
    for (size_t i = 0; i < shape->n_connections; i++)
        self->columns[network->first_sum + i] = self->sums[i];
    for (size_t k = 0; k < n; k++) {
        self->storage[SX_UNIT_THETA * n + k] = sx_network_angle(shape, k);
        self->storage[SX_UNIT_INDEX * n + k] = (double)k;
        self->storage[SX_UNIT_COUNT * n + k] = (double)n;
    }
}

void sx_network_unbind(SxSystem *system)
{
    SxNetworkSystem *self = (SxNetworkSystem *)system;

    if (!self->storage)
        return;
    for (SxPass pass = 0; pass < SX_N_PASSES; pass++)
        sx_machine_free(self->machines[pass]);
    for (size_t i = 0; i < sx_network_of(system)->shape.n_connections; i++)
        sx_weights_free(self->weights[i]);
    g_clear_pointer(&self->jumps, sx_machine_free);
    g_free(self->weights);
    g_free(self->profiles);
    g_free(self->columns);
    g_clear_pointer(&self->storage, g_aligned_free);
}

static bool make_weights(SxNetworkSystem *self, size_t connection, GError **error)
{
    const SxNetwork *network = sx_network_of(&self->system);
    SxValueBuilder builder = {0};

    for (size_t i = 0; i < network->model.n_parameters; i++)
        sx_value_builder_add(&builder, network->model.parameters[i],
                             sx_value_new_number(self->present[i]));
    g_autoptr(SxValue) parameters = sx_value_builder_end(&builder, SX_VALUE_OBJECT);
    SxWeightsSource source = {
        .model = network->spec,
        .spec = sx_value_at(sx_value_member(network->spec, "connections"), connection),
        .parameters = parameters,
        .scope = network->model.scope,
        .size = network->shape.size,
        .period = network->shape.period,
        .seed = self->system.seed,
    };
    SxWeights *weights = sx_weights_new(&source, error);

    if (!weights) {
        g_prefix_error(error, _("connection “%s”: "), network->shape.connections[connection]);
        return false;
    }
    sx_weights_free(self->weights[connection]);
    self->weights[connection] = weights;
    return true;
}

static void adopt(SxNetworkSystem *self, const double *parameters)
{
    for (size_t i = 0; i < self->system.model->n_parameters; i++)
        self->present[i] = parameters[i];
    for (SxPass pass = SX_PASS_PROFILES; pass < SX_N_PASSES; pass++)
        sx_machine_set_parameters(self->machines[pass], self->present);
    self->ready = self->broken = false;
}

bool sx_network_bind(SxSystem *system, GError **error)
{
    SxNetworkSystem *self = (SxNetworkSystem *)system;

    if (!self->storage)
        allocate(self);
    for (SxPass pass = 0; pass < SX_N_PASSES; pass++)
        sx_machine_set_seed(self->machines[pass], system->seed);
    sx_machine_set_parameters(self->machines[SX_PASS_DRIVES], system->parameters);
    adopt(self, system->parameters);
    for (size_t i = 0; i < sx_network_of(system)->shape.n_connections; i++)
        if (!make_weights(self, i, error))
            return false;
    return true;
}

SxWeights *sx_network_weights(SxSystem *system, size_t connection)
{
    return ((SxNetworkSystem *)system)->weights[connection];
}

/* Gives the driven parameters their values at `t`, and remakes whatever reads them. */
static void follow_drives(SxNetworkSystem *self, double t)
{
    const SxNetwork *network = sx_network_of(&self->system);

    sx_machine_evaluate(self->machines[SX_PASS_DRIVES], t, NULL, self->upcoming);
    if (memcmp(self->upcoming, self->present, network->model.n_parameters * sizeof(double)) == 0)
        return;
    adopt(self, self->upcoming);
    for (size_t i = 0; i < network->shape.n_connections; i++)
        if (network->weights_driven[i] && !make_weights(self, i, NULL))
            self->broken = true;
}

static void run_pass(SxNetworkSystem *self, SxPass pass, double t, double *const *outputs)
{
    sx_machine_evaluate_many(self->machines[pass], t, sx_network_of(&self->system)->shape.size,
                             self->columns, outputs);
}

/* Runs a pass whose outputs lie one after another. */
static void run_pass_into(SxNetworkSystem *self, SxPass pass, double t, double *values)
{
    const SxNetwork *network = sx_network_of(&self->system);

    for (size_t i = 0; i < network->n_nodes[pass]; i++)
        self->outputs[i] = values + i * network->shape.size;
    run_pass(self, pass, t, self->outputs);
}

static void load_profiles(SxNetworkSystem *self, double t)
{
    const SxNetwork *network = sx_network_of(&self->system);

    if (network->driven)
        follow_drives(self, t);
    if (self->ready && self->trial == self->system.trial &&
        (t == self->t || !network->profiles_vary))
        return;
    self->ready = true;
    self->trial = self->system.trial;
    self->t = t;
    sx_machine_set_seed(self->machines[SX_PASS_PROFILES],
                        sx_random_key(self->system.seed, self->trial));
    run_pass(self, SX_PASS_PROFILES, t, self->profiles);
}

void sx_network_load_state(SxNetworkSystem *self, double t, const double *state)
{
    const SxNetwork *network = sx_network_of(&self->system);
    size_t n = network->shape.size;

    load_profiles(self, t);
    for (size_t i = 0; i < network->shape.n_populations; i++) {
        self->columns[network->first_population + i] = state + i * n;
        self->columns[network->first_noise + i] = self->silence;
    }
}

void sx_network_load(SxNetworkSystem *self, double t, const double *state)
{
    const SxNetwork *network = sx_network_of(&self->system);

    sx_network_load_state(self, t, state);
    if (network->computes_sources)
        run_pass(self, SX_PASS_SOURCES, t, self->sources);
    for (size_t i = 0; i < network->shape.n_connections; i++) {
        size_t carried = network->carried[i];
        sx_weights_apply(self->weights[i], t,
                         carried == SX_NONE ? self->sources[i] : self->columns[carried],
                         self->sums[i]);
    }
}

void sx_network_rates(SxSystem *system, double t, const double *state, const double *draws,
                      double *rates)
{
    SxNetworkSystem *self = (SxNetworkSystem *)system;
    const SxNetwork *network = sx_network_of(system);

    sx_network_load(self, t, state);
    for (size_t i = 0; draws && i * network->shape.size < network->model.n_draws; i++)
        self->columns[network->first_noise + i] = draws + i * network->shape.size;
    run_pass_into(self, SX_PASS_RATES, t, rates);
    if (self->broken)
        rates[0] = NAN;
}

double sx_network_next_jump(SxSystem *system, double t, double limit)
{
    SxMachine *machine = ((SxNetworkSystem *)system)->jumps;

    if (!machine)
        return limit;
    sx_machine_set_seed(machine, system->seed);
    sx_machine_set_parameters(machine, system->parameters);
    return sx_jumps_next(machine, t, limit);
}

void sx_network_aux(SxSystem *system, double t, const double *state, double *aux)
{
    sx_network_load((SxNetworkSystem *)system, t, state);
    run_pass_into((SxNetworkSystem *)system, SX_PASS_AUX, t, aux);
}

/* Adds diag(rows)·W·diag(columns) to a block of a matrix whose rows are `stride` apart. */
static void add_block(double *block, size_t stride, const double *rows, const double *weights,
                      const double *columns, size_t n)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            block[i * stride + j] += rows[i] * weights[i * n + j] * columns[j];
}

/* By the chain rule: a unit's own slopes on the diagonal, and a scaled copy of each W. */
void sx_network_jacobian(SxSystem *system, double t, const double *state, double *jacobian)
{
    SxNetworkSystem *self = (SxNetworkSystem *)system;
    const SxNetwork *network = sx_network_of(system);
    size_t n = network->shape.size, p = network->shape.n_populations;
    size_t c = network->shape.n_connections, stride = p * n;
    g_autofree double *own = g_new(double, network->n_nodes[SX_PASS_SLOPES] * n);
    const double *by_sum = own + p * p * n, *by_source = by_sum + p * c * n;

    sx_network_load(self, t, state);
    run_pass_into(self, SX_PASS_SLOPES, t, own);
    memset(jacobian, 0, stride * stride * sizeof *jacobian);
    for (size_t to = 0; to < p; to++)
        for (size_t from = 0; from < p; from++)
            for (size_t k = 0; k < n; k++)
                jacobian[(to * n + k) * stride + from * n + k] = own[(to * p + from) * n + k];

    for (size_t i = 0; i < c; i++) {
        g_autofree double *weights = sx_weights_matrix(self->weights[i], t);
        for (size_t to = 0; to < p; to++)
            for (size_t from = 0; from < p; from++)
                add_block(jacobian + to * n * stride + from * n, stride, by_sum + (to * c + i) * n,
                          weights, by_source + (i * p + from) * n, n);
    }
}
