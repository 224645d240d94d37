/* A circular convolution as three small matrix products, which vector instructions do several times
 * faster than GSL does a pair of FFTs.
 *
 * The ring is cut into strips of equal width, which are stacked as the rows of a matrix. The
 * weights from one strip to another depend only on how many strips apart they are, so a Fourier
 * transform down the columns decouples them: each frequency is left with one square block of
 * weights. With strips about √N wide, the transform, the blocks and the way back cost O(N^1.5)
 * together. */
#include "base/vectors.h"
#include "model/rate/fourier.h"
#include "model/rate/weights.h"

#include <complex.h>

/* A product is made in tiles of two rows by this many columns, which stay in registers. */
enum {
    TILE = 16
};

typedef struct {
    SxWeights weights;
    size_t width, n_strips, n_frequencies;
    size_t n_used; /* strips, an even number; any others only pad the ring, and hold zeros */
    double total;  /* of the weights onto one unit */

    /* A frequency has two rows, or two columns: its real and its imaginary part. */
    double *forward, *inverse;
    double *diagonals; /* of the blocks, each of which has one weight all along a diagonal */
    double *strips, *spectrum, *parts;
} Strips;

/* Each number of `x` is loaded once for both. */
static inline void add_scaled(double *upper, double *lower, double above, double below,
                              const double *x)
{
#pragma GCC unroll 16
    for (size_t c = 0; c < TILE; c++) {
        double value = x[c];

        upper[c] += above * value;
        lower[c] += below * value;
    }
}

static inline void store(double *to, const double *from)
{
#pragma GCC unroll 16
    for (size_t c = 0; c < TILE; c++)
        to[c] = from[c];
}

/* product = a·b, for an even number of rows and whole tiles of columns. The rows of b lie `pitch`
 * apart. */
SX_CLONED static void multiply(double *restrict product, const double *a, const double *b,
                               ptrdiff_t pitch, size_t rows, size_t inner, size_t columns)
{
    for (size_t i = 0; i < rows; i += 2) {
        for (size_t j = 0; j < columns; j += TILE) {
            double upper[TILE] = {0}, lower[TILE] = {0};

#pragma GCC unroll 2
            for (size_t k = 0; k < inner; k++)
                add_scaled(upper, lower, a[i * inner + k], a[(i + 1) * inner + k],
                           b + (ptrdiff_t)k * pitch + j);
            store(product + i * columns + j, upper);
            store(product + (i + 1) * columns + j, lower);
        }
    }
}

/* Makes complex numbers of the four real products: re·re, re·im, im·re and im·im. */
SX_CLONED static void gather(double *restrict out, const double *restrict parts, size_t width)
{
    size_t whole = width / TILE * TILE;

    for (size_t j = 0; j < whole; j++)
        out[j] = parts[j] - parts[3 * width + j];
    for (size_t j = 0; j < whole; j++)
        out[width + j] = parts[width + j] + parts[2 * width + j];
}

static void apply(SxWeights *weights, double t, const double *in, double *out)
{
    Strips *self = (Strips *)weights;
    size_t n = weights->size, width = self->width, rows = 2 * self->n_frequencies;

    /* With one unit's value taken from all, activity that is uniform stays exactly so. */
    sx_vector_shift(n, self->strips, in, -in[0]);
    memset(self->strips + n, 0, (self->n_used * width - n) * sizeof(double));

    multiply(self->spectrum, self->forward, self->strips, (ptrdiff_t)width, rows, self->n_used,
             width);
    for (size_t row = 0; row < rows; row += 2) {
        double *frequency = self->spectrum + row * width;

        for (size_t part = 0; part < 2; part++)
            multiply(self->parts + 2 * part * width, frequency,
                     self->diagonals + (2 * (row + part) + 1) * width, -1, 2, width, width);
        gather(frequency, self->parts, width);
    }
    multiply(self->strips, self->inverse, self->spectrum, (ptrdiff_t)width, self->n_used, rows,
             width);
    sx_vector_shift(n, out, self->strips, self->total * in[0]);
}

static void free_strips(SxWeights *weights)
{
    Strips *self = (Strips *)weights;

    g_aligned_free(self->forward);
    g_aligned_free(self->inverse);
    g_aligned_free(self->diagonals);
    g_aligned_free(self->strips);
    g_aligned_free(self->spectrum);
    g_aligned_free(self->parts);
    g_free(self);
}

static void fill_transforms(Strips *self)
{
    size_t count = self->n_strips, rows = 2 * self->n_frequencies;

    for (size_t f = 0; f < self->n_frequencies; f++) {
        double scale = sx_fourier_scale(count, f);

        for (size_t strip = 0; strip < count; strip++) {
            double complex wave =
                cexp(-I * (2 * G_PI * (double)(f * strip % count) / (double)count));

            self->forward[2 * f * count + strip] = creal(wave);
            self->forward[(2 * f + 1) * count + strip] = cimag(wave);
            self->inverse[strip * rows + 2 * f] = scale * creal(wave);
            self->inverse[strip * rows + 2 * f + 1] = scale * cimag(wave);
        }
    }
}

/* Each diagonal of a block is the transform of the weights at one offset within the strips. */
static void fill_diagonals(Strips *self, const double *kernel)
{
    size_t width = self->width, count = self->n_strips, length = count * width;
    size_t rows = 2 * self->n_frequencies;
    g_autofree double *offsets = g_new(double, 2 * length);

    for (size_t strip = 0; strip < count; strip++)
        for (size_t j = 0; j < 2 * width; j++)
            offsets[2 * strip * width + j] = kernel[(length + strip * width + j - width) % length];
    multiply(self->diagonals, self->forward, offsets, 2 * (ptrdiff_t)width, rows, count, 2 * width);
}

static size_t choose_width(size_t length)
{
    return length < (size_t)4 * TILE * TILE ? TILE : 2 * TILE;
}

size_t sx_strips_length(size_t least)
{
    size_t pair = 2 * choose_width(least);

    return (least + pair - 1) / pair * pair;
}

SxWeights *sx_weights_new_strips(const double *kernel, size_t length, size_t size)
{
    static const SxWeightsForm form = {apply, free_strips};
    Strips *self = g_new(Strips, 1);
    size_t width = choose_width(length), count = length / width, rows = count + 2;

    *self = (Strips){
        .weights = {&form, size},
        .width = width,
        .n_strips = count,
        .n_used = (size + 2 * width - 1) / (2 * width) * 2,
        .n_frequencies = rows / 2,
        .forward = sx_vector_new(rows * count),
        .inverse = sx_vector_new(count * rows),
        .diagonals = sx_vector_new(rows * 2 * width),
        .strips = sx_vector_new(count * width),
        .spectrum = sx_vector_new(rows * width),
        .parts = sx_vector_new(4 * width),
    };
    for (size_t d = 0; d < size; d++)
        self->total += kernel[d];
    fill_transforms(self);
    fill_diagonals(self, kernel);
    for (size_t row = 1; row < rows; row++)
        memmove(self->forward + row * self->n_used, self->forward + row * count,
                self->n_used * sizeof(double));
    return &self->weights;
}
