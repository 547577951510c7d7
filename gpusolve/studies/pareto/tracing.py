"""`pareto`: from an instance and options to the plans that no other beats in two terms."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gpusolve.algorithms.own.source import Function
from gpusolve.backends import Backend
from gpusolve.model.arguments import as_path, as_whole, require_instance
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.solving.options import DEFAULT_TIME_LIMIT, Options
from gpusolve.studies.pareto.exact import trace_exactly
from gpusolve.studies.pareto.front import Front, term_of
from gpusolve.studies.pareto.output import require_output, write_front
from gpusolve.studies.pareto.weighted import trace_by_weights
from gpusolve.system.files import PathLike
from gpusolve.system.outputs import Guard
from gpusolve.system.signals import finished_first, stoppable

MOST_RUNS = 1000


@dataclass(frozen=True, kw_only=True)
class ParetoFront:
    """Feasible `plans`, along which the first of `terms` rises and the second falls.

    `compromise` has the least sum of normalised terms. If `complete`, it is proven that no point
    is missing. Where there is no plan, `violations` says why.
    """

    terms: tuple[str, str]
    plans: tuple[Plan, ...]
    compromise: Plan | None
    complete: bool
    violations: tuple[str, ...]

    @property
    def points(self) -> tuple[tuple[float, float], ...]:
        """The two terms of each plan."""
        first, second = self.terms
        return tuple((term_of(plan, first), term_of(plan, second)) for plan in self.plans)


@stoppable()
def pareto(
    instance: Instance,
    *,
    terms: Sequence[str] = ("cost", "imbalance"),
    runs: int = 10,
    output: PathLike | None = None,
    plot: bool = True,
    force: bool = False,
    algorithm: str | Function | None = None,
    preset: str | None = None,
    backend: str | Backend = "auto",
    time_limit: float | None = None,
    seconds_per_customer: float | None = None,
    generations: int | None = None,
    steps: int | None = None,
    population: int | None = None,
    improve_steps: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    device: int | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> ParetoFront:
    """Find the plans that no other beats in both of two terms.

    The options are those of `gpusolve pareto`. `time_limit` covers the whole front, and
    `generations` or `steps` each of the `runs`. The folder `output` gets front.csv, the plans and,
    if `plot`, front.png; they replace files of other kinds only with `force`. Ctrl-C writes the
    front so far, and raises `Interrupted` with its compromise.
    """
    given = dict(locals())
    settings = {name: given[name] for name in given.keys() & Options.__dataclass_fields__.keys()}
    started = time.monotonic()
    require_instance(instance, "pareto")
    settings["seed"] = as_whole("seed", seed, 0, 2**64 - 1)
    front, runs = Front(instance, _two_names(terms)), as_whole("runs", runs, 2, MOST_RUNS)
    if not isinstance(plot, bool):
        raise InputError(f"plot must be True or False, not {plot!r}")
    folder = None if output is None else as_path("output", output)
    guard = Guard(force)
    if folder is not None:
        require_output(folder, guard, runs, plot=plot)

    @finished_first()
    def deliver() -> ParetoFront:
        if folder is not None and front.plans:
            write_front(front, folder, guard, plot=plot)
        return _result(front)

    try:
        trace(front, runs, settings, started)
    except (KeyboardInterrupt, BackendError, InputError) as error:
        stopped = Interrupted() if isinstance(error, KeyboardInterrupt) else error
        stopped.plan = deliver().compromise
        raise stopped from error.__cause__
    return deliver()


def trace(
    front: Front,
    runs: int,
    settings: Mapping[str, Any],
    started: float,
    on_run: Callable[[int], None] = lambda number: None,
) -> None:
    """Fills `front` by the method that `settings`, the options of `solve`, choose."""
    chosen = Options(**settings)
    seconds = chosen.seconds_for(front.instance)
    deadline = started + (seconds or DEFAULT_TIME_LIMIT)
    if chosen.is_exact:
        trace_exactly(front, deadline, chosen.seed)
    else:
        trace_by_weights(front, runs, deadline if seconds else None, settings, on_run)


def _two_names(terms: object) -> tuple[str, str]:
    match terms:
        case [str(first), str(second)]:
            return first, second
    raise InputError(f"terms must be two names, such as ('cost', 'makespan'), not {terms!r}")


def _result(front: Front) -> ParetoFront:
    return ParetoFront(
        terms=front.terms,
        plans=tuple(front.plans),
        compromise=front.plans[front.compromise()] if front.plans else None,
        complete=front.complete,
        violations=front.failure.violations if front.failure and not front.plans else (),
    )
