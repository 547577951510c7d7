"""Plan files: JSON, CVRPLIB's .sol and CSV, and for reading only, .res and .tour."""

from math import isnan
from pathlib import Path
from typing import Any

from gpusolve.checking import check
from gpusolve.formats.documents import document_to_json, parse_document
from gpusolve.formats.numerals import plain
from gpusolve.formats.plan_csv import find_plan_table, parse_csv, plan_to_csv
from gpusolve.formats.plan_res import looks_like_res, parse_res
from gpusolve.formats.plan_sol import looks_like_sol, parse_sol, plan_to_sol, require_sol_can_hold
from gpusolve.formats.plan_tour import looks_like_tour, parse_tour
from gpusolve.formats.text import read_text
from gpusolve.model.conforming import conform
from gpusolve.model.errors import InputError, located
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route
from gpusolve.system.files import PathLike, require_writable, write_atomically

_SUFFIXES = (".json", ".sol", ".csv")
_ROUTE_RESULTS = ("load", "distance", "duration", "on_time_share")
_STOP_RESULTS = ("arrival", "start", "finish", "lateness")


def read_plan(path: PathLike, instance: Instance) -> Plan:
    """The plan in a JSON, .sol, .res, .tour or CSV file, told by content, and checked."""
    text, suffix = read_text(path), Path(path).suffix.lower()
    with located(path):
        is_json = text.lstrip().startswith(("{", "["))
        if not is_json and (table := find_plan_table(text)):
            return check(instance, parse_csv(table, instance))
        if looks_like_tour(text):
            return check(instance, parse_tour(plain(text), instance))
        if not is_json and looks_like_res(plain(text)):
            return check(instance, parse_res(plain(text), instance))
        if looks_like_sol(text):
            return check(instance, parse_sol(plain(text), instance))
        if suffix == ".csv" and not is_json:
            raise InputError("not a plan: no line names the columns 'route' and 'customer'")
        if suffix != ".json" and not is_json:
            raise InputError("not a plan: expected JSON, or lines such as 'Route #1: 3 1 2'")
        return check(instance, _parse_json(text))


def write_plan(plan: Plan, instance: Instance, path: PathLike) -> None:
    """Write the plan, whole or not at all, in the format that the file's suffix names."""
    require_plan_path(path, instance)
    if isnan(plan.objective):
        plan = check(instance, plan)
    match Path(path).suffix.lower():
        case ".sol":
            write_atomically(path, plan_to_sol(plan, instance))
        case ".csv":
            write_atomically(path, plan_to_csv(plan, instance))
        case _:
            write_atomically(path, plan_to_json(plan))


def require_plan_path(path: PathLike, instance: Instance) -> None:
    """Raise `InputError` now if a plan for `instance` could not be written to `path` later."""
    require_writable(path)
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix not in _SUFFIXES:
            raise InputError("the suffix chooses the format; use .json, .sol or .csv")
        if suffix == ".sol":
            require_sol_can_hold(instance)


def plan_to_json(plan: Plan) -> str:
    """The plan as one JSON object, with a line for each route."""
    names = ["instance", "feasible", "objective", "terms"]
    if plan.use_variance is not None:
        names.append("use_variance")
    names += ["routes", "unserved", "violations", "run"]
    return document_to_json({name: getattr(plan, name) for name in names})


def _parse_json(text: str) -> Plan:
    document = parse_document(text, "a plan")
    if "routes" not in document:
        if "customers" in document:
            raise InputError("this is an instance, not a plan; give the plan file second")
        raise InputError("the field 'routes' is missing; add it as a list")
    run = document.get("run")
    routes = conform(_decisions(document["routes"]), tuple[Route, ...], "routes")
    return Plan(routes, run=run if isinstance(run, dict) else {})


def _decisions(routes: Any) -> Any:
    """Drop what `check` recomputes, so that other programs may write it in their own way."""
    for route in routes if isinstance(routes, list) else ():
        if isinstance(route, dict):
            _drop_from(route, _ROUTE_RESULTS)
            stops = route.get("stops")
            for stop in stops if isinstance(stops, list) else ():
                if isinstance(stop, dict):
                    _drop_from(stop, _STOP_RESULTS)
    return routes


def _drop_from(record: dict[str, Any], names: tuple[str, ...]) -> None:
    for name in names:
        record.pop(name, None)
