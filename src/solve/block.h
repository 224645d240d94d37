/* Matrices of 4×4, which are all that a small model needs and the pieces of a large one's. */
#pragma once

#include "base/vectors.h"

/* By columns. */
typedef SxFour SxBlock[4];

static const SxBlock sx_identity_block = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};

/* Its product with four numbers, where the columns lie `pitch` apart. */
#define SX_BLOCK_PRODUCT(block, pitch, x)              \
    (((block)[0] * (x)[0] + (block)[pitch] * (x)[1]) + \
     ((block)[(size_t)2 * (pitch)] * (x)[2] + (block)[(size_t)3 * (pitch)] * (x)[3]))

/* Inverts a block that is the identity beyond its first n rows and columns. False if it is
 * singular. */
bool sx_block_invert(size_t n, SxBlock block);
