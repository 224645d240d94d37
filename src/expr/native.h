/* A program as the processor's own instructions.
 *
 * It gives the same bits as the interpreter, but for the payload of a NaN, so a run changes over
 * unnoticed once it has gone on for long enough to repay the translation. There is none but for
 * x86-64 with AVX, and none where the system forbids a program to make code. */
#pragma once

#include "expr/tape-private.h"

typedef enum {
    SX_NATIVE_IN_PLACE, /* runs on the machine's registers */
    SX_NATIVE_POINT,    /* also takes the time and the state, and delivers the outputs */
    SX_NATIVE_LOOP,     /* takes the turns of a loop */
} SxNativeForm;

struct SxNative {
    SxNativeForm form;
    union {
        void *code;
        /* False if an output that it delivered is not finite. */
        bool (*evaluate)(SxMachine *machine, double t, const double *state, double *outputs);
        /* Returns the line on which it stopped. */
        double *(*turn)(SxMachine *machine, const SxLines *lines);
    };
    size_t size;
};

/* How often to interpret a program first: `usual`, unless the environment has SEPARATRIX_NATIVE set
 * to "always" or "never". */
size_t sx_native_patience(size_t usual);

/* NULL if there can be none. The tape and the program must outlive it. */
SxNative *sx_native_new(const SxTape *tape, const SxInstruction *program, SxNativeForm form);
void sx_native_free(SxNative *native);
