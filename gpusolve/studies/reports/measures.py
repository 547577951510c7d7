"""The usual figures of a computational study, for each instance and variant."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from statistics import fmean, stdev

from numpy import format_float_positional

from gpusolve.model.errors import InputError, suggestion
from gpusolve.studies.sweeps.experiment import Experiment, InstanceFile, SweepRun
from gpusolve.studies.sweeps.reading import problem_settings
from gpusolve.studies.sweeps.record import RunRecord
from gpusolve.studies.sweeps.results import Results, extra_vehicles, percent_above, primal_integral
from gpusolve.studies.sweeps.settings import label
from gpusolve.studies.sweeps.store import plan_file
from gpusolve.studies.sweeps.tuning import PENALTY

UNCHECKED = " (not checked)"  # ends the label of a method whose objectives came with no plans
_MOST_ROUNDING = 0.001  # of a best-known value


@dataclass(frozen=True)
class Sample:
    """The finished runs of one variant on one instance. Only feasible ones are measured.

    `name` and `setting` are what the report calls the two. Objectives compare only within one
    `problem`, which names the options that set it apart, and `best_found` is over its variants.
    `plans` are by seed. Percentages are None where their base is 0 or unknown.
    """

    instance: InstanceFile
    variant: int
    name: str
    setting: str
    problem: str
    records: Sequence[RunRecord]
    plans: Mapping[int, str]
    best_known: float | None
    best_found: float | None = None
    best_vehicles: float | None = None

    @property
    def objectives(self) -> dict[int, float]:
        """By seed."""
        return {
            record.seed: record.objective
            for record in self.records
            if record.feasible and record.objective is not None
        }

    @property
    def rpds(self) -> dict[int, float]:
        """Each run's relative percentage deviation from `best_found`, by seed."""
        rpds = {seed: percent_above(y, self.best_found) for seed, y in self.objectives.items()}
        return {seed: rpd for seed, rpd in rpds.items() if rpd is not None}

    @property
    def best(self) -> float | None:
        return min(self.objectives.values(), default=None)

    @property
    def mean(self) -> float | None:
        return mean(self.objectives.values())

    @property
    def deviation(self) -> float | None:
        return stdev(values) if len(values := self.objectives.values()) > 1 else None

    @property
    def variation(self) -> float | None:
        deviation, average = self.deviation, self.mean
        return 100 * deviation / average if deviation is not None and average else None

    @property
    def rpd(self) -> float | None:
        rpds = self.rpds
        return mean(rpds.values()) if len(rpds) == len(self.objectives) else None

    @property
    def best_rpd(self) -> float | None:
        return percent_above(self.best, self.best_found)

    @property
    def best_gap(self) -> float | None:
        return percent_above(self.best, self.best_known)

    @property
    def mean_gap(self) -> float | None:
        return percent_above(self.mean, self.best_known)

    @property
    def seconds(self) -> float | None:
        return mean(record.seconds for record in self.records)

    @property
    def primal_integral(self) -> float | None:
        traced = (each for each in self.records if each.history or not each.feasible)
        return mean(primal_integral(each, self.best_known) for each in traced)

    @property
    def distance(self) -> float | None:
        return mean(each.distance for each in self.records if each.feasible)

    @property
    def routes(self) -> float | None:
        return mean(each.routes for each in self.records if each.feasible)

    @property
    def extra_vehicles(self) -> float | None:
        return mean(extra_vehicles(each, self.best_vehicles) for each in self.records)

    def term(self, name: str) -> float | None:
        return mean((each.terms or {}).get(name) for each in self.records if each.feasible)

    def below_best_known(self) -> dict[int, float]:
        """By seed, the objectives that beat the best-known value by more than its rounding.
        Where the record has its vehicles, those come first."""
        if self.best_known is None:
            return {}
        decimals = len(format_float_positional(self.best_known).partition(".")[2])
        rounding = min(0.5 / 10**decimals, _MOST_ROUNDING * self.best_known)
        rounding = max(rounding, 1e-9 * self.best_known)
        extra = {each.seed: extra_vehicles(each, self.best_vehicles) or 0 for each in self.records}
        record = 0, self.best_known - rounding
        return {seed: y for seed, y in self.objectives.items() if (extra[seed], y) < record}


Measure = Callable[[Sample], float | None]


def measures_with(terms: Iterable[str]) -> dict[str, tuple[str, Measure]]:
    """By the name that a user gives, each measure's title and how to take it."""
    return {
        "objective": ("Mean objective", attrgetter("mean")),
        "best": ("Best objective", attrgetter("best")),
        "rpd": ("RPD (%)", attrgetter("rpd")),
        "best_rpd": ("Best RPD (%)", attrgetter("best_rpd")),
        "gap": ("Mean gap (%)", attrgetter("mean_gap")),
        "cv": ("CV (%)", attrgetter("variation")),
        "seconds": ("Seconds", attrgetter("seconds")),
        **{name: (name, partial(Sample.term, name=name)) for name in terms},
    }


def problems_of(experiment: Experiment) -> list[str]:
    """For each variant, the options that make its instances differ from another variant's."""
    readings = [problem_settings(each) for each in experiment.all_settings()]
    varied = {
        key
        for each in readings
        for key in each
        if any(other.get(key) != each[key] for other in readings)
    }
    own = [{key: each[key] for key in sorted(varied & each.keys())} for each in readings]
    return [label(each) if varied else "" for each in own]


def samples_of(results: Results, others: Sequence[Sample] = ()) -> list[Sample]:
    """With those of `others`, in the natural order of the instances' names."""
    groups: dict[tuple[InstanceFile, int], list[SweepRun]] = defaultdict(list)
    for run, _ in results.finished():
        groups[run.instance, run.variant].append(run)
    names, known = results.names(), results.best_known()
    labels, problems = results.experiment.labels(), problems_of(results.experiment)
    samples = [
        Sample(
            *(instance, variant, names[instance], labels[variant], problems[variant]),
            records=[results.records[run.key] for run in runs],
            plans={run.seed: plan_file(run.key) for run in runs},
            best_known=known[instance],
        )
        for (instance, variant), runs in groups.items()
    ]
    samples += others
    found: dict[tuple[InstanceFile, str], list[float]] = defaultdict(list)
    for sample in samples:
        found[sample.instance, sample.problem] += sample.objectives.values()
    vehicles = results.best_vehicles()
    samples = [replace(each, best_vehicles=vehicles[each.instance]) for each in samples]
    best = {block: min(objectives, default=None) for block, objectives in found.items()}
    samples.sort(key=lambda sample: (_natural(sample.name), sample.name, sample.variant))
    return [replace(each, best_found=best[each.instance, each.problem]) for each in samples]


def _natural(name: str) -> list[str | int]:
    """X-n2 comes before X-n10."""
    parts = re.split(r"([0-9]{1,30})", name.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def variant_called(name: str, samples: Iterable[Sample]) -> int:
    """By its label or, if that is one option's, by the value alone."""
    labels = {sample.setting: sample.variant for sample in samples}
    whole = [each for each in labels if each.removesuffix(UNCHECKED).casefold() == name.casefold()]
    found = whole or [each for each in labels if each.split("=", 1)[-1] == name]
    if name not in labels and len(found) != 1:
        raise InputError(f"no setting called {name!r} has run; {suggestion(name, labels)}")
    return labels[name if name in labels else found[0]]


def by_problem(samples: Iterable[Sample]) -> dict[str, list[Sample]]:
    groups: dict[str, list[Sample]] = defaultdict(list)
    for sample in sorted(samples, key=lambda each: each.variant):
        groups[sample.problem].append(sample)
    return groups


def by_variant(samples: Iterable[Sample]) -> dict[int, list[Sample]]:
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.variant].append(sample)
    return dict(sorted(groups.items()))


def ranking(samples: Sequence[Sample]) -> list[int]:
    """The variants that have an RPD, a problem at a time."""
    return [variant for group in by_problem(samples).values() for variant in _ranking(group)]


def _ranking(samples: Sequence[Sample]) -> list[int]:
    """Those with an RPD on the most instances first, then by its mean.

    Here an infeasible plan counts, as in tuning, so that one lucky run does not make a winner.
    """
    worst: dict[InstanceFile, float] = defaultdict(float)
    for sample in samples:
        worst[sample.instance] = max([worst[sample.instance], *sample.objectives.values()])

    def penalised(sample: Sample) -> float:
        lost = sum(record.status == "ok" and not record.feasible for record in sample.records)
        penalty = percent_above(PENALTY * worst[sample.instance], sample.best_found)
        return fmean([*sample.rpds.values(), *[penalty or 100.0 * (PENALTY - 1)] * lost])

    ranks = []
    for variant, group in by_variant(samples).items():
        if rpds := [penalised(sample) for sample in group if sample.rpd is not None]:
            ranks.append((-len(rpds), fmean(rpds), variant))
    return [variant for _, _, variant in sorted(ranks)]


def best_first(samples: Sequence[Sample]) -> list[int]:
    """Every variant that has run. For each problem, the ranking and then those with no RPD."""
    groups = by_problem(samples).values()
    return [*{each: None for group in groups for each in (*_ranking(group), *by_variant(group))}]


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
