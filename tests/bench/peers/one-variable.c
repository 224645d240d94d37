/* models/theta.ode, or with -DGOMPERTZ models/gompertz.ode, as one would write it by hand. It
 * prints the last state. */
#include <math.h>
#include <stdio.h>

#define DT 0.05

enum {
    STEPS = 2000000
};

#ifdef GOMPERTZ
#define START 1
#define RATE(t, x) ((x)*log(2 / (x)) + 0.1 * sin(t))
#else
#define START 0
#define RATE(t, x) (1 - cos(x) + (1 + cos(x)) * 0.2)
#endif

int main(void)
{
    double x = START;

    for (int step = 0; step < STEPS; step++) {
        double k1 = RATE(step * DT, x);
        double k2 = RATE((step + 0.5) * DT, x + DT / 2 * k1);
        double k3 = RATE((step + 0.5) * DT, x + DT / 2 * k2);
        double k4 = RATE((step + 1) * DT, x + DT * k3);

        x += DT / 6 * (k1 + 2 * (k2 + k3) + k4);
    }
    printf("%.17g\n", x);
    return 0;
}
