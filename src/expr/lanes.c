#include "expr/kernel.h"

#ifdef SX_HAVE_X86_KERNELS
#include <sys/platform/x86.h>
#endif

struct SxLanes {
    SxTape *tape;
    const SxKernel *kernel;
    SxRegister *registers;
    uint64_t seed;
    bool stale; /* the prelude must run again */
};

/* glibc is asked, so that its tunables can mask a feature here and in libmvec alike. */
const SxKernel *sx_kernel_get(size_t n)
{
#ifdef SX_HAVE_X86_KERNELS
    if (CPU_FEATURE_ACTIVE(AVX512F) && CPU_FEATURE_ACTIVE(AVX512DQ) && n-- == 0)
        return &sx_kernel_avx512;
    if (CPU_FEATURE_ACTIVE(AVX2) && n-- == 0)
        return &sx_kernel_avx2;
#endif
    return n == 0 ? &sx_kernel_portable : NULL;
}

static void fill(SxRegister *target, double value)
{
    for (size_t k = 0; k < SX_LANES; k++)
        target->lane[k] = value;
}

SxLanes *sx_lanes_new(const SxTape *tape, const SxKernel *kernel)
{
    g_autoptr(SxMachine) machine = sx_machine_new(tape);
    SxLanes *lanes = g_new0(SxLanes, 1);

    lanes->tape = sx_tape_ref(tape);
    lanes->kernel = kernel ? kernel : sx_kernel_get(0);
    lanes->registers =
        g_aligned_alloc0(tape->n_registers, sizeof(SxRegister), _Alignof(SxRegister));
    sx_lanes_imitate(lanes, machine);
    return lanes;
}

void sx_lanes_free(SxLanes *lanes)
{
    if (!lanes)
        return;
    sx_tape_unref(lanes->tape);
    g_aligned_free(lanes->registers);
    g_free(lanes);
}

void sx_lanes_imitate(SxLanes *lanes, const SxMachine *machine)
{
    for (size_t i = 0; i < lanes->tape->n_given; i++)
        fill(&lanes->registers[i], machine->registers[i]);
    lanes->seed = machine->seed;
    lanes->stale = true;
}

void sx_lanes_set_all(SxLanes *lanes, SxInputKind kind, const double *values)
{
    SxInputs inputs = lanes->tape->inputs[kind];

    for (size_t i = 0; i < inputs.count; i++)
        fill(&lanes->registers[inputs.first + i], values[inputs.indices[i]]);
    lanes->stale |= kind == SX_INPUT_PARAMETER || kind == SX_INPUT_STEP;
}

void sx_lanes_set(SxLanes *lanes, SxInputKind kind, const double *const *values, size_t count)
{
    SxInputs inputs = lanes->tape->inputs[kind];

    for (size_t i = 0; i < inputs.count; i++)
        memcpy(&lanes->registers[inputs.first + i], values[inputs.indices[i]],
               count * sizeof(double));
    lanes->stale |= kind == SX_INPUT_PARAMETER || kind == SX_INPUT_STEP;
}

void sx_lanes_run(SxLanes *lanes, size_t count)
{
    const SxTape *tape = lanes->tape;

    if (lanes->stale)
        lanes->kernel->run(tape, tape->prelude, lanes->seed, lanes->registers, SX_LANES);
    lanes->stale = false;
    lanes->kernel->run(tape, tape->body, lanes->seed, lanes->registers, count);
}

uint32_t sx_lanes_beyond(const SxLanes *lanes, size_t count, double bound)
{
    uint64_t wanted = (UINT64_C(1) << count) - 1;

    return lanes->kernel->beyond(lanes->tape, lanes->registers, count, bound) & wanted;
}

const double *sx_lanes_output(const SxLanes *lanes, size_t output)
{
    return lanes->registers[lanes->tape->outputs[output]].lane;
}
