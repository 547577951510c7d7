"""Finds out whether the customers stand in tight clusters, such as towns or shared addresses."""

import numpy as np

from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.layout import Layout, typical
from gpusolve.problem.units import Units

# An arc leaves a cluster if it is this many times as long as the one to the neighbour of this rank.
_REACH, _RANK = 3, 8
_LEAST_SHARE_BETWEEN = 0.3  # of the length of a tour through all
_HEAT_SHARE, _MOST_HEAT = 0.25, 64


def cluster_tables(layout: Layout, units: Units) -> Fields:
    """Empty unless they do."""
    own = np.arange(len(layout.customers))
    if len(own) <= _RANK or not (leg := layout.typical_leg[0]):
        return {}
    reach = _REACH * layout.distances(own, layout.neighbours[:, _RANK])
    arcs = layout.distances(own[:-1], own[1:])
    between = arcs[arcs > np.minimum(reach[:-1], reach[1:])]
    if between.sum() <= _LEAST_SHARE_BETWEEN * arcs.sum():
        return {}
    heat = np.clip(_HEAT_SHARE * typical(between) / leg, 1, _MOST_HEAT)
    return {"cluster_reach": units.distance.ticks(reach), "cluster_heat": np.int32(heat)}
