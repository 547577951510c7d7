"""The manual's own algorithms, as a user's file."""

import re
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs" / "own-algorithms.md").read_text(encoding="utf-8")
WOLVES, FROM_PYTHON, PYMOO = re.findall(r"^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def defined(text, name):
    exec(text, names := {})
    return names[name]


wolves = defined(WOLVES, "wolves")
