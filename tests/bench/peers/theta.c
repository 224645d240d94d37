/* models/theta.ode as one would write it by hand. It prints the last state. */
#include <math.h>
#include <stdio.h>

#define DT 0.05

enum {
    STEPS = 2000000
};

static inline double rate(double theta)
{
    return 1 - cos(theta) + (1 + cos(theta)) * 0.2;
}

int main(void)
{
    double theta = 0;

    for (int step = 0; step < STEPS; step++) {
        double k1 = rate(theta), k2 = rate(theta + DT / 2 * k1);
        double k3 = rate(theta + DT / 2 * k2), k4 = rate(theta + DT * k3);

        theta += DT / 6 * (k1 + 2 * (k2 + k3) + k4);
    }
    printf("%.17g\n", theta);
    return 0;
}
