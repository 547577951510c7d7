"""A working week in which customers are visited once, twice or three times."""

from random import Random

from msgspec.structs import replace as changed

from gpusolve.instances.counts import Counts
from gpusolve.instances.fleets import carrying
from gpusolve.instances.places import capacity_of, plain
from gpusolve.instances.tours import Built, even_tours, full_tours
from gpusolve.model.instance import Instance, replace

_WEEK = range(1, 6)
_ONCE = tuple((day,) for day in _WEEK)
_TWICE = ((1, 3), (2, 4), (3, 5), (1, 4), (2, 5))
_THRICE = ((1, 3, 5),)
_SHARES = {_ONCE: 0.5, _TWICE: 0.35, _THRICE: 0.15}


def build(source: Instance, rng: Random, counts: Counts) -> Built:
    base = plain(source, rng, service=False)
    kinds = rng.choices(list(_SHARES), list(_SHARES.values()), k=len(base.customers))
    customers = [
        changed(customer, patterns=None if patterns is _ONCE else patterns)
        for customer, patterns in zip(base.customers, kinds, strict=True)
    ]
    chosen = [rng.choice(patterns) for patterns in kinds]
    rounds = {}
    for day in _WEEK:
        today = [each for each, days in zip(customers, chosen, strict=True) if day in days]
        if counts.vehicles is None:
            rounds[day] = full_tours(base, capacity_of(base), today)
        else:
            rounds[day] = even_tours(base, counts.vehicles, today)
    count = counts.vehicles or max(map(len, rounds.values()))
    base = carrying(base, count, [tour for day in _WEEK for tour in rounds[day]])
    instance = replace(base, customers=customers, days=len(_WEEK))
    return Built(instance, [tour.route(day=day) for day in _WEEK for tour in rounds[day]])
