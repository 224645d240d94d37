#include "base/ziggurat.h"

/* Where the tail must begin for the last layer to end at the top of the bell. */
#define TAIL 3.6541528853610088

static double bell(double x)
{
    return exp(-0.5 * x * x);
}

SxZiggurat *sx_ziggurat_new(void)
{
    SxZiggurat *self = g_new0(SxZiggurat, 1);
    double area = TAIL * bell(TAIL) + sqrt(G_PI_2) * erfc(TAIL / G_SQRT2);

    self->edges[0] = area / bell(TAIL);
    self->edges[1] = TAIL;
    self->heights[1] = bell(TAIL);
    for (int k = 2; k < SX_LAYERS; k++) {
        self->heights[k] = self->heights[k - 1] + area / self->edges[k - 1];
        self->edges[k] = sqrt(-2 * log(self->heights[k]));
    }
    self->heights[SX_LAYERS] = 1;
    return self;
}

double sx_ziggurat_settle(const SxZiggurat *ziggurat, unsigned layer, double x, uint64_t key)
{
    const double *heights = ziggurat->heights + layer;
    double u = sx_random_uniform(key, 0);

    if (layer == 0)
        return copysign(gsl_cdf_ugaussian_Qinv(u * gsl_cdf_ugaussian_Q(TAIL)), x);
    if (heights[0] + u * (heights[1] - heights[0]) < bell(x))
        return x;
    return sx_ziggurat_draw(ziggurat, sx_random_key(key, 1));
}
