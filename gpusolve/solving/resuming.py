"""Saves a run to its checkpoint, and takes it up from there."""

import hashlib
import os
import time
from typing import Any

import msgspec

from gpusolve.model.errors import InputError
from gpusolve.model.plan import Route
from gpusolve.solving.checkpoint import Checkpoint, CheckpointWriter
from gpusolve.solving.fingerprints import fingerprint
from gpusolve.solving.options import Options
from gpusolve.solving.runner import Runner
from gpusolve.solving.task import Task
from gpusolve.system.files import PathLike

_CHECKPOINT_SECONDS = 30.0
_SECONDS_TO_END_A_GENERATION = 3.0  # after an interrupt, so that it can be saved


class Resuming:
    def __init__(self, task: Task, options: Options, path: PathLike) -> None:
        self._path, self._instance_id = path, fingerprint(task.searched)
        self._parameters = msgspec.structs.asdict(options.parsed_parameters())
        self._writer, self._last_saved = CheckpointWriter(), time.monotonic()
        self._interval = float(os.environ.get("GPUSOLVE_CHECKPOINT_SECONDS", _CHECKPOINT_SECONDS))
        self.saved = saved = Checkpoint.load(path)
        if saved:
            saved.require_goal(options.fewest_vehicles, path)
            saved.require_rules(task.searched.rule_marks, path)
            saved.require_instance(task.searched, self._instance_id, path)

    def take_up(self, runner: Runner) -> None:
        if self.saved:
            self.saved.require_same(self._identity(runner), self._path)
            try:
                _restore(runner, self.saved)
            except (KeyError, TypeError, ValueError, OverflowError):
                raise InputError(
                    f"{self._path}: the checkpoint is damaged; delete it or name another file"
                ) from None
        if not runner.stopping.cooling.is_timed:
            runner.run.clock.patience = _SECONDS_TO_END_A_GENERATION

    def save_if_due(self, runner: Runner) -> None:
        if time.monotonic() - self._last_saved >= self._interval and not runner.run.state.looping:
            self.save(runner)

    def save(self, runner: Runner) -> None:
        """Half a generation cannot be continued exactly, so then the last checkpoint stands,
        unless the clock has had its say in the run anyway."""
        if runner.is_midway and not (runner.stopping.cooling.is_timed and runner.run.generation):
            return
        download = runner.run.backend.download
        arrays = {name: download(array) for name, array in _arrays(runner).items()}
        checkpoint = Checkpoint(self._identity(runner), _progress(runner), arrays)
        self._writer.save(checkpoint, self._path)
        self._last_saved = time.monotonic()

    def _identity(self, runner: Runner) -> dict[str, Any]:
        layout, options = runner.run.problem.layout, runner.options
        return {
            "instance": self._instance_id,
            **({"rules": layout.instance.rule_marks} if layout.instance.rules else {}),
            **runner.task.identity,
            "algorithm": options.method.name,
            "preset": options.preset,
            "seed": int(options.seed),
            **msgspec.structs.asdict(runner.sizes),
            "parameters": self._parameters,
            "slots": layout.fleet.counts.tolist(),
            "layout": hashlib.sha256(layout.order.astype("<i8").tobytes()).hexdigest(),
        }


def _arrays(runner: Runner) -> dict[str, Any]:
    run = runner.run
    own = {"champion": run.champion, "champion_score": run.champion_score, "tally": run.tally}
    return own | runner.algorithm.arrays()


def _progress(runner: Runner) -> dict[str, Any]:
    run, cooling, to_beat = runner.run, runner.stopping.cooling, runner.task.to_beat
    return {
        "generation": run.state.generation,
        "evaluations": run.state.evaluations,
        "steps": run.state.steps,
        "seconds": run.clock.seconds,
        "cpu_seconds": run.clock.cpu_seconds,
        "began": cooling.began,
        "timed": cooling.is_timed,
        "warm": run.warm,
        "history": runner.history.points,
        "history_steps": runner.history.steps,
        "numbers": runner.algorithm.numbers(),
        **({"lean": runner.lean.state()} if runner.lean else {}),
        "to_beat": msgspec.to_builtins(to_beat.routes if to_beat else ()),
    }


def _restore(runner: Runner, saved: Checkpoint) -> None:
    run, progress, cooling = runner.run, saved.progress, runner.stopping.cooling
    run.steering.publish()
    for name, array in _arrays(runner).items():
        if name not in saved.unsaved:
            values = saved.arrays[name]
            if (values.shape, values.dtype) != (array.shape, array.dtype):
                raise ValueError(name)
            run.backend.write(array, values)
    run.clock.earlier_seconds = float(progress["seconds"])
    run.clock.earlier_cpu_seconds = float(progress.get("cpu_seconds", 0))
    cooling.began = float(progress["began"])
    cooling.is_timed |= bool(progress.get("timed"))
    run.warm = bool(progress["warm"])
    with run.steering.changing() as state:
        state.generation = int(progress["generation"])
        state.evaluations = int(progress["evaluations"])
        # Earlier releases did not count steps.
        state.steps = int(progress.get("steps", state.usual_steps * state.generation))
        runner.algorithm.restore(progress["numbers"])
        if runner.lean and "lean" in progress:
            runner.lean.restore(progress["lean"])
    history = runner.history
    history.points = list(progress["history"])
    usual = [state.usual_steps * generation for _, generation, _ in history.points]
    history.steps = list(map(int, progress.get("history_steps", usual)))
    history.skip_to_now()
    runner.task.remember(msgspec.convert(progress.get("to_beat", ()), tuple[Route, ...]))
    runner.has_started = True
