"""Small instances of the kinds that a plain ruin and recreate fails on."""

import math

import numpy as np

from gpusolve import Customer, Depot, Instance, VehicleType

YARD = [Depot("yard", 50, 50)]


def towns(count, size, vans=1, spread=4, seed=0):
    """With a spread of 1, each town is one address. The vans have a tenth more room than needed."""
    random = np.random.default_rng(seed)
    points = 100 * random.random((count, 1, 2)) + random.integers(0, spread, (count, size, 2))
    customers = [
        Customer(f"c{k}", *point, demand=1) for k, point in enumerate(points.reshape(-1, 2))
    ]
    van = VehicleType("van", count=vans, capacity=1.1 * len(customers) / vans)
    return Instance(depots=YARD, customers=customers, vehicles=[van])


def technicians(count, seed=0):
    """Each has a home, and a shift just long enough for four jobs. With that plan's length."""
    random = np.random.default_rng(seed)
    homes, customers, vehicles, length = 100 * random.random((count, 2)), [], [], 0.0
    for own, home in enumerate(homes):
        place, now = home, 0.0
        for job in home + random.uniform(-25, 25, (4, 2)):
            leg, service = math.dist(place, job), random.choice([45, 60, 90])
            ready = max(0, now + leg - random.uniform(0, 115))
            able = [f"t{k}" for k in range(count) if k == own or random.random() < 0.25]
            times = {"service": service, "ready": ready, "deadline": ready + 120}
            customers.append(Customer(f"c{len(customers)}", *job, vehicles=able, **times))
            place, now, length = job, now + leg + service, length + leg
        length += math.dist(place, home)
        shift = now + math.dist(place, home) + 10
        vehicles.append(VehicleType(f"t{own}", count=1, depot=f"h{own}", max_duration=shift))
    depots = [Depot(f"h{k}", *home) for k, home in enumerate(homes)]
    return Instance(depots=depots, customers=customers, vehicles=vehicles), length
