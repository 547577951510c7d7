"""What ends a run, apart from the clock."""

import logging
from functools import cached_property

from gpusolve.checking import obstacles
from gpusolve.model.quantities import TOLERANCE
from gpusolve.problem.arithmetic import NEVER
from gpusolve.search.run import Run
from gpusolve.solving.cooling import Cooling
from gpusolve.solving.options import Options

_GENERATIONS_IN_VAIN, _SECONDS_IN_VAIN = 50, 0.3
_MOST_GENERATIONS_WITHOUT_STEPS = 1000

_log = logging.getLogger("gpusolve")


class Stopping:
    """The host decides. The run's state only has to pause wherever the answer may be yes."""

    def __init__(self, run: Run, options: Options, usual_steps: int) -> None:
        self._run, self._options = run, options
        given = options.generations
        self._generations = options.method.default_generations if given is None else given
        self.cooling = Cooling(
            run.clock, self._generations is not None or options.steps is not None
        )
        self._last_stepped = 0, 0  # the steps so far, and the generation that took the last
        state = run.state
        state.generations, state.most_steps = self._generations or 0, options.steps or 0
        state.usual_steps = usual_steps

    @property
    def counted_share(self) -> float:
        """Of the generations or the steps, whichever are nearer their end."""
        state = self._run.state
        counts = (state.generation, self._generations), (state.steps, self._options.steps)
        shares = (done / most if most else 1.0 for done, most in counts if most is not None)
        return float(max(shares, default=0.0))

    def is_due(self, objective: float | None) -> bool:
        target = self._options.target
        if target is not None and objective is not None and objective <= target + TOLERANCE:
            return True
        return self.counted_share >= 1 or self._takes_no_steps() or self._is_hopeless()

    def go_on(self, seconds_each: float) -> None:
        """Before some generations, each of which should take so long."""
        state = self._run.state
        may_be_hopeless = not state.found_feasible and state.generation < _GENERATIONS_IN_VAIN
        pauses = [self._generations or NEVER, _GENERATIONS_IN_VAIN if may_be_hopeless else NEVER]
        state.pause_at = min(pauses)
        self.cooling.tell_time(state, self._planned_generations(), seconds_each)

    def _planned_generations(self) -> int | None:
        """A budget of steps counts as the generations that it will take at the pace so far."""
        state, budget, planned = self._run.state, self._options.steps, self._generations
        steps, generations = state.steps, state.generation
        if not generations:
            steps, generations = state.usual_steps, 1
        if budget is None or not steps:
            return planned
        needed = int(-(-int(budget) * generations // steps))
        return needed if planned is None else min(needed, planned)

    def _takes_no_steps(self) -> bool:
        """Where only steps can end the run, a user's algorithm might go on for ever."""
        state, options = self._run.state, self._options
        if options.steps is None or options.is_bounded_without_steps:
            return False
        if state.steps > self._last_stepped[0]:
            self._last_stepped = state.steps, state.generation
        if state.generation - self._last_stepped[1] < _MOST_GENERATIONS_WITHOUT_STEPS:
            return False
        _log.warning(
            "The run ends short of its steps, since %s generations have taken none. For an "
            "algorithm that does not call search.improve, give time_limit or generations.",
            f"{_MOST_GENERATIONS_WITHOUT_STEPS:,}",
        )
        return True

    def _is_hopeless(self) -> bool:
        """With no feasible plan to find, a short search is enough to show what must break."""
        run, cooling = self._run, self.cooling
        if run.found_feasible:
            return False
        has_tried = run.generation >= _GENERATIONS_IN_VAIN or (
            cooling.is_timed and run.clock.seconds - cooling.began >= _SECONDS_IN_VAIN
        )
        return has_tried and self._is_proven_infeasible

    @cached_property
    def _is_proven_infeasible(self) -> bool:
        return bool(obstacles(self._run.problem.instance))
