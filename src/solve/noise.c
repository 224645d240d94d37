/* The noise of a step is a pure function of the trial's key and the step's number.
 *
 * The key seeds a SplitMix64 generator, and each draw takes one word of that. A step can go
 * straight to its own, since the generator only counts. */
#include "solve/run.h"

static uint64_t next_bits(uint64_t *counter)
{
    return sx_random_mix(*counter += SX_RANDOM_INCREMENT);
}

uint64_t sx_run_key(const SxRun *run, size_t trial)
{
    return sx_random_key(run->system->seed, trial);
}

G_ALWAYS_INLINE static inline void draw(const SxRun *run, uint64_t key, size_t row, size_t stride,
                                        double *normals, double *uniforms)
{
    uint64_t step = run->direction > 0 ? run->first_step + row : run->first_step - row - 1;
    uint64_t counter = key + step * (run->n_normals + run->n_uniforms) * SX_RANDOM_INCREMENT;

    for (size_t i = 0; i < run->n_normals; i++)
        normals[i * stride] = sx_ziggurat_draw(run->ziggurat, next_bits(&counter));
    for (size_t i = 0; i < run->n_uniforms; i++)
        uniforms[i * stride] = sx_random_unit(next_bits(&counter));
}

void sx_run_draw(const SxRun *run, uint64_t key, size_t row, size_t stride, double *normals,
                 double *uniforms)
{
    draw(run, key, row, stride, normals, uniforms);
}

void sx_run_draw_ahead(const SxRun *run, size_t count, double *draws, size_t stride)
{
    for (size_t k = 0; k < count; k++, draws += stride)
        draw(run, run->key, run->row + k, 1, draws, draws + run->n_normals);
}

void sx_run_hold_noise(SxRun *run, size_t row)
{
    sx_run_draw(run, run->key, row, 1, run->normals, run->uniforms);
    run->broken = true;
    if (run->equations) {
        sx_machines_touch(&run->machines, SX_INPUT_NORMAL);
        sx_machines_touch(&run->machines, SX_INPUT_UNIFORM);
        return;
    }

    double scale = 1 / sqrt(run->settings.dt);
    for (size_t i = 0; i < run->n_normals; i++)
        run->normals[i] *= scale;
}
