"""What the benchmarks of whole commands share.

Times are by the clock, the least of a few runs that the programs take in turn, so that all meet the
machine's changes of pace.
"""
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("G_TEST_BUILDDIR", HERE.parents[1] / "build/tests")).parent
CLI = BUILD / "src/cli/separatrix-cli"
ROUNDS = 3


class Timed(NamedTuple):
    seconds: float
    answer: list[float]


def numbers(text: str) -> list[float]:
    return [float(word) for word in text.replace(",", " ").split()]


def run(*command: object, may_fail: bool = False) -> tuple[float, str]:
    """The time that a command takes, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          errors="replace")
    if done.returncode != 0 and not may_fail:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    return time.perf_counter() - start, done.stdout


def run_to_file(model: Path) -> tuple[float, list[str]]:
    """The time of Separatrix and its rows, which it writes to a file as XPPAUT does."""
    seconds, _ = run("sh", "-c", 'exec "$0" run "$1" --threads 1 > rows.csv', CLI, model)
    return seconds, Path("rows.csv").read_text().splitlines()[1:]


def run_xppaut(model: Path, may_fail: bool = False) -> tuple[float, list[str]]:
    """The same for XPPAUT, which gives no rows if it fails and may."""
    output = Path("output.dat")
    output.unlink(missing_ok=True)
    seconds, _ = run("xppaut", model, "-silent", may_fail=may_fail)
    return seconds, [] if may_fail and not output.exists() else output.read_text().splitlines()


def race(*runners: Callable[[], Timed]) -> list[Timed]:
    """The quickest run of each."""
    rounds = [[runner() for runner in runners] for _ in range(ROUNDS)]
    return [min(runs) for runs in zip(*rounds)]
