"""A random route, in an instance whose every limit it meets exactly."""

import numpy as np
import pytest

from gpusolve import Instance, Plan, Route, Stop, check, replace, simulate
from gpusolve.checking import obstacles
from gpusolve.checking.trips import drive

SERVED, PLACES = 4, 9


def loose_case(random):
    """Two depots, four customers on the route and two off it, and a destination."""

    def maybe(**fields):
        return fields if random.random() < 0.5 else {}

    def number(below):
        return int(random.integers(below))

    def place(name, **fields):
        return {"id": name, "x": number(40), "y": number(40), **fields}

    def load():
        return {"kg": 1 + number(9), "m3": number(3)}

    def matrix():
        return random.integers(1, 6, (PLACES, PLACES)) ** 3

    customers = [
        place(f"c{n}", demand=load(), service=number(9), **maybe(pickup=load()))
        | maybe(release=number(150))
        | maybe(windows=[[number(40), 50], [60 + number(90), 9999]])
        for n in range(SERVED)
    ]
    customers[-1]["group"] = "g"
    hopeless = {"demand": {"kg": 9999}, "deadline": 0}
    customers += [place("twin", group="g", **hopeless), place("far", skip_cost=1, **hopeless)]
    start, end = number(30), ["d", "e", "h", None][number(4)]
    rests = [{"earliest": at, "latest": at + 20, "duration": number(15)} for at in (70, 120)]
    van = {"id": "van", "count": 1, "depot": "d", "capacity": {"kg": 99, "m3": 99}, "speed": 2}
    van |= {"end": end, "open": end is None, "start_time": start, "latest_start": start + 40}
    van |= {"reloads": {"depots": ["e"], "time": number(9), "most": 2}, "breaks": rests}
    instance = Instance(
        [place("d"), place("e")],
        customers,
        [van | maybe(profile="p")],
        destinations=[place("h")],
        start_time=500,
        profiles={"p": maybe(distance=matrix()) | maybe(travel_time=matrix())},
        shipments=[{"pickup": "c0", "delivery": "c1", "amount": load()}],
        uncertainty={"cv": 0, "confidence": 0.5},
        **maybe(distance="round"),
        **maybe(traffic={"ends": [60, 125], "factors": [2, 0.5, 1], **maybe(fifo=True)}),
    )
    stops = [Stop("c0"), Stop("c1"), *(Stop(c, **maybe(reload="e")) for c in ("c2", "c3"))]
    breaks = tuple(rest["earliest"] + number(21) for rest in rests)
    return instance, Route(
        "van", "d", end, tuple(stops), departure=start + number(41), breaks=breaks
    )


def tightened(instance, trip):
    def tight(customer, stop):
        ride = trip.end_time - stop.arrival
        if customer.windows is None:
            return replace(customer, deadline=stop.start, max_ride=ride)
        *earlier, last = [window for window in customer.windows if window[0] <= stop.start]
        return replace(customer, windows=[*earlier, (last[0], stop.start)], max_ride=ride)

    van = replace(
        trip.vehicle,
        capacity={kind: max(load, 0.5) for kind, load in trip.load.items()},
        max_duration=trip.duration,
        end_time=trip.end_time,
        max_distance=trip.distance,
        max_stops=SERVED,
        reloads=replace(trip.vehicle.reloads, most=len(trip.hauls) - 1),
    )
    depots = [
        replace(depot, capacity={"kg": sum(h.demand[0] for h in trip.hauls if h.depot == depot)})
        for depot in instance.depots
    ]
    customers = [*map(tight, trip.customers, trip.stops), *instance.customers[SERVED:]]
    return replace(instance, depots=depots, customers=customers, vehicles=[van])


@pytest.mark.parametrize("seed", range(100))
def test_it_is_feasible_has_no_obstacle_and_is_simulated_as_planned(seed):
    loose, route = loose_case(np.random.default_rng(seed))
    (trip,) = drive(loose, [route])
    instance, plan = tightened(loose, trip), Plan((route,))
    assert check(instance, plan).violations == ()
    assert obstacles(instance) == []
    assert simulate(instance, plan, 1).routes[0].on_time_share == 1
    hurried = replace(instance.vehicles[0], max_duration=trip.duration - 0.01)
    assert simulate(replace(instance, vehicles=[hurried]), plan, 1).routes[0].on_time_share == 0
