"""The errors that reach a user as one message, with no traceback."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from signal import SIGINT
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The command line starts without NumPy.
    from gpusolve.model.plan import Plan


class _KeepsPlans:
    plan: Plan | None = None
    plans: list[Plan | None] | None = None  # from `solve_many`: each run's best so far, or None


class InputError(_KeepsPlans, ValueError):
    """A file, option or argument is wrong (exit code 2). If a user's own algorithm went wrong,
    `plan` is the best one so far, if any."""


class BackendError(_KeepsPlans, RuntimeError):
    """A backend is missing or has failed (exit code 3). `plan` is the best one so far, if any."""

    def __init__(self, message: str = "", plan: Plan | None = None) -> None:
        super().__init__(message)
        self.plan = plan


class Interrupted(_KeepsPlans, KeyboardInterrupt):
    """Ctrl-C or another `signal` stopped a run (exit code 128 + `signal`). `plan` is the best one
    so far, if any."""

    signal: int = SIGINT

    def __init__(self, plan: Plan | None = None) -> None:
        super().__init__()
        self.plan = plan


@contextmanager
def located(source: object) -> Iterator[None]:
    """Put a file's name in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first few of `names`, and how many more there are."""
    words = [str(name) for name in names]
    shown = ", ".join(words[:most])
    hidden = len(words) - most
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


def suggestion(name: str, known: Iterable[str]) -> str:
    """The fix for a name that is not one of `known`: the nearest one, or the choices."""
    choices = {choice.casefold(): choice for choice in known}
    nearest = get_close_matches(name.strip().casefold(), choices, n=1)
    if nearest:
        return f"did you mean {choices[nearest[0]]!r}?"
    return f"choose from {listing(choices.values(), 16)}" if choices else "none is defined"
