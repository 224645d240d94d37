"""The benchmark's sweep in NEURON, with its own `hh` mechanism and its own first-order method.

Prints the seconds that the simulation took, then each cell's spike count.
"""
import math
import sys
import time

from neuron import h  # type: ignore


class Cell:
    """One compartment of 100 µm², where 1 µA/cm² is 1 pA."""

    def __init__(self, current: float) -> None:
        self.soma = h.Section()
        self.soma.L = self.soma.diam = math.sqrt(100 / math.pi)
        self.soma.insert("hh")
        self.soma.el_hh = -54.387
        self.clamp = h.IClamp(self.soma(0.5))
        self.clamp.dur, self.clamp.amp = 1e9, current * 1e-3
        self.counter = h.APCount(self.soma(0.5))
        self.counter.thresh = 0


def main(count: int, low: float, high: float, steps: int) -> None:
    cells = [Cell(low + (high - low) * k / (count - 1)) for k in range(count)]
    context = h.ParallelContext()
    context.set_maxstep(10)
    h.CVode().cache_efficient(1)
    h.dt = 0.01
    h.finitialize(-64.996379)
    start = time.process_time()
    context.psolve(steps * h.dt)
    print(time.process_time() - start, *(int(cell.counter.n) for cell in cells))


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
