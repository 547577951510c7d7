"""How long the rest of a sweep will take."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from gpusolve.studies.sweeps.demand import Demand
from gpusolve.studies.sweeps.experiment import SweepRun
from gpusolve.studies.sweeps.pool import Pool
from gpusolve.studies.sweeps.record import RunRecord
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.settings import time_limit

_Likeness = tuple[int, str | None]  # a variant, on one instance or on any


class Durations:
    """A run takes as long as the stored runs most like it, or else as its time limit."""

    def __init__(self, results: Results) -> None:
        self._limits = [time_limit(settings) for settings in results.experiment.all_settings()]
        self._seconds: dict[_Likeness, float] = defaultdict(float)
        self._runs: Counter[_Likeness] = Counter()
        for run, record in results.finished():
            self.add(run, record)

    def add(self, run: SweepRun, record: RunRecord) -> None:
        if record.seconds is not None:
            for likeness in _likenesses(run):
                self._seconds[likeness] += record.seconds
                self._runs[likeness] += 1

    def has_timed(self, run: SweepRun) -> bool:
        """Whether another seed of it has ended."""
        return _likenesses(run)[0] in self._runs

    def expected(self, run: SweepRun) -> float | None:
        for likeness in _likenesses(run):
            if runs := self._runs[likeness]:
                return self._seconds[likeness] / runs
        return self._limits[run.variant]


class Estimate:
    """Of these runs, less the `unknown` ones, which nothing predicts."""

    def __init__(
        self, runs: Sequence[SweepRun], durations: Durations, demands: Sequence[Demand]
    ) -> None:
        self.unknown = 0
        self._expected: dict[Demand, list[float]] = defaultdict(list)
        for run in runs:
            if (seconds := durations.expected(run)) is None:
                self.unknown += 1
            else:
                self._expected[demands[run.variant]].append(seconds)

    def seconds_on(self, pool: Pool) -> float:
        """GPUs and CPU workers each do their own runs, side by side."""
        loads: dict[tuple[tuple[str, int], ...], list[float]] = defaultdict(list)
        for demand, seconds in self._expected.items():
            loads[tuple((crew.place, crew.size) for crew in pool.crews(demand))] += seconds
        return max(
            (
                sum(seconds) / max(1, min(sum(size for _, size in crews), len(seconds)))
                for crews, seconds in loads.items()
            ),
            default=0.0,
        )


def _likenesses(run: SweepRun) -> tuple[_Likeness, _Likeness]:
    return (run.variant, run.instance.digest), (run.variant, None)
