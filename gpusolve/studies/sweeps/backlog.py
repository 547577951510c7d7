"""The runs that wait, and which of them a free worker gets as one batch."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

from gpusolve.solving.setting_up import MOST_RUNS
from gpusolve.studies.sweeps.demand import Demand, demand_alone, demands
from gpusolve.studies.sweeps.estimate import Durations
from gpusolve.studies.sweeps.experiment import Experiment, SweepRun
from gpusolve.studies.sweeps.pool import Crew, Pool

# Several times what the largest cards run at once, so that they stay full as runs end.
_ROWS_ON_GPU = 2**15
# A CPU saves only the host's work, some hundredths of a second a run. So long runs go alone, and
# a kill or a worker that ends last costs about this long.
_SECONDS_ON_CPU = 2.0
_MOST_ON_CPU = 32
_MOST_NEW_INSTANCES = 4  # Another instance's time is a poor guide.


class Backlog:
    def __init__(
        self,
        experiment: Experiment,
        runs: Sequence[SweepRun],
        durations: Durations,
        most_runs: int | None,
    ) -> None:
        """The runs leave in this order, but for those that join an earlier one's batch."""
        self.demands = demands(experiment, most_runs)
        self._rows = [demand_alone(each).width or 0 for each in experiment.all_settings()]
        self._runs, self._durations, self._most_runs = runs, durations, most_runs
        self._turns = {run.key: turn for turn, run in enumerate(runs)}
        self._waiting: dict[Demand, list[int]] = defaultdict(list)
        for run in runs:
            self.put(run)

    def put(self, run: SweepRun) -> None:
        heapq.heappush(self._waiting[self.demands[run.variant]], self._turns[run.key])

    def take(self, pool: Pool) -> tuple[list[SweepRun], Crew] | None:
        """The next batch for which the pool has room, and who is to run it."""
        first_turns = {demand: turns[0] for demand, turns in self._waiting.items() if turns}
        for demand in sorted(first_turns, key=first_turns.__getitem__):
            for crew in pool.crews(demand):
                if crew.room > 0:
                    return self._batch(demand, crew), crew
        return None

    def _batch(self, demand: Demand, crew: Crew) -> list[SweepRun]:
        turns = self._waiting[demand]
        fair_share = -(-len(turns) // crew.room) if demand.shares else 1
        batch: list[SweepRun] = []
        filled = 0.0
        while turns and len(batch) < min(fair_share, self._most_runs or fair_share):
            filled += 0 if self._most_runs else self._part(self._runs[turns[0]], crew)
            if batch and filled > 1:
                break
            batch.append(self._runs[heapq.heappop(turns)])
        return batch

    def _part(self, run: SweepRun, crew: Crew) -> float:
        """How much of a default batch it takes up."""
        if crew.place == "gpu":
            return max(self._rows[run.variant] / _ROWS_ON_GPU, 1 / MOST_RUNS)
        seconds = self._durations.expected(run)
        most = _MOST_ON_CPU if self._durations.has_timed(run) else _MOST_NEW_INSTANCES
        return 1.0 if seconds is None else max(seconds / _SECONDS_ON_CPU, 1 / most)
