/* Naming the state in which a recall ended. */
#pragma once

#include "model/pattern/picture.h"

typedef enum {
    SX_ENDING_STORED,
    SX_ENDING_INVERSE,
    SX_ENDING_MIXTURE, /* the majority vote of a few patterns or their inverses */
    SX_ENDING_SPURIOUS,
    SX_N_ENDINGS
} SxEndingKind;

enum {
    SX_MAX_MIXED = 5
};

typedef struct {
    SxEndingKind kind;
    size_t n_parts; /* 1 for a pattern or its inverse, 0 for a spurious state */
    struct {
        size_t pattern;
        bool inverted;
    } parts[SX_MAX_MIXED];
    size_t wrong; /* cells that differ from what is named: at most one in twenty */
} SxEnding;

/* `patterns` holds `count` patterns of `size` cells, one after another. */
SxEnding sx_ending_find(const SxCell *state, const SxCell *patterns, size_t count, size_t size);

/* An untranslated word for a kind of ending, to label a category. */
const char *sx_ending_word(SxEndingKind kind);

/* Such as "p", "−q", "p + q − A" or "spurious". The caller frees it. */
char *sx_ending_describe(const SxEnding *ending, char *const *names);
