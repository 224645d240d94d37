/* The bifurcation diagram of the Hodgkin–Huxley model over I from 0 to 200, in processor time. The
 * peer is the diagram that simulation gives, stable states only: 500 ms at each of 200 currents. */
#include "support/support.h"

#include <stdio.h>
#include <time.h>

enum {
    REPEATS = 3
};

static double seconds_for(const SxValue *document, const char *spec)
{
    double least = INFINITY;

    for (int i = 0; i < REPEATS; i++) {
        clock_t start = clock();
        g_autoptr(SxResult) result = sx_test_study(document, spec);
        least = fmin(least, (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

int main(int argc, char **argv)
{
    static const char *const specs[][2] = {
        {"simulation (peer)",
         "{`kind`: `scan`, `over`: [{`name`: `I`, `range`: [0, 200], `count`: 200}], `study`:"
         " {`kind`: `trajectories`, `inputs`: null, `run`: {`t_end`: 500}, `last`: true}}"},
        {"equilibrium diagram",
         "{`kind`: `bifurcation`, `parameter`: `I`, `range`: [0, 200], `cycles`: false}"},
        {"with the cycle branch", "{`kind`: `bifurcation`, `parameter`: `I`, `range`: [0, 200]}"},
        {"two parameters", "{`kind`: `two-parameter`, `parameter`: `I`, `range`: [0, 200],"
                           " `second`: `gK`, `second_range`: [5, 60]}"},
        {"one cycle", "cycle"},
        {"phase response", "phase-response"},
    };

    sx_test_init(&argc, &argv);
    g_autoptr(SxValue) document = sx_test_lesson("hodgkin-huxley", NULL);
    double peer = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(specs); i++) {
        double seconds = seconds_for(document, specs[i][1]);
        peer = i == 0 ? seconds : peer;
        printf("%-24s %8.3f s %8.3f of the peer\n", specs[i][0], seconds, seconds / peer);
    }
    return 0;
}
