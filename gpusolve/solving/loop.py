"""One search from start to finish: its generations, progress reports and checkpoints."""

import hashlib
import logging
import os
import time
from functools import cached_property
from typing import Any

import msgspec

from gpusolve.algorithms.base import Sizes
from gpusolve.algorithms.own.method import OwnMethod
from gpusolve.backends import Backend
from gpusolve.checking import obstacles
from gpusolve.model.errors import InputError
from gpusolve.model.plan import Route
from gpusolve.model.quantities import TOLERANCE
from gpusolve.search.clock import Clock, Stopped
from gpusolve.search.engine import Engine
from gpusolve.search.run import Run
from gpusolve.solving.checkpoint import Checkpoint, CheckpointWriter
from gpusolve.solving.cooling import Cooling
from gpusolve.solving.fingerprints import fingerprint
from gpusolve.solving.lean_search import LeanSearch, can_shed
from gpusolve.solving.options import Options, Progress
from gpusolve.solving.sizing import choose_sizes, within_budget
from gpusolve.solving.task import Task

_CHECKPOINT_SECONDS = 30.0
_SECONDS_TO_END_A_GENERATION = 3.0  # after an interrupt, so that it can be saved
_FINISHING_SECONDS_PER_VISIT = 1.5e-5  # to build, check and write the plan
_MOST_HISTORY = 500
_GENERATIONS_IN_VAIN, _SECONDS_IN_VAIN = 50, 0.3
# These two and one launch fit in the half second by which a limit may be overrun.
_LEAST_SECONDS, _OVERTIME_SECONDS = 0.1, 0.25
_FEWEST_GENERATIONS = 20  # which overtime is for
_MOST_VISITS_SET_UP_AT_ONCE = 1000
_FEW_STEPS_PER_VISIT = 100
_MOST_GENERATIONS_WITHOUT_STEPS = 1000

_log = logging.getLogger("gpusolve")


class SearchLoop:
    def __init__(self, task: Task, options: Options, backend: Backend, clock: Clock) -> None:
        self.task, self.options, self.clock = task, options, clock
        instance, slots = task.searched, None
        saved = Checkpoint.load(options.checkpoint) if options.checkpoint else None
        self._instance_id = fingerprint(instance) if options.checkpoint else ""
        self._writer = CheckpointWriter()
        if saved and options.checkpoint:
            saved.require_goal(options.fewest_vehicles, options.checkpoint)
            saved.require_rules(instance.rule_marks, options.checkpoint)
            saved.require_instance(instance, self._instance_id, options.checkpoint)
            slots = saved.identity.get("slots", ())
        problem = task.problem(can_shed(options.method), slots)
        options.method.adapt(problem)
        clock.limit -= min(_FINISHING_SECONDS_PER_VISIT * problem.layout.visits, clock.limit / 2)
        engine = Engine(problem, backend)
        self.run = Run(engine, clock, int(options.seed), None if saved else task.start_keys(engine))

        self.generations = options.generations
        if self.generations is None:
            self.generations = options.method.default_generations
        self.parameters = options.parsed_parameters()
        self.sizes = self._choose_sizes(saved)
        own = options.method.resuming(self.parameters, saved.arrays) if saved else self.parameters
        self.algorithm = options.method(self.run, self.sizes, own)
        improver = self.algorithm.improver
        self._lean = LeanSearch(self.algorithm, improver) if problem.sheds and improver else None
        backend.finish_loading()
        self.history: list[list[float]] = []
        self.history_steps: list[int] = []  # taken by each point of `history`
        self._resumed = saved is not None
        self._last_stepped = 0, 0  # the steps so far, and the generation that took the last
        self._ran_out = False  # of time, with generations still to go
        self._cooling = Cooling(clock, self.generations is not None or options.steps is not None)
        if saved:
            self._restore(saved)

    def _choose_sizes(self, saved: Checkpoint | None) -> Sizes:
        """A checkpoint's sizes come before a backend's defaults, so that it can change backends."""
        options, run, earlier = self.options, self.run, saved.identity if saved else {}
        population = options.population or earlier.get("population")
        steps = (
            earlier.get("improve_steps") if options.improve_steps is None else options.improve_steps
        )
        sizes = choose_sizes(run, options.method, self.parameters, population, steps)
        return (
            within_budget(sizes, int(options.steps)) if options.steps and steps is None else sizes
        )

    def search(self) -> None:
        run, last_saved = self.run, time.monotonic()
        interval = float(os.environ.get("GPUSOLVE_CHECKPOINT_SECONDS", _CHECKPOINT_SECONDS))
        if self.options.checkpoint and not self._cooling.is_timed:
            self.clock.patience = _SECONDS_TO_END_A_GENERATION
        try:
            if not self._resumed:
                self._reserve_time()
                self.algorithm.start()
                self._cooling.began = self.clock.seconds
            while not self._report() and not self._finished():
                if time.monotonic() - last_saved >= interval:
                    self._save()
                    last_saved = time.monotonic()
                planned = self._planned_generations()
                run.generation += 1
                run.fraction = self._cooling.fraction(run.generation, planned)
                (self._lean or self.algorithm).step()
        except Stopped:
            # Half a generation cannot be continued exactly, so the last checkpoint stands.
            self._report()
            self._ran_out = not self.clock.interrupted
            if not (self._cooling.is_timed and run.generation):
                return
        finally:
            if isinstance(self.algorithm, OwnMethod):
                self.algorithm.close()
        self._save()

    def _planned_generations(self) -> int | None:
        """A budget of steps counts as the generations that it will take at the pace so far."""
        run, budget, planned = self.run, self.options.steps, self.generations
        steps, generations = run.steps, run.generation
        if not generations:
            steps, generations = self._usual_steps(1), 1
        if budget is None or not steps:
            return planned
        needed = -(-int(budget) * generations // steps)
        return needed if planned is None else min(needed, planned)

    def _usual_steps(self, generations: int) -> int:
        return generations * self.sizes.population * self.sizes.improve_steps

    @property
    def was_cut_short(self) -> bool:
        """Whether the time limit left so little search that the plan may be far from good."""
        generations, visits = self.run.generation, self.run.problem.layout.visits
        steps = self._usual_steps(max(generations - 1, 0))
        is_little = generations < _FEWEST_GENERATIONS and steps < _FEW_STEPS_PER_VISIT * visits
        return self._ran_out and is_little

    def _reserve_time(self) -> None:
        """A small instance's set-up is slow only through start-up or a busy machine."""
        clock = self.clock
        if self.run.problem.layout.visits <= _MOST_VISITS_SET_UP_AT_ONCE:
            clock.limit = max(clock.limit, clock.seconds + min(clock.limit, _LEAST_SECONDS))
        clock.overtime = _OVERTIME_SECONDS

    def _finished(self) -> bool:
        if self.run.generation >= _FEWEST_GENERATIONS:
            self.clock.overtime = 0.0
        if self._counted_share() >= 1 or self._is_on_target() or self._takes_no_steps():
            return True
        if self.algorithm.has_converged() or self._is_hopeless():
            return True
        self._ran_out = self.clock.expired and not self.clock.interrupted
        return self._ran_out or self.clock.interrupted

    def _counted_share(self) -> float:
        """Of the generations or the steps, whichever are nearer their end."""
        counts = (self.run.generation, self.generations), (self.run.steps, self.options.steps)
        shares = (done / most if most else 1.0 for done, most in counts if most is not None)
        return max(shares, default=0.0)

    def _takes_no_steps(self) -> bool:
        """Where only steps can end the run, a user's algorithm might go on for ever."""
        run = self.run
        if self.options.steps is None or self.options.is_bounded_without_steps:
            return False
        if run.steps > self._last_stepped[0]:
            self._last_stepped = run.steps, run.generation
        if run.generation - self._last_stepped[1] < _MOST_GENERATIONS_WITHOUT_STEPS:
            return False
        _log.warning(
            "The run ends short of its steps, since %s generations have taken none. For an "
            "algorithm that does not call search.improve, give time_limit or generations.",
            f"{_MOST_GENERATIONS_WITHOUT_STEPS:,}",
        )
        return True

    def _is_on_target(self) -> bool:
        target = self.options.target
        if target is None or not self.history:
            return False
        return self.history[-1][2] <= target + TOLERANCE

    def _is_hopeless(self) -> bool:
        """With no feasible plan to find, a short search is enough to show what must break."""
        cooling = self._cooling
        has_tried = self.run.generation >= _GENERATIONS_IN_VAIN or (
            cooling.is_timed and self.clock.seconds - cooling.began >= _SECONDS_IN_VAIN
        )
        return has_tried and not self.run.found_feasible and self._is_proven_infeasible

    @cached_property
    def _is_proven_infeasible(self) -> bool:
        return bool(obstacles(self.run.problem.instance))

    def _report(self) -> bool:
        """Note a new best plan, and tell the callback. True if it asks to stop."""
        run, objective = self.run, None
        is_new = run.fetch_best()
        if run.found_feasible and run.best_keys is not None:
            objective = self.task.objective_of(run.problem, run.best_keys, run.best_score)
        if objective is None:
            is_new, objective = False, self.task.objective_to_beat
        if objective is not None and (is_new or not self.history):
            if len(self.history) >= _MOST_HISTORY:
                del self.history[1:-1:2], self.history_steps[1:-1:2]
            self.history.append([round(self.clock.seconds, 4), run.generation, objective])
            self.history_steps.append(run.steps)
        if self.options.callback is None:
            return False
        seconds = self.clock.seconds
        done = max(seconds / self.clock.limit, self._counted_share())
        return (
            self.options.callback(Progress(run.generation, seconds, min(done, 1.0), objective))
            is True
        )

    def _identity(self) -> dict[str, Any]:
        layout = self.run.problem.layout
        return {
            "instance": self._instance_id,
            **({"rules": layout.instance.rule_marks} if layout.instance.rules else {}),
            **self.task.identity,
            "algorithm": self.options.method.name,
            "preset": self.options.preset,
            "seed": int(self.options.seed),
            **msgspec.structs.asdict(self.sizes),
            "parameters": msgspec.structs.asdict(self.parameters),
            "slots": layout.fleet.counts.tolist(),
            "layout": hashlib.sha256(layout.order.astype("<i8").tobytes()).hexdigest(),
        }

    def _arrays(self) -> dict[str, Any]:
        run = self.run
        own = {"champion": run.champion, "champion_score": run.champion_score, "tally": run.tally}
        return own | self.algorithm.arrays()

    def _save(self) -> None:
        if self.options.checkpoint is None:
            return
        run = self.run
        progress = {
            "generation": run.generation,
            "evaluations": run.evaluations,
            "steps": run.steps,
            "seconds": self.clock.seconds,
            "cpu_seconds": self.clock.cpu_seconds,
            "began": self._cooling.began,
            "timed": self._cooling.is_timed,
            "warm": run.warm,
            "history": self.history,
            "history_steps": self.history_steps,
            "numbers": self.algorithm.numbers(),
            **({"lean": self._lean.state()} if self._lean else {}),
            "to_beat": msgspec.to_builtins(self.task.to_beat.routes if self.task.to_beat else ()),
        }
        arrays = {name: run.backend.download(array) for name, array in self._arrays().items()}
        self._writer.save(Checkpoint(self._identity(), progress, arrays), self.options.checkpoint)

    def _restore(self, saved: Checkpoint) -> None:
        run, path, progress = self.run, self.options.checkpoint or "", saved.progress
        saved.require_same(self._identity(), path)
        try:
            for name, array in self._arrays().items():
                if name in saved.unsaved:
                    continue
                values = saved.arrays[name]
                if (values.shape, values.dtype) != (array.shape, array.dtype):
                    raise ValueError(name)
                run.backend.write(array, values)
            run.generation, run.evaluations = (
                int(progress["generation"]),
                int(progress["evaluations"]),
            )
            self.clock.earlier_seconds = float(progress["seconds"])
            self._cooling.began = float(progress["began"])
            self._cooling.is_timed |= bool(progress.get("timed"))
            self.history, run.warm = list(progress["history"]), bool(progress["warm"])
            self.clock.earlier_cpu_seconds = float(progress.get("cpu_seconds", 0))
            # Earlier releases did not count steps.
            run.steps = int(progress.get("steps", self._usual_steps(run.generation)))
            usual = [self._usual_steps(generation) for _, generation, _ in progress["history"]]
            self.history_steps = list(map(int, progress.get("history_steps", usual)))
            self.algorithm.restore(progress["numbers"])
            if self._lean and "lean" in progress:
                self._lean.restore(progress["lean"])
            self.task.remember(msgspec.convert(progress.get("to_beat", ()), tuple[Route, ...]))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"{path}: the checkpoint is damaged; delete it or name another file"
            ) from None
        run.read_tally()
        run.fetch_best()
