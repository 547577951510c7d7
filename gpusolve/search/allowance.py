"""What a run may use, from which its default sizes follow."""

from dataclasses import dataclass

from gpusolve.problem.problem import Problem

# Steps on tiles that one row takes in a second. They are not timed, so that the same options give
# the same sizes. That of `cuda` is modelled.
_ROW_SPEEDS = {"cpu": 1_300_000, "cuda": 150_000}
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
        speed = _ROW_SPEEDS.get(self.backend, _ROW_SPEEDS["cpu"]) / step_cost(problem)
        timed = min(rows, self.wave / self.runs) * speed * (self.seconds or _USUAL_SECONDS)
        if self.steps is None:
            return timed
        return self.steps if self.seconds is None else min(self.steps, timed)


def step_cost(problem: Problem) -> int:
    """About how many steps on plain tiles take as long as one on this problem."""
    return (1 if problem.screens else 3) * (3 if problem.timed or problem.features else 1)
