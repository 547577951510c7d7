"""The skills paper's experiment, as a sweep on the card and then on all the cores.

The times are of whole sweeps, with the start of their workers but with the kernels compiled.
"""

import json
import tempfile
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpu_stages.bench import ROOT, Bench, Row
from gpusolve import sweep

_FILE = "experiments/skills.toml"
_TOY = {"seeds": [1, 2], "generate": {"family": "skills", "customers": [6, 8]}}

_Plans = dict[tuple[str, str, int], Any]


def experiment(bench: Bench) -> Iterator[Row]:
    study = tomllib.loads((ROOT / _FILE).read_text(encoding="utf-8"))
    del study["convert"]  # Those files are not in the repository.
    short = {"generations": 2}
    if bench.rehearsal:
        study |= _TOY | {"solve": short | {"population": 4}}
    # The emulator is a CPU worker, which would not share so much by itself.
    card = {"workers": 1, "batch": 8} if bench.rehearsal else {"devices": [0]}
    one_seed = study | {"seeds": study["seeds"][:1]}
    if not bench.rehearsal:  # To compile.
        _swept(one_seed | {"solve": short}, bench.card, **card)
        _swept(one_seed | {"solve": short}, "cpu")

    row, shared = _swept(study, bench.card, **card)
    yield row | {"ok": row["ok"] and row["largest_batch"] > 1}
    row, on_cores = _swept(study, "cpu")
    yield row
    differing = [list(run) for run in on_cores if shared.get(run) != on_cores[run]]
    yield {"plans_compared": len(on_cores), "differing": differing, "ok": not differing}
    row, _ = _swept(one_seed, bench.card, **card | {"batch": 1})
    yield row


def _swept(study: dict[str, Any], backend: str, **where: Any) -> tuple[Row, _Plans]:
    """What it took, and each run's routes."""
    study = study | {"solve": study.get("solve", {}) | {"backend": backend}}
    with tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        rows = sweep(study, folder, **where)
        seconds = time.monotonic() - began
        plans = {
            (row["instance"], row["label"], row["seed"]): _routes(Path(folder, row["plan"]))
            for row in rows
            if row["status"] == "ok"
        }
    causes = sorted({row["cause"] for row in rows if row["status"] != "ok"})
    return {
        "experiment": _FILE,
        "backend": backend,
        "runs": len(rows),
        "largest_batch": max(row["batch"] for row in rows),
        "seconds": seconds,
        "runs_per_second": len(rows) / seconds,
        "solving_seconds_of_all_workers": sum(row["seconds"] or 0.0 for row in rows),
        "failures": causes,
        "ok": not causes,
    }, plans


def _routes(plan: Path) -> Any:
    return json.loads(plan.read_bytes())["routes"]
