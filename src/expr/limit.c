/* The limit of an output at a point where it is 0/0.
 *
 * The output is sampled at ±h and ±2h along a line through the point and extrapolated to 0. At a
 * pole or a jump the two sides do not close in, or a second line gives another answer; the output
 * is then left as it was. */
#include "expr/tape-private.h"

/* h, relative to each input. */
#define REACH 0x1p-13

/* How well limits must agree: relative to the samples, and absolutely. */
#define AGREEMENT 1e-6
#define NEGLIGIBLE 1e-10

typedef struct {
    double at[2][2]; /* by distance, then by side */
} Samples;

static void displace(const SxMachine *machine, SxInputKind kind, unsigned line, double distance,
                     double *registers)
{
    SxInputs inputs = machine->tape->inputs[kind];

    for (size_t i = inputs.first; i < inputs.first + inputs.count; i++) {
        /* Slopes with no simple ratios, so that no difference of inputs stays constant. */
        double slope = 1 + fmod((double)i * (line ? G_SQRT2 : G_PI), 1) + line;
        double x = machine->registers[i];

        registers[i] = x + distance * slope * REACH * (x != 0 ? fabs(x) : 1);
    }
}

/* False as soon as it is clear that no output can be mended. */
static bool sample(const SxMachine *machine, bool with_parameters, unsigned line,
                   const double *outputs, Samples *samples)
{
    const SxTape *tape = machine->tape;
    g_autofree double *registers = g_new(double, tape->n_registers);

    memcpy(registers, machine->registers, tape->n_kept * sizeof(double));
    for (unsigned k = 0; k < 4; k++) {
        unsigned far = k / 2, side = k % 2;
        double distance = (side ? 1.0 : -1.0) * (far + 1);
        bool hopeful = false;

        displace(machine, SX_INPUT_STATE, line, distance, registers);
        displace(machine, SX_INPUT_TIME, line, distance, registers);
        if (with_parameters) {
            displace(machine, SX_INPUT_PARAMETER, line, distance, registers);
            sx_machine_interpret(machine, tape->prelude, registers, NULL);
        }
        sx_machine_interpret(machine, tape->body, registers, NULL);
        for (size_t j = 0; j < tape->n_outputs; j++) {
            samples[j].at[far][side] = registers[tape->outputs[j]];
            hopeful |= !isfinite(outputs[j]) && isfinite(registers[tape->outputs[j]]);
        }
        if (!hopeful)
            return false;
    }
    return true;
}

static double tolerance(const Samples *samples)
{
    return AGREEMENT * (fabs(samples->at[1][0]) + fabs(samples->at[1][1])) + NEGLIGIBLE;
}

/* Richardson's extrapolation, or NaN if the gap between the two sides does not shrink with h. */
static double extrapolate(const Samples *samples)
{
    const double *near = samples->at[0], *far = samples->at[1];

    if (!(fabs(near[1] - near[0]) <= 0.6 * fabs(far[1] - far[0]) + tolerance(samples)))
        return NAN;
    return (4 * (near[0] + near[1]) - (far[0] + far[1])) / 6;
}

static void take_limits(const SxMachine *machine, bool with_parameters, double *outputs)
{
    size_t n = machine->tape->n_outputs;
    g_autofree Samples *first = g_new(Samples, 2 * n);
    Samples *second = first + n;

    if (!sample(machine, with_parameters, 0, outputs, first) ||
        !sample(machine, with_parameters, 1, outputs, second))
        return;
    for (size_t j = 0; j < n; j++) {
        double limit = extrapolate(&first[j]);

        if (!isfinite(outputs[j]) && isfinite(limit) &&
            fabs(limit - extrapolate(&second[j])) <= tolerance(&first[j]))
            outputs[j] = limit;
    }
}

void sx_machine_take_limits(SxMachine *machine, double *outputs)
{
    take_limits(machine, false, outputs);
    if (machine->tape->inputs[SX_INPUT_PARAMETER].count)
        take_limits(machine, true, outputs);
}
