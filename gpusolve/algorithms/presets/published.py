"""What the presets share: sizes that no backend changes, and stopping on stagnation."""

from typing import ClassVar

from msgspec import Struct

from gpusolve.algorithms.base import Sizes
from gpusolve.problem.arithmetic import COST, NEVER, VIOLATION, Ints
from gpusolve.search.run import Run


class Published:
    """Comes before an algorithm among a preset's bases."""

    stops_itself: ClassVar[bool] = True
    arranges_orders: ClassVar[bool] = False
    published_population: ClassVar[int | None]

    @classmethod
    def default_sizes(
        cls, run: Run, population: int | None, steps: int | None, most_rows: int
    ) -> Sizes:
        return Sizes(int(population or cls.published_population or 1), int(steps or 0))


class Stagnation(Struct):
    """Counts the generations since the best score last fell."""

    best: tuple[int, int] = (NEVER, NEVER)
    generations: int = 0

    def note(self, score: Ints) -> None:
        latest = int(score[VIOLATION]), int(score[COST])
        self.generations = 0 if latest < self.best else self.generations + 1
        self.best = min(self.best, latest)
