"""Writes the description of a resource bundle.

Usage: make-resources.py OUTPUT PREFIX FILE...
"""

import sys
from pathlib import Path
from xml.sax.saxutils import escape

output, prefix, *names = sys.argv[1:]
lines = ["<gresources>", f'  <gresource prefix="{prefix}">']
lines += [f"    <file>{escape(name)}</file>" for name in names]
lines += ["  </gresource>", "</gresources>", ""]
Path(output).write_text("\n".join(lines), "utf-8")
