"""The numbers that a user may fix in a generated instance."""

from dataclasses import dataclass
from numbers import Integral

from gpusolve.model.errors import InputError
from gpusolve.model.quantities import MAX_CUSTOMERS

# For each count, its letter in an instance's name and its limit.
_COUNTS = {
    "depots": ("d", 1_000),
    "vehicles": ("v", MAX_CUSTOMERS),
    "teams": ("t", 100),
    "destinations": ("h", 1_000),
}


@dataclass(frozen=True)
class Counts:
    """None leaves a number to the family's recipe."""

    depots: int | None = None
    vehicles: int | None = None
    teams: int | None = None
    destinations: int | None = None

    def __post_init__(self) -> None:
        for name, count in self.given.items():
            require_count(name, count, _COUNTS[name][1])

    @property
    def given(self) -> dict[str, int]:
        return {name: count for name, count in vars(self).items() if count is not None}

    @property
    def tag(self) -> str:
        return "".join(f"-{_COUNTS[name][0]}{count}" for name, count in self.given.items())


def require_count(name: str, count: object, most: int) -> None:
    if isinstance(count, bool) or not isinstance(count, Integral):
        raise InputError(f"{name}: must be a whole number, not {count!r}")
    if not 1 <= int(count) <= most:
        raise InputError(f"{name}: must be from 1 to {most:,}, not {count:,}")
