"""How often each route is back in time when its legs take random times."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from gpusolve.checking.clock import Span
from gpusolve.checking.trips import Trip, drive
from gpusolve.checking.verdict import check
from gpusolve.model.arguments import require_instance, require_plan
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import TOLERANCE

_SAMPLES_AT_ONCE = 100_000

Clocks = NDArray[np.float64]


def simulate(instance: Instance, plan: Plan, samples: int, seed: int = 1) -> Plan:
    """The checked plan, with each route's share of `samples` days that meet `max_duration`.

    Each leg is normal around its planned time. Vehicles leave and rest when the plan says, and
    still wait for windows and releases. A break that becomes owed starts at its `latest`.
    """
    require_instance(instance, "simulate")
    require_plan(plan, "simulate")
    if not all(isinstance(each, Integral) for each in (samples, seed)) or samples < 1 or seed < 0:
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
            _count_on_time(trip, instance.uncertainty.cv, random, batch)
            for batch in _batches(samples)
        )
        routes.append(replace(trip.route, on_time_share=on_time / samples))
    return replace(checked, routes=tuple(routes))


def _batches(samples: int) -> list[int]:
    return [min(_SAMPLES_AT_ONCE, samples - done) for done in range(0, samples, _SAMPLES_AT_ONCE)]


def _count_on_time(trip: Trip, cv: float, random: np.random.Generator, samples: int) -> int:
    if trip.vehicle.max_duration is None:
        return samples
    breaks, visits = _breaks(trip), zip(trip.stops, trip.services, strict=True)
    clock = np.full(samples, max(trip.departure, trip.hauls[0].release), np.float64)
    for reached, time in zip(trip.reaches, trip.leg_times, strict=True):
        clock = _paused(breaks, clock, random.normal(time, cv * time, samples))
        if isinstance(reached, Customer):
            stop, service = next(visits)
            clock = _service_start(breaks, reached, service, clock, trip.departure) + service
            if stop.done_at is not None:
                clock[:] = stop.done_at
        elif reached is not None:
            clock = _paused(breaks, clock, trip.reload_time)
            clock = _wait(clock, reached.release, trip.departure)
    return int(np.count_nonzero(clock - trip.departure <= trip.vehicle.max_duration + TOLERANCE))


def _breaks(trip: Trip) -> list[Span]:
    """One that the plan leaves out touches only the days that run past its `latest`."""
    unplanned = [
        (rest.latest, rest.latest + rest.duration)
        for rest, start in zip(trip.vehicle.breaks, trip.break_starts, strict=True)
        if start is None and trip.departure < rest.latest - TOLERANCE
    ]
    return sorted(trip.break_spans + unplanned)


def _wait(clock: Clocks, until: float, departure: float) -> Clocks:
    # A sampled leg can be negative; only a real window may hold the vehicle back.
    return np.maximum(clock, until) if until > departure else clock


def _paused(breaks: Sequence[Span], start: Clocks, length: Clocks | float) -> Clocks:
    """The end of a leg or a reload."""
    end = start + length
    for begins, ends in breaks:
        touches = (start < ends - TOLERANCE) & (end > begins + TOLERANCE)
        end = np.where(touches, end + ends - np.maximum(start, begins), end)
    return end


def _service_start(
    breaks: Sequence[Span], customer: Customer, service: float, arrival: Clocks, departure: float
) -> Clocks:
    def clear_of_breaks(opens: float) -> Clocks:
        start = _wait(arrival, opens, departure)
        for begins, ends in breaks:
            touches = (start < ends - TOLERANCE) & (start + service > begins + TOLERANCE)
            start = np.where(touches, ends, start)
        return start

    *earlier, (last_opens, _) = customer.windows or [(customer.ready, 0.0)]
    first = clear_of_breaks(last_opens)
    for opens, closes in reversed(earlier):
        start = clear_of_breaks(opens)
        first = np.where(start <= closes + TOLERANCE, start, first)
    return first
