"""The rules of a driver's shift: when it starts and ends, its length, and its breaks."""

from collections.abc import Callable, Iterator
from math import hypot
from statistics import NormalDist

from gpusolve.checking.past import last_done_at
from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import counted, figure
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import TOLERANCE

Moment = Callable[[float], str]
Faults = Iterator[tuple[str, str]]


def shift_faults(instance: Instance, trip: Trip, moment: Moment) -> Faults:
    """Each broken rule's name, and what the route does wrong."""
    vehicle, departure = trip.vehicle, trip.route.departure
    if departure is not None:
        earliest = instance.start_of(vehicle)
        latest = earliest if vehicle.latest_start is None else vehicle.latest_start
        if not _within(departure, earliest, latest):
            allowed = _range(earliest, latest, moment)
            yield "departure", f"leaves at {moment(departure)}, not {allowed}"
    if vehicle.max_duration is not None:
        yield from _duration(instance, trip, vehicle.max_duration)
    if vehicle.end_time is not None and trip.end_time > vehicle.end_time + TOLERANCE:
        yield "end_time", f"ends at {moment(trip.end_time)}, after {moment(vehicle.end_time)}"
    if vehicle.breaks or trip.route.breaks:
        yield from (("breaks", fault) for fault in _breaks(trip, moment))


def _duration(instance: Instance, trip: Trip, limit: float) -> Faults:
    margin, uncertainty = 0.0, instance.uncertainty
    if uncertainty is not None:
        quantile = NormalDist().inv_cdf(uncertainty.confidence)
        margin = quantile * uncertainty.cv * hypot(*trip.leg_times)
    if trip.duration + margin > limit + TOLERANCE:
        takes = figure(trip.duration)
        if uncertainty is not None:
            takes += f" plus {figure(margin)} for a confidence of {uncertainty.confidence:g}"
        yield "max_duration", f"takes {takes}, over {figure(limit)}"


def _breaks(trip: Trip, moment: Moment) -> Iterator[str]:
    given, rests = trip.route.breaks, trip.vehicle.breaks
    if given and len(given) != len(rests):
        yield f"lists {counted(len(given), 'break')}, but its type has {len(rests)}"
    for number, (rest, start) in enumerate(zip(rests, trip.break_starts, strict=True), 1):
        allowed = _range(rest.earliest, rest.latest, moment)
        if start is None:
            if (
                max(trip.departure, last_done_at(trip.stops)) + TOLERANCE
                < rest.latest
                < trip.end_time - TOLERANCE
            ):
                yield f"ends at {moment(trip.end_time)} without break {number}, owed {allowed}"
        elif not _within(start, rest.earliest, rest.latest):
            yield f"starts break {number} at {moment(start)}, not {allowed}"
        elif start < trip.departure - TOLERANCE:
            leaves = moment(trip.departure)
            yield f"starts break {number} at {moment(start)}, before it leaves at {leaves}"


def _within(time: float, earliest: float, latest: float) -> bool:
    return earliest - TOLERANCE <= time <= latest + TOLERANCE


def _range(earliest: float, latest: float, moment: Moment) -> str:
    if earliest == latest:
        return f"at {moment(earliest)}"
    return f"from {moment(earliest)} to {moment(latest)}"
