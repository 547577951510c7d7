"""Teams of different skill on vehicles of different speed, after Kiani and others."""

from collections import Counter
from math import ceil
from random import Random

from gpusolve.instances.counts import Counts
from gpusolve.instances.places import plain
from gpusolve.instances.tours import Built, even_tours, tours
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Team, VehicleType
from gpusolve.model.plan import Route, Stop

_SPEED = (10, 20)
_VEHICLE_COST = (2, 8)
_TEAM_COST = (10, 20)
_LATE_COST = (1, 3)
_ABILITY = (0.4, 1)
# The paper leaves the rest open.
_TEAMS = 3
_MOST_TYPES = 5
_CUSTOMERS_PER_VEHICLE = 10
_SHARE_ALLOWED = 0.7
_SERVICE_IF_NONE = 10
_DUE_IN_SHIFTS = (0.2, 1)


def build(source: Instance, rng: Random, counts: Counts) -> Built:
    base = plain(source, rng)
    if counts.vehicles is None:
        stops = min(_CUSTOMERS_PER_VEHICLE, ceil(len(base.customers) / 2))
        rounds = tours(base, lambda tour: len(tour.customers) <= stops)
    else:
        rounds = even_tours(base, counts.vehicles)
    type_of_round = [f"vehicle-{1 + index % _MOST_TYPES}" for index in range(len(rounds))]
    vehicles = [
        VehicleType(
            name,
            count,
            speed=_draw(rng, _SPEED),
            cost_per_distance=0,
            cost_per_time=_draw(rng, _VEHICLE_COST),
        )
        for name, count in Counter(type_of_round).items()
    ]
    teams = [
        Team(f"team-{number + 1}", _draw(rng, _TEAM_COST))
        for number in range(counts.teams or _TEAMS)
    ]
    team_ids, type_ids = [team.id for team in teams], [vehicle.id for vehicle in vehicles]
    work = sum(customer.service or _SERVICE_IF_NONE for customer in base.customers)
    shift = work / (sum(_ABILITY) / 2) / len(rounds)
    deadlines = {customer.id: customer.deadline for customer in source.customers}
    customers, witness = {}, []
    for tour, vehicle in zip(rounds, type_of_round, strict=True):
        visits = []
        for each in tour.customers:
            service, deadline = each.service or _SERVICE_IF_NONE, deadlines[each.id]
            able = _some(team_ids, rng.choice(team_ids), rng)
            allowed = _some(type_ids, vehicle, rng)
            start_by = shift * rng.uniform(*_DUE_IN_SHIFTS) if deadline is None else deadline
            customers[each.id] = Customer(
                each.id,
                each.x,
                each.y,
                due=round(start_by + service, 2),
                late_cost=_draw(rng, _LATE_COST),
                team_service={team: round(service / _draw(rng, _ABILITY), 2) for team in able},
                vehicles=None if len(allowed) == len(type_ids) else allowed,
            )
            visits.append(Stop(each.id, able[0]))
        witness.append(Route(vehicle, tour.start, tour.end, tuple(visits)))
    instance = replace(
        base,
        customers=[customers[customer.id] for customer in base.customers],
        vehicles=vehicles,
        teams=teams,
        use_all_vehicles=True,
    )
    return Built(instance, witness)


def _draw(rng: Random, bounds: tuple[float, float]) -> float:
    return round(rng.uniform(*bounds), 2)


def _some(names: list[str], always: str, rng: Random) -> tuple[str, ...]:
    return tuple(name for name in names if name == always or rng.random() < _SHARE_ALLOWED)
