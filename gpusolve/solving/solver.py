"""`solve`: from an instance and options to a checked plan."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import msgspec

from gpusolve.backends import Backend
from gpusolve.checking import check
from gpusolve.formats.plans import read_plan
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.search.clock import Clock
from gpusolve.search.doors import gather_doors
from gpusolve.solving.first_use import open_tested
from gpusolve.solving.loop import SearchLoop
from gpusolve.solving.options import DEFAULT_TIME_LIMIT, Options, Progress, warn_of_idle_parameters
from gpusolve.system.files import PathLike, require_writable
from gpusolve.system.version import __version__


def solve(
    instance: Instance,
    *,
    algorithm: str | None = None,
    preset: str | None = None,
    backend: str | Backend = "auto",
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    improve_steps: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    device: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    start_from: Plan | PathLike | None = None,
    checkpoint: PathLike | None = None,
    callback: Callable[[Progress], object] | None = None,
    started: float | None = None,
) -> Plan:
    """Search for the best plan. If none is feasible, the result says which rules it breaks.

    The options are those of `gpusolve solve`, with `parameters` for `--set`. `callback` hears of
    each generation, and stops the run by returning True. `started` is the `time.monotonic()` from
    which the time limit counts. Ctrl-C raises `Interrupted`, which holds the best plan so far.
    """
    given = dict(locals())
    began = time.monotonic() if started is None else started
    if not isinstance(given.pop("instance"), Instance):
        raise InputError(
            f"solve takes an Instance, not {type(instance).__name__}; use gpusolve.read"
        )
    options = Options(**given)
    time_limit = options.seconds
    settings = {
        "algorithm": algorithm if options.is_exact else options.method.name,
        "preset": preset,
        "seed": int(seed),
        "time_limit": time_limit,
        "version": __version__,
    }
    if options.is_exact:
        from gpusolve.exact import solve_exact

        plan = solve_exact(instance, began + (time_limit or DEFAULT_TIME_LIMIT), threads, seed)
        return _with_run(plan, settings | plan.run | {"seconds": time.monotonic() - began})

    options.refuse_unsupported(instance)
    warn_of_idle_parameters(options)
    if checkpoint is not None:
        require_writable(checkpoint)
    compiled = backend.compile_seconds if isinstance(backend, Backend) else 0.0
    opened = open_tested(
        backend, threads, device, population or options.method.published_population
    )
    settings |= {"backend": opened.name, "device": opened.description, "threads": opened.threads}
    return _search(instance, options, opened, Clock(opened, began, compiled, time_limit), settings)


def _search(
    instance: Instance, options: Options, backend: Backend, clock: Clock, settings: dict[str, Any]
) -> Plan:
    def finished(plan: Plan, loop: SearchLoop | None) -> Plan:
        counts = {
            "population": 0,
            "improve_steps": 0,
            "generations": 0,
            "evaluations": 0,
            "history": [],
        }
        if loop:
            counts = {
                **msgspec.structs.asdict(loop.sizes),
                "parameters": msgspec.structs.asdict(loop.parameters),
                "generations": loop.run.generation,
                "evaluations": loop.run.evaluations,
                "history": loop.history,
                "operators": loop.algorithm.gains(),
            }
        times = {"seconds": clock.seconds, "compile_seconds": clock.compile_seconds}
        return _with_run(plan, settings | counts | times)

    if not instance.customers:
        return finished(check(instance, Plan(())), None)
    loop = SearchLoop(
        instance, options, backend, clock, _starting_plan(instance, options.start_from)
    )
    run = loop.run
    try:
        with _deferred_interrupt(clock):
            loop.search()
        run.read_tally()
        assert run.best_keys is not None
        keys = (
            gather_doors(run.engine, run.best_keys) if loop.sizes.improve_steps else run.best_keys
        )
        plan = finished(run.engine.plan(keys), loop)
    except (KeyboardInterrupt, BackendError) as error:
        stopped = error if isinstance(error, BackendError) else Interrupted()
        if run.best_keys is not None:
            stopped.plan = finished(run.engine.plan(run.best_keys, on_host=True), loop)
        raise stopped from None
    if clock.interrupted:
        raise Interrupted(plan)
    return plan


def _starting_plan(instance: Instance, source: Plan | PathLike | None) -> Plan | None:
    if source is None:
        return None
    return check(instance, source) if isinstance(source, Plan) else read_plan(source, instance)


def _with_run(plan: Plan, run: dict[str, Any]) -> Plan:
    return msgspec.structs.replace(plan, run=run)


@contextmanager
def _deferred_interrupt(clock: Clock) -> Iterator[None]:
    """The first Ctrl-C stops the search between two launches; a second one stops it at once."""

    def note(*_: object) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupted = True

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
