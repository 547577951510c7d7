"""What a run may use, from which its default sizes follow."""

from dataclasses import dataclass

from gpusolve.problem.problem import Problem

# Steps that one row takes in a second, on plain tiles and with no tiles. They are not timed, so
# that the same options give the same sizes. Those of `cuda` are an H100's, with all its rows busy.
_ROW_SPEEDS = {"cpu": (1_300_000, 1_300_000 / 3), "cuda": (60_000, 9_000)}
_SLOWING_BY_RULES = 3
_USUAL_SECONDS = 10.0


@dataclass(frozen=True)
class Allowance:
    backend: str
    wave: int  # The rows that the device runs at once,
    runs: int = 1  # for so many runs,
    seconds: float | None = None  # in this time,
    steps: int | None = None  # with at most so many steps for each.

    @property
    def rows(self) -> int:
        return -(-self.wave // self.runs)

    @property
    def is_slow(self) -> bool:
        """Whether the backend is only for checking."""
        return self.backend not in _ROW_SPEEDS

    @property
    def is_limited(self) -> bool:
        return self.steps is not None or self.seconds is not None

    def work(self, problem: Problem, rows: int) -> float:
        """The steps that a run of so many rows can expect to take in all."""
        speed = _row_speed(self.backend, problem)
        timed = min(rows, self.wave / self.runs) * speed * (self.seconds or _USUAL_SECONDS)
        if self.steps is None:
            return timed
        return self.steps if self.seconds is None else min(self.steps, timed)


def step_cost(problem: Problem) -> float:
    """About how many steps on plain tiles take a core as long as one on this problem."""
    return _ROW_SPEEDS["cpu"][0] / _row_speed("cpu", problem)


def _row_speed(backend: str, problem: Problem) -> float:
    on_tiles, otherwise = _ROW_SPEEDS.get(backend, _ROW_SPEEDS["cpu"])
    slowing = _SLOWING_BY_RULES if problem.timed or problem.features else 1
    return (on_tiles if problem.screens else otherwise) / slowing
