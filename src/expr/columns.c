/* Evaluating a machine at many points, an instruction at a time.
 *
 * The state is read from the caller's own columns, and whatever else is given from the machine's
 * registers. Only the temporaries need room, for a batch of points that stays in the nearest cache.
 */
#include "expr/kernel.h"

enum {
    ROOM = 1 << 13, /* numbers for all the registers together, unless that leaves too few points */
    FEWEST = 3 * SX_WIDEST,
    MOST = 33 * SX_WIDEST, /* not a power of two, or they would share places in the cache */
};

struct SxColumns {
    const SxKernel *kernel;
    size_t batch;        /* points: whole vectors */
    SxOperand *operands; /* by register */
    double *temporaries; /* a batch for each */
    double *copies;      /* likewise for each variable, where its column ends within a vector */
};

static SxColumns *columns_new(const SxMachine *machine)
{
    const SxTape *tape = machine->tape;
    size_t n_moving = tape->n_registers - tape->n_kept + tape->inputs[SX_INPUT_STATE].count + 1;
    size_t batch = CLAMP(ROOM / n_moving / SX_WIDEST * SX_WIDEST, FEWEST, MOST);
    SxColumns *self = g_new(SxColumns, 1);

    *self = (SxColumns){
        sx_kernel_get(0),
        batch,
        g_new(SxOperand, tape->n_registers),
        sx_vector_new((tape->n_registers - tape->n_kept) * batch),
        sx_vector_new(tape->inputs[SX_INPUT_STATE].count * batch),
    };
    for (size_t i = 0; i < tape->n_registers; i++)
        self->operands[i] = i < tape->n_kept
                                ? (SxOperand){machine->registers + i, false}
                                : (SxOperand){self->temporaries + (i - tape->n_kept) * batch, true};
    return self;
}

void sx_columns_free(SxColumns *self)
{
    if (!self)
        return;
    g_free(self->operands);
    g_aligned_free(self->temporaries);
    g_aligned_free(self->copies);
    g_free(self);
}

/* Evaluates `count` points from `first` on. False if an output is not finite. */
static bool run_batch(SxMachine *machine, size_t first, size_t count, const double *const *state,
                      double *const *outputs)
{
    const SxTape *tape = machine->tape;
    SxColumns *self = machine->columns;
    SxInputs inputs = tape->inputs[SX_INPUT_STATE];
    bool finite = true;

    for (size_t i = 0; i < inputs.count; i++) {
        const double *column = state[inputs.indices[i]] + first;

        if (count % SX_WIDEST)
            column = memcpy(self->copies + i * self->batch, column, count * sizeof(double));
        self->operands[inputs.first + i] = (SxOperand){column, true};
    }
    self->kernel->run_columns(tape, machine->seed, self->operands, count);
    for (size_t j = 0; j < tape->n_outputs; j++)
        finite &=
            self->kernel->deliver(self->operands[tape->outputs[j]], count, outputs[j] + first);
    return finite;
}

/* Looks for limits at the points where an output is not finite. */
static void revisit(SxMachine *machine, double t, size_t count, const double *const *state,
                    double *const *outputs)
{
    const SxTape *tape = machine->tape;
    SxInputs inputs = tape->inputs[SX_INPUT_STATE];
    g_autofree double *values = g_new(double, tape->n_outputs);
    g_autofree double *point =
        g_new(double, inputs.count ? inputs.indices[inputs.count - 1] + 1 : 1);

    for (size_t k = 0; k < count; k++) {
        bool finite = true;

        for (size_t j = 0; j < tape->n_outputs; j++)
            finite &= isfinite(outputs[j][k]);
        if (finite)
            continue;
        for (size_t i = 0; i < inputs.count; i++)
            point[inputs.indices[i]] = state[inputs.indices[i]][k];
        sx_machine_evaluate(machine, t, point, values);
        for (size_t j = 0; j < tape->n_outputs; j++)
            outputs[j][k] = values[j];
    }
}

void sx_machine_evaluate_many(SxMachine *machine, double t, size_t count,
                              const double *const *state, double *const *outputs)
{
    SxInputs time = machine->tape->inputs[SX_INPUT_TIME];
    bool finite = true;

    if (!machine->columns)
        machine->columns = columns_new(machine);
    if (time.count)
        machine->registers[time.first] = t;
    sx_machine_prepare(machine);

    for (size_t first = 0, batch = machine->columns->batch; first < count; first += batch)
        finite &= run_batch(machine, first, MIN(count - first, batch), state, outputs);
    if (!finite)
        revisit(machine, t, count, state, outputs);
}
