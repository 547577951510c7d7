"""What each depot sends out in a day, given kinds of load or trips from several depots."""

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.problem import uses
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Term
from gpusolve.problem.features.loads import count_kinds
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import NO_LIMIT, Unit, Units


class Supplies(Term):
    splits_routes = False
    limits = True
    quotes_only_add = True

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        limited = any(depot.capacity is not None for depot in instance.depots)
        return limited and not uses.has_one_demand(instance)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        supply = np.full((len(layout.instance.depots), count_kinds(layout)), NO_LIMIT, np.int64)
        limits = list(map(Unit.limit, units.kinds, layout.cargo.supplies))
        supply[:, : len(limits)] = np.column_stack(limits)
        return {"supply": supply}
