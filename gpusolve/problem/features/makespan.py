"""The longest route's duration. Most moves leave it as it is, so the other routes break the tie."""

import math

from gpusolve.model.instance import Instance
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Term
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units

_TIEBREAK_SHARE = 0.4


class Makespan(Term):
    needs_clock = True
    reads_duration = True

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return instance.objective.makespan > 0

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        return layout.instance.objective.makespan * horizon

    @staticmethod
    def least_time_price(layout: Layout) -> float:
        routes = min(layout.fleet.slots, layout.visits)
        return 0.5 * _TIEBREAK_SHARE * layout.instance.objective.makespan / math.sqrt(routes)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        """Among equal routes, one's time counts _TIEBREAK_SHARE / sqrt(routes) in the tiebreak."""
        weight = layout.instance.objective.makespan
        routes = min(layout.fleet.slots, layout.visits)
        strain = _TIEBREAK_SHARE * weight * math.sqrt(math.sqrt(math.sqrt(routes**3)))
        return {
            "makespan_rate": units.cost.rate(weight, per=units.time),
            "strain_rate": units.cost.rate(strain, per=units.time),
        }
