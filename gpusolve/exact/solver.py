"""`--algorithm exact`: list the routes worth having, then let HiGHS choose among them."""

import math
import time
from collections.abc import Collection

from msgspec.structs import asdict, replace

from gpusolve.checking import check, obstacles
from gpusolve.checking.wording import naming
from gpusolve.exact.labelling import list_routes
from gpusolve.exact.loading import Loader
from gpusolve.exact.orders import orders
from gpusolve.exact.partition import Goal
from gpusolve.exact.program import load_highs
from gpusolve.exact.scope import refuse_other_fields
from gpusolve.exact.search import ExactSearch
from gpusolve.model.errors import Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan

LISTING_SHARE = 0.5  # of the time; what is listed by then can still make a plan


def solve_exact(
    instance: Instance, deadline: float, threads: int | None = None, seed: int = 1
) -> Plan:
    """The optimum or, at `deadline` (on `time.monotonic`), the best plan found.

    `run` has `proven`, `bound` and `gap`. An infeasible plan with `proven` set means that there is
    no feasible one. HiGHS searches on one thread, whatever `threads` allows.
    """
    began = time.monotonic()
    refuse_other_fields(instance)
    load_highs()
    run = {"algorithm": "exact", "seed": seed, "threads": 1, "generations": 0, "evaluations": 0}

    def report(plan: Plan, search: ExactSearch | None) -> Plan:
        bound = search.bound if search else 0.0 if plan.feasible else math.inf
        proven = search.proven if search else True
        history = search.history if search else []
        gap = None if not plan.feasible else 0.0 if proven else 1 - bound / plan.objective
        results = {
            "proven": proven,
            "bound": plan.objective if gap == 0 else bound if bound < math.inf else None,
            "gap": gap,
            "seconds": time.monotonic() - began,
            "compile_seconds": 0.0,
            "history": [[clock - began, 0, value] for clock, value in history],
        }
        return replace(plan, run=run | results)

    if (reasons := obstacles(instance)) or not instance.customers:
        return report(without_routes(instance, reasons), None)
    goal, search = Goal(asdict(instance.objective)), None
    try:
        loader = prepare(instance, goal.terms, deadline)
        search = ExactSearch(loader, goal, deadline, seed)
        search.run()
    except KeyboardInterrupt:
        best = report(search.best, search) if search and search.best else None
        raise Interrupted(best) from None
    return report(search.best or without_routes(instance, [why_no_plan(search)]), search)


def prepare(instance: Instance, terms: Collection[str], deadline: float) -> Loader:
    """The routes for any number of searches over `terms`."""
    now = time.monotonic()
    return Loader(list_routes(instance, terms, now + LISTING_SHARE * (deadline - now)))


def without_routes(instance: Instance, reasons: list[str]) -> Plan:
    plan = check(instance, Plan(()))
    return replace(plan, violations=(*reasons, *plan.violations))


def why_no_plan(search: ExactSearch) -> str:
    if not search.proven:
        return "exact: no plan was found or ruled out; allow more time, or use another algorithm"
    instance = search.instance
    if stranded := search.loader.unreachable():
        return f"exact: no route that keeps the rules can serve {naming(stranded)}"
    shared_rules = {
        "the vehicles' count": any(vehicle.count is not None for vehicle in instance.vehicles),
        "use_all_vehicles": instance.use_all_vehicles,
        "the depots' capacity": any(depot.capacity is not None for depot in instance.depots),
        "patterns": any(customer.patterns for customer in instance.customers),
    }
    rules = " and ".join(rule for rule, applies in shared_rules.items() if applies)
    choice = any(len(each.customers) > 1 or each.skip_cost < math.inf for each in orders(instance))
    whom = "all who must be served" if choice else f"all of {naming(instance.customers)}"
    return f"exact: no choice of legal routes serves {whom}" + (
        f" within {rules}" if rules else " once each"
    )
