/* The noise of a step is a pure function of the trial's key and the step's number.
 *
 * The key seeds a SplitMix64 generator, and each draw takes one word of that. A step can go
 * straight to its own, since the generator only counts. */
#include "solve/run.h"

uint64_t sx_run_key(const SxRun *run, size_t trial)
{
    return sx_random_key(run->system->seed, trial);
}

/* The counter before the first draw of the step after `row`. */
static uint64_t counter_at(const SxRun *run, uint64_t key, size_t row)
{
    uint64_t step = run->direction > 0 ? run->first_step + row : run->first_step - row - 1;

    return key + step * (run->n_normals + run->n_uniforms) * SX_RANDOM_INCREMENT;
}

static uint64_t next_bits(uint64_t *counter)
{
    return sx_random_mix(*counter += SX_RANDOM_INCREMENT);
}

void sx_run_draw(const SxRun *run, uint64_t key, size_t row, size_t stride, double *normals,
                 double *uniforms)
{
    uint64_t counter = counter_at(run, key, row);

    for (size_t i = 0; i < run->n_normals; i++)
        normals[i * stride] = sx_ziggurat_draw(run->ziggurat, next_bits(&counter));
    for (size_t i = 0; i < run->n_uniforms; i++)
        uniforms[i * stride] = sx_random_unit(next_bits(&counter));
}

/* One source at a time, since there are mostly far fewer of those than steps. */
void sx_run_draw_ahead(const SxRun *run, size_t count, double *draws, size_t stride)
{
    const SxZiggurat *ziggurat = run->ziggurat;
    uint64_t first = counter_at(run, run->key, run->row);
    uint64_t leap = counter_at(run, run->key, run->row + 1) - first;

    for (size_t i = 0; i < run->n_normals + run->n_uniforms; i++) {
        uint64_t counter = first += SX_RANDOM_INCREMENT;

        if (i < run->n_normals)
            for (size_t k = 0; k < count; k++, counter += leap)
                draws[k * stride + i] = sx_ziggurat_draw(ziggurat, sx_random_mix(counter));
        else
            for (size_t k = 0; k < count; k++, counter += leap)
                draws[k * stride + i] = sx_random_unit(sx_random_mix(counter));
    }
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
