"""The longest route's duration. Most moves leave it as it is, so the other routes break the tie."""

import math

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Term
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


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
    def tables(layout: Layout, units: Units) -> Fields:
        """A typical route's time counts 1 / sqrt(routes) as much as the longest route's."""
        weight = layout.instance.objective.makespan
        routes = min(layout.fleet.slots, layout.visits)
        typical = layout.typical_duration(routes)
        shift = max(0, round(math.log2(typical * units.time.scale)) - 24)
        share = typical * units.time.scale / 2**shift
        strain = weight * typical * units.cost.scale / (2 * share * share * math.sqrt(routes))
        return {
            "makespan_rate": units.cost.rate(weight, per=units.time),
            "strain_shift": np.int32(shift),
            "strain_rate": np.uint64(min(strain, 4) * 2**60),
        }
