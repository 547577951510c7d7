"""The main job as a user meets it: `gpusolve solve` with empty caches, again, and `check`."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from gpu_stages.bench import Bench, Row, X, command, environment

_SECONDS, _TOY_SECONDS = 2.0, 0.2


def first_solve(bench: Bench) -> Iterator[Row]:
    case = bench.case(X)
    options = [
        "--backend",
        bench.card,
        "--time-limit",
        _TOY_SECONDS if bench.rehearsal else _SECONDS,
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        instance, plan = bench.saved(case, folder), folder / "plan.json"

        def run(*arguments: object) -> Row:
            words, variables = command(*arguments, "--json"), environment(folder)
            done = subprocess.run(words, env=variables, stdout=subprocess.PIPE, check=True)
            return dict(json.loads(done.stdout))

        for caches in ("empty", "filled"):
            began = time.monotonic()
            solved = run("solve", instance, *options, "-o", plan)
            seconds = time.monotonic() - began
            checked, told = run("check", instance, plan), solved["run"]
            agrees = checked["feasible"] and checked["objective"] == solved["objective"]
            yield {
                "instance": case.name,
                "caches": caches,
                "ok": agrees and told["backend"] == bench.card,
                "objective": checked["objective"],
                "best_known": case.best_known,
                **{key: told[key] for key in ("population", "improve_steps", "generations")},
                "search_seconds": told["seconds"],
                "compile_seconds": told["compile_seconds"],
                "command_seconds": seconds,
            }
