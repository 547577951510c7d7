"""How often each route is back in time when its legs take random times."""

import numpy as np
from msgspec.structs import replace

from gpusolve.checking.trips import Trip, drive
from gpusolve.checking.verdict import check
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import TOLERANCE

_SAMPLES_AT_ONCE = 100_000


def simulate(instance: Instance, plan: Plan, samples: int, seed: int = 1) -> Plan:
    """The checked plan, with each route's share of `samples` days that meet `max_duration`.

    Each leg is normal around its planned time. Vehicles still wait for `ready`.
    """
    if samples < 1 or seed < 0:
        raise InputError("a simulation needs at least 1 sample and a seed of 0 or more")
    if instance.uncertainty is None:
        raise InputError(
            "there is no 'uncertainty' to simulate; add it to the instance, such as "
            '"uncertainty": {"cv": 0.2, "confidence": 0.95}'
        )
    checked = check(instance, plan)
    routes = []
    for trip in drive(instance, checked.routes):
        random = np.random.default_rng([seed, trip.number])
        on_time = sum(
            _count_on_time(trip, instance.start_time, instance.uncertainty.cv, random, batch)
            for batch in _batches(samples)
        )
        routes.append(replace(trip.route, on_time_share=on_time / samples))
    return replace(checked, routes=tuple(routes))


def _batches(samples: int) -> list[int]:
    return [min(_SAMPLES_AT_ONCE, samples - done) for done in range(0, samples, _SAMPLES_AT_ONCE)]


def _count_on_time(
    trip: Trip, start_time: float, cv: float, random: np.random.Generator, samples: int
) -> int:
    if trip.vehicle.max_duration is None:
        return samples
    clock = np.full(samples, start_time)
    visits = zip(trip.customers, trip.services, strict=True)
    for target, time in zip(trip.path[1:], trip.leg_times, strict=True):
        clock += random.normal(time, cv * time, samples)
        if target != trip.path[0] and (visit := next(visits, None)):
            customer, service = visit
            # A sampled leg can be negative; only a real window may hold the vehicle back.
            if customer.ready > start_time:
                np.maximum(clock, customer.ready, out=clock)
            clock += service
    return int(np.count_nonzero(clock - start_time <= trip.vehicle.max_duration + TOLERANCE))
