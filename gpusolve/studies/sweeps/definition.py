"""Reads a sweep file, or a mapping with the same keys."""

import json
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gpusolve.algorithms.own.source import OwnAlgorithm, from_text_once
from gpusolve.formats.native.documents import refuse_deep_nesting
from gpusolve.formats.text import read_text
from gpusolve.model.conforming import conform, refuse_unknown_fields
from gpusolve.model.errors import InputError, located, suggestion
from gpusolve.model.parts import DISTANCE_RULES
from gpusolve.studies.sweeps.best_known import read_best_known, read_best_vehicles
from gpusolve.studies.sweeps.expectations import Paper, as_claims
from gpusolve.studies.sweeps.experiment import Experiment, require_within_limit, side_file
from gpusolve.studies.sweeps.grids import (
    Grid,
    as_list,
    as_path,
    as_table,
    as_tables,
    every_combination,
    given_path,
    merged,
    parse_grid,
    refuse_repeats,
)
from gpusolve.studies.sweeps.reading import (
    path_of_side,
    reading_arguments,
    rule_arguments,
    side_files,
    side_name,
)
from gpusolve.studies.sweeps.settings import Settings, flattened, label, parse_setting, validate
from gpusolve.studies.sweeps.sources import Sources
from gpusolve.system.files import PathLike

Definition = PathLike | Mapping[str, Any]
# Makes the variants from the grids, given the settings that all share.
Designer = Callable[[Sequence[Grid], Settings], list[Settings]]

_FIELDS = (
    *("instances", "generate", "convert", "seeds", "best_known", "rules", "solve", "grid"),
    *("claims", "paper"),
)
_TOML_TRAPS = {
    "\u00a0": "replace the no-break spaces with plain ones",
    "\u201c": "use straight quotes",
    "\\": "write paths with / or in 'single quotes'",
}


def read_experiment(
    definition: Definition, design: Designer = lambda grids, _: every_combination(grids)
) -> Experiment:
    """Everything that can be wrong but an instance's content is refused here, before any run."""
    if isinstance(definition, Mapping):
        return _parse(definition, Path.cwd(), None, design)
    text = read_text(given_path(definition, "definition"))
    path = Path(definition).absolute()
    with located(definition):
        try:
            fields = tomllib.loads(text)
        except RecursionError:
            raise InputError("it is nested far too deeply to be a sweep file") from None
        except ValueError as error:
            hint = next((f"; {fix}" for mark, fix in _TOML_TRAPS.items() if mark in text), "")
            raise InputError(f"not valid TOML: {error}{hint}") from None
        return _parse(fields, path.parent, path, design)


def _parse(
    fields: Mapping[str, Any],
    folder: Path,
    source: Path | None,
    design: Designer,
) -> Experiment:
    refuse_unknown_fields(fields, _FIELDS)
    refuse_deep_nesting(fields)
    seeds = conform(as_list(fields.get("seeds", [1]), "seeds"), tuple[int, ...], "seeds")
    refuse_repeats(map(str, seeds), "seeds")
    solve = as_table(fields.get("solve", {}), "solve")
    if "rules" in fields:
        if "rules" in solve:
            raise InputError("rules: it is in [solve] too; keep one")
        solve = {**solve, "rules": fields["rules"]}
    fixed = merged(parse_setting(key, value, "solve") for key, value in flattened(solve))
    tables = as_tables(fields.get("grid") or {}, "grid")
    variants = design([parse_grid(table, "grid", parse_setting) for table in tables], fixed)
    all_settings = [fixed | variant for variant in variants]
    digests = _side_file_digests(all_settings, folder)
    best_known = None
    if "best_known" in fields:
        best_known = folder / as_path(fields["best_known"], "best_known")
    named = {path_of_side(each, option) for each in all_settings for option in side_files(each)}
    roles = {folder / as_path(file, "solve"): "file that a setting names" for file in named}
    for path, role in ((source, "sweep file"), (best_known, "table of best-known values")):
        if path is not None:
            roles[path] = role
    sources = Sources(fields, folder, set(roles))
    require_within_limit(len(sources), len(variants), len(seeds))
    for variant, settings in zip(variants, all_settings, strict=True):
        with located(f"with {label(variant)}" if variant else "solve"):
            validate(settings, seed=1, own=_own_algorithm(settings, folder))
            if rule_arguments(settings) and "rules" not in settings:
                raise InputError('rule.NAME needs a file of rules; add rules = "FILE.py"')
            if sources.generations or sources.objects:
                _refuse_sheet_options(settings, bool(sources.generations))
    with located("seeds"):
        validate({}, min(seeds))
        validate({}, max(seeds))
    instances = tuple(sources.instances())
    roles |= {folder / each.file: "instance" for each in instances if each.has_own_file}
    return Experiment(
        folder=str(folder),
        inputs={str(path): role for path, role in roles.items()},
        instances=instances,
        fixed=fixed,
        variants=_distinct(variants, fixed),
        seeds=seeds,
        best_known=read_best_known(best_known) if best_known else {},
        best_vehicles=read_best_vehicles(best_known, all_settings) if best_known else {},
        side_files=digests,
        claims=as_claims(fields.get("claims", ())),
        paper=conform(fields["paper"], Paper, "paper") if "paper" in fields else None,
        given=sources.given,
    )


def _distinct(variants: Iterable[Settings], fixed: Settings) -> tuple[Settings, ...]:
    """Several grids may overlap."""
    return tuple({json.dumps(fixed | each, sort_keys=True): each for each in variants}.values())


def _side_file_digests(all_settings: Iterable[Settings], folder: Path) -> dict[str, str]:
    named = {side_name(each, key): (each, key) for each in all_settings for key in side_files(each)}
    digests = {}
    for name, (settings, option) in named.items():
        file = str(settings[option])
        path = Path(as_path(file, option))
        if option == "distance" and not path.suffix and not (folder / path).exists():
            fix = suggestion(file, DISTANCE_RULES)
            raise InputError(f"distance: there is no rule or file {file!r}; {fix}")
        with located(option):
            _, digests[name] = side_file(folder, settings, option)
    return digests


def _own_algorithm(settings: Settings, folder: Path) -> OwnAlgorithm | None:
    """Loaded as a worker will load it."""
    if (algorithm := side_files(settings).get("algorithm")) is None:
        return None
    return from_text_once(side_file(folder, settings, "algorithm")[0].decode(), algorithm)


def _refuse_sheet_options(settings: Settings, generates: bool) -> None:
    for option in reading_arguments(settings):
        if option not in ("distance", "travel_time", "encoding", "rules"):
            fix = "move it to [generate]" if option == "vehicles" and generates else "leave it out"
            kind = "generated instances" if generates else "Instance objects"
            raise InputError(f"{option} is for files, not for {kind}; {fix}")
