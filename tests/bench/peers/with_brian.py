"""The benchmark's sweep in Brian 2, as a standalone C++ program built in the working directory.

Prints the seconds that the simulation took, without compiling, then each cell's spike count.
"""
import sys

import brian2 as b2  # type: ignore
import numpy

EQUATIONS = """
dv/dt = (I - 120*m**3*h*(v - 50) - 36*n**4*(v + 77) - 0.3*(v + 54.387))/ms : 1
dm/dt = (0.1*(v + 40)/(1 - exp(-(v + 40)/10))*(1 - m) - 4*exp(-(v + 65)/18)*m)/ms : 1
dh/dt = (0.07*exp(-(v + 65)/20)*(1 - h) - h/(1 + exp(-(v + 35)/10)))/ms : 1
dn/dt = (0.01*(v + 55)/(1 - exp(-(v + 55)/10))*(1 - n) - 0.125*exp(-(v + 65)/80)*n)/ms : 1
I : 1 (constant)
"""


def main(count: int, low: float, high: float, steps: int) -> None:
    b2.set_device("cpp_standalone", directory="brian", with_output=False)
    b2.defaultclock.dt = 0.01 * b2.ms
    cells = b2.NeuronGroup(count, EQUATIONS, threshold="v >= 0", refractory="v >= 0", method="rk4")
    cells.v, cells.m, cells.h, cells.n = -64.996379, 0.0529551, 0.5959941, 0.3177324
    cells.I = numpy.linspace(low, high, count)  # noqa: E741
    spikes = b2.SpikeMonitor(cells, record=False)
    b2.Network(cells, spikes).run(steps * b2.defaultclock.dt)
    print(b2.get_device()._last_run_time, *spikes.count[:])


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
