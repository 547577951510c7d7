"""A sweep's instances: its files or objects, and those that it converts or generates."""

import glob
import logging
import os
import pickle
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from gpusolve.instances.families import require_family
from gpusolve.model.conforming import conform, refuse_unknown_fields
from gpusolve.model.errors import InputError, located
from gpusolve.model.instance import Instance
from gpusolve.studies.sweeps.experiment import (
    Given,
    InstanceFile,
    digest,
    file_content,
    marks_of,
    native_content,
)
from gpusolve.studies.sweeps.grids import (
    as_list,
    as_path,
    as_tables,
    every_combination,
    is_list,
    parse_grid,
)
from gpusolve.studies.sweeps.recipes import Conversion, Recipe
from gpusolve.studies.sweeps.settings import Settings, label
from gpusolve.studies.sweeps.store import generated_file, is_stored

_Seed = Annotated[int, Meta(ge=0)]
_GENERATION_KINDS = dict.fromkeys(Recipe.__struct_fields__, int) | {
    "family": str,
    "seed": _Seed,
    "bans": bool,
    "limits": bool,
}

_log = logging.getLogger("gpusolve")


class Sources:
    """They can be counted before any is read or made. `others` are files that are no instances."""

    def __init__(self, fields: Mapping[str, Any], folder: Path, others: set[Path]) -> None:
        self._folder = folder
        self._others = {path.resolve() for path in others}
        self._files: dict[tuple[Path, Conversion | None], str] = {}
        self.objects: dict[str, InstanceFile] = {}  # by digest, as is `given`
        self.given: dict[str, Given] = {}
        if fields.get("instances") is not None:
            for item in (items := _listed(fields["instances"], "instances")):
                if isinstance(item, Instance):
                    self._add_object(item)
            if patterns := [item for item in items if not isinstance(item, Instance)]:
                self._add(patterns, "instances", [None])
        elif not fields.keys() & {"generate", "convert"}:
            raise InputError("the field 'instances' is missing; add instances = [\"data/*.vrp\"]")
        for table in as_tables(fields.get("convert", []), "convert"):
            self._add_converted(table)
        self.generations = list(dict.fromkeys(_generations(fields.get("generate", []))))
        if not len(self):
            raise InputError("instances: the patterns match no instance file")

    def __len__(self) -> int:
        return len(self._files) + len(self.objects) + len(self.generations)

    def instances(self) -> Iterator[InstanceFile]:
        for generation in self.generations:
            given = {name: getattr(generation, name) for name in ("family", "customers")}
            with located(f"generate, with {label(given)}"):
                instance = generation.instance()
            yield InstanceFile(
                generated_file(instance.name), digest(native_content(instance)), generation
            )
        yield from self.objects.values()
        for (_, conversion), file in self._files.items():
            try:
                content = file_content(self._folder, file)
            except InputError:  # Its runs will fail with the cause, and the others go ahead.
                content = b"unreadable " + os.fsencode(file)
            yield InstanceFile(file, digest(content, conversion), conversion=conversion)

    def _add_object(self, instance: Instance) -> None:
        content, rules = native_content(instance), tuple(instance.traced_rules.values())
        whole, file = digest(content + marks_of(rules)), generated_file(digest(content)[:24])
        self.objects[whole] = InstanceFile(file, whole, given=instance.name)
        self.given[whole] = Given(content, pickle.dumps(rules))

    def _add_converted(self, table: Mapping[str, Any]) -> None:
        refuse_unknown_fields(table, ("instances", "as", "seed", "optional"), "convert")
        if missing := [name for name in ("instances", "as") if name not in table]:
            raise InputError(f"convert: the field {missing[0]!r} is missing")
        families = _listed(table["as"], "convert.as")
        with located("convert.as"):
            for family in families:
                require_family(family)
        seeds = _listed(table.get("seed", 1), "convert.seed")
        conversions: list[Conversion | None] = [
            Conversion(family, conform(seed, _Seed, "convert.seed"))
            for family in families
            for seed in seeds
        ]
        optional = conform(table.get("optional", False), bool, "convert.optional")
        self._add(table["instances"], "convert.instances", conversions, optional)

    def _add(
        self,
        patterns: Any,
        place: str,
        conversions: list[Conversion | None],
        optional: bool = False,
    ) -> None:
        absent = []
        for item in _listed(patterns, place):
            pattern = as_path(item, place)
            if not (matches := self._matches(pattern)):
                absent.append(repr(pattern))
            for file in matches:
                if (path := (self._folder / file).resolve()) not in self._others:
                    for conversion in conversions:
                        self._files.setdefault((path, conversion), file)
        if absent:
            lack = f"no file matches {' or '.join(absent)}, looking from {self._folder}"
            if not optional:
                raise InputError(f"{place}: {lack}")
            _log.warning("Going on without some optional instances: %s.", lack)

    def _matches(self, pattern: str) -> list[str]:
        folder = self._folder
        # Path.glob takes no absolute pattern, and a name like a[1].vrp is not meant as one.
        matches = glob.glob(glob.escape(pattern), root_dir=folder)  # noqa: PTH207
        matches = matches or glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        return [
            file
            for file in sorted(matches)
            if (folder / file).is_file()
            and not is_stored(folder / file)
            and not Path(file).name.startswith("~$")  # Excel's lock on an open workbook
        ]


def _generations(tables: Any) -> Iterator[Recipe]:
    grids = [
        parse_grid(
            {key: _listed(value, f"generate.{key}") for key, value in table.items()},
            "generate",
            _parse_argument,
        )
        for table in as_tables(tables, "generate")
    ]
    for arguments in every_combination(grids, "generate"):
        yield conform(arguments, Recipe, "generate")


def _parse_argument(key: str, value: Any, table: str) -> Settings:
    refuse_unknown_fields([key], _GENERATION_KINDS, table)
    return {key: conform(value, _GENERATION_KINDS[key], f"{table}.{key}")}


def _listed(value: Any, place: str) -> list[Any]:
    return as_list(value, place) if is_list(value) else [value]
