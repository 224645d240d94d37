"""Lists the files below a folder whose names match a pattern, for Meson."""

import sys
from pathlib import Path

folder = Path(sys.argv[1])
print(" ".join(sorted(str(path.relative_to(folder)) for path in folder.glob(sys.argv[2]))))
