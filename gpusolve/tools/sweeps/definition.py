"""Reads a sweep file, or a mapping with the same keys."""

import glob
import os
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from gpusolve.formats.text import read_text
from gpusolve.model.conforming import conform, refuse_unknown_fields, shown
from gpusolve.model.errors import InputError, located
from gpusolve.system.files import PathLike
from gpusolve.tools.sweeps.best_known import read_best_known
from gpusolve.tools.sweeps.experiment import (
    MAX_RUNS,
    Experiment,
    InstanceFile,
    digest,
    instance_content,
    require_within_limit,
)
from gpusolve.tools.sweeps.settings import Settings, flattened, label, parse_setting, validate
from gpusolve.tools.sweeps.store import is_stored

Definition = PathLike | Mapping[str, Any]
Grid = dict[str, list[Settings]]
"""For each key, its values."""

_FIELDS = ("instances", "seeds", "best_known", "solve", "grid")
_TOML_TRAPS = {
    "\u00a0": "replace the no-break spaces with plain ones",
    "\u201c": "use straight quotes",
    "\\": "write paths with / or in 'single quotes'",
}


def every_combination(grids: Sequence[Grid]) -> list[Settings]:
    if (count := sum(prod(map(len, grid.values())) for grid in grids)) > MAX_RUNS:
        raise InputError(
            f"grid: {count:,} combinations are over the limit of {MAX_RUNS:,} runs; split the sweep"
        )
    return [merged(choice) for grid in grids for choice in product(*grid.values())]


def merged(parts: Iterable[Settings]) -> Settings:
    return {key: value for part in parts for key, value in part.items()}


def read_experiment(
    definition: Definition, design: Callable[[Sequence[Grid]], list[Settings]] = every_combination
) -> Experiment:
    """Everything that can be wrong but an instance's content is refused here, before any run."""
    if isinstance(definition, Mapping):
        return _parse(definition, Path.cwd(), None, design)
    text = read_text(definition)
    path = Path(definition).absolute()
    with located(definition):
        try:
            fields = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            hint = next((f"; {fix}" for mark, fix in _TOML_TRAPS.items() if mark in text), "")
            raise InputError(f"not valid TOML: {error}{hint}") from None
        return _parse(fields, path.parent, path, design)


def _parse(
    fields: Mapping[str, Any],
    folder: Path,
    source: Path | None,
    design: Callable[[Sequence[Grid]], list[Settings]],
) -> Experiment:
    refuse_unknown_fields(fields, _FIELDS)
    seeds = conform(_values(fields.get("seeds", [1]), "seeds"), tuple[int, ...], "seeds")
    _refuse_repeats(map(str, seeds), "seeds")
    solve = _table(fields.get("solve", {}), "solve")
    fixed = merged(parse_setting(key, value, "solve") for key, value in flattened(solve))
    grid = fields.get("grid") or {}
    variants = design([_grid(table) for table in (grid if isinstance(grid, list) else [grid])])
    best_known = None
    if "best_known" in fields:
        best_known = folder / Path(_path(fields["best_known"], "best_known")).expanduser()
    files = _instance_files(fields.get("instances"), folder, {source, best_known})
    require_within_limit(len(files), len(variants), len(seeds))
    for variant in variants:
        with located(f"with {label(variant)}" if variant else "solve"):
            validate(fixed | variant, seed=1)
    with located("seeds"):
        validate({}, min(seeds))
        validate({}, max(seeds))
    return Experiment(
        folder=str(folder),
        instances=tuple(InstanceFile(file, _digest(folder, file)) for file in files),
        fixed=fixed,
        variants=_distinct(variants, fixed),
        seeds=seeds,
        best_known=read_best_known(best_known) if best_known else {},
    )


def _grid(table: Any) -> Grid:
    grid = {}
    for key, values in flattened(_table(table, "grid")):
        grid[key] = [parse_setting(key, value, "grid") for value in _values(values, f"grid.{key}")]
        _refuse_repeats(map(label, grid[key]), f"grid.{key}")
    return grid


def _distinct(variants: Iterable[Settings], fixed: Settings) -> tuple[Settings, ...]:
    """Several grids may overlap."""
    return tuple({frozenset((fixed | variant).items()): variant for variant in variants}.values())


def _instance_files(patterns: Any, folder: Path, others: set[Path | None]) -> list[str]:
    if patterns is None:
        raise InputError("the field 'instances' is missing; add instances = [\"data/*.vrp\"]")
    if isinstance(patterns, str | os.PathLike):
        patterns = [patterns]
    seen = {path.resolve() for path in others if path}
    files = []
    for item in _values(patterns, "instances"):
        pattern = os.path.expanduser(_path(item, "instances"))  # noqa: PTH111
        # Path.glob takes no absolute pattern, and a name like a[1].vrp is not meant as one.
        matches = glob.glob(glob.escape(pattern), root_dir=folder)  # noqa: PTH207
        matches = matches or glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        matches = [file for file in sorted(matches) if _may_be_instance(folder / file)]
        if not matches:
            raise InputError(f"instances: no file matches {pattern!r}, looking from {folder}")
        for file in matches:
            if (path := (folder / file).resolve()) not in seen:
                seen.add(path)
                files.append(file)
    if not files:
        raise InputError("instances: the patterns match no instance file")
    return files


def _may_be_instance(path: Path) -> bool:
    return path.is_file() and not is_stored(path)


def _digest(folder: Path, file: str) -> str:
    try:
        return digest(instance_content(str(folder), file))
    except InputError:  # Its runs will fail with the cause, and the others go ahead.
        return digest(b"unreadable " + os.fsencode(file))


def _path(value: Any, place: str) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{place}: must be a file's name in quotes, not {shown(value)}")
    return text


def _table(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: must be a table, written [{place}], not {shown(value)}")
    return value


def _values(value: Any, place: str) -> list[Any]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{place}: must be a list, not {shown(value)}; put the values in [ ]")
    if not (values := list(value)):
        raise InputError(f"{place}: the list is empty; give at least one value")
    return values


def _refuse_repeats(names: Iterable[str], place: str) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: {name} is listed twice; keep one")
