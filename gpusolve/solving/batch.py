"""From requests to checked plans. As many runs share a loop as fit, and the others wait."""

import logging
import math
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any

import msgspec

from gpusolve.backends import Backend
from gpusolve.checking import check
from gpusolve.checking.wording import counted
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.search.clock import Clock
from gpusolve.search.doors import gather_doors
from gpusolve.solving.options import Options, Progress
from gpusolve.solving.progress import Bar
from gpusolve.solving.resuming import Resuming
from gpusolve.solving.runner import Runner
from gpusolve.solving.setting_up import MOST_RUNS, SettingUp
from gpusolve.solving.sizing import TooLargeError
from gpusolve.solving.task import Task
from gpusolve.system.signals import stop_deferred

_NO_SEARCH = {"population": 0, "improve_steps": 0, "generations": 0, "evaluations": 0, "steps": 0}

_log = logging.getLogger("gpusolve")


@dataclass(eq=False)
class Request:
    """One run, and in the end its `plan`."""

    instance: Instance
    options: Options
    # Surrounds all that is done for this run alone, and so hears its errors and warnings. If it
    # swallows an `InputError`, the other runs go on.
    within: Callable[[], AbstractContextManager[object]] = nullcontext
    # Called as soon as it has ended, unless it was interrupted.
    deliver: Callable[[Plan], object] = lambda _: None
    plan: Plan | None = None


class RunBatch:
    """The clock's limit and the callback are for all the requests."""

    def __init__(
        self,
        requests: Sequence[Request],
        backend: Backend,
        clock: Clock,
        settings: Callable[[Request], dict[str, Any]],
    ) -> None:
        """`settings` opens each plan's `run`."""
        self._requests, self._backend, self._clock = requests, backend, clock
        self._settings, self._callback = settings, requests[0].options.callback
        self._waiting = deque(requests)
        self._going: dict[Runner, Request] = {}
        self._resuming: Resuming | None = None
        self._is_called_off = False
        self._together = 1
        self._objectives: list[float | None] = []  # of the runs that have ended

    def solve(self) -> None:
        """After an error or an interrupt, each run that has begun has its best plan so far."""
        limit = self._clock.limit
        try:
            while self._waiting and not self._clock.interrupted:
                self._search(self._set_up(limit))
        except (KeyboardInterrupt, BackendError, InputError) as error:
            for runner, request in self._going.items():
                self._salvage(runner, request, is_sound=isinstance(error, InputError))
            raise
        if self._clock.interrupted:
            raise Interrupted

    def _set_up(self, limit: float) -> SettingUp:
        """The runs that fit get their share of the time that is left. A method that needs the host
        in each generation has nothing to share, and runs alone."""
        waiting, clock = self._waiting, self._clock
        loops = -(-len(waiting) // MOST_RUNS)
        runs = -(-len(waiting) // loops) if waiting[0].options.method.is_recorded else 1
        seconds = limit * runs / len(self._requests) if limit < math.inf else None
        clock.limit, setting_up = limit, SettingUp(self._backend, clock, runs, seconds)
        while waiting and not setting_up.is_full:
            if setting_up.loop.runners and not waiting[0].options.method.is_recorded:
                break
            request = waiting.popleft()
            with request.within():
                try:
                    self._add(request, setting_up)
                except TooLargeError:
                    if not setting_up.loop.runners:
                        raise
                    waiting.appendleft(request)
                    break
        self._together = together = len(setting_up.loop.runners)
        if waiting and limit > clock.seconds:
            share = max(together, 1) / (together + len(waiting))
            clock.limit = clock.seconds + share * (limit - clock.seconds)
        clock.limit -= min(setting_up.finishing_seconds, clock.limit / 2)
        return setting_up

    def _add(self, request: Request, setting_up: SettingUp) -> None:
        instance, options = request.instance, request.options
        if not instance.customers:
            work: dict[str, Any] = _NO_SEARCH | {"history": [], "history_steps": []}
            times = dict(zip(("seconds", "cpu_seconds"), self._clock.lap(), strict=True))
            self._hand_over(
                request, self._with_run(check(instance, Plan(())), request, work | times)
            )
            return
        task = Task(instance, options)
        if options.checkpoint is not None:
            self._resuming = Resuming(task, options, options.checkpoint)
        runner = setting_up.add(task, options, self._resuming.saved if self._resuming else None)
        if self._resuming:
            self._resuming.take_up(runner)
        self._going[runner] = request

    def _search(self, setting_up: SettingUp) -> None:
        loop = setting_up.loop

        def end(runner: Runner) -> None:
            with self._going[runner].within():
                self._end(runner, lambda: loop.charge([runner]))
            del self._going[runner]

        hears_all = self._callback is not None and not isinstance(self._callback, Bar)
        try:
            with stop_deferred(self._clock.interrupt):
                loop.search(self._report, end, hears_all and len(self._requests) == 1)
        finally:
            for runner in self._going:
                runner.algorithm.close()

    def _report(self) -> bool:
        if self._resuming:
            self._resuming.save_if_due(next(iter(self._going)))
        if self._callback and not self._is_called_off:
            self._is_called_off = self._callback(self._progress()) is True
        return self._is_called_off

    def _progress(self) -> Progress:
        going, clock = self._going, self._clock
        timed = clock.seconds / clock.limit
        done = sum(min(max(timed, runner.stopping.counted_share), 1.0) for runner in going)
        done += len(self._requests) - len(self._waiting) - len(going)
        objectives = [*self._objectives, *(runner.history.objective for runner in going)]
        known = [each for each in objectives if each is not None]
        total = sum(known) if len(known) == len(self._requests) else None
        generation = max(runner.run.generation for runner in going)
        return Progress(generation, clock.seconds, done / len(self._requests), total)

    def _end(self, runner: Runner, charge: Callable[[], None]) -> None:
        run, request = runner.run, self._going[runner]
        runner.algorithm.close()
        if self._resuming:
            self._resuming.save(runner)
        if (keys := run.best_keys) is None:
            raise InputError(
                f"{runner.options.method.name} priced no keys, so there is no plan; call "
                "search.evaluate or search.improve before the first `yield`"
            )
        if runner.sizes.improve_steps:
            keys = gather_doors(run.engine, keys)
        found = runner.task.result(run.engine, keys)
        assert found
        charge()
        if runner.was_cut_short:
            _warn_of_little_search(run.generation, found)
        self._hand_over(request, self._finished(found, runner, request))

    def _hand_over(self, request: Request, plan: Plan) -> None:
        request.plan = plan
        self._objectives.append(plan.objective if plan.feasible else None)
        if not self._clock.interrupted:
            request.deliver(plan)

    def _salvage(self, runner: Runner, request: Request, is_sound: bool) -> None:
        """Unless it `is_sound`, the backend may have failed or be busy."""
        run = runner.run
        if is_sound:
            with suppress(BackendError):
                run.steering.read()
                run.fetch_best()
        if runner.has_started or run.best_keys is not None:
            kept = runner.task.result(run.engine, run.best_keys, on_host=True)
            request.plan = kept and self._finished(kept, runner, request)

    def _finished(self, plan: Plan, runner: Runner, request: Request) -> Plan:
        times = {"seconds": runner.seconds, "cpu_seconds": runner.cpu_seconds}
        counts = runner.counts(request.options.parsed_parameters())
        return self._with_run(plan, request, counts | times)

    def _with_run(self, plan: Plan, request: Request, work: dict[str, Any]) -> Plan:
        shared = {"batch": self._together} if len(self._requests) > 1 else {}
        compiled = {"compile_seconds": self._clock.compile_seconds}
        run = self._settings(request) | work | compiled | shared | plan.run
        return msgspec.structs.replace(plan, run=run)


def _warn_of_little_search(generations: int, plan: Plan) -> None:
    _log.warning(
        "The time limit left %s, so %s; allow more time.",
        f"little search ({counted(generations, 'generation')})"
        if generations
        else "no time to search",
        "a much better plan may exist" if plan.feasible else "a feasible plan may still exist",
    )
