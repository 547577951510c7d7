"""Puts the fewest vehicles first, by making each cost more than any plan does."""

from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance, replace
from gpusolve.model.quantities import LARGEST
from gpusolve.problem.dear_vehicles import dear_fixed_cost
from gpusolve.problem.problem import Problem
from gpusolve.problem.units import COST_TICKS


def refuse_conflicts(instance: Instance) -> None:
    def refuse(reason: str, fix: str) -> None:
        raise InputError(f"fewest_vehicles {reason}; {fix}, or leave it out")

    if instance.use_all_vehicles:
        refuse("cannot be met with use_all_vehicles", "turn that off")
    if any(customer.skip_cost is not None for customer in instance.customers):
        refuse("would leave out everyone who has a skip_cost", "give vehicles a fixed_cost instead")
    if not instance.objective.cost:
        refuse("needs an objective that counts cost", "give objective.cost a small weight")


def with_surcharge(instance: Instance) -> tuple[Instance, float]:
    """The instance to search, and what each route adds to its objective."""
    problem = Problem(instance)
    dearest_plan = COST_TICKS / problem.units.money.scale
    extra = dearest_plan + dear_fixed_cost(problem.layout)
    extra = min(extra, LARGEST - max(each.fixed_cost for each in instance.vehicles))
    vehicles = [replace(each, fixed_cost=each.fixed_cost + extra) for each in instance.vehicles]
    return replace(instance, vehicles=vehicles), extra * instance.objective.cost
