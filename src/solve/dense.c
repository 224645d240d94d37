/* Gaussian elimination with partial pivoting, a panel of four columns at a time.
 *
 * The triangles on the diagonal are then inverted. So substituting, and updating the columns after
 * a panel, are nothing but products of 4×4 blocks with vectors, in which no unknown waits for its
 * neighbour. */
#include "solve/dense.h"

#include "solve/block.h"

struct SxDense {
    size_t n_fours;
    SxFour *columns;
    SxBlock *lower, *upper; /* the inverses of each panel's triangles */
    size_t *rows;           /* which of the original ones each now is */
    SxFour *work;
};

SxDense *sx_dense_new(size_t n)
{
    SxDense *dense = g_new(SxDense, 1);
    size_t m = (n + 3) / 4;
    SxFour *fours = g_aligned_alloc0(m * (4 * m + 9), sizeof(SxFour), sizeof(SxFour));
    SxBlock *blocks = (SxBlock *)(fours + 4 * m * m);

    *dense = (SxDense){m, fours, blocks, blocks + m, g_new(size_t, 4 * m), blocks[2 * m]};
    return dense;
}

void sx_dense_free(SxDense *dense)
{
    if (!dense)
        return;
    g_aligned_free(dense->columns);
    g_free(dense->rows);
    g_free(dense);
}

static inline SxFour *column_of(const SxDense *dense, size_t j)
{
    return dense->columns + j * dense->n_fours;
}

static inline double *numbers_of(const SxDense *dense, size_t j)
{
    return (double *)column_of(dense, j);
}

double *sx_dense_reset(SxDense *dense)
{
    size_t size = 4 * dense->n_fours;

    memset(dense->columns, 0, size * size * sizeof(double));
    for (size_t j = 0; j < size; j++) {
        numbers_of(dense, j)[j] = 1;
        dense->rows[j] = j;
    }
    return numbers_of(dense, 0);
}

/* Solves for a panel's four unknowns, and takes their share from the fours `first` to `end`. */
G_ALWAYS_INLINE static inline void substitute(const SxDense *dense, size_t panel,
                                              const SxBlock inverse, size_t first, size_t end,
                                              SxFour *restrict x)
{
    const SxFour *columns = column_of(dense, 4 * panel);
    SxFour solved = SX_BLOCK_PRODUCT(inverse, 1, x[panel]);

    x[panel] = solved;
    for (size_t i = first, pitch = dense->n_fours; i < end; i++)
        x[i] -= SX_BLOCK_PRODUCT(columns + i, pitch, solved);
}

static inline void exchange_rows(SxDense *dense, size_t a, size_t b)
{
    size_t row = dense->rows[a];

    dense->rows[a] = dense->rows[b];
    dense->rows[b] = row;
    for (size_t j = 0; j < 4 * dense->n_fours; j++) {
        double *column = numbers_of(dense, j), held = column[a];

        column[a] = column[b];
        column[b] = held;
    }
}

/* Clears column k below the diagonal, within its panel. The pivot gives way to its reciprocal. */
G_ALWAYS_INLINE static inline bool eliminate(SxDense *dense, size_t k)
{
    size_t panel = k / 4, beyond = 4 * panel + 4, pivot = k;
    double *column = numbers_of(dense, k);

    for (size_t i = k + 1; i < 4 * dense->n_fours; i++)
        if (fabs(column[i]) > fabs(column[pivot]))
            pivot = i;
    if (pivot != k)
        exchange_rows(dense, k, pivot);

    double reciprocal = column[k] = 1 / column[k];
    for (size_t i = k + 1; i < beyond; i++)
        column[i] *= reciprocal;
    for (size_t i = panel + 1; i < dense->n_fours; i++)
        column_of(dense, k)[i] *= reciprocal;

    for (size_t j = k + 1; j < beyond; j++) {
        double *other = numbers_of(dense, j), factor = other[k];

        for (size_t i = k + 1; i < beyond; i++)
            other[i] -= factor * column[i];
        for (size_t i = panel + 1; i < dense->n_fours; i++)
            column_of(dense, j)[i] -= factor * column_of(dense, k)[i];
    }
    return isfinite(reciprocal);
}

/* Solves X·L = I from the last column, and X·U = I from the first. */
G_ALWAYS_INLINE static inline void invert_triangles(SxDense *dense, size_t panel)
{
    SxFour *lower = dense->lower[panel], *upper = dense->upper[panel];

#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) {
        const double *of_upper = numbers_of(dense, 4 * panel + j) + 4 * panel;
        const double *of_lower = numbers_of(dense, 4 * panel + 3 - j) + 4 * panel;
        SxFour rising = sx_identity_block[j], falling = sx_identity_block[3 - j];

        for (size_t k = 0; k < j; k++) {
            rising -= of_upper[k] * upper[k];
            falling -= of_lower[3 - k] * lower[3 - k];
        }
        upper[j] = of_upper[j] * rising;
        lower[3 - j] = falling;
    }
}

SX_CLONED bool sx_dense_factorise(SxDense *dense)
{
    for (size_t panel = 0, m = dense->n_fours; panel < m; panel++) {
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            if (!eliminate(dense, 4 * panel + k))
                return false;
        invert_triangles(dense, panel);
        for (size_t j = 4 * panel + 4; j < 4 * m; j++)
            substitute(dense, panel, dense->lower[panel], panel + 1, m, column_of(dense, j));
    }
    return true;
}

SX_CLONED void sx_dense_solve(const SxDense *dense, SxFour *b)
{
    const double *given = (const double *)b;
    size_t m = dense->n_fours;
    SxFour *x = dense->work;

    for (size_t i = 0; i < m; i++) {
        const size_t *rows = dense->rows + 4 * i;

        x[i] = (SxFour){given[rows[0]], given[rows[1]], given[rows[2]], given[rows[3]]};
    }
    for (size_t panel = 0; panel < m; panel++)
        substitute(dense, panel, dense->lower[panel], panel + 1, m, x);
    for (size_t panel = m; panel-- > 0;) {
        substitute(dense, panel, dense->upper[panel], 0, panel, x);
        b[panel] = x[panel];
    }
}
