"""Plan files: JSON, CVRPLIB's .sol and sheets; .res and .tour to read, and GeoJSON to write."""

import os
from collections.abc import Mapping
from math import isnan
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from gpusolve.checking import check
from gpusolve.formats.native.documents import document_to_json, parse_document, refuse_deep_nesting
from gpusolve.formats.native.read_options import FIELD, ReadWith, conformed_options
from gpusolve.formats.numerals import plain
from gpusolve.formats.tables.sources import sources_in
from gpusolve.formats.tables.table import Source
from gpusolve.formats.tables.workbook import is_workbook
from gpusolve.formats.text import read_text
from gpusolve.model.arguments import as_path
from gpusolve.model.conforming import conform
from gpusolve.model.errors import InputError, listing, located
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route
from gpusolve.model.rules.marks import marks_as_text, marks_in
from gpusolve.plan_files.csv_file import plan_to_csv
from gpusolve.plan_files.geojson_file import plan_to_geojson, require_places_on_globe
from gpusolve.plan_files.options_sheet import OPTIONS_SHEET, parse_options
from gpusolve.plan_files.recognition import PLAN
from gpusolve.plan_files.res_file import looks_like_res, parse_res
from gpusolve.plan_files.sheet_reading import find_plan_table, parse_table
from gpusolve.plan_files.sol_file import (
    looks_like_sol,
    parse_sol,
    plan_to_sol,
    require_sol_can_hold,
)
from gpusolve.plan_files.tour_file import looks_like_tour, parse_tour
from gpusolve.search.departures import with_departures
from gpusolve.system.files import PathLike, require_writable, write_atomically, writing
from gpusolve.system.outputs import Guard

_SUFFIXES = (".json", ".sol", ".csv", ".xlsx", ".geojson")
_ROUTE_RESULTS = ("load", "distance", "duration", "on_time_share")
_STOP_RESULTS = ("arrival", "start", "finish", "lateness")
_NO_TABLE = "not a plan: no line names the columns 'route' and 'customer'"


class PlanFile:
    """A plan's file, which is read once, since it may be a pipe."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        sheets = sources_in(path, "the plan", None) if is_workbook(path) else []
        self._content = {each.sheet or "": each for each in sheets} or read_text(path)

    def read_with(self) -> ReadWith:
        """The options with which its instance's file was read, if it holds any."""
        with located(self.path):
            if isinstance(self._content, dict):
                with located(f"sheet {OPTIONS_SHEET!r}"):
                    return parse_options(self._content.get(OPTIONS_SHEET, Source()).rows or ())
            if not self._content.lstrip().startswith("{"):
                return {}
            return conformed_options(parse_document(self._content, "a plan").get(FIELD))

    def routes(self, instance: Instance, keep_unknown: bool = False) -> Plan:
        """Unchecked. With `keep_unknown`, any format may name what the instance lacks, as JSON
        always may."""
        with located(self.path):
            if isinstance(self._content, dict):
                return _parse_sheets(self._content, instance, keep_unknown)
            return _parse_text(
                self._content, Path(self.path).suffix.lower(), instance, keep_unknown
            )

    def checked(self, instance: Instance) -> Plan:
        plan = self.routes(instance)
        with located(self.path):
            if lacking := [name for name in plan.rules if name not in instance.rule_marks]:
                raise InputError(
                    f"the plan was made with the rule {listing(lacking)}; give it with --rules "
                    "FILE.py or as the instance's `rules`, or take 'rules' out of this file"
                )
            return check(instance, plan)


def read_plan(path: PathLike, instance: Instance) -> Plan:
    """The plan in a JSON, CSV, .xlsx, .sol, .res or .tour file, told by content, and checked."""
    if not isinstance(path, str | os.PathLike) or not isinstance(instance, Instance):
        raise InputError("read_plan takes a path and an Instance, in that order")
    return PlanFile(path).checked(instance)


def read_routes(path: PathLike, instance: Instance, keep_unknown: bool = False) -> Plan:
    return PlanFile(path).routes(instance, keep_unknown)


def _parse_sheets(sheets: Mapping[str, Source], instance: Instance, keep_unknown: bool) -> Plan:
    tables = {name: table for name, each in sheets.items() if (table := find_plan_table(each))}
    if not tables:
        raise InputError(_NO_TABLE)
    if len(tables) > 1 and "stops" not in tables:
        raise InputError(
            f"the sheets {listing(map(repr, tables))} each hold a plan; "
            "rename the one to read to 'stops'"
        )
    name = "stops" if "stops" in tables else next(iter(tables))
    with located(f"sheet {name!r}"):
        return parse_table(tables[name], instance, keep_unknown)


def _parse_text(text: str, suffix: str, instance: Instance, keep_unknown: bool) -> Plan:
    is_json = text.lstrip().startswith(("{", "["))
    if not is_json and (table := find_plan_table(Source(text))):
        return parse_table(table, instance, keep_unknown)
    if bare := _parse_published(text, is_json, instance, keep_unknown):
        return (
            bare if keep_unknown else replace(bare, routes=with_departures(instance, bare.routes))
        )
    if suffix == ".csv" and not is_json:
        raise InputError(_NO_TABLE)
    if suffix != ".json" and not is_json:
        raise InputError("not a plan: expected JSON, or lines such as 'Route #1: 3 1 2'")
    return _parse_json(text)


def _parse_published(
    text: str, is_json: bool, instance: Instance, keep_unknown: bool
) -> Plan | None:
    if looks_like_tour(text):
        return parse_tour(plain(text), instance, keep_unknown)
    if not is_json and looks_like_res(plain(text)):
        return parse_res(plain(text), instance, keep_unknown)
    return parse_sol(plain(text), instance, keep_unknown) if looks_like_sol(text) else None


def write_plan(plan: Plan, instance: Instance, path: PathLike, *, force: bool = False) -> None:
    """Write the plan, whole or not at all, in the format that the file's suffix names.

    It replaces a plan, and any other file only with `force`.
    """
    kinds = (plan, Plan), (instance, Instance), (path, str | os.PathLike)
    if not all(isinstance(given, kind) for given, kind in kinds):
        raise InputError("write_plan takes a Plan, its Instance and a path, in that order")
    require_plan_path(as_path("the plan's file", path), instance, Guard(force))
    suffix = Path(path).suffix.lower()
    # A sheet joins the plan's times to the instance's orders, so the two must agree.
    if isnan(plan.objective) or suffix not in (".json", ".sol"):
        plan = check(instance, plan)
    match suffix:
        case ".sol":
            write_atomically(path, plan_to_sol(plan, instance))
        case ".csv":
            write_atomically(path, plan_to_csv(plan, instance))
        case ".xlsx":
            from gpusolve.plan_files.xlsx_file import plan_to_xlsx  # openpyxl is slow to import.

            with writing(path):  # It keeps each sheet in a temporary file.
                write_atomically(path, plan_to_xlsx(plan, instance))
        case ".geojson":
            write_atomically(path, plan_to_geojson(plan, instance))
        case _:
            write_atomically(path, plan_to_json(plan, instance.read_with))


def require_plan_path(path: PathLike, instance: Instance, guard: Guard) -> None:
    """Raise `InputError` now if a plan for `instance` could not be written to `path` later."""
    require_writable(path)
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix not in _SUFFIXES:
            raise InputError(
                "the suffix chooses the format; use .json, .sol, .csv, .xlsx or .geojson"
            )
        if suffix == ".sol":
            require_sol_can_hold(instance)
        if suffix == ".geojson":
            require_places_on_globe(instance)
    guard.require(path, PLAN)


def plan_to_json(plan: Plan, read_with: ReadWith | None = None) -> str:
    """The plan as one JSON object, with a line for each route."""
    names = ["instance", "feasible", "objective", "terms"]
    if plan.use_variance is not None:
        names.append("use_variance")
    if plan.rules:
        names.append("rules")
    names += ["routes", "unserved", *["reasons"] * bool(plan.reasons), "violations", "run"]
    fields = {name: getattr(plan, name) for name in names}
    refuse_deep_nesting({"run": plan.run})
    return document_to_json(fields | ({FIELD: read_with} if read_with else {}))


def _parse_json(text: str) -> Plan:
    document = parse_document(text, "a plan")
    if "routes" not in document:
        if document.get("type") == "FeatureCollection":
            raise InputError("GeoJSON is only for maps; give a .json, .csv or .xlsx plan")
        if "customers" in document:
            raise InputError("this is an instance, not a plan; give the plan file second")
        raise InputError("the field 'routes' is missing; add it as a list")
    run = document.get("run")
    routes = conform(_decisions(document["routes"]), tuple[Route, ...], "routes")
    rules = document.get("rules")
    # Other programs may mean something else by the word.
    marks = marks_in(marks_as_text(rules)) if isinstance(rules, dict) else {}
    given = document.get("reasons")
    pairs = given.items() if isinstance(given, dict) else ()
    reasons = {name: why for name, why in pairs if isinstance(why, str)}
    return Plan(routes, run=run if isinstance(run, dict) else {}, rules=marks, reasons=reasons)


def _decisions(routes: Any) -> Any:
    """Drop what `check` recomputes, so that other programs may write it in their own way."""
    for route in routes if isinstance(routes, list) else ():
        if isinstance(route, dict):
            _drop_from(route, _ROUTE_RESULTS)
            if not isinstance(route.get("label"), str):
                route.pop("label", None)
            stops = route.get("stops")
            for stop in stops if isinstance(stops, list) else ():
                if isinstance(stop, dict):
                    _drop_from(stop, _STOP_RESULTS)
    return routes


def _drop_from(record: dict[str, Any], names: tuple[str, ...]) -> None:
    for name in names:
        record.pop(name, None)
