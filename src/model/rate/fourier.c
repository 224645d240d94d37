#include "model/rate/fourier.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

struct SxFourier {
    size_t size;
    gsl_fft_real_wavetable *forward;
    gsl_fft_halfcomplex_wavetable *inverse; /* made on first use */
    gsl_fft_real_workspace *workspace;
};

SxFourier *sx_fourier_new(size_t size)
{
    SxFourier *fourier = g_new0(SxFourier, 1);

    fourier->size = size;
    fourier->forward = gsl_fft_real_wavetable_alloc(size);
    fourier->workspace = gsl_fft_real_workspace_alloc(size);
    return fourier;
}

void sx_fourier_free(SxFourier *fourier)
{
    if (!fourier)
        return;
    gsl_fft_real_wavetable_free(fourier->forward);
    gsl_fft_halfcomplex_wavetable_free(fourier->inverse);
    gsl_fft_real_workspace_free(fourier->workspace);
    g_free(fourier);
}

void sx_fourier_forward(SxFourier *fourier, double *values)
{
    gsl_fft_real_transform(values, 1, fourier->size, fourier->forward, fourier->workspace);
}

void sx_fourier_inverse(SxFourier *fourier, double *spectrum)
{
    if (!fourier->inverse)
        fourier->inverse = gsl_fft_halfcomplex_wavetable_alloc(fourier->size);
    gsl_fft_halfcomplex_inverse(spectrum, 1, fourier->size, fourier->inverse, fourier->workspace);
}

double complex sx_fourier_mode(const double *spectrum, size_t size, size_t mode)
{
    size_t low = MIN(mode, size - mode);

    if (low == 0)
        return spectrum[0];
    if (2 * low == size)
        return spectrum[size - 1];
    return spectrum[2 * low - 1] + (low == mode ? I : -I) * spectrum[2 * low];
}
