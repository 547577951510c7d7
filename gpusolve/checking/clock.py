"""When a leg, a reload or a service takes place, among a route's breaks."""

from collections.abc import Sequence

from gpusolve.checking.legs import leg_time, share_driven
from gpusolve.model.parts import Customer, Traffic
from gpusolve.model.quantities import TOLERANCE

Span = tuple[float, float]


def leg_among(
    breaks: Sequence[Span], traffic: Traffic | None, by_period: list[float], speed: float, at: float
) -> tuple[Span, float]:
    """The span of a leg that is due to begin `at`, and its driving time without the pauses."""
    start = clock = at
    driven, ahead = 0.0, leg_time(traffic, by_period, speed, at)
    for rest in breaks:
        if not _touches(rest, clock, ahead):
            continue
        if not driven and clock >= rest[0] - TOLERANCE:
            start = rest[1]
            ahead = leg_time(traffic, by_period, speed, start)
        else:
            stretch = max(0.0, rest[0] - clock)
            driven, ahead = driven + stretch, ahead - stretch
            if traffic is not None and traffic.fifo:
                share_left = 1 - share_driven(traffic, by_period, speed, clock, clock + stretch)
                by_period = [time * max(0.0, share_left) for time in by_period]
                ahead = leg_time(traffic, by_period, speed, rest[1])
        clock = rest[1]
    return (start, clock + ahead), driven + ahead


def reload_among(breaks: Sequence[Span], time: float, at: float) -> Span:
    """The span of a reload, which pauses as a leg does."""
    return leg_among(breaks, None, [time], 1.0, at)[0]


def service_start(
    breaks: Sequence[Span], customer: Customer, service: float, arrival: float
) -> float:
    """The first moment in a window at which the service is clear of breaks.

    If there is none, the service starts as if the last window never closed.
    """
    *earlier, (last_opens, _) = customer.windows or [(customer.ready, 0.0)]
    for opens, closes in earlier:
        start = _clear_of(breaks, max(arrival, opens), service)
        if start <= closes + TOLERANCE:
            return start
    return _clear_of(breaks, max(arrival, last_opens), service)


def _clear_of(breaks: Sequence[Span], start: float, length: float) -> float:
    for rest in breaks:
        if _touches(rest, start, length):
            start = rest[1]
    return start


def _touches(rest: Span, start: float, length: float) -> bool:
    return start < rest[1] - TOLERANCE and start + length > rest[0] + TOLERANCE
