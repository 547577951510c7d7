"""When a run's best plan got better."""

from gpusolve.problem.arithmetic import COST, NEVER
from gpusolve.problem.state import MARKS
from gpusolve.search.run import Run
from gpusolve.solving.task import Task

_MOST_POINTS = 500


class History:
    def __init__(self, run: Run, task: Task) -> None:
        self._run, self._task = run, task
        self.points: list[list[float]] = []  # seconds, generation and objective
        self.steps: list[int] = []  # taken by each point
        self._cost = NEVER
        self._seconds, self._ended = 0.0, 0

    @property
    def objective(self) -> float | None:
        return self.points[-1][2] if self.points else None

    def go_on(self, seconds: float) -> None:
        """Before some generations, which must be no more than the state has marks for."""
        self._seconds, self._ended = seconds, self._run.generation - self._run.state.looping

    def note(self, seconds: float, is_midway: bool) -> None:
        """After them. They count as having taken equal times."""
        state, earlier = self._run.state, self._ended
        cost = state.champion[COST] if state.found_feasible else NEVER
        for generation in range(earlier + 1, state.generation if cost < self._cost else 0):
            mark, share = state.marks[generation % MARKS], (generation - earlier)
            if mark.cost < self._cost:
                share /= state.generation - earlier
                at = self._seconds + share * (seconds - self._seconds)
                self._add(at, generation, mark.cost, mark.steps)
        if cost < self._cost and not (state.looping and not is_midway):
            self._add(seconds, state.generation, cost, state.steps)
        if not self.points and (objective := self._task.objective_to_beat) is not None:
            self._append(seconds, state.generation, objective, state.steps)

    def skip_to_now(self) -> None:
        """For a run that has resumed with its points."""
        state = self._run.state
        self._ended = state.generation
        if self.points and state.found_feasible:
            self._cost = state.champion[COST]

    def _add(self, seconds: float, generation: int, cost: int, steps: int) -> None:
        run, self._cost = self._run, cost
        assert run.best_keys is not None
        objective = self._task.objective_of(run.problem, run.best_keys, cost)
        if objective is not None:
            self._append(seconds, generation, objective, steps)

    def _append(self, seconds: float, generation: int, objective: float, steps: int) -> None:
        if len(self.points) >= _MOST_POINTS:
            del self.points[1:-1:2], self.steps[1:-1:2]
        self.points.append([round(seconds, 4), generation, objective])
        self.steps.append(steps)
