"""`tune`: a Taguchi experiment from its file to its report."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpusolve.model.errors import InputError
from gpusolve.studies.reports import require_packages
from gpusolve.studies.reports.recognition import BEST_ARGUMENTS, BEST_TABLE, REPORT
from gpusolve.studies.reports.reporting import Report, contents
from gpusolve.studies.sweeps.definition import Definition, read_experiment
from gpusolve.studies.sweeps.experiment import Experiment
from gpusolve.studies.sweeps.grids import as_path, given_path
from gpusolve.studies.sweeps.notices import Notices
from gpusolve.studies.sweeps.reading import reading_arguments, side_files
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.running import Callback, Placement, run_experiment
from gpusolve.studies.sweeps.settings import Settings, command_line, solve_arguments, solve_table
from gpusolve.studies.sweeps.store import Store
from gpusolve.studies.sweeps.taguchi import Design
from gpusolve.studies.sweeps.tuning import Tuning, confirm
from gpusolve.system.files import PathLike, write_together

if TYPE_CHECKING:  # It needs the extra.
    from gpusolve.studies.reports.page import Page

TRIALS, PAGE = "trials", "tuning.html"
_CONFIRMATION, _ARGUMENTS, _TABLE = "confirmation", "best.args", "best.toml"


class NothingToCompare(InputError):
    """The trials ran, but gave no objectives to choose by."""


@dataclass(frozen=True)
class Tuned:
    """The winner, as keywords of `solve` (`options`) and of `read` (`reading`). `idle` names the
    factors that have no effect beside the winner's other settings, and so are not among them.
    `report` holds the effects, the trials and the confirmation."""

    options: dict[str, Any]
    reading: dict[str, Any]
    idle: tuple[str, ...]
    report: Report


def tune(
    definition: Definition,
    output: PathLike,
    *,
    workers: int | None = None,
    devices: Sequence[int] | None = None,
    scheduler: str | None = None,
    batch: int | None = None,
    callback: Callback | None = None,
    force: bool = False,
) -> Tuned:
    """Choose settings by the Taguchi method, in the folder `output`. The same call resumes.

    The arguments are those of `sweep`, and the grid has three levels for each factor. `callback`
    hears of the trials, and then of the confirmation.
    """
    placement, design, notices = Placement(workers, devices, scheduler, batch), Design(), Notices()
    folder, experiment = Path(given_path(output, "output")), read_experiment(definition, design)
    require_packages()

    def run(part: Experiment, subfolder: Path) -> Results:
        return run_experiment(part, subfolder, placement, callback, notices, force)

    tuning, page = run_tuning(design, experiment, folder, run, force)
    best = _portable_best(tuning)
    report = contents(page, folder / PAGE)
    return Tuned(solve_arguments(best), reading_arguments(best), tuple(tuning.idle), report)


def run_tuning(
    design: Design,
    experiment: Experiment,
    folder: Path,
    run: Callable[[Experiment, Path], Results],
    force: bool,
) -> tuple[Tuning, "Page"]:
    """`run` does the trials and the confirmation, and everything else is written here."""
    from gpusolve.studies.reports.tuning_report import write_tuning_report

    guard = experiment.guard(force)

    def require_outputs() -> None:
        for name, kind in ((PAGE, REPORT), (_ARGUMENTS, BEST_ARGUMENTS), (_TABLE, BEST_TABLE)):
            if (folder / name).exists():
                guard.require(folder / name, kind)

    require_outputs()
    Store(folder / _CONFIRMATION).require(experiment, force)
    trials = run(experiment, folder / TRIALS)
    tuning = confirm(design, trials, lambda last: run(last, folder / _CONFIRMATION))
    if tuning is None:
        raise NothingToCompare("No instance has feasible plans with objectives above 0 to compare.")
    require_outputs()  # Hours may have passed.
    page = write_tuning_report(tuning, f"Tuning: {folder.resolve().name}", folder / PAGE, guard)
    arguments, table = best_arguments(tuning) + "\n", solve_table(_portable_best(tuning))
    write_together({folder / _ARGUMENTS: arguments, folder / _TABLE: table})
    return tuning, page


def best_arguments(tuning: Tuning) -> str:
    return shlex.join(command_line(_portable_best(tuning)))


def _portable_best(tuning: Tuning) -> Settings:
    """Side files are named from the sweep file's folder, and the winner is used elsewhere."""
    folder, files = tuning.results.experiment.folder, side_files(tuning.best)
    return tuning.best | {key: str(Path(folder, as_path(file, key))) for key, file in files.items()}
