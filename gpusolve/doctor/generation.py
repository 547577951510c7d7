"""Where a generation's time goes, whether it was measured or modelled."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from gpusolve.solving.runner import Runner

HOST = "(host)"  # The time in which no kernel runs.


@dataclass(frozen=True)
class Line:
    """A kernel, or in brackets some other work. `rows` is for each time, and `seconds` for all."""

    name: str
    times: int
    rows: int
    seconds: float


@dataclass(frozen=True)
class GenerationTimes:
    customers: int
    population: int
    improve_steps: int
    count: int  # Of the generations that the lines cover.
    lines: list[Line]

    @classmethod
    def of(cls, runner: Runner, count: int, lines: Iterable[Line]) -> Self:
        customers, sizes = len(runner.run.problem.instance.customers), runner.sizes
        return cls(customers, sizes.population, sizes.improve_steps, count, _grouped(lines))

    @property
    def seconds(self) -> float:
        return sum(line.seconds for line in self.lines)

    @property
    def host_share(self) -> float:
        return sum(line.seconds for line in self.lines if line.name == HOST) / self.seconds

    @property
    def steps_per_second(self) -> float:
        """Of ruin and recreate, over the whole population."""
        return self.count * self.population * self.improve_steps / self.seconds


def _grouped(lines: Iterable[Line]) -> list[Line]:
    """One line for each name and number of rows, in the order in which they first came."""
    groups: dict[tuple[str, int], list[Line]] = {}
    for line in lines:
        groups.setdefault((line.name, line.rows), []).append(line)
    return [
        Line(name, sum(each.times for each in group), rows, sum(each.seconds for each in group))
        for (name, rows), group in groups.items()
    ]
