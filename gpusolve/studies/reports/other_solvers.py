"""Other solvers' runs as samples of a sweep's report. A plan among them is priced by `check`."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import isclose, isfinite
from pathlib import Path, PurePath, PureWindowsPath

from msgspec.structs import replace

from gpusolve.model.errors import InputError, listing, located
from gpusolve.plan_files.files import plan_to_json, read_plan
from gpusolve.studies.reports.measures import UNCHECKED, Sample, problems_of
from gpusolve.studies.reports.other_runs import OtherRun
from gpusolve.studies.reports.swept_instances import SweptInstances
from gpusolve.studies.sweeps.experiment import InstanceFile
from gpusolve.studies.sweeps.record import RunRecord, plan_details
from gpusolve.studies.sweeps.results import Results

_ROUNDING = 1e-3  # of a stated objective

_Runs = dict[InstanceFile, dict[int, OtherRun]]


class OtherSolvers:
    """Where the sweep's settings solve several problems, a method has a sample for each."""

    def __init__(self, runs: Iterable[OtherRun], results: Results, swept: SweptInstances) -> None:
        self._results, self._swept = results, swept
        self._names = results.names()
        self._misstated: dict[str, str] = {}
        self.cautions: list[str] = []
        self.samples: list[Sample] = []
        self.plan_files: set[Path] = set()
        methods = self._by_method(runs)
        problems = problems_of(results.experiment)
        variant = len(problems)
        for method, by_instance in methods.items():
            for problem in dict.fromkeys(problems):
                setting = self._label(method, by_instance, problem)
                self._add(by_instance, variant, setting, problem, like=problems.index(problem))
                variant += 1
        self.cautions += self._misstated.values()

    def _by_method(self, runs: Iterable[OtherRun]) -> dict[str, _Runs]:
        aliases, strangers = _aliases(self._names), {}
        methods: dict[str, _Runs] = defaultdict(lambda: defaultdict(dict))
        for run in runs:
            path = PureWindowsPath(run.instance.casefold())  # It takes either slash.
            tried = (aliases.get(each) for each in (run.instance.casefold(), path.name))
            if not (found := next(filter(None, tried), None)):
                strangers[run.instance] = run.place
                continue
            with located(run.place):
                if len(found) > 1:
                    names = listing(repr(self._names[each]) for each in found)
                    raise InputError(f"{run.instance!r} may be {names}; write one of those")
                if (first := methods[run.method][found[0]].setdefault(run.seed, run)) is not run:
                    raise InputError(
                        f"this instance, method and seed are also at {first.place}; keep one"
                    )
        if strangers and not methods:
            name, place = next(iter(strangers.items()))
            known = listing(self._names.values())
            raise InputError(f"{place}: the sweep has no instance {name!r}; it has {known}")
        if strangers:
            self.cautions.append(
                f"The sweep has no instance {listing(strangers)}, so those runs are left out."
            )
        return methods

    def _label(self, method: str, by_instance: _Runs, problem: str) -> str:
        runs = [run for each in by_instance.values() for run in each.values()]
        label = f"{method} ({problem})" if problem else method
        if label in self._results.experiment.labels():
            raise InputError(f"{runs[0].place}: the sweep has a setting {label!r}; rename one")
        bare = [run for run in runs if not run.plan and run.objective is not None]
        if bare and problem:
            raise InputError(
                f"{bare[0].place}: the sweep's settings solve different problems, and a bare "
                "objective cannot be priced for each; give the run's plan"
            )
        if bare:
            self.cautions.append(
                f"{len(bare):,} of {method}'s {len(runs):,} runs have no plan, so their objectives "
                "are not checked."
            )
        return label + UNCHECKED * bool(bare)

    def _add(self, by_instance: _Runs, variant: int, setting: str, problem: str, like: int) -> None:
        known = self._results.best_known()
        for instance, runs in by_instance.items():
            self.samples.append(
                Sample(
                    *(instance, variant, self._names[instance], setting, problem),
                    records=[self._record(run, instance, like, problem) for run in runs.values()],
                    plans={seed: run.plan for seed, run in runs.items() if run.plan},
                    best_known=known[instance],
                )
            )

    def _record(self, run: OtherRun, item: InstanceFile, like: int, problem: str) -> RunRecord:
        record = RunRecord(
            instance_sha256=item.digest,
            settings={},
            seed=run.seed,
            status="ok",
            feasible=True,
            objective=run.objective,
            seconds=run.seconds,
        )
        if not run.plan:
            lost = replace(record, status="failed", feasible=False, cause="no objective or plan")
            return lost if run.objective is None else record
        path = _beside(run.folder, run.plan)
        self.plan_files.add(path)
        with located(run.place):
            instance = self._swept.instance(item, like, _beside(run.folder, run.instance))
            plan = read_plan(path, instance)
        stated, objective = run.objective, plan.objective
        is_comparable = plan.feasible and not problem
        if (
            is_comparable
            and stated is not None
            and not isclose(stated, objective, rel_tol=_ROUNDING)
        ):
            self._misstated.setdefault(
                run.method,
                f"{run.method} states {stated:.10g} for {run.plan}, which is priced at "
                f"{objective:.10g} here. The report uses its own prices. If that solver had "
                "another distance rule or objective, the comparison is unfair to it.",
            )
        details = plan_details(json.loads(plan_to_json(plan)))
        return replace(
            record,
            feasible=plan.feasible,
            objective=objective if isfinite(objective) else None,
            cause=next(iter(plan.violations), ""),
            **{name: details[name] for name in ("terms", "distance", "routes")},
        )


def _aliases(names: Mapping[InstanceFile, str]) -> Mapping[str, Sequence[InstanceFile]]:
    """An instance's name in the report comes before another's file of that name."""
    files: dict[str, list[InstanceFile]] = defaultdict(list)
    for item in names:
        # A converted instance is not the problem that its file holds.
        path = PurePath(item.file)
        for alias in {item.stem, *(() if item.conversion else (item.file, path.name))}:
            files[alias.casefold()].append(item)
    return files | {name.casefold(): [item] for item, name in names.items()}


def _beside(folder: Path, file: str) -> Path:
    """A script may have written paths from where it ran, and not from the table."""
    return Path(file) if Path(file).is_file() and not (folder / file).exists() else folder / file
