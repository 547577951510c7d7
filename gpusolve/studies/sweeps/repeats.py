"""A method that no seed changes runs once, and its outcome stands for every seed."""

from collections import defaultdict

from msgspec.structs import replace

from gpusolve.solving.options import EXACT
from gpusolve.studies.sweeps.experiment import SweepRun
from gpusolve.studies.sweeps.record import Outcome
from gpusolve.studies.sweeps.results import Results


class Repeats:
    """Divides the pending runs. Some are `to_solve`. The others are under `of`, by the key of the
    run whose outcome they take, which is either one of those or stored."""

    def __init__(self, results: Results) -> None:
        is_seedless = [each.get("algorithm") == EXACT for each in results.experiment.all_settings()]
        first = {
            (run.instance.digest, run.variant): run.key
            for run, record in reversed(results.finished())
            if is_seedless[run.variant] and record.status == "ok"
        }
        self.to_solve: list[SweepRun] = []
        self.of: dict[str, list[SweepRun]] = defaultdict(list)
        for run in results.pending():
            problem = run.instance.digest, run.variant
            source = first.setdefault(problem, run.key) if is_seedless[run.variant] else run.key
            (self.to_solve if source == run.key else self.of[source]).append(run)


def repeated(outcome: Outcome, run: SweepRun) -> Outcome:
    return replace(outcome, record=replace(outcome.record, seed=run.seed, is_repeat=True))
