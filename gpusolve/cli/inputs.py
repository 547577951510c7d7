"""The files that a command reads: the instance with its tables and rules, and perhaps a plan."""

import os
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gpusolve import formats
from gpusolve.cli.console import say
from gpusolve.cli.options import reading_flag
from gpusolve.formats.native.read_options import FIELD, names_a_table, options_for
from gpusolve.formats.native.rule_file import with_rules_of
from gpusolve.formats.sheets.synonyms import key
from gpusolve.model.conforming import refuse_unknown_fields
from gpusolve.model.errors import InputError, located
from gpusolve.model.instance import Instance
from gpusolve.plan_files.files import PlanFile
from gpusolve.system.files import PathLike
from gpusolve.system.outputs import Guard

_ROLES = {"distance": "distance table", "travel_time": "travel-time table", "fleet": "fleet"}
_SAID_BY_A_FLEET = ("vehicles", "capacity")


class Inputs:
    """`reading` has every option of `read`. The plan fills in those that the command left out."""

    def __init__(
        self,
        instance_file: Path,
        reading: Mapping[str, Any],
        rules_file: PathLike | None = None,
        plan: PlanFile | None = None,
        no_plan_options: bool = False,
    ) -> None:
        self._instance_file, self._rules_file, self._plan = instance_file, rules_file, plan
        self._taken: dict[str, Any] = {}
        if plan and not no_plan_options:
            stored = options_for(instance_file, plan.read_with())
            with located(plan.path):
                self._taken = _lacking(reading, stored)
        self._reading = {**reading, **self._taken}
        if "columns" in self._taken:
            self._reading["columns"] = self._taken["columns"] | reading["columns"]

    def guard(self, force: bool, plan_role: str = "plan") -> Guard:
        files = {
            Path(value): _ROLES[name]
            for name, value in self._reading.items()
            if value is not None and names_a_table(name, value)
        }
        if self._plan:
            files[Path(self._plan.path)] = plan_role
        if self._rules_file:
            files[Path(self._rules_file)] = "file of rules"
        return Guard(force, files | {self._instance_file: "instance"})

    def instance(self) -> Instance:
        words, source = shlex.join(_words(self._taken)), self._plan and self._plan.path
        try:
            instance = formats.read(self._instance_file, **self._reading)
        except InputError as error:
            if not words:
                raise
            raise InputError(
                f"{error} ({source} gave {words}, which --no-plan-options leaves out)"
            ) from None
        if words:
            say(f"Read {self._instance_file} with {words}, as {source} was made.", err=True)
        return with_rules_of(self._rules_file, instance)


def _lacking(given: Mapping[str, Any], stored: dict[str, Any]) -> dict[str, Any]:
    """Only options of `read` pass, so a plan can never name a file of rules."""
    refuse_unknown_fields(stored, given, FIELD)
    taken = {name: value for name, value in stored.items() if given[name] is None}
    if given["fleet"] is not None:
        taken = {name: value for name, value in taken.items() if name not in _SAID_BY_A_FLEET}
    columns = stored.get("columns") or {}
    if not isinstance(columns, dict):
        raise InputError(f"{FIELD}: columns must give a field for each heading")
    said = set(map(key, given["columns"]))
    if unsaid := {name: field for name, field in columns.items() if key(name) not in said}:
        taken["columns"] = unsaid
    for name, value in taken.items():
        # A plan may come from anyone, so it is not given a pipe or a device to read.
        if names_a_table(name, value) and not (isinstance(value, Path) and os.path.isfile(value)):  # noqa: PTH113
            table = (
                f"{value}, which is not there" if isinstance(value, Path) else "an unnamed table"
            )
            raise InputError(
                f"the plan was made with {table}; give {reading_flag(name)} FILE, "
                "or --no-plan-options"
            )
    return taken


def _words(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        pairs = (
            [f"{part}={item}" for part, item in value.items()] if isinstance(value, dict) else []
        )
        for word in pairs if name == "columns" else [",".join(pairs) or str(value)]:
            yield from (reading_flag(name), word)
