/* The derivative of a Poincaré map, by central differences along the vectors of Arnoldi's method
 * (Sánchez, Net, García-Archilla and Simó, 2004). A small model's Krylov space is its whole
 * section. In a large one, most directions contract within a turn and need not be known. */
#include "study/cycle/linear.h"
#include "study/cycle/section.h"

enum {
    MAX_RANK = 12
};

void sx_return_map_free(SxReturnMap *map)
{
    if (!map)
        return;
    g_free(map->basis);
    g_free(map->matrix);
    g_free(map->delay);
    g_free(map);
}

/* Makes vector k of the basis from what it holds, or from anything if that adds nothing new. */
static void orthonormalize(SxReturnMap *map, const SxSection *section, size_t k)
{
    size_t n = section->n;
    double *vector = map->basis + k * n;

    for (uint64_t attempt = 0; attempt < 4; attempt++) {
        sx_vector_normalize(n, vector);
        for (size_t j = 0; j < 2 * (k + 1); j++) {
            size_t which = j % (k + 1);
            const double *other = which < k ? map->basis + which * n : section->normal;
            sx_vector_add(n, vector, -sx_vector_dot(n, vector, other), other);
        }
        if (sx_vector_length(n, vector) > 1e-6)
            break;
        sx_vector_scatter(n, vector, 4 * k + attempt);
    }
    sx_vector_normalize(n, vector);
}

/* The derivatives of the map and of its time along `vector`. */
static bool differentiate(SxSection *section, const SxTurn *known, const double *vector,
                          double *image, double *delay)
{
    size_t n = section->n;
    const double *scale = section->flow->scale;
    double h = fmin(fmax(3e-5 * known->size, 1e-6), 1e-2 * known->size);
    g_autofree double *state = g_new(double, n);

    *delay = 0;
    for (int side = -1; side <= 1; side += 2) {
        SxTurn turn = sx_turn_like(known);
        for (size_t i = 0; i < n; i++)
            state[i] = section->point[i] + side * h * vector[i] * scale[i];
        if (sx_section_turn(section, &turn, state) != SX_TURN_RETURNED)
            return false;
        for (size_t i = 0; i < n; i++)
            image[i] += side * (state[i] - section->point[i]) / (2 * h * scale[i]);
        *delay += side * (turn.time - known->time) / (2 * h);
    }
    return true;
}

SxReturnMap *sx_return_map_new(SxSection *section, const SxTurn *known, const double *first)
{
    size_t n = section->n, rank = MIN(n - 1, MAX_RANK);
    g_autoptr(SxReturnMap) map = g_new(SxReturnMap, 1);
    g_autofree double *images = g_new0(double, rank *n);

    *map = (SxReturnMap){rank, g_new0(double, rank *n), g_new(double, rank *rank),
                         g_new(double, rank)};
    for (size_t k = 0; k < rank; k++) {
        const double *source = k > 0 ? images + (k - 1) * n : first;
        if (source)
            sx_vector_copy(n, map->basis + k * n, source);
        orthonormalize(map, section, k);
        if (!differentiate(section, known, map->basis + k * n, images + k * n, &map->delay[k]))
            return NULL;
    }
    for (size_t i = 0; i < rank; i++)
        for (size_t k = 0; k < rank; k++)
            map->matrix[i * rank + k] = sx_vector_dot(n, map->basis + i * n, images + k * n);
    return g_steal_pointer(&map);
}

void sx_return_map_multipliers(const SxReturnMap *map, double complex *multipliers)
{
    if (!sx_matrix_eigenvalues(map->rank, map->matrix, true, multipliers))
        for (size_t i = 0; i < map->rank; i++)
            multipliers[i] = NAN;
}
