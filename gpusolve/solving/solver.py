"""`solve`: from an instance and options to a checked plan."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import msgspec

from gpusolve.algorithms.own.source import Function
from gpusolve.backends import Backend
from gpusolve.backends.machine import processor_name
from gpusolve.checking.own_rules import warn_of_idle_charges
from gpusolve.model.arguments import require_instance
from gpusolve.model.conforming import described
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import Real, Whole
from gpusolve.search.clock import Clock
from gpusolve.solving.batch import Request, RunBatch
from gpusolve.solving.checkpoint import instance_to_resume
from gpusolve.solving.first_use import open_tested
from gpusolve.solving.options import DEFAULT_TIME_LIMIT, Options, Progress
from gpusolve.solving.progress import progress_bar
from gpusolve.solving.reasons import with_reasons
from gpusolve.system.files import PathLike, require_writable
from gpusolve.system.signals import stoppable
from gpusolve.system.version import __version__

_LEAST_EXACT_SECONDS = 0.4  # within the half second by which a limit may be overrun


def solve(
    instance: Instance,
    *,
    algorithm: str | Function | None = None,
    preset: str | None = None,
    backend: str | Backend = "auto",
    time_limit: Real | None = None,
    seconds_per_customer: Real | None = None,
    generations: Whole | None = None,
    steps: Whole | None = None,
    target: Real | None = None,
    fewest_vehicles: bool = False,
    population: Whole | None = None,
    improve_steps: Whole | None = None,
    seed: Whole = 1,
    threads: Whole | None = None,
    device: Whole | None = None,
    parameters: Mapping[str, Any] | None = None,
    start_from: Plan | PathLike | None = None,
    now: Real | str | None = None,
    move_cost: Real | None = None,
    checkpoint: PathLike | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
) -> Plan:
    """Search for the best plan. If none is feasible, the result says which rules it breaks.

    The options are those of `gpusolve solve`, with `parameters` for `--set`. `algorithm` may be a
    generator function of your own. `callback` hears of each generation, and stops the run by
    returning True. `progress` draws a bar in a terminal or a notebook. Opening the backend and
    compiling do not count towards the time limit.
    Ctrl-C or SIGTERM raises `Interrupted`, which holds the best plan so far.
    """
    given = dict(locals())
    require_instance(given.pop("instance"), "solve")
    require_kinds(given)
    with progress_bar(given.pop("progress"), callback) as given["callback"]:
        options = Options(**given)
        return solve_since(time.monotonic(), instance, options)


def solve_since(began: float, instance: Instance, options: Options) -> Plan:
    """`solve`, with a time limit that counts from that `time.monotonic()`."""
    request = Request(instance, options)
    try:
        solve_requests(began, [request])
    except (Interrupted, BackendError, InputError) as stopped:
        stopped.plan = request.plan
        raise
    assert request.plan
    return request.plan


@stoppable()
def solve_requests(began: float, requests: Sequence[Request]) -> None:
    """Give each its plan. The first one's backend, time limit and callback are for them all, and
    either all or none are `exact`."""
    accepted = []
    for request in requests:
        with request.within():
            _accept(request)
            accepted.append(request)
    if not accepted:
        return
    options = accepted[0].options
    seconds = _seconds_for(accepted)
    try:
        if options.is_exact:
            _prove_each(accepted, began, seconds)
        else:
            _search(accepted, began, seconds)
    except KeyboardInterrupt as error:
        raise error if isinstance(error, Interrupted) else Interrupted() from None


def _accept(request: Request) -> None:
    instance, options = request.instance, request.options
    if options.is_exact:
        return
    options.refuse_unsupported(instance)
    options.refuse_idle_parameters()
    warn_of_idle_charges(instance)
    if options.checkpoint is not None:
        require_writable(options.checkpoint)
        request.instance = instance_to_resume(instance, options.checkpoint)


def _seconds_for(requests: Sequence[Request]) -> float | None:
    """Seconds for each customer add up over the runs."""
    options = requests[0].options
    if options.seconds_per_customer is None:
        return options.seconds_for(None)
    total = sum(options.seconds_for(request.instance) or 0.0 for request in requests)
    return min(total, options.seconds_for(None) or total)


def _search(requests: Sequence[Request], began: float, seconds: float | None) -> None:
    options, backend = requests[0].options, requests[0].options.backend
    rows = [
        each.options.population or each.options.method.published_population for each in requests
    ]
    known = [count for count in rows if count]
    width = (sum(known) if options.method.is_recorded else max(known)) if known == rows else None
    compiled = backend.compile_seconds if isinstance(backend, Backend) else 0.0
    opening = time.monotonic()
    opened = open_tested(backend, options.threads, options.device, width)
    # The clock itself leaves out the part of that which was compilation.
    began += time.monotonic() - opening - (opened.compile_seconds - compiled)
    where = {"backend": opened.name, "device": opened.description, "threads": opened.threads}
    clock = Clock(opened, began, compiled, seconds)
    RunBatch(requests, opened, clock, lambda each: _settings(each.options, seconds) | where).solve()


def _settings(options: Options, seconds: float | None) -> dict[str, Any]:
    budgets = {"step_limit": (options.steps, int), "target": (options.target, float)}
    return {
        "algorithm": options.algorithm if options.is_exact else options.method.name,
        **({"algorithm_sha256": own.digest} if (own := options.own) and own.digest else {}),
        "preset": options.preset,
        "seed": int(options.seed),
        "time_limit": seconds,
        **{name: kind(value) for name, (value, kind) in budgets.items() if value is not None},
        **({"fewest_vehicles": True} if options.fewest_vehicles else {}),
        "version": __version__,
        "date": datetime.now(UTC).date().isoformat(),
        "processor": processor_name(),
    }


def require_kinds(given: Mapping[str, Any]) -> None:
    """Of the options that only a program can get wrong."""
    kinds: dict[str, tuple[Any, str]] = {
        "start_from": (Plan | str | os.PathLike, "a Plan or a file's path"),
        "checkpoint": (str | os.PathLike, "a file's path"),
        "callback": (Callable, "a function"),
        "progress": (bool, "True or False"),
    }
    for name, (kind, wanted) in kinds.items():
        if given.get(name) is not None and not isinstance(given[name], kind):
            raise InputError(f"{name} must be {wanted}, not {described(given[name])}")
    if given.get("seed", 1) is None:
        raise InputError("seed must be a whole number, not None")


def _prove_each(requests: Sequence[Request], began: float, seconds: float | None) -> None:
    """One after another, and each instance once, since no seed changes an optimum."""
    proofs: dict[int, Plan] = {}
    left, instances = seconds or DEFAULT_TIME_LIMIT, {id(each.instance) for each in requests}
    for request in requests:
        with request.within():
            if (key := id(request.instance)) not in proofs:
                share = left / (len(instances) - len(proofs))
                try:
                    proof = _prove(request.instance, request.options, began, share)
                except (Interrupted, BackendError) as stopped:
                    request.plan = stopped.plan
                    raise
                proofs[key] = with_reasons(request.instance, proof)
                began, left = time.monotonic(), left - proofs[key].run["seconds"]
            settings = _settings(request.options, seconds)
            run = settings | proofs[key].run | {"seed": settings["seed"]}
            request.plan = _with_run(proofs[key], run)
            request.deliver(request.plan)


def _prove(instance: Instance, options: Options, began: float, limit: float) -> Plan:
    spent = time.monotonic() - began
    from gpusolve.exact import solve_exact
    from gpusolve.exact.program import load_highs
    from gpusolve.exact.scope import refuse_other_fields

    refuse_other_fields(instance)
    load_highs()
    loaded, cpu_started = time.monotonic(), time.process_time()
    seconds = max(limit - spent, _LEAST_EXACT_SECONDS)
    plan = solve_exact(instance, loaded + seconds, options.threads, options.seed)
    work = {
        "steps": 0,
        "seconds": spent + time.monotonic() - loaded,
        "cpu_seconds": time.process_time() - cpu_started,
    }
    return _with_run(plan, plan.run | work)


def _with_run(plan: Plan, run: dict[str, Any]) -> Plan:
    return msgspec.structs.replace(plan, run=run)
