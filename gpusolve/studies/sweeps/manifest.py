"""An experiment as sweep.json holds it: with no absolute path, so that its folder can be shared."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import PurePath
from typing import Any

import msgspec
from msgspec.structs import replace

from gpusolve.studies.sweeps.best_known import ELIDED
from gpusolve.studies.sweeps.experiment import Experiment
from gpusolve.studies.sweeps.reading import ARGUMENTS_MARK, side_files
from gpusolve.studies.sweeps.settings import Settings


def manifest(experiment: Experiment) -> dict[str, Any]:
    """The runs keep their keys, which depend on the content of files and not on their names."""
    tables = (side_files(each).values() for each in (experiment.fixed, *experiment.variants))
    names = _short_names(chain((each.file for each in experiment.instances), *tables))
    folded = {PurePath(file).as_posix().casefold(): name.casefold() for file, name in names.items()}

    def short(file: str) -> str:
        file, mark, arguments = file.partition(ARGUMENTS_MARK)
        return names.get(file, file) + mark + arguments

    def renamed(settings: Settings) -> Settings:
        files = side_files(settings).items()
        return settings | {option: short(file) for option, file in files}

    def rekeyed(values: dict[str, float]) -> dict[str, float]:
        return {
            folded.get(name, name): value
            for name, value in values.items()
            if name in folded or not PurePath(name).is_absolute()
        }

    portable = replace(
        experiment,
        instances=tuple(replace(each, file=short(each.file)) for each in experiment.instances),
        fixed=renamed(experiment.fixed),
        variants=tuple(map(renamed, experiment.variants)),
        best_known=rekeyed(experiment.best_known),
        best_vehicles=rekeyed(experiment.best_vehicles),
        side_files={short(file): each for file, each in experiment.side_files.items()},
        given={},
    )
    fields: dict[str, Any] = msgspec.to_builtins(portable)
    del fields["folder"], fields["inputs"], fields["given"]
    return fields


def _short_names(files: Iterable[str]) -> dict[str, str]:
    """For each absolute path, as much of its end as tells it from the others."""
    parts = {file: PurePath(file).parts[1:] for file in files if PurePath(file).is_absolute()}
    ends = Counter(each[start:] for each in set(parts.values()) for start in range(len(each)))
    names = {}
    for file, each in parts.items():
        tails = (each[start:] for start in reversed(range(len(each))))
        names[file] = ELIDED + "/".join(next((tail for tail in tails if ends[tail] == 1), each))
    return names
