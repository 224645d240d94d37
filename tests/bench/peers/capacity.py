"""Hopfield capacity the plain NumPy way: W by a matrix product, then single updates.

Usage: capacity.py UNITS NETWORKS UPDATES M...
Prints the processor seconds taken, then the settled bit error for each M.
"""
import sys
import time

import numpy as np


def settled_error(rng: np.random.Generator, units: int, count: int, updates: int) -> float:
    patterns = rng.integers(0, 2, (count, units)).astype(float)
    centred = patterns - 0.5
    weights = centred.T @ centred
    np.fill_diagonal(weights, 0)
    state = patterns[0].copy()
    for unit in rng.integers(0, units, updates).tolist():
        state[unit] = weights[unit] @ state >= 0
    return float(np.mean(state != patterns[0]))


def main() -> None:
    units, networks, updates, *counts = map(int, sys.argv[1:])
    rng = np.random.default_rng(1)
    start = time.process_time()
    errors = [np.mean([settled_error(rng, units, count, updates) for _ in range(networks)])
              for count in counts]
    print(time.process_time() - start, *errors)


if __name__ == "__main__":
    main()
