"""What a route has already done, by its `done_at` times and by the clock."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import inf

from gpusolve.model.plan import Stop
from gpusolve.model.quantities import TOLERANCE


def done_count(stops: Sequence[Stop]) -> int:
    """How many stops have, or precede, a `done_at`."""
    return max((at + 1 for at, stop in enumerate(stops) if stop.done_at is not None), default=0)


def last_done_at(stops: Sequence[Stop]) -> float:
    return max((stop.done_at for stop in stops if stop.done_at is not None), default=-inf)


def finished_count(stops: Sequence[Stop], now: float | None) -> int:
    """How many of a checked route's stops are done, or finished before `now`."""
    count = done_count(stops)
    while now is not None and count < len(stops) and (stops[count].finish or 0) < now - TOLERANCE:
        count += 1
    return count


def done_at_faults(
    stops: Sequence[Stop], departure: float, moment: Callable[[float], str]
) -> Iterator[str]:
    """Times that run backwards."""
    done = [(stop.done_at, stop.customer) for stop in stops if stop.done_at is not None]
    for (earlier, other), (time, customer) in pairwise([(departure, None), *done]):
        if time >= earlier - TOLERANCE:
            continue
        said = f"finishes customer {customer} at {moment(time)}, before"
        if other is None:
            yield f"{said} it leaves at {moment(earlier)}; correct the done_at or the departure"
        else:
            yield (
                f"{said} customer {other} at {moment(earlier)}; list the stops in the order in "
                "which they were made"
            )
