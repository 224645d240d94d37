#include "solve/block.h"

static inline void exchange(SxFour *a, SxFour *b)
{
    SxFour held = *a;

    *a = *b;
    *b = held;
}

/* By Gauss and Jordan's method on the columns: what turns the block into the identity turns the
 * identity into the inverse. With the loops unrolled, both stay in registers. */
SX_CLONED bool sx_block_invert(size_t n, SxBlock block)
{
    SxBlock from, to;
    bool regular = true;

#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) {
        from[j] = block[j];
        to[j] = sx_identity_block[j];
    }
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        if (k == n)
            break;
#pragma GCC unroll 3
        for (size_t j = k + 1; j < 4; j++) {
            if (fabs(from[j][k]) > fabs(from[k][k])) {
                exchange(&from[j], &from[k]);
                exchange(&to[j], &to[k]);
            }
        }

        double reciprocal = 1 / from[k][k];
        regular &= isfinite(reciprocal);
        from[k] *= reciprocal;
        to[k] *= reciprocal;
#pragma GCC unroll 4
        for (size_t j = 0; j < 4; j++) {
            if (j != k) {
                to[j] -= from[j][k] * to[k];
                from[j] -= from[j][k] * from[k];
            }
        }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++)
        block[j] = to[j];
    return regular;
}
