#include "expr/powers.h"

/* For exponents between these, what the series leaves out is below 1e-15. */
#define LEAST (-8.0)
#define GREATEST 16.0

void sx_powers_fill(SxPowers *powers, double exponent)
{
    powers->exponent = exponent;
    powers->tabulated = exponent >= LEAST && exponent <= GREATEST && !sx_power_is_product(exponent);
    if (powers->tabulated == 0)
        return;

    powers->series[0] = 1;
    for (int k = 1; k < (int)G_N_ELEMENTS(powers->series); k++)
        powers->series[k] = powers->series[k - 1] * (exponent - (k - 1)) / k;
    for (int k = 0; k < SX_POWER_OCTAVES; k++)
        powers->octaves[k] = pow(ldexp(1, k - SX_POWER_OCTAVES / 2), exponent);
    for (int k = 0; k < SX_POWER_MANTISSAS; k++) {
        double c = 1 + (double)k / SX_POWER_MANTISSAS;

        powers->mantissas[k] = pow(c, exponent);
        powers->reciprocals[k] = 1 / c;
    }
}
