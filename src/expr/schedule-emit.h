/* What writes out a schedule: schedule-emit.c, and schedule-bundles.c for its vector instructions.
 */
#pragma once

#include "expr/kernel.h"
#include "expr/schedule-private.h"

/* Registers that are handed on when nothing more is to be read from any of them. */
typedef struct {
    uint32_t first, size, uses;
} SxRegisterBlock;

typedef struct {
    SxAgenda *agenda;
    uint32_t *homes;         /* the register of each value */
    uint32_t *owners;        /* the item that has the block of each item */
    SxRegisterBlock *blocks; /* by that item */
    GHashTable *vacant;      /* size → GArray of first registers */
    GHashTable *powers;      /* the register of an exponent → the first of its SxPowers */
    uint32_t n_registers;
    GArray *program, *bundles, *spreads, *indices;
} SxEmitter;

static inline uint32_t sx_whole_vectors(uint32_t count)
{
    return (count + SX_WIDEST - 1) / SX_WIDEST * SX_WIDEST;
}

/* Registers after all those so far; or vacant ones, if there are such. */
SxRegisterBlock sx_emitter_extend(SxEmitter *self, uint32_t size);
SxRegisterBlock sx_emitter_allocate(SxEmitter *self, uint32_t size);
void sx_emitter_vacate(SxEmitter *self, SxRegisterBlock block);

/* Gives neighbouring registers to some items, and returns the first. */
uint32_t sx_emitter_settle(SxEmitter *self, const uint32_t *members, uint32_t count, uint32_t size);

/* The register of an operand, whose block falls vacant if this was its last use. */
uint32_t sx_emitter_use(SxEmitter *self, uint32_t value);

/* Returns its position in the program. */
unsigned sx_emitter_append(SxEmitter *self, SxInstruction instruction);

void sx_emitter_write_sums(SxEmitter *self, SxSums sums);
