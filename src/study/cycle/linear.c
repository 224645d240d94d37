#include "study/cycle/linear.h"

#include "base/random.h"

#include <gsl/gsl_eigen.h>

double sx_vector_distance(size_t n, const double *a, const double *b)
{
    double sum = 0;

    for (size_t i = 0; i < n; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(sum);
}

bool sx_vector_is_finite(size_t n, const double *a)
{
    for (size_t i = 0; i < n; i++)
        if (!isfinite(a[i]))
            return false;
    return true;
}

bool sx_vector_normalize(size_t n, double *a)
{
    double length = sx_vector_length(n, a);

    if (!isnormal(length))
        return false;
    sx_vector_scale(n, a, 1 / length);
    return true;
}

void sx_vector_scatter(size_t n, double *a, uint64_t key)
{
    for (size_t i = 0; i < n; i++)
        a[i] = 2 * sx_random_uniform(key, i) - 1;
}

void sx_matrix_multiply(size_t rows, size_t inner, size_t columns, const double *a, const double *b,
                        double *product)
{
    memset(product, 0, rows * columns * sizeof *product);
    for (size_t i = 0; i < rows; i++)
        for (size_t k = 0; k < inner; k++)
            sx_vector_add(columns, product + i * columns, a[i * inner + k], b + k * columns);
}

/* Brings the largest entry of column k to the diagonal. Whether that took an exchange. */
static bool pivot(size_t n, size_t width, double *augmented, size_t k)
{
    double *row = augmented + k * width, *best = row;

    for (size_t i = k + 1; i < n; i++)
        if (fabs(augmented[i * width + k]) > fabs(best[k]))
            best = augmented + i * width;
    for (size_t j = k; best != row && j < width; j++) {
        double kept = row[j];
        row[j] = best[j];
        best[j] = kept;
    }
    return best != row;
}

/* Divides row k by its pivot and takes it from those below, passing over zeros. `filled` is room
 * for the numbers of its other columns. */
static void eliminate(size_t n, size_t width, double *augmented, size_t k, size_t *filled)
{
    double *row = augmented + k * width, inverse = 1 / row[k];
    size_t count = 0;

    for (size_t j = k + 1; j < width; j++) {
        if (row[j] != 0) {
            row[j] *= inverse;
            filled[count++] = j;
        }
    }
    for (double *other = row + width; other < augmented + n * width; other += width) {
        double factor = other[k];
        for (size_t i = 0; factor != 0 && i < count; i++)
            other[filled[i]] -= factor * row[filled[i]];
    }
}

/* Not GSL's LU, which cannot profit from the zeros that make up most of a cycle's equations. */
int sx_matrix_solve(size_t n, size_t width, double *augmented)
{
    g_autofree size_t *filled = g_new(size_t, width);
    int sign = 1;

    for (size_t k = 0; k < n; k++) {
        double *row = augmented + k * width;
        if (pivot(n, width, augmented, k) != (row[k] < 0))
            sign = -sign;
        if (!isnormal(row[k]))
            return 0;
        eliminate(n, width, augmented, k, filled);
    }
    for (size_t k = n; k-- > 0;) {
        double *row = augmented + k * width;
        for (size_t j = k + 1; j < n; j++)
            if (row[j] != 0)
                sx_vector_add(width - n, row + n, -row[j], augmented + j * width + n);
        if (!sx_vector_is_finite(width - n, row + n))
            return 0;
    }
    return sign;
}

static int by_falling(double a, double b)
{
    return (a < b) - (a > b);
}

static int by_real_part(const void *left, const void *right)
{
    double complex a = *(const double complex *)left, b = *(const double complex *)right;
    int order = by_falling(creal(a), creal(b));

    return order ? order : by_falling(cimag(a), cimag(b));
}

static int by_modulus(const void *left, const void *right)
{
    int order =
        by_falling(cabs(*(const double complex *)left), cabs(*(const double complex *)right));

    return order ? order : by_real_part(left, right);
}

bool sx_matrix_eigenvalues(size_t n, const double *matrix, bool by_size, double complex *values)
{
    if (n == 0 || !sx_vector_is_finite(n * n, matrix))
        return n == 0;

    g_autofree double *copy = g_memdup2(matrix, n * n * sizeof *matrix);
    gsl_matrix_view view = gsl_matrix_view_array(copy, n, n);
    gsl_vector_complex_view found = gsl_vector_complex_view_array((double *)values, n);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(n);

    gsl_eigen_nonsymm_params(0, 1, workspace);
    int status = gsl_eigen_nonsymm(&view.matrix, &found.vector, workspace);
    gsl_eigen_nonsymm_free(workspace);
    if (status != GSL_SUCCESS)
        return false;
    qsort(values, n, sizeof *values, by_size ? by_modulus : by_real_part);
    return true;
}
