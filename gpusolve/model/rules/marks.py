"""What stored files keep of a user's rules: a digest of each, by its name."""

import re
from collections.abc import Mapping

_MARK = re.compile(r"(\w{1,200}(?: \d{1,9})?) \(([0-9a-f]{12})\)")


def marks_as_text(marks: Mapping[str, str]) -> str:
    return ", ".join(f"{name} ({digest})" for name, digest in marks.items())


def marks_in(text: str) -> dict[str, str]:
    return dict(_MARK.findall(text))


def rule_difference(stored: Mapping[str, str], given: Mapping[str, str]) -> str | None:
    """Completes "It was made", or is None if the rules are the same."""
    for name, digest in stored.items():
        if name not in given:
            return f"with the rule {name}, which is not given now"
        if digest != given[name]:
            return f"with another version of the rule {name}"
    added = [name for name in given if name not in stored]
    return f"without the rule {added[0]}" if added else None
