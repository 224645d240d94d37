/* The variables are renumbered breadth first (Cuthill and McKee, 1969), which brings the entries of
 * a cable or a ring of cells close to the diagonal, and Gaussian elimination with partial pivoting
 * keeps to that band, a column at a time. A band as wide as the matrix is left to dense.c. GSL's
 * own goes through the BLAS, whose calls cost more than the arithmetic of a small model. */
#include "solve/band.h"

#include "solve/dense.h"

enum {
    BLOCK = 8 /* numbers in the widest vector */
};

struct SxBand {
    size_t n, count;
    const size_t *positions;
    size_t *places;      /* the new number of each variable */
    size_t below, above; /* how far the entries of J reach from the diagonal */

    SxFour *inverse;
    SxDense *dense;
    size_t stride; /* entry (i, j) is number j·stride + i + `below` + `above` */
    double *numbers, *work;
    size_t *slots;    /* of the entries of J among the numbers */
    size_t *pivots;   /* for each row, the one exchanged with it */
    size_t *tops;     /* for each column, the first row in which it is not zero */
    bool tridiagonal; /* and so are the factors, since no rows were exchanged */
};

/* The neighbours of variable i are `list[first[i]]` up to `list[first[i + 1]]`. */
typedef struct {
    size_t *first, *list;
} Neighbours;

static size_t position_of(const SxBand *band, size_t entry)
{
    return band->positions ? band->positions[entry] : entry;
}

static Neighbours list_neighbours(const SxBand *band)
{
    size_t n = band->n;
    Neighbours all = {g_new0(size_t, n + 2), g_new0(size_t, 2 * band->count + 1)};

    for (size_t k = 0; k < band->count; k++) {
        all.first[band->positions[k] / n + 2]++;
        all.first[band->positions[k] % n + 2]++;
    }
    for (size_t i = 0; i < n; i++)
        all.first[i + 2] += all.first[i + 1];
    for (size_t k = 0; k < band->count; k++) {
        size_t i = band->positions[k] / n, j = band->positions[k] % n;

        all.list[all.first[i + 1]++] = j;
        all.list[all.first[j + 1]++] = i;
    }
    return all;
}

/* Numbers what can be reached from `root`, from `first` on, and returns the next number. */
static size_t number_from(SxBand *band, Neighbours all, size_t root, size_t first, size_t *queue)
{
    size_t end = first;

    queue[band->places[root] = end++] = root;
    for (size_t next = first; next < end; next++)
        for (size_t k = all.first[queue[next]]; k < all.first[queue[next] + 1]; k++)
            if (band->places[all.list[k]] == SX_NONE)
                queue[band->places[all.list[k]] = end++] = all.list[k];
    return end;
}

/* Each connected part is numbered from its far end, which a first search finds. */
static void renumber(SxBand *band)
{
    Neighbours all = list_neighbours(band);
    g_autofree size_t *queue = g_new0(size_t, band->n);

    for (size_t i = 0; i < band->n; i++)
        band->places[i] = SX_NONE;
    for (size_t root = 0, first = 0; root < band->n; root++) {
        if (band->places[root] != SX_NONE)
            continue;

        size_t end = number_from(band, all, root, first, queue);
        for (size_t k = first; k < end; k++)
            band->places[queue[k]] = SX_NONE;
        first = number_from(band, all, queue[end - 1], first, queue);
    }
    g_free(all.first);
    g_free(all.list);
}

SxBand *sx_band_new(size_t n, const size_t *positions, size_t count)
{
    SxBand *band = g_new(SxBand, 1);
    size_t reach = positions ? 0 : n - 1;

    *band = (SxBand){n, positions ? count : n * n, positions, g_new0(size_t, n), reach, reach};
    for (size_t i = 0; i < n; i++)
        band->places[i] = i;
    if (positions)
        renumber(band);
    for (size_t k = 0; positions && k < count; k++) {
        size_t i = band->places[positions[k] / n], j = band->places[positions[k] % n];

        band->below = MAX(band->below, i - MIN(i, j));
        band->above = MAX(band->above, j - MIN(i, j));
    }

    /* An exchange of rows brings as much more above the diagonal as there is below. */
    band->stride = MIN(2 * band->below + band->above, n);
    if (band->stride >= SX_VECTOR_BLOCK)
        band->stride |= 1; /* or a row might fall into only a few sets of the cache */
    if (n <= 4)
        band->inverse = g_aligned_alloc0(1, sizeof(SxBlock), sizeof(SxFour));
    return band;
}

void sx_band_free(SxBand *band)
{
    if (!band)
        return;
    g_aligned_free(band->inverse);
    sx_dense_free(band->dense);
    g_free(band->places);
    g_free(band->numbers);
    g_free(band->work);
    g_free(band->slots);
    g_free(band->pivots);
    g_free(band->tops);
    g_free(band);
}

size_t sx_band_width(const SxBand *band)
{
    return MIN(band->stride + 1, band->n);
}

const SxFour *sx_band_inverse(const SxBand *band)
{
    return band->inverse;
}

static inline double *column_of(const SxBand *band, size_t j)
{
    return band->numbers + j * band->stride + band->below + band->above;
}

static size_t count_numbers(const SxBand *band)
{
    return band->n * (band->stride + 1) + band->below + band->above;
}

static void allocate(SxBand *band)
{
    size_t n = band->n;

    band->numbers = g_new(double, count_numbers(band));
    band->work = g_new(double, n);
    band->slots = g_new(size_t, band->count);
    band->pivots = g_new(size_t, n);
    band->tops = g_new(size_t, n);
    for (size_t k = 0; k < band->count; k++)
        band->slots[k] =
            (size_t)(column_of(band, band->places[position_of(band, k) % n]) - band->numbers) +
            band->places[position_of(band, k) / n];
}

static inline double scaled(double c, double entry)
{
    return isfinite(entry) ? -c * entry : 0;
}

/* x −= factor·y, where the whole blocks become vector instructions. */
G_ALWAYS_INLINE static inline void subtract_multiple(size_t count, double *restrict x,
                                                     double factor, const double *restrict y)
{
    size_t whole = count / BLOCK * BLOCK;

    for (size_t i = 0; i < whole; i++)
        x[i] -= factor * y[i];
    for (size_t i = whole; i < count; i++)
        x[i] -= factor * y[i];
}

static inline double exchange(double *x, size_t k, size_t pivot)
{
    double held = x[pivot];

    x[pivot] = x[k];
    return x[k] = held;
}

/* Clears column k below the diagonal. What is left there is divided by the pivot, whose place its
 * reciprocal takes. Columns from `end` on have nothing in the rows so far. */
G_ALWAYS_INLINE static inline bool eliminate(SxBand *band, size_t k, size_t *end)
{
    size_t last = MIN(k + band->below, band->n - 1), pivot = k;
    double *column = column_of(band, k);

    for (size_t i = k + 1; i <= last; i++)
        if (fabs(column[i]) > fabs(column[pivot]))
            pivot = i;
    band->pivots[k] = pivot;
    band->tridiagonal &= pivot == k;
    *end = CLAMP(pivot + band->above + 1, *end, band->n);

    double reciprocal = 1 / (pivot == k ? column[k] : exchange(column, k, pivot));
    for (size_t i = band->tops[k]; i <= last; i++)
        column[i] *= reciprocal;
    column[k] = reciprocal;

    for (size_t j = k + 1; j < *end; j++) {
        double *other = column_of(band, j), factor = exchange(other, k, pivot);

        if (factor != 0) {
            band->tops[j] = MIN(band->tops[j], k);
            subtract_multiple(last - k, other + k + 1, factor, column + k + 1);
        }
    }
    return isfinite(reciprocal);
}

SX_CLONED static bool factorise_band(SxBand *band, double c, const double *entries)
{
    if (!band->numbers)
        allocate(band);
    memset(band->numbers, 0, count_numbers(band) * sizeof(double));
    for (size_t k = 0; k < band->count; k++)
        band->numbers[band->slots[k]] = scaled(c, entries[k]);
    for (size_t j = 0; j < band->n; j++) {
        column_of(band, j)[j] += 1;
        band->tops[j] = j;
    }
    band->tridiagonal = band->below == 1 && band->above == 1;
    for (size_t k = 0, end = 0; k < band->n; k++)
        if (!eliminate(band, k, &end))
            return false;
    return true;
}

/* Takes cJ from a whole matrix, whose columns are filled up to a multiple of four. */
static void subtract_entries(SxBand *band, double c, const double *entries, double *numbers)
{
    if (!band->slots) {
        size_t n = band->n, height = (n + 3) / 4 * 4;

        band->slots = g_new(size_t, band->count);
        for (size_t k = 0; k < band->count; k++)
            band->slots[k] = position_of(band, k) % n * height + position_of(band, k) / n;
    }
    for (size_t k = 0; k < band->count; k++)
        numbers[band->slots[k]] += scaled(c, entries[k]);
}

static bool invert_block(SxBand *band, double c, const double *entries)
{
    memcpy(band->inverse, sx_identity_block, sizeof(SxBlock));
    subtract_entries(band, c, entries, (double *)band->inverse);
    return sx_block_invert(band->n, band->inverse);
}

static bool factorise_dense(SxBand *band, double c, const double *entries)
{
    if (!band->dense)
        band->dense = sx_dense_new(band->n);
    subtract_entries(band, c, entries, sx_dense_reset(band->dense));
    return sx_dense_factorise(band->dense);
}

bool sx_band_factorise(SxBand *band, double c, const double *entries)
{
    if (band->inverse)
        return invert_block(band, c, entries);
    return sx_band_width(band) == band->n ? factorise_dense(band, c, entries)
                                          : factorise_band(band, c, entries);
}

/* In both sweeps each unknown waits for the one before it, which is therefore kept out of memory.
 */
G_ALWAYS_INLINE static inline void substitute_forwards(const SxBand *band, double *x)
{
    double value = x[0];

    for (size_t k = 0; k + 1 < band->n; k++) {
        size_t count = MIN(band->below, band->n - 1 - k);
        const double *column = column_of(band, k);

        x[k] = value;
        if (band->pivots[k] != k)
            value = exchange(x, k, band->pivots[k]);
        if (count > 1)
            subtract_multiple(count - 1, x + k + 2, value, column + k + 2);
        value = x[k + 1] - (count ? column[k + 1] * value : 0);
    }
    x[band->n - 1] = value;
}

G_ALWAYS_INLINE static inline void substitute_backwards(const SxBand *band, double *x)
{
    double value = x[band->n - 1];

    for (size_t j = band->n - 1; j > 0; j--) {
        size_t top = band->tops[j];
        const double *column = column_of(band, j);

        x[j] = value * column[j];
        if (top + 1 < j)
            subtract_multiple(j - 1 - top, x + top, value, column + top);
        value = x[j - 1] - (top < j ? column[j - 1] * value : 0);
    }
    x[0] = value * column_of(band, 0)[0];
}

/* x[k + 1] −= factors[k]·x[k] for each k in turn, where the numbers lie `step` apart and
 * the factors `pitch`. Every other one is found from the one before the last, to halve the wait. */
static inline void sweep(size_t count, double *x, ptrdiff_t step, const double *factors,
                         ptrdiff_t pitch)
{
    double value = *x;

    for (; count > 2; count -= 2, x += 2 * step, factors += 2 * pitch) {
        double near = factors[0], far = factors[pitch], between = x[step];

        x[step] = between - near * value;
        x[2 * step] = value = (x[2 * step] - far * between) + far * near * value;
    }
    if (count == 2)
        x[step] -= *factors * value;
}

static void solve_tridiagonal(const SxBand *band, double *x, double *b)
{
    size_t n = band->n;
    ptrdiff_t diagonal = (ptrdiff_t)band->stride + 1;

    sweep(n, x, 1, column_of(band, 0) + 1, diagonal);
    sweep(n, x + n - 1, -1, column_of(band, n - 1) + n - 2, -diagonal);
    for (size_t i = 0; i < n; i++)
        b[i] = x[band->places[i]] * column_of(band, band->places[i])[band->places[i]];
}

SX_CLONED static void solve_band(const SxBand *band, double *b)
{
    double *x = band->work;

    for (size_t i = 0; i < band->n; i++)
        x[band->places[i]] = b[i];
    if (band->tridiagonal) {
        solve_tridiagonal(band, x, b);
        return;
    }
    substitute_forwards(band, x);
    substitute_backwards(band, x);
    for (size_t i = 0; i < band->n; i++)
        b[i] = x[band->places[i]];
}

void sx_band_solve(const SxBand *band, SxFour *b)
{
    if (band->inverse)
        *b = SX_BLOCK_PRODUCT(band->inverse, 1, *b);
    else if (band->dense)
        sx_dense_solve(band->dense, b);
    else
        solve_band(band, (double *)b);
}
