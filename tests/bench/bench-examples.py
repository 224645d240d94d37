"""Separatrix beside XPPAUT on XPPAUT's own example files: models that this project did not choose.

Each is lengthened until XPPAUT takes a quarter of a second, and keeps its method, step and
tolerance. The exit status is 1 if the two runs end at different times. Their values are compared by
tests/model/test-xppaut.c, over spans too short for chaos to part them.
"""
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from timing import CLI, Timed, numbers, race, run_to_file, run_xppaut

EXAMPLES = Path("/usr/share/doc/xppaut/examples/ode")
SECONDS = 0.25
ROWS = 1000  # of a fixed step; with an adaptive method XPPAUT's `nout` would lengthen the step
ADAPTIVE = tuple("qcgs582")  # the methods go by their first letters
MAPS = re.compile(r"^[^#]*\(t\+1\)\s*=", re.MULTILINE)

try_xppaut = partial(run_xppaut, may_fail=True)


def option(text: str, name: str, default: str) -> str:
    settings = " ".join(line[1:] for line in text.lower().splitlines() if line.startswith("@"))
    return str([default, *re.findall(rf"\b{name}\w*=([^,\s]+)", settings)][-1])


def last_time(rows: list[str]) -> float:
    """NaN unless the last row is finite."""
    last = numbers(rows[-1]) if rows else [math.nan]
    return last[0] if all(map(math.isfinite, last)) else math.nan


def lengthen(model: Path) -> bool:
    """False if XPPAUT cannot run it for long enough."""
    text = re.split(r"(?im)^d(?:one)?\s*$", model.read_text("latin-1"))[0]
    method, total = option(text, "meth", "r"), float(option(text, "total", "20"))
    dt = 1 if method[0] == "d" or MAPS.search(text) else abs(float(option(text, "dt", "0.05")))

    while total < 1e8:
        every = 1 if method.startswith(ADAPTIVE) else math.ceil(total / dt / ROWS)
        rows = math.ceil(total / dt / every)
        total = rows * every * dt
        model.write_text(f"{text}\n@ total={total},trans=0,nout={every}\n"
                         f"@ bound=1e30,maxstor={rows + 10}\n", "latin-1")
        seconds, written = try_xppaut(model)
        if len(written) < rows or math.isnan(last_time(written)):
            break
        if seconds >= SECONDS:
            return True
        total *= min(30, 1.3 * SECONDS / seconds)
    return False


def is_read(model: Path) -> bool:
    return subprocess.run([CLI, "check", model], capture_output=True).returncode == 0


def timed(runner: Callable[[Path], tuple[float, list[str]]], model: Path) -> Timed:
    seconds, rows = runner(model)
    return Timed(seconds, [last_time(rows)])


def main() -> int:
    if not EXAMPLES.is_dir() or not shutil.which("xppaut"):
        print("XPPAUT and its examples are not here")
        return 0

    ratios, status = [], 0
    print(f"{'':<14}{'XPPAUT':>10}{'Separatrix':>12}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True))
        models = sorted(Path().glob("*.ode"))
        readable = list(filter(is_read, models))
        for model in filter(lengthen, readable):
            ours, theirs = race(partial(timed, run_to_file, model),
                                partial(timed, try_xppaut, model))
            if math.isnan(theirs.answer[0]):  # it crashes on some, now and then
                continue
            agrees = math.isclose(ours.answer[0], theirs.answer[0], rel_tol=2 / ROWS)
            status |= not agrees
            ratios.append(theirs.seconds / ours.seconds)
            print(f"{model.stem:<14}{theirs.seconds:8.3f} s{ours.seconds:10.3f} s{ratios[-1]:8.2f}"
                  f"{'' if agrees else '  DISAGREE'}", flush=True)

    print(f"\n{len(ratios)} timed, {len(models) - len(readable)} refused, "
          f"{len(readable) - len(ratios)} that XPPAUT cannot run for so long")
    print(f"Ratios: least {min(ratios):.1f}, median {statistics.median(ratios):.1f}, "
          f"greatest {max(ratios):.1f}; {sum(ratio < 3 for ratio in ratios)} below 3")
    return status


if __name__ == "__main__":
    sys.exit(main())
