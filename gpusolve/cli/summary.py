"""A plan as a person reads it."""

from collections.abc import Iterator, Sequence
from typing import NoReturn

import click

from gpusolve.checking.terms import COST_TERMS
from gpusolve.checking.wording import counted, number
from gpusolve.cli.console import Exit, fail, say
from gpusolve.cli.route_table import figure_columns, label_columns, stop_column
from gpusolve.formats.plans import plan_to_json
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.tools.describing import omissions

_ROUTES_SHOWN = 100
_OMISSIONS_SHOWN = 20
_REASONS_SHOWN = 20


def print_plan(plan: Plan, instance: Instance, *, as_json: bool, with_run: bool = False) -> None:
    """Print the plan's JSON, or its routes and then its price, where a terminal ends up."""
    if as_json:
        click.echo(plan_to_json(plan).encode(), nl=False)
        return
    facts = dict(_facts(plan, instance))
    if with_run:
        facts |= _run_facts(plan)
    say("\n".join([*_route_table(plan, instance), *table(list(facts.items()), right=0)]))


def fail_infeasible(heading: str, reasons: Sequence[str]) -> NoReturn:
    """End the command with the rules that are broken."""
    lines = [heading, *(f"  {reason}" for reason in reasons[:_REASONS_SHOWN])]
    if len(reasons) > _REASONS_SHOWN:
        rules = dict.fromkeys(reason.partition(":")[0] for reason in reasons[_REASONS_SHOWN:])
        hidden = len(reasons) - _REASONS_SHOWN
        lines.append(f"  and {hidden:,} more ({', '.join(rules)}); --json lists them all")
    fail(Exit.INFEASIBLE, "\n".join(lines))


def table(rows: Sequence[Sequence[str]], right: int) -> Iterator[str]:
    """Aligned lines. The `right` columns before the last one hold numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    first_number = len(widths) - 1 - right
    for row in rows:
        cells = (
            cell.ljust(width) if column < first_number else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row[:-1], widths, strict=False))
        )
        yield "  ".join([*cells, row[-1]]).rstrip()


def _route_table(plan: Plan, instance: Instance) -> Iterator[str]:
    if not plan.routes:
        return
    simulated = plan.routes[0].on_time_share is not None
    routes = plan.routes if simulated else plan.routes[:_ROUTES_SHOWN]
    figures = figure_columns(routes, instance)
    columns = label_columns(routes, instance) | figures | stop_column(routes, instance)
    yield from table([list(columns), *zip(*columns.values(), strict=True)], len(figures))
    if len(routes) < len(plan.routes):
        yield f"and {len(plan.routes) - len(routes):,} more routes; --json prints them all"
    yield ""


def _facts(plan: Plan, instance: Instance) -> Iterator[tuple[str, str]]:
    terms = plan.terms
    rule = instance.distance if isinstance(instance.distance, str) else "matrix"
    customers = counted(len(instance.customers), "customer")
    yield "Instance", f"{instance.name}: {customers}, {rule} distances"
    verdict = "feasible" if plan.feasible else "INFEASIBLE"
    yield "Plan", f"{verdict}, {counted(len(plan.routes), 'route')}"
    if left_out := omissions(instance, plan):
        count = counted(sum(len(each.customers) for each in left_out), "customer")
        yield "Left out", f"{count}, as allowed: {listing(left_out, _OMISSIONS_SHOWN)}"
    yield "Objective", number(plan.objective)
    parts = [f"{name} {number(terms[name])}" for name in COST_TERMS if terms[name]]
    yield "Cost", number(terms["cost"]) + (f" = {' + '.join(parts)}" if len(parts) > 1 else "")
    yield "Time", f"duration {number(terms['duration'])}, makespan {number(terms['makespan'])}"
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
