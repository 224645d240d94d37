"""Separatrix beside XPPAUT, Brian 2, NEURON and hand-written C, on the same models in one run.

Separatrix is timed as a whole command, from the text of an .ode file. The exit status is 1 if two
programs disagree; speed never fails it.
"""
import importlib.util
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from timing import CLI, HERE, Timed, numbers, race, run, run_to_file, run_xppaut

NEURON_MODEL = HERE / "models/hodgkin-huxley.ode"

# These are checked by the average of their first variable, to about five standard errors: noise,
# chaos or XPPAUT's rougher resets and delays leave nothing else to agree on.
AVERAGED = {"markov-channel": 0.025, "ornstein-uhlenbeck": 0.08, "lorenz": 0.6,
            "integrate-and-fire": 0.09, "varying-delay": 0.2, "fast-markov": 0.06,
            "many-channels": 0.05}

# XPPAUT prints single precision, and its delays are less accurate than that.
PRINTED = 1e-4
TOLERANCES = {**AVERAGED, "delayed-inhibition": 0.01, "theta": 0.01,
              "stiff-van-der-pol": 0.05}

# With these methods XPPAUT's `nout` would lengthen the step, so their models have few rows anyway.
ADAPTIVE = ("meth=qualrk", "meth=83dp", "meth=cvode")

# A model, the C that stands for it, and the flags and the arguments of that.
BY_HAND: list[tuple[str, str, list[str], list[int]]] = [
    ("hodgkin-huxley", "hodgkin-huxley", [], [1, 10, 10, 2_000_000]),
    ("theta", "one-variable", [], []),
    ("gompertz", "one-variable", ["-DGOMPERTZ"], []),
]

SPARSE = 10_000  # steps to a row
MOST_ROWS = 2_000_002
CELLS, LOW, HIGH, STEPS = 1024, 0, 50, 20_000
SWEEP = (CELLS, LOW, HIGH, STEPS)


def steps_to_a_row(model: Path) -> int:
    return 1 if any(method in model.read_text() for method in ADAPTIVE) else SPARSE


def answer_of(model: Path, rows: list[str]) -> list[float]:
    if model.stem in AVERAGED:
        return [statistics.fmean(numbers(row)[1] for row in rows)]
    return numbers(rows[-1])[1:]


def separatrix_run(model: Path, *prefix: str) -> Timed:
    seconds, output = run(*prefix, CLI, "run", model, "--every", steps_to_a_row(model),
                          "--threads", 1)
    return Timed(seconds, answer_of(model, output.splitlines()[1:]))


def separatrix_all_rows(model: Path) -> Timed:
    seconds, rows = run_to_file(model)
    return Timed(seconds, answer_of(model, rows))


def separatrix_sweep(threads: int, masked: str = "") -> Timed:
    """`masked` lists the features of the processor that it is not to use."""
    seconds, output = run("env", f"GLIBC_TUNABLES=glibc.cpu.hwcaps={masked}", CLI, "sweep",
                          NEURON_MODEL, "--param", f"I={LOW}:{HIGH}:{CELLS}", "--measure", "spikes",
                          "--t-end", STEPS / 100, "--threads", threads)
    return Timed(seconds, [numbers(line)[1] for line in output.splitlines()[1:]])


def xppaut_run(model: Path, all_rows: bool = False) -> Timed:
    """Unless all its rows are wanted it writes few, so that they are not what is timed."""
    every, room = (1, MOST_ROWS) if all_rows else (steps_to_a_row(model), SPARSE)
    Path("model.ode").write_text(f"{model.read_text()}@ bound=1e9,nout={every},maxstor={room}\n")
    seconds, rows = run_xppaut(Path("model.ode"))
    return Timed(seconds, answer_of(model, rows))


def by_hand(name: str, flags: list[str], *arguments: object) -> Callable[[], Timed]:
    def runner() -> Timed:
        seconds, output = run("./by-hand", *arguments)
        return Timed(seconds, numbers(output))

    run("cc", "-O3", HERE / f"peers/{name}.c", "-o", "by-hand", *flags, "-lm")
    return runner


def simulator(script: str) -> Timed:
    _, output = run(sys.executable, HERE / "peers" / script, *SWEEP)
    seconds, *counts = numbers(output.splitlines()[-1])
    return Timed(seconds, counts)


def compare(name: str, ours: Timed, theirs: Timed, tolerance: float) -> bool:
    """Prints one line, and says whether no two numbers differ by more than the tolerance."""
    difference = max(abs(a - b) for a, b in zip(ours.answer, theirs.answer, strict=True))
    agrees = difference <= tolerance
    print(f"{name:<38}{theirs.seconds:8.3f} s{ours.seconds:10.3f} s"
          f"{theirs.seconds / ours.seconds:8.2f}{difference:12.1g}{'' if agrees else '  DISAGREE'}",
          flush=True)
    return agrees


def heading(title: str) -> None:
    print(f"{title:<38}{'peer':>10}{'Separatrix':>12}{'ratio':>8}{'difference':>12}")


def present(name: str, found: object) -> bool:
    if not found:
        print(f"{name} is not here, and is left out")
    return bool(found)


def single_runs() -> list[bool]:
    heading("One run; last state, or mean")
    verdicts = []
    for name, source, flags, arguments in BY_HAND:
        ours, theirs = race(partial(separatrix_run, HERE / f"models/{name}.ode"),
                            by_hand(source, flags, *arguments))
        verdicts.append(compare(f"{name}, hand-written C", ours, theirs, 1e-6))
    if not present("XPPAUT", shutil.which("xppaut")):
        return verdicts
    for model in sorted((HERE / "models").glob("*.ode")):
        ours, theirs = race(partial(separatrix_run, model), partial(xppaut_run, model))
        verdicts.append(compare(f"{model.stem}, XPPAUT", ours, theirs,
                                TOLERANCES.get(model.stem, PRINTED)))
    ours, theirs = race(partial(separatrix_run, NEURON_MODEL, "env", "SEPARATRIX_NATIVE=never"),
                        partial(xppaut_run, NEURON_MODEL))
    verdicts.append(compare("hodgkin-huxley, interpreted, XPPAUT", ours, theirs, PRINTED))
    model = HERE / "models/fitzhugh-nagumo.ode"
    ours, theirs = race(partial(separatrix_all_rows, model), partial(xppaut_run, model, True))
    return [*verdicts, compare(f"{model.stem}, all rows, XPPAUT", ours, theirs, PRINTED)]


def sweeps() -> list[bool]:
    ours, threaded = race(partial(separatrix_sweep, 1), partial(separatrix_sweep, 2))
    heading(f"{CELLS} currents; {sum(ours.answer):.0f} spikes")
    verdicts = [compare("Separatrix on two threads", ours, threaded, 0)]
    if present("AVX2", " avx2 " in Path("/proc/cpuinfo").read_text()):
        flags = ["-DWIDTH=4", "-mavx2", "-mfma", "-ffast-math", "-lmvec"]
        masks = {"hand-written C with AVX2": "", "the same, Separatrix held to AVX2": "-AVX512F",
                 "the same, Separatrix without AVX2": "-AVX512F,-AVX2"}
        by_c, *masked = race(by_hand("hodgkin-huxley", flags, *SWEEP),
                             *(partial(separatrix_sweep, 1, mask) for mask in masks.values()))
        verdicts += [compare(name, timed, by_c, 0) for name, timed in zip(masks, masked)]
    if present("Brian 2", importlib.util.find_spec("brian2")):
        verdicts.append(compare("Brian 2, standalone", ours, simulator("with_brian.py"), 0))
    if present("NEURON", importlib.util.find_spec("neuron")):
        # Its coarser method moves the onset of firing, and with it a few cells' counts.
        theirs = simulator("with_neuron.py")
        totals = [Timed(timed.seconds, [sum(timed.answer)]) for timed in (ours, theirs)]
        verdicts.append(compare("NEURON; all spikes", totals[0], totals[1], sum(ours.answer) / 100))
    return verdicts


def print_growth(name: str, *command: object, size: int) -> None:
    """The command has {} where its size goes."""
    def runner(n: int) -> Timed:
        return Timed(run(CLI, *(str(word).format(n) for word in command), "--threads", 1)[0], [])

    (small, _), (large, _) = race(partial(runner, size), partial(runner, 10 * size))
    print(f"{name:<38}{small:8.3f} s{large:10.3f} s{large / small:8.2f}", flush=True)


def growth() -> None:
    print(f"{'Ten times the':<38}{'before':>10}{'after':>12}{'ratio':>8}")
    print_growth("steps", "run", NEURON_MODEL, "--final", "--t-end", "{}", size=3000)
    print_growth("trials", "run", HERE / "models/ornstein-uhlenbeck.ode", "--final", "--t-end", 100,
                 "--trials", "{}", size=640)
    print_growth("sweep points", "sweep", NEURON_MODEL, "--param", "I=0:50:{}", "--measure", "rate",
                 "--t-end", 100, size=256)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        verdicts = single_runs()
        print()
        verdicts += sweeps()
        print()
        growth()
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
