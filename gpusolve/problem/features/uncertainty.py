"""The chance constraint: the duration limit holds with a margin for normally distributed legs."""

from statistics import NormalDist

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Rule
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


class Uncertainty(Rule):
    prices_only_rise = False  # a stop on the way splits a leg, which narrows the margin

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        limited = any(kind.max_duration is not None for kind in instance.vehicles)
        return limited and instance.uncertainty is not None

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        uncertainty = layout.instance.uncertainty
        assert uncertainty is not None
        return {
            "deviations": np.float64(NormalDist().inv_cdf(uncertainty.confidence) * uncertainty.cv)
        }
