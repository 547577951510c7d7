"""Adds fields of orders and shifts to an instance, at sizes that bear on one of its plans.

The result may have no feasible plan.
"""

from gpusolve.model.instance import replace
from gpusolve.model.parts import Overtime, Profile, Shipment


def with_shifts(instance, plan, rng):
    """Limits and pay near what the plan's routes take, other ends, and a gap in some windows."""
    longest, farthest = plan.terms["makespan"], max(route.distance for route in plan.routes)
    start, size = instance.start_time, len(instance.places)
    fields = {
        "start_time": start + 0.05 * longest,
        "end_time": start + longest * rng.uniform(0.9, 1.3),
        "max_distance": farthest * rng.uniform(0.9, 1.2),
        "max_stops": 3,
        "cost_per_duration": 1.5,
        "overtime": Overtime(0.6 * longest, 3),
        "profile": "lanes",
        **rng.choice([{"open": True}, {"end": instance.depots[-1].id}]),
    }
    lanes = [[rng.uniform(0, farthest / 3) * (i != j) for j in range(size)] for i in range(size)]
    vehicles = [
        replace(each, **{name: value for name, value in fields.items() if rng.random() < 0.35})
        for each in instance.vehicles
    ]
    gap = start + longest * rng.uniform(0.1, 0.4)
    windows = ((0, gap), (gap + 0.2 * longest, gap + 2 * longest))
    customers = [
        replace(each, ready=0, deadline=None, windows=windows) if rng.random() < 0.4 else each
        for each in instance.customers
    ]
    profiles = {"lanes": Profile(lanes)}
    return replace(instance, vehicles=vehicles, customers=customers, profiles=profiles)


def with_orders(instance, plan, rng):
    """Gives each customer a role: in a shipment or a group, optional, or with a pickup."""
    waiting, customers, shipments = list(instance.customers), [], []
    rng.shuffle(waiting)

    def price():
        return rng.uniform(0, 2) * plan.terms["cost"] / len(instance.customers)

    while waiting:
        first, role = waiting.pop(), rng.choice(["shipment", "group", "optional", "pickup"])
        if role == "shipment" and waiting:
            ends = [replace(each, demand=0, patterns=None) for each in (first, waiting.pop())]
            skip_cost = rng.choice([None, 2 * price()])
            shipments.append(Shipment(ends[0].id, ends[1].id, first.demand or 1, skip_cost))
            customers += ends
        elif role == "group" and waiting:
            customers += [replace(each, group=first.id) for each in (first, waiting.pop())]
        elif role == "optional":
            customers.append(replace(first, skip_cost=price()))
        else:
            demand, pickup = rng.choice([0, first.demand]), rng.uniform(0.5, 1.5) * first.demand
            customers.append(replace(first, demand=demand, pickup=pickup))
    # Matrices follow the order of the customers.
    customers.sort(key=lambda customer: instance.place_index[customer.id])
    return replace(instance, customers=customers, shipments=shipments, backhauls=rng.random() < 0.2)
