"""Writes the leading 128 bits of each power of ten by which a double may be scaled for printing.

Usage: make-powers.py OUTPUT
"""

import sys
from pathlib import Path

LEAST, GREATEST = -292, 324


def leading_bits(power: int) -> int:
    """Exact if they can be, and otherwise rounded down."""
    scaled: int = (10 ** max(power, 0) << 2048) // 10 ** max(-power, 0)
    return scaled >> (scaled.bit_length() - 128)


lines = [f"#define SX_LEAST_POWER_OF_TEN ({LEAST})", ""]
lines += ["static const uint64_t sx_powers_of_ten[][2] = {"]
lines += [f"    {{{bits >> 64:#x}, {bits % 2**64:#x}}},"
          for bits in map(leading_bits, range(LEAST, GREATEST + 1))]
lines += ["};", ""]
Path(sys.argv[1]).write_text("\n".join(lines), "utf-8")
