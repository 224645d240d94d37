"""Prints the manual's list of lessons, from the lessons themselves.

Usage: list-lessons.py FOLDER
"""

import json
import re
import sys
from pathlib import Path


def markdown(label: str) -> str:
    label = re.sub(r"_(?:\{([^}]*)\}|(\w))", r"<sub>\1\2</sub>", label)
    return re.sub(r"\^(?:\{([^}]*)\}|(\w))", r"<sup>\1\2</sup>", label)


folder = Path(sys.argv[1])
print("# The lessons\n")
print("Each has notes and a guided tour in the window. The pictures show its first tab.")
print("`build-aux/make-pictures` makes this page.")
for chapter in json.loads((folder / "index.json").read_text("utf-8")):
    print(f"\n## {chapter['title']}")
    for name in chapter["lessons"]:
        lesson = json.loads((folder / f"{name}.sepx").read_text("utf-8"))
        print(f"\n### {lesson['title']}\n\n`{name}`. {markdown(lesson['summary'])}\n")
        print(f"![{lesson['title']}](pictures/{name}.png)\n")
        for member in ("panels", "presets"):
            ids = ", ".join(f"`{item['id']}`" for item in lesson.get(member, []))
            if ids:
                print(f"- {member.capitalize()}: {ids}")
