"""Writes the table of every `const TYPE sx_... = {` that the given sources define.

Usage: make-registry.py OUTPUT HEADER TYPE TABLE SOURCE...
"""

import re
import sys
from pathlib import Path

output, header, kind, table, *sources = sys.argv[1:]
definition = re.compile(rf"^const {kind} (sx_\w+) = ", re.MULTILINE)
names = sorted(n for s in sources for n in definition.findall(Path(s).read_text("utf-8")))

lines = [f'#include "{header}"', ""]
lines += [f"extern const {kind} {name};" for name in names]
lines += ["", f"const {kind} *const {table}[] = {{"]
lines += [f"    &{name}," for name in names]
lines += ["    NULL,", "};", ""]
Path(output).write_text("\n".join(lines), "utf-8")
