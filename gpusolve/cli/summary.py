"""A plan as a person reads it."""

import re
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

from gpusolve.checking.describing import moment, moved_in, omissions, present_of, reason_lines
from gpusolve.checking.past import finished_count
from gpusolve.checking.wording import counted, number
from gpusolve.cli.console import Exit, emit, fail, say
from gpusolve.cli.layout import line_width, table, width_of, wrapped
from gpusolve.cli.route_table import figure_columns, label_columns, stop_pieces, with_unit
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.plan import COST_TERMS, Plan, route_labels
from gpusolve.model.stated_units import units
from gpusolve.plan_files.files import plan_to_json

_ROUTES_SHOWN = 100
_OMISSIONS_SHOWN = 20
_REASONS_SHOWN = 20
_LEAST_ROOM_FOR_STOPS = 30
_INDENT = " " * 4
_BETWEEN_CLAUSES = re.compile(r"(?<=[,;:+=]) ")


def print_plan(
    plan: Plan, instance: Instance, *, as_json: bool, with_run: bool = False, whole: bool = False
) -> None:
    """Print the plan's JSON, or its routes and then its price, where a terminal ends up. A long
    plan is cut short unless it must be `whole`."""
    if as_json:
        emit(plan_to_json(plan, instance.read_with).encode())
        return
    facts = list(_facts(plan, instance))
    if with_run:
        facts += _run_facts(plan).items()
    width, widest = line_width(sys.stdout), max(len(name) for name, _ in facts)
    lines = list(_route_table(plan, instance, width, whole))
    for name, fact in facts:
        lines += wrapped(name.ljust(widest + 2), _BETWEEN_CLAUSES.split(fact), width)
    say("\n".join(lines))


def fail_infeasible(heading: str, reasons: Sequence[str]) -> NoReturn:
    """End the command with the rules that are broken."""
    # A program that reads them expects each on one line.
    lines, width = [heading], line_width(sys.stderr) if sys.stderr.isatty() else None
    for reason in reasons[:_REASONS_SHOWN]:
        lines += wrapped("  ", _BETWEEN_CLAUSES.split(reason), width, _INDENT)
    if len(reasons) > _REASONS_SHOWN:
        rules = dict.fromkeys(reason.partition(":")[0] for reason in reasons[_REASONS_SHOWN:])
        hidden = len(reasons) - _REASONS_SHOWN
        lines.append(f"  and {hidden:,} more ({', '.join(rules)}); --json lists them all")
    fail(Exit.INFEASIBLE, "\n".join(lines))


def _route_table(plan: Plan, instance: Instance, width: int | None, whole: bool) -> Iterator[str]:
    if not plan.routes:
        return
    simulated = plan.routes[0].on_time_share is not None
    routes = plan.routes if simulated or whole else plan.routes[:_ROUTES_SHOWN]
    labels = {"route": route_labels(plan.routes)[: len(routes)]} | label_columns(routes, instance)
    columns = labels | (figures := figure_columns(routes, instance))
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    yield from _fitted(rows, len(figures), stop_pieces(routes, plan, instance, whole), width)
    if len(routes) < len(plan.routes):
        more = f"and {len(plan.routes) - len(routes):,} more routes;"
        yield from wrapped("", [more, "--json prints them all"], width)
    yield ""


def _fitted(
    rows: Sequence[Sequence[str]], figures: int, stops: Sequence[Sequence[str]], width: int | None
) -> Iterator[str]:
    """Stops go beside the table, or else under each row. A table that is too wide becomes text."""
    header, *lines = table([[*row, ""] for row in rows], figures)
    longest = max((width_of(piece) for pieces in stops for piece in pieces), default=0)
    if width is None or width - width_of(header) - 2 >= max(longest, _LEAST_ROOM_FOR_STOPS):
        yield f"{header}  stops"
        for line, pieces in zip(lines, stops, strict=True):
            yield from wrapped(f"{line}  ", pieces, width)
        return
    if fits := width_of(header) <= width:
        yield header
    for line, row, pieces in zip(lines, rows[1:], stops, strict=True):
        first, *others = (f"{name} {cell}" for name, cell in zip(rows[0], row, strict=True))
        clauses = [f"{first}:", *(f"{other}," for other in others[:-1]), others[-1]]
        yield from [line] if fits else wrapped("", clauses, width, "  ")
        yield from wrapped(_INDENT, pieces, width)


def _facts(plan: Plan, instance: Instance) -> Iterator[tuple[str, str]]:
    terms = plan.terms
    rule = instance.distance if isinstance(instance.distance, str) else "matrix"
    customers = counted(len(instance.customers), "customer")
    yield "Instance", f"{instance.name}: {customers}, {rule} distances"
    verdict = "feasible" if plan.feasible else "INFEASIBLE"
    yield "Plan", f"{verdict}, {counted(len(plan.routes), 'route')}"
    now, moved = present_of(plan), moved_in(plan)
    past = counted(sum(finished_count(route.stops, now) for route in plan.routes), "stop")
    if now is not None:
        yield "Now", f"{moment(instance, now)}, with {past} past"
    if moved:
        yield "Moved", f"{counted(len(moved), 'customer')}: {listing(moved, _OMISSIONS_SHOWN)}"
    elif "moved" in plan.run:
        yield "Moved", "nobody"
    if left_out := omissions(instance, plan):
        count = counted(sum(len(each.customers) for each in left_out), "customer")
        yield "Left out", f"{count}, as allowed: {listing(left_out, _OMISSIONS_SHOWN)}"
    for nth, line in enumerate(reason_lines(plan, _OMISSIONS_SHOWN)):
        yield "" if nth else "Why", line
    yield "Objective", number(plan.objective)
    parts = [f"{name} {number(terms[name])}" for name in (*COST_TERMS, *plan.rules) if terms[name]]
    yield "Cost", number(terms["cost"]) + (f" = {' + '.join(parts)}" if len(parts) > 1 else "")
    distance_unit, time_unit = units(instance)
    if distance_unit:
        driven = sum(route.distance or 0.0 for route in plan.routes)
        yield "Distance", with_unit(driven, distance_unit)
    times = (f"{name} {with_unit(terms[name], time_unit)}" for name in ("duration", "makespan"))
    yield "Time", ", ".join(times)
    if plan.use_variance is not None:
        spread = f"imbalance {number(terms['imbalance'])}, variance {number(plan.use_variance)}"
        yield "Vehicle use", spread
    shares = [route.on_time_share for route in plan.routes if route.on_time_share is not None]
    if shares and instance.uncertainty is not None:
        required = instance.uncertainty.confidence
        yield "On time", f"{min(shares):.2%} on the worst route; the confidence is {required:.2%}"


def _run_facts(plan: Plan) -> dict[str, str]:
    run = plan.run
    settings = [str(run.get("preset") or run.get("algorithm"))]
    settings += [f"{name} {run[name]}" for name in ("population", "seed") if name in run]
    if run.get("fewest_vehicles"):
        settings.append("fewest vehicles first")
    if run.get("generations"):
        settings.append(counted(run["generations"], "generation"))
    time = f"{run.get('seconds', 0):.2f} s"
    if run.get("compile_seconds", 0) >= 0.05:
        time += f", plus {run['compile_seconds']:.1f} s to compile"
    facts = {"Search": ", ".join([*settings, time])}
    if run.get("backend"):
        facts["Backend"] = run["backend"] + (f" ({run['device']})" if run.get("device") else "")
    if run.get("proven"):
        facts["Bound"] = "proven optimal" if plan.feasible else "proven infeasible"
    elif run.get("bound") is not None:
        gap = f", gap {run['gap']:.2%}" if run.get("gap") is not None else ""
        facts["Bound"] = f"{number(run['bound'])}{gap}, not proven optimal"
    return facts
