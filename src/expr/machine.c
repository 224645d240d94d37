/* A machine: one thread's inputs and registers for a tape. */
#include "expr/kernel.h"
#include "expr/native.h"

#include <stdatomic.h>

static void fill_inputs(SxMachine *machine, SxInputKind kind, double value)
{
    SxInputs inputs = machine->tape->inputs[kind];

    for (size_t i = 0; i < inputs.count; i++)
        machine->registers[inputs.first + i] = value;
}

static inline void load_inputs(SxMachine *machine, SxInputKind kind, const double *values)
{
    SxInputs inputs = machine->tape->inputs[kind];
    double *registers = machine->registers + inputs.first;

    if (inputs.count >= SX_VECTOR_BLOCK && inputs.indices[inputs.count - 1] == inputs.count - 1) {
        memcpy(registers, values, inputs.count * sizeof(double));
        return;
    }
    for (size_t i = 0; i < inputs.count; i++)
        registers[i] = values[inputs.indices[i]];
}

SxMachine *sx_machine_new(const SxTape *tape)
{
    SxMachine *machine = g_new0(SxMachine, 1);

    machine->tape = sx_tape_ref(tape);
    machine->registers = sx_vector_new(tape->schedule.n_registers);
    memcpy(machine->registers, tape->constants, tape->n_constants * sizeof(double));
    fill_inputs(machine, SX_INPUT_STEP, 1);
    fill_inputs(machine, SX_INPUT_UNIFORM, 0.5);
    machine->stale = true;
    machine->native = tape->native;
    machine->patience = tape->patience;
    return machine;
}

void sx_machine_free(SxMachine *machine)
{
    if (!machine)
        return;
    if (machine->patience < machine->tape->patience)
        machine->tape->patience = machine->patience;
    sx_columns_free(machine->columns);
    sx_tape_unref(machine->tape);
    g_aligned_free(machine->registers);
    g_free(machine->intervals);
    g_free(machine);
}

void sx_machine_set_inputs(SxMachine *machine, SxInputKind kind, const double *values)
{
    load_inputs(machine, kind, values);
    machine->stale |= kind == SX_INPUT_PARAMETER || kind == SX_INPUT_STEP;
}

void sx_machine_set_parameters(SxMachine *machine, const double *parameters)
{
    sx_machine_set_inputs(machine, SX_INPUT_PARAMETER, parameters);
}

void sx_machine_set_seed(SxMachine *machine, uint64_t seed)
{
    machine->seed = seed;
    machine->stale = true;
}

void sx_machine_set_memory(SxMachine *machine, SxRecaller memory)
{
    machine->memory = memory;
}

void sx_machine_prepare(SxMachine *machine)
{
    const SxTape *tape = machine->tape;
    const SxSchedule *schedule = &tape->schedule;

    if (!machine->stale)
        return;
    sx_machine_interpret(machine, tape->prelude, machine->registers, NULL);
    if (schedule->n_spreads)
        schedule->kernel->run_bundles(schedule->spreads, schedule->n_spreads, schedule->indices,
                                      machine->registers);
    machine->stale = false;
}

/* False if any of them is not finite. */
static inline bool copy_outputs(const SxTape *tape, const double *registers, double *outputs)
{
    const SxStretch *stretch = tape->schedule.stretches;
    bool finite = true;

    if (stretch) {
        for (size_t i = 0; i < tape->n_outputs; i += stretch->count, stretch++)
            memcpy(outputs + i, registers + stretch->first, stretch->count * sizeof(double));
        return isfinite(sx_vector_peak(tape->n_outputs, outputs));
    }
    for (size_t i = 0; i < tape->n_outputs; i++) {
        outputs[i] = registers[tape->schedule.outputs[i]];
        finite &= isfinite(outputs[i]);
    }
    return finite;
}

/* The tape's native code. If two threads make it at once, the first to finish has its way. */
static const SxNative *share_native(SxTape *tape)
{
    bool wide = tape->inputs[SX_INPUT_STATE].count >= SX_VECTOR_BLOCK && tape->schedule.bundles;
    SxNative *made = tape->native, *other = NULL;

    if (made)
        return made;
    made = sx_native_new(tape, tape->schedule.program, wide ? SX_NATIVE_IN_PLACE : SX_NATIVE_POINT);
    if (!made)
        tape->patience = SIZE_MAX; /* or every later machine would try again */
    else if (!atomic_compare_exchange_strong(&tape->native, &other, made))
        sx_native_free(made);
    return tape->native;
}

/* By whatever means there are. False if an output is not finite. */
G_GNUC_NO_INLINE static bool evaluate_somehow(SxMachine *machine, double t, const double *state,
                                              double *outputs)
{
    const SxTape *tape = machine->tape;
    double *registers = machine->registers;

    sx_machine_prepare(machine);
    if (!machine->native && machine->patience-- == 0)
        machine->native = share_native(machine->tape);
    if (machine->native && machine->native->form == SX_NATIVE_POINT)
        return machine->native->evaluate(machine, t, state, outputs);

    load_inputs(machine, SX_INPUT_STATE, state);
    if (tape->inputs[SX_INPUT_TIME].count)
        registers[tape->inputs[SX_INPUT_TIME].first] = t;
    if (machine->native)
        machine->native->evaluate(machine, t, state, outputs);
    else
        sx_machine_interpret(machine, tape->schedule.program, registers, NULL);
    return copy_outputs(tape, registers, outputs);
}

bool sx_machine_try(SxMachine *machine, double t, const double *state, double *outputs)
{
    const SxNative *native = machine->native;

    if (G_LIKELY(native && native->form == SX_NATIVE_POINT && !machine->stale))
        return native->evaluate(machine, t, state, outputs);
    return evaluate_somehow(machine, t, state, outputs);
}

void sx_machine_evaluate(SxMachine *machine, double t, const double *state, double *outputs)
{
    if (G_UNLIKELY(!sx_machine_try(machine, t, state, outputs)))
        sx_machine_take_limits(machine, outputs);
}
