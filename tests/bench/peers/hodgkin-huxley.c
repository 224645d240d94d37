/* The benchmark's neuron as one would write it by hand: classical RK4 at dt = 0.01 ms.
 *
 * It prints the last state of one cell. With -DWIDTH=4 and AVX2 it prints the spike
 * count of each of many cells, four to a vector, with glibc's vector exponential.
 *
 * Usage: hodgkin-huxley CELLS LOWEST-CURRENT HIGHEST-CURRENT STEPS */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef WIDTH
#define WIDTH 1
#endif

#if WIDTH == 1
typedef double Value;
typedef long Count;
#define LANE(value, k) (value)
#define EXP exp
#else
typedef double Value __attribute__((vector_size(WIDTH * sizeof(double))));
typedef long Count __attribute__((vector_size(WIDTH * sizeof(long))));
#define LANE(value, k) (value)[k]
Value EXP(Value x) __asm__("_ZGVdN4v_exp");
#endif

#define DT 0.01

typedef struct {
    Value v, m, h, n;
} Cell;

static inline Cell rates(Cell c, Value current)
{
    Value am = 0.1 * (c.v + 40) / (1 - EXP(-(c.v + 40) / 10)), bm = 4 * EXP(-(c.v + 65) / 18);
    Value ah = 0.07 * EXP(-(c.v + 65) / 20), bh = 1 / (1 + EXP(-(c.v + 35) / 10));
    Value an = 0.01 * (c.v + 55) / (1 - EXP(-(c.v + 55) / 10)), bn = 0.125 * EXP(-(c.v + 65) / 80);
    Value sodium = 120 * c.m * c.m * c.m * c.h * (c.v - 50);
    Value potassium = 36 * c.n * c.n * c.n * c.n * (c.v + 77);

    return (Cell){current - sodium - potassium - 0.3 * (c.v + 54.387), am * (1 - c.m) - bm * c.m,
                  ah * (1 - c.h) - bh * c.h, an * (1 - c.n) - bn * c.n};
}

static inline Cell add(Cell a, double weight, Cell b)
{
    return (Cell){a.v + weight * b.v, a.m + weight * b.m, a.h + weight * b.h, a.n + weight * b.n};
}

static inline Cell step(Cell c, Value current)
{
    Cell k1 = rates(c, current), k2 = rates(add(c, DT / 2, k1), current);
    Cell k3 = rates(add(c, DT / 2, k2), current), k4 = rates(add(c, DT, k3), current);

    return add(c, DT / 6, add(add(k1, 1, k4), 2, add(k2, 1, k3)));
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return 2;

    long cells = strtol(argv[1], NULL, 10), steps = strtol(argv[4], NULL, 10);
    double low = strtod(argv[2], NULL), high = strtod(argv[3], NULL);
    double spacing = cells > 1 ? (high - low) / (double)(cells - 1) : 0;

    for (long first = 0; first < cells; first += WIDTH) {
        Value zero = {0}, current = zero;
        Cell c = {zero - 64.996379, zero + 0.0529551, zero + 0.5959941, zero + 0.3177324};
        Count spikes = {0};

        for (int k = 0; k < WIDTH; k++)
            LANE(current, k) = low + spacing * (double)(first + k);
        for (long i = 0; i < steps; i++) {
            Cell next = step(c, current);
            spikes += (c.v < 0) & (next.v >= 0) & 1;
            c = next;
        }
        if (WIDTH == 1)
            printf("%.17g %.17g %.17g %.17g\n", LANE(c.v, 0), LANE(c.m, 0), LANE(c.h, 0),
                   LANE(c.n, 0));
        for (int k = 0; WIDTH > 1 && k < WIDTH; k++)
            printf("%ld\n", (long)LANE(spikes, k));
    }
    return 0;
}
