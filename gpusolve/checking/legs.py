"""How long a leg takes, given when it starts."""

from bisect import bisect_right

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.model.distances import travel_times
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Traffic, VehicleType
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.roads import finite_entries


def times_by_period(
    instance: Instance, origins: ArrayLike, targets: ArrayLike, profile: str | None = None
) -> NDArray[np.float64]:
    """Each leg's time at speed 1, with a last axis over the periods of traffic."""
    traffic = instance.traffic
    if traffic is not None and traffic.matrices is not None:
        periods = [finite_entries(instance, each, origins, targets) for each in traffic.matrices]
        return np.stack(periods, axis=-1)
    factors = traffic.factors if traffic is not None and traffic.factors else (1.0,)
    return np.multiply.outer(travel_times(instance, origins, targets, profile), factors)


def leg_time(traffic: Traffic | None, by_period: list[float], speed: float, start: float) -> float:
    """The time of one leg that leaves at `start`, from its row of `times_by_period`."""
    if traffic is None:
        return by_period[0] / speed
    period = bisect_right(traffic.ends, start + TOLERANCE)
    clock, share_left = start, 1.0
    while traffic.fifo and period < len(traffic.ends):
        whole_leg, time_left = by_period[period] / speed, traffic.ends[period] - clock
        if share_left * whole_leg <= time_left:
            break
        share_left -= time_left / whole_leg
        clock, period = traffic.ends[period], period + 1
    return clock - start + share_left * by_period[period] / speed


def share_driven(
    traffic: Traffic, by_period: list[float], speed: float, start: float, until: float
) -> float:
    """The share of a FIFO leg that is covered from `start` to `until`, before the leg ends."""
    period = bisect_right(traffic.ends, start + TOLERANCE)
    clock, share = start, 0.0
    while clock < until:
        end = min(until, traffic.ends[period]) if period < len(traffic.ends) else until
        share += (end - clock) * speed / by_period[period]
        clock, period = end, period + 1
    return share


def leg_times(
    instance: Instance,
    vehicle: VehicleType,
    origins: ArrayLike,
    targets: ArrayLike,
    departures: ArrayLike,
) -> NDArray[np.float64]:
    """`leg_time` for broadcastable arrays of places and departure times."""
    origins, targets, start = np.broadcast_arrays(origins, targets, np.asarray(departures, float))
    by_period = times_by_period(instance, origins, targets, vehicle.profile) / vehicle.speed
    traffic = instance.traffic
    if traffic is None:
        return by_period[..., 0]
    period = np.searchsorted(traffic.ends, start + TOLERANCE, side="right")
    clock, share_left = start, np.ones(start.shape)
    for index, end in enumerate(traffic.ends if traffic.fifo else ()):
        whole_leg, time_left = by_period[..., index], end - clock
        crosses = (period == index) & (share_left * whole_leg > time_left)
        share_left -= np.divide(time_left, whole_leg, out=np.zeros(start.shape), where=crosses)
        clock, period = np.where(crosses, end, clock), period + crosses
    last = np.take_along_axis(by_period, np.asarray(period)[..., None], axis=-1)[..., 0]
    return np.asarray(clock - start + share_left * last)
