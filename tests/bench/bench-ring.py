#!/usr/bin/python3
"""A ring of 1024 units, against a dense matrix in NumPy.

Usage: bench-ring.py [SEPARATRIX-CLI]

Both take the same Runge-Kutta steps, and must end in the same state. Separatrix's
time is that of the whole command; NumPy's is that of its loop alone. Times are
processor times on one thread.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from typing import Callable

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

Vector = NDArray[np.float64]

N = 1024
TAU = 10.0
DT = 2.0
STEPS = 2000
THETA = 2 * np.pi * (np.arange(N) / N - 0.5)

KERNELS: list[tuple[str, str, Callable[[Vector], Vector]]] = [
    ("one mode", "1.9*cos(theta)/pi", lambda d: 1.9 * np.cos(d) / np.pi),
    (
        "any kernel",
        "max(cos(theta), 0) - 0.4",
        lambda d: np.maximum(np.cos(d), 0) - 0.4,
    ),
]


def with_numpy(kernel: Callable[[Vector], Vector]) -> tuple[float, Vector]:
    weights = kernel(THETA[:, None] - THETA) * 2 * np.pi / N
    drive = np.cos(THETA)

    def rates(v: Vector) -> Vector:
        return (np.maximum(drive + weights @ v, 0) - v) / TAU

    v = np.ones(N)
    start = time.process_time()
    for _ in range(STEPS):
        a = rates(v)
        b = rates(v + DT / 2 * a)
        c = rates(v + DT / 2 * b)
        d = rates(v + DT * c)
        v = v + DT / 6 * (a + 2 * b + 2 * c + d)
    return time.process_time() - start, v


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def with_separatrix(cli: str, kernel: str, steps: int) -> tuple[float, Vector]:
    """All units start active, so that half of them decay towards zero."""
    model = {
        "kind": "rate-network",
        "size": N,
        "text": f"v' = (-v + max(h + u, 0))/{TAU}",
        "profiles": {"h": "cos(theta)"},
        "connections": {"u": {"kernel": kernel}},
    }
    document = {
        "format": "separatrix",
        "version": 1,
        "models": [model],
        "starts": [{"v": 1}],
        "run": {"method": "rk4", "dt": DT, "t_end": DT * steps},
    }
    with tempfile.NamedTemporaryFile("w", suffix=".sepx") as file:
        json.dump(document, file)
        file.flush()
        start = children_time()
        csv = subprocess.check_output([cli, "run", file.name, "--final"], text=True)
        seconds = children_time() - start
    return seconds, np.array(csv.splitlines()[-1].split(",")[1:], dtype=float)


def main() -> None:
    cli = sys.argv[1] if len(sys.argv) > 1 else "build/src/cli/separatrix-cli"
    print(f"{STEPS} steps of {N} units")
    for name, text, kernel in KERNELS:
        theirs, expected = with_numpy(kernel)
        ours, found = with_separatrix(cli, text, STEPS)
        if not np.allclose(found, expected, rtol=1e-9, atol=1e-9):
            sys.exit(f"{name}: the final states differ")
        print(
            f"{name:11} {ours:6.3f} s, NumPy {theirs:6.3f} s:"
            f" {theirs / ours:5.1f} times as fast"
        )

    # A silent unit reaches the subnormal numbers after 708 time constants.
    early = int(700 * TAU / DT)
    before = with_separatrix(cli, KERNELS[0][1], early)[0]
    whole = with_separatrix(cli, KERNELS[0][1], 11 * early)[0]
    ratio = (whole - before) / 10 / before
    print(f"a step after silent units have decayed takes {ratio:.2f} of one before")


if __name__ == "__main__":
    main()
