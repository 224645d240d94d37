/* Normal draws by Marsaglia and Tsang's ziggurat (2000), from a SplitMix64 counter.
 *
 * The area under the bell is cut into layers of equal area, and nearly every point of a layer lies
 * under the one above. GSL's, with its calls for each word, is half of a noisy step. */
#pragma once

#include "base/random.h"

enum {
    SX_LAYERS = 256
};

/* Layer k reaches out to `edges[k]`, from `heights[k]` up to the next. The first has the tail. */
typedef struct {
    double edges[SX_LAYERS + 1], heights[SX_LAYERS + 1];
} SxZiggurat;

/* For g_free(). */
SxZiggurat *sx_ziggurat_new(void);

/* What becomes of a point `x` of a layer that may lie outside the bell. `key` gives further draws.
 */
double sx_ziggurat_settle(const SxZiggurat *ziggurat, unsigned layer, double x, uint64_t key);

/* A draw from N(0,1) that is a pure function of 64 random bits. */
static inline double sx_ziggurat_draw(const SxZiggurat *ziggurat, uint64_t bits)
{
    unsigned layer = bits % SX_LAYERS;
    double x = ((double)(int64_t)(bits >> 11) - (0x1p52 - 0.5)) * 0x1p-52 * ziggurat->edges[layer];

    return G_LIKELY(fabs(x) < ziggurat->edges[layer + 1])
               ? x
               : sx_ziggurat_settle(ziggurat, layer, x, bits);
}
