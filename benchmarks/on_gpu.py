"""Test and measure gpusolve on a GPU: python benchmarks/on_gpu.py --out DIR"""

import json
import signal
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import click

# Ahead of this folder, where the name gpu_model means a script. A plain copy then runs too.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gpu_stages.bench import Bench
from gpu_stages.experiment import experiment
from gpu_stages.first_solve import first_solve
from gpu_stages.gaps import gaps
from gpu_stages.isolation import Failed, StageFunction, isolated
from gpu_stages.model import model
from gpu_stages.nvidia_tools import nvidia_tools
from gpu_stages.parity import parity
from gpu_stages.report import (
    MEASURED,
    REHEARSED,
    Report,
    Skipped,
    Stage,
    current_commit,
    describe_machine,
    source_digest,
)
from gpu_stages.speed import speed

from gpusolve.cli.console import exit_codes, say
from gpusolve.model.errors import BackendError, InputError

# The most valuable first.
STAGES: dict[str, StageFunction] = {
    "solve": first_solve,
    "parity": parity,
    "gaps": gaps,
    "experiment": experiment,
    "speed": speed,
    "tools": nvidia_tools,
    "model": model,
}
_WITHOUT_CARD = {"model"}
_STAGE_SECONDS = 470.0  # With the start and the end, that is within eight minutes.


@click.command(context_settings={"show_default": True})
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of report.json.",
)
@click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Public files, at any depth. What is not there is generated.",
)
@click.option(
    "--stage",
    "stages",
    multiple=True,
    type=click.Choice(list(STAGES)),
    help="Run only this one, and keep the report's others. May be repeated.",
)
@click.option("--rehearse", is_flag=True, help="Run at toy size, with no GPU.")
@click.option("--commit", help="Of this source, for a copy that git does not know.")
@click.option(
    "--stage-seconds",
    default=_STAGE_SECONDS,
    type=click.FloatRange(0, min_open=True),
    help="When to stop a stage.",
)
def main(
    out: Path,
    data: Path | None,
    stages: tuple[str, ...],
    rehearse: bool,
    commit: str | None,
    stage_seconds: float,
) -> None:
    """Run the stages that docs/backends.md describes. The exit code is 1 if one fails."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Or the stage would run on.
    bench, commit = Bench(out, data, rehearse), commit or current_commit()
    names = [name for name in STAGES if name in stages or not stages]
    with exit_codes():
        report = _open_report(bench)
        if set(names) - _WITHOUT_CARD:
            _name_the_machine(report, bench)
            report.commit = commit
        say(report.about)
        for name in names:
            _run_stage(name, report, bench, commit, stage_seconds)
    sys.exit(any(report.stages[name].status == "failed" for name in names))


def _open_report(bench: Bench) -> Report:
    if not (bench.out / "report.json").exists():
        try:
            bench.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{bench.out}: cannot be made: {error.strerror}") from None
        return Report(about=REHEARSED if bench.rehearsal else MEASURED, rehearsal=bench.rehearsal)
    report = Report.read(bench.out)
    if report.rehearsal != bench.rehearsal:
        held = "rehearsal" if report.rehearsal else "measurement"
        raise InputError(f"{bench.out} holds a {held}; use another --out")
    return report


def _name_the_machine(report: Report, bench: Bench) -> None:
    try:
        rows = list(isolated(describe_machine, bench, _STAGE_SECONDS))
    except Failed as error:
        raise BackendError(f"{error}\n--rehearse needs no GPU.") from None
    found = {name: value for row in rows for name, value in row.items()}
    card, driver = found.pop("card", None), found.pop("driver", None)
    if report.card not in (None, card):
        raise InputError(f"{bench.out} holds the report of {report.card}; use another --out")
    report.card, report.driver, report.machine = card, driver, found


def _run_stage(name: str, report: Report, bench: Bench, commit: str | None, seconds: float) -> None:
    say(f"== {name}")
    now, began = datetime.now(UTC).isoformat(timespec="seconds"), time.monotonic()
    stage = Stage(status="running", commit=commit, source_digest=source_digest(), started=now)
    report.stages[name] = stage
    try:
        for row in isolated(STAGES[name], bench, seconds):
            stage.rows.append(row)
            report.write(bench.out)
            say(json.dumps(row))
        stage.status = "ok" if all(row.get("ok", True) for row in stage.rows) else "failed"
    except (Failed, Skipped) as error:
        stage.status, stage.error = "failed" if isinstance(error, Failed) else "skipped", str(error)
    stage.seconds = time.monotonic() - began
    report.write(bench.out)
    say(f"{name}: {stage.status} after {stage.seconds:.0f} s. {stage.error or ''}")


if __name__ == "__main__":
    main()
