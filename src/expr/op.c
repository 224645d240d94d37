#include "expr/op.h"

#include "base/random.h"
#include "expr/elementary.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_pow_int.h>
#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_zeta.h>

enum {
    MAX_BESSEL_ORDER = 1000, /* the cost grows with the order */
    BERNOULLI_TERMS = 16,
    MAX_SUMMED_MEAN = 500,
};

const double sx_sines[] = {
#include "sines.inc"
};

const double sx_arc_tangents[] = {
#include "arc-tangents.inc"
};

/* The derivative of B(u) = u/(eᵘ − 1), which the Jacobian of every gate needs. The series has the
 * Bernoulli numbers B₂ₖ over (2k − 1)!. */
static double first_bernoulli_slope(double u)
{
    static const double series[] = {
        1.0 / 6,          -1.0 / 180,
        1.0 / 5040,       -1.0 / 151200,
        1.0 / 4790016,    -691.0 / 108972864000,
        1.0 / 5337446400, -3617.0 / 666913927680000,
    };

    if (fabs(u) < 0.5)
        return u * sx_polynomial(series, u * u) - 0.5;

    double rise = exp(u) - 1;
    return (1 - (u + u / rise)) / rise;
}

/* A higher one, the nth, from B = 1 − u/2 − 2 Σ ζ(2k) (−u²/4π²)ᵏ. */
static double bernoulli_slope_near(int n, double u)
{
    double sum = 0;

    for (int k = (n + 1) / 2; k < (n + 1) / 2 + BERNOULLI_TERMS; k++) {
        double term = -2 * gsl_sf_zeta_int(2 * k) * gsl_pow_int(-1 / (4 * G_PI * G_PI), k);
        for (int i = 0; i < n; i++)
            term *= 2 * k - i;
        sum += term * gsl_pow_int(u, 2 * k - n);
    }
    return sum;
}

/* Away from 0, by Leibniz's rule on B·(eᵘ − 1) = u. */
static double bernoulli_slope(int n, double u)
{
    if (n == 0)
        return u / expm1(u);
    if (n == 1)
        return first_bernoulli_slope(u);
    if (fabs(u) < 0.5)
        return bernoulli_slope_near(n, u);

    double slope = 0, binomial = 1;
    for (int k = 0; k < n; k++) {
        slope += binomial * bernoulli_slope(k, u) / expm1(-u);
        binomial *= (double)(n - k) / (k + 1);
    }
    return slope;
}

static double bessel(SxOp op, double order, double x)
{
    if (!(fabs(order) <= MAX_BESSEL_ORDER) || isnan(x))
        return NAN;

    int n = (int)order;
    if (op == SX_OP_BESSELI)
        return gsl_sf_bessel_In_scaled(n, x) * exp(fabs(x));
    return op == SX_OP_BESSELJ ? jn(n, x) : yn(n, x);
}

/* lgamma() itself writes to a global. */
static double log_gamma(double x)
{
    int sign;

    return lgamma_r(x, &sign);
}

/* By summing the probabilities. For a large mean, the Cornish–Fisher expansion is as good. */
static double poisson_quantile(double mean, double u)
{
    if (!(mean >= 0 && mean < INFINITY && u >= 0 && u < 1))
        return NAN;
    if (mean > MAX_SUMMED_MEAN) {
        double z = gsl_cdf_ugaussian_Pinv(u);

        return fmax(0, round(mean + sqrt(mean) * z + (z * z - 1) / 6));
    }

    int k = 0;
    for (double p = exp(-mean), total = p; total <= u && p > 0; total += p)
        p *= mean / ++k;
    return k;
}

double sx_op_apply(SxOp op, double a, double b)
{
    /* clang-format off */
    switch (op) {
    case SX_OP_NEG:             return -a;
    case SX_OP_ABS:             return fabs(a);
    case SX_OP_SQRT:            return sqrt(a);
    case SX_OP_EXP:             return exp(a);
    case SX_OP_LOG:             return log(a);
    case SX_OP_LOG10:           return log10(a);
    case SX_OP_SIN:             return sx_sinusoid(a, false);
    case SX_OP_COS:             return sx_sinusoid(a, true);
    case SX_OP_TAN:             return sx_tangent(a);
    case SX_OP_ASIN:            return asin(a);
    case SX_OP_ACOS:            return acos(a);
    case SX_OP_ATAN:            return sx_arc_tangent(a);
    case SX_OP_SINH:            return sx_op_sinh(a);
    case SX_OP_COSH:            return sx_op_cosh(a);
    case SX_OP_TANH:            return sx_op_tanh(a);
    case SX_OP_ERF:             return erf(a);
    case SX_OP_ERFC:            return erfc(a);
    case SX_OP_LGAMMA:          return log_gamma(a);
    case SX_OP_HEAV:            return sx_op_heav(a);
    case SX_OP_SIGN:            return sx_op_sign(a);
    case SX_OP_FLOOR:           return floor(a);
    case SX_OP_CEIL:            return ceil(a);
    case SX_OP_NOT:             return a == 0;
    case SX_OP_ADD:             return a + b;
    case SX_OP_SUB:             return a - b;
    case SX_OP_MUL:             return a * b;
    case SX_OP_DIV:             return a / b;
    case SX_OP_POW:             return sx_power(a, b);
    case SX_OP_MOD:             return sx_op_mod(a, b);
    case SX_OP_MIN:             return sx_op_min(a, b);
    case SX_OP_MAX:             return sx_op_max(a, b);
    case SX_OP_ATAN2:           return atan2(a, b);
    case SX_OP_BESSELJ:
    case SX_OP_BESSELY:
    case SX_OP_BESSELI:         return bessel(op, a, b);
    case SX_OP_LESS:            return a < b;
    case SX_OP_LESS_EQUAL:      return a <= b;
    case SX_OP_EQUAL:           return a == b;
    case SX_OP_NOT_EQUAL:       return a != b;
    case SX_OP_AND:             return a != 0 && b != 0;
    case SX_OP_OR:              return a != 0 || b != 0;
    case SX_OP_RECALL:          return NAN;
    case SX_OP_POISSON:         return poisson_quantile(a, b);
    case SX_OP_BERNOULLI:       return sx_op_bernoulli(a, b);
    case SX_OP_BERNOULLI_SLOPE: return bernoulli_slope((int)a, b);
    default:                    g_return_val_if_reached(NAN);
    }
    /* clang-format on */
}

double sx_op_noise(uint64_t seed, double position, double stream)
{
    if (!(fabs(position) < 0x1p62 && fabs(stream) < 0x1p62))
        return NAN;
    /* The complement keeps these streams apart from those of trials. */
    return sx_random_normal(sx_random_key(~seed, (uint64_t)(int64_t)floor(stream)),
                            (uint64_t)(int64_t)floor(position));
}
