"""The plans that no other plan beats in both of two terms."""

from dataclasses import dataclass, field
from math import fsum, isclose

from msgspec.structs import replace

from gpusolve.checking import check
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Objective
from gpusolve.model.plan import Plan
from gpusolve.studies.pareto.weighing import DISTANCE

ROUNDING = 1e-9


def term_of(plan: Plan, term: str) -> float:
    if term == DISTANCE and term not in plan.terms:
        return fsum(route.distance or 0.0 for route in plan.routes)
    return plan.terms[term]


@dataclass
class Front:
    """`plans` are feasible, and priced by the instance's own objective. Along them the first term
    rises and the second falls. If `complete`, it is proven that no point is missing."""

    instance: Instance
    terms: tuple[str, str]
    plans: list[Plan] = field(default_factory=list)
    complete: bool = False
    failure: Plan | None = None  # the last infeasible plan offered

    def __post_init__(self) -> None:
        for term in self.terms:
            if term not in self._known:
                raise InputError(f"there is no term {term!r}; {suggestion(term, self._known)}")
            if (rule := self.instance.traced_rules.get(term)) and not rule.charges:
                raise InputError(f"the rule {term} charges nothing, so it cannot be traded off")
        if self.terms[0] == self.terms[1]:
            raise InputError(f"a trade-off needs two different terms, not {self.terms[0]} twice")
        if "imbalance" in self.terms:
            for vehicle in self.instance.vehicles:
                if vehicle.count is None or vehicle.capacity is None:
                    raise InputError(
                        f"imbalance needs a count and a capacity for vehicle type {vehicle.id}; "
                        "give it both, or choose other terms, such as cost and makespan"
                    )

    @property
    def _known(self) -> list[str]:
        """Sums come first: they make stronger objectives than maxima and deviations do."""
        cost, *others = Objective.__struct_fields__
        return [cost, DISTANCE, *others, *self.instance.traced_rules]

    @property
    def strongest_first(self) -> list[str]:
        return sorted(self.terms, key=self._known.index)

    def point(self, plan: Plan) -> tuple[float, float]:
        return term_of(plan, self.terms[0]), term_of(plan, self.terms[1])

    def offer(self, plan: Plan) -> None:
        """Takes the plan if nothing here is as good, and drops the plans that it beats."""
        if plan.feasible:  # Its rules may have been weighed, which is no change to warn of.
            plan = check(self.instance, replace(plan, rules={}))
        if not plan.feasible:
            self.failure = plan
        elif not any(self._as_good(other, plan) for other in self.plans):
            kept = [other for other in self.plans if not self._as_good(plan, other)]
            self.plans = sorted([*kept, plan], key=self.point)

    def _as_good(self, plan: Plan, rival: Plan) -> bool:
        pairs = zip(self.point(plan), self.point(rival), strict=True)
        return all(a <= b or isclose(a, b, rel_tol=ROUNDING, abs_tol=ROUNDING) for a, b in pairs)

    def normalised(self) -> list[tuple[float, float]]:
        """Each term over its best value. Where that is 0, 1 + the term over its worst value."""

        def scaled(term: str) -> list[float]:
            values = [term_of(plan, term) for plan in self.plans]
            best, worst = min(values), max(*values, ROUNDING)
            return [value / best if best > ROUNDING else 1 + value / worst for value in values]

        return list(zip(scaled(self.terms[0]), scaled(self.terms[1]), strict=True))

    def compromise(self) -> int:
        """The index of the plan with the least sum of normalised terms."""
        sums = [sum(point) for point in self.normalised()]
        return sums.index(min(sums))
