"""The plan that a search begins from, and must not end worse than."""

from collections.abc import Sequence

from msgspec.structs import replace

from gpusolve.checking import check
from gpusolve.checking.own_rules import warn_of_other_rules
from gpusolve.model.arguments import require_plan
from gpusolve.model.conforming import conform
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route
from gpusolve.plan_files.files import read_routes
from gpusolve.solving.continuity import labelled
from gpusolve.system.files import PathLike


def earlier_routes(instance: Instance, source: Plan | PathLike) -> list[Route]:
    """Each with a label. They may name what the instance lacks."""
    if isinstance(source, Plan):
        require_plan(source, "start_from")
        plan = replace(source, routes=conform(source.routes, tuple[Route, ...], "routes"))
    else:
        plan = read_routes(source, instance, keep_unknown=True)
    warn_of_other_rules(instance, plan.rules)
    return labelled(plan.routes)


def if_feasible(instance: Instance, routes: Sequence[Route]) -> Plan | None:
    """The checked plan of the routes as they stand, less any customer who is gone. Keys hold no
    times and no item positions, so they may be worse than the plan they are of."""
    known, kept = {customer.id for customer in instance.customers}, []
    for route in routes:
        if stops := tuple(stop for stop in route.stops if stop.customer in known):
            kept.append(replace(route, stops=stops))
    try:
        checked = check(instance, Plan(tuple(kept)))
    except InputError:  # It names a vehicle or a place that is gone.
        return None
    return checked if checked.feasible else None


def better(plan: Plan, feasible: Plan | None, handicap: float = 0.0) -> Plan:
    """`handicap` counts against `plan`."""
    if feasible is None or (plan.feasible and plan.objective + handicap <= feasible.objective):
        return plan
    return feasible
