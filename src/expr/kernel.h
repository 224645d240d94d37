/* The vector interpreters. */
#pragma once

#include "expr/lanes.h"
#include "expr/tape-private.h"

/* One register: a value for each lane. */
typedef struct {
    _Alignas(64) double lane[SX_LANES];
} SxRegister;

/* A value for each point if it `moves`, and else one for all. */
typedef struct {
    const double *values;
    bool moves;
} SxOperand;

struct SxKernel {
    /* Runs the tape's prelude or body on at least `count` lanes. */
    void (*run)(const SxTape *tape, const SxInstruction *program, uint64_t seed,
                SxRegister *registers, size_t count);
    uint32_t (*beyond)(const SxTape *tape, const SxRegister *registers, size_t count, double bound);
    /* Runs bundles on a machine's registers. */
    void (*run_bundles)(const SxBundle *bundles, size_t count, const uint32_t *indices,
                        double *registers);
    /* Runs the body on `count` points, with an operand for each register. */
    void (*run_columns)(const SxTape *tape, uint64_t seed, const SxOperand *operands, size_t count);
    /* Copies out `count` values. False if any is not finite. */
    bool (*deliver)(SxOperand from, size_t count, double *to);
};

/* Carries out an SX_CODE_BUNDLES. */
static inline void sx_schedule_run_bundles(const SxSchedule *schedule, const SxInstruction *at,
                                           double *registers)
{
    schedule->kernel->run_bundles(schedule->bundles + at->b, at->count, schedule->indices,
                                  registers);
}

extern const SxKernel sx_kernel_portable, sx_kernel_avx2, sx_kernel_avx512;
