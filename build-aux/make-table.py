"""Writes a table of numbers that are worked out exactly, as the entries of a C array.

Usage: make-table.py OUTPUT, where OUTPUT is named as one of TABLES
"""

import math
import sys
from pathlib import Path

ONE = 1 << 256  # in fixed point
TICKS = 512  # to a turn
SLOPES, OCTAVES = 32, 7  # to an octave; and of those, on either side of 1


def power_of_ten(power: int) -> str:
    """Its leading 128 bits, rounded down."""
    scaled: int = (10 ** max(power, 0) << 2048) // 10 ** max(-power, 0)
    bits = scaled >> (scaled.bit_length() - 128)
    return f"{{{bits >> 64:#x}, {bits % 2**64:#x}}}"


def arc_cotangent(n: int) -> int:
    return sum(int((-1) ** k * (ONE // ((2 * k + 1) * n ** (2 * k + 1)))) for k in range(60))


PI = 16 * arc_cotangent(5) - 4 * arc_cotangent(239)  # Machin's formula


def sine(tick: int) -> str:
    half_turns, rest = divmod(tick, TICKS // 2)
    angle = term = total = 2 * PI * rest // TICKS
    for k in range(2, 80, 2):
        term = -(term * angle * angle // (ONE * ONE * k * (k + 1)))
        total += term
    return ((-total if half_turns % 2 else total) / ONE).hex()


def arc_tangent(number: int) -> str:
    """By its series, after the angle has been halved four times."""
    octave, rest = divmod(number, SLOPES)
    x = ONE * (SLOPES + rest) * 2**octave // (SLOPES * 2**OCTAVES)
    for _ in range(4):
        x = x * ONE // (ONE + math.isqrt(ONE * ONE + x * x))
    terms = (int((-1) ** (k // 2) * (x**k // ONE ** (k - 1) // k)) for k in range(1, 40, 2))
    return (16 * sum(terms) / ONE).hex()


TABLES = {
    "arc-tangents.inc": map(arc_tangent, range(2 * OCTAVES * SLOPES + 1)),
    "powers-of-ten.inc": map(power_of_ten, range(-292, 325)),  # all that a double is scaled by
    "sines.inc": map(sine, range(TICKS + TICKS // 4)),
}

output = Path(sys.argv[1])
output.write_text("".join(f"{entry},\n" for entry in TABLES[output.name]), "utf-8")
