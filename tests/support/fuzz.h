/* A small mutating fuzzer, which needs no special compiler.
 *
 * As a test it tries a fixed number of inputs, always the same ones. For a long run, build with the
 * sanitizers and set SX_FUZZ_SECONDS. Each input is then written to fuzz-input before it is tried,
 * so that the one that crashed is left there, and SX_FUZZ_SEED chooses the sequence. */
#pragma once

#include "base/base.h"

typedef struct {
    GPtrArray *samples;       /* texts to start from; inputs that are accepted join them */
    const char *const *words; /* to insert; NULL-terminated */
    /* Another way to mutate a sample, used for most inputs if it is not NULL. */
    void (*reshape)(GString *input, GRand *random);
    /* Whether the input was accepted. Anything worse fails the test. */
    bool (*try)(const GString *input);
    unsigned count; /* of inputs, as a test */
} SxFuzzer;

void sx_fuzz(const SxFuzzer *fuzzer);
