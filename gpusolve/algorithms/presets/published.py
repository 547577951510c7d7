"""What the presets share: sizes that no backend changes, and stopping on stagnation."""

from typing import Any, ClassVar

from gpusolve.algorithms.base import Sizes
from gpusolve.backends import Array
from gpusolve.problem.arithmetic import NEVER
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


class Stagnation:
    """Counts the generations since a score last fell, and calls the host after `patience`."""

    def __init__(
        self, run: Run, score: Array, patience: int, factor_if_infeasible: int = 1
    ) -> None:
        self._run, self._score = run, score
        self._patiences = patience, patience * factor_if_infeasible

    def note(self) -> None:
        limits = dict(zip(("patience", "patience_if_infeasible"), self._patiences, strict=True))
        self._run.steering.launch("note_stagnation", score=self._score, **limits)

    @property
    def is_reached(self) -> bool:
        run = self._run
        return bool(run.state.stagnation.generations >= self._patiences[not run.found_feasible])

    def reset(self) -> None:
        with self._run.steering.changing() as state:
            state.stagnation = NEVER, NEVER, 0

    def numbers(self) -> dict[str, Any]:
        seen = self._run.state.stagnation
        return {
            "stagnation": {"best": [seen.violation, seen.cost], "generations": seen.generations}
        }

    def restore(self, numbers: dict[str, Any]) -> None:
        saved = numbers["stagnation"]
        self._run.state.stagnation = *map(int, saved["best"]), int(saved["generations"])
