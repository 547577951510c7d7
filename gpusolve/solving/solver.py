"""`solve`: from an instance and options to a checked plan."""

import logging
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import msgspec

from gpusolve.algorithms.base import Parameters
from gpusolve.algorithms.own.source import Function
from gpusolve.backends import Backend
from gpusolve.backends.machine import processor_name
from gpusolve.checking import check
from gpusolve.checking.own_rules import warn_of_idle_charges
from gpusolve.checking.wording import counted
from gpusolve.model.arguments import require_instance
from gpusolve.model.conforming import described
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import Real, Whole
from gpusolve.search.clock import Clock
from gpusolve.search.doors import gather_doors
from gpusolve.solving.checkpoint import instance_to_resume
from gpusolve.solving.first_use import open_tested
from gpusolve.solving.loop import SearchLoop
from gpusolve.solving.options import DEFAULT_TIME_LIMIT, Options, Progress
from gpusolve.solving.progress import progress_bar
from gpusolve.solving.reasons import with_reasons
from gpusolve.solving.task import Task
from gpusolve.system.files import PathLike, require_writable
from gpusolve.system.signals import stop_deferred, stoppable
from gpusolve.system.version import __version__

_LEAST_EXACT_SECONDS = 0.4  # within the half second by which a limit may be overrun

_log = logging.getLogger("gpusolve")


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
    _require_kinds(given)
    with progress_bar(given.pop("progress"), callback) as given["callback"]:
        options = Options(**given)
        return solve_since(time.monotonic(), instance, options)


@stoppable()
def solve_since(began: float, instance: Instance, options: Options) -> Plan:
    """`solve`, with a time limit that counts from that `time.monotonic()`."""
    backend, checkpoint = options.backend, options.checkpoint
    seconds = options.seconds_for(instance)
    budgets = {"step_limit": (options.steps, int), "target": (options.target, float)}
    settings = {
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
    if options.is_exact:
        plan = with_reasons(instance, _prove(instance, options, began))
        return _with_run(plan, settings | plan.run)

    options.refuse_unsupported(instance)
    options.refuse_idle_parameters()
    warn_of_idle_charges(instance)
    if checkpoint is not None:
        require_writable(checkpoint)
        instance = instance_to_resume(instance, checkpoint)
    compiled = backend.compile_seconds if isinstance(backend, Backend) else 0.0
    opening = time.monotonic()
    opened = open_tested(
        backend,
        options.threads,
        options.device,
        options.population or options.method.published_population,
    )
    # The clock itself leaves out the part of that which was compilation.
    began += time.monotonic() - opening - (opened.compile_seconds - compiled)
    settings |= {"backend": opened.name, "device": opened.description, "threads": opened.threads}
    return _search(instance, options, opened, Clock(opened, began, compiled, seconds), settings)


def _require_kinds(given: Mapping[str, Any]) -> None:
    """Of the options that only a program can get wrong."""
    kinds: dict[str, tuple[Any, str]] = {
        "start_from": (Plan | str | os.PathLike, "a Plan or a file's path"),
        "checkpoint": (str | os.PathLike, "a file's path"),
        "callback": (Callable, "a function"),
        "progress": (bool, "True or False"),
    }
    for name, (kind, wanted) in kinds.items():
        if given[name] is not None and not isinstance(given[name], kind):
            raise InputError(f"{name} must be {wanted}, not {described(given[name])}")
    if given["seed"] is None:
        raise InputError("seed must be a whole number, not None")


def _prove(instance: Instance, options: Options, began: float) -> Plan:
    spent = time.monotonic() - began
    from gpusolve.exact import solve_exact
    from gpusolve.exact.program import load_highs
    from gpusolve.exact.scope import refuse_other_fields

    refuse_other_fields(instance)
    load_highs()
    loaded, cpu_started = time.monotonic(), time.process_time()
    limit = options.seconds_for(instance) or DEFAULT_TIME_LIMIT
    seconds = max(limit - spent, _LEAST_EXACT_SECONDS)
    plan = solve_exact(instance, loaded + seconds, options.threads, options.seed)
    work = {
        "steps": 0,
        "seconds": spent + time.monotonic() - loaded,
        "cpu_seconds": time.process_time() - cpu_started,
    }
    return _with_run(plan, plan.run | work)


def _search(
    instance: Instance, options: Options, backend: Backend, clock: Clock, settings: dict[str, Any]
) -> Plan:
    def finished(plan: Plan, loop: SearchLoop | None) -> Plan:
        counts = {
            "population": 0,
            "improve_steps": 0,
            "generations": 0,
            "evaluations": 0,
            "steps": 0,
            "history": [],
            "history_steps": [],
        }
        if loop:
            counts = {
                **msgspec.structs.asdict(loop.sizes),
                "parameters": _as_json(loop.parameters),
                "generations": loop.run.generation,
                "evaluations": loop.run.evaluations,
                "steps": loop.run.steps,
                "history": loop.history,
                "history_steps": loop.history_steps,
                "operators": loop.algorithm.gains(),
                **({"cut_short": True} if loop.was_cut_short else {}),
            }
        times = {
            name: getattr(clock, name) for name in ("seconds", "cpu_seconds", "compile_seconds")
        }
        return _with_run(plan, settings | counts | times | plan.run)

    if not instance.customers:
        return finished(check(instance, Plan(())), None)
    loop = SearchLoop(Task(instance, options), options, backend, clock)
    run = loop.run
    try:
        with stop_deferred(clock.interrupt):
            loop.search()
        run.read_tally()
        if run.best_keys is None:
            raise InputError(
                f"{options.method.name} priced no keys, so there is no plan; call search.evaluate "
                "or search.improve before the first `yield`"
            )
        keys = (
            gather_doors(run.engine, run.best_keys) if loop.sizes.improve_steps else run.best_keys
        )
        found = loop.task.result(run.engine, keys)
        assert found
        plan = finished(found, loop)
    except (KeyboardInterrupt, BackendError, InputError) as error:
        stopped = Interrupted() if isinstance(error, KeyboardInterrupt) else error
        is_users = isinstance(error, InputError)
        if is_users and options.own is None:
            raise
        if is_users:
            with suppress(BackendError):
                run.fetch_best()
        kept = loop.task.result(run.engine, run.best_keys, on_host=True)
        stopped.plan = kept and finished(kept, loop)
        raise stopped from (error.__cause__ if is_users else None)
    if clock.interrupted:
        raise Interrupted(plan)
    if loop.was_cut_short:
        _log.warning(
            "The time limit left %s, so %s; allow more time.",
            f"little search ({counted(run.generation, 'generation')})"
            if run.generation
            else "no time to search",
            "a much better plan may exist" if plan.feasible else "a feasible plan may still exist",
        )
    return plan


def _as_json(parameters: Parameters) -> dict[str, Any]:
    """Those of a user's own algorithm may be any objects."""
    values: dict[str, Any] = msgspec.to_builtins(
        msgspec.structs.asdict(parameters),
        enc_hook=lambda value: value.tolist() if hasattr(value, "tolist") else described(value),
    )
    return values


def _with_run(plan: Plan, run: dict[str, Any]) -> Plan:
    return msgspec.structs.replace(plan, run=run)
