"""Under pressure, removes just the two visits whose exchange would best ease an overload."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.plan.pressure import pressure_prices
from gpusolve.cpu_fallback.step.ruin import Cuts
from gpusolve.problem.arithmetic import energy, overload, scores_of
from gpusolve.problem.randomness import Random


def remove_pair(plan: RowPlan, weight: int, random: Random, seed: int) -> Cuts | None:
    p, slot = plan.p, plan.slot_of[seed]
    excess = np.array([p.demand[route].sum() for route in plan.routes]) - p.capacity[p.slot_type]
    if excess[slot] <= 0:
        return None
    customer, offers = p.customer[seed], []
    for rank, neighbour in enumerate(plan.neighbours(customer)):
        other = plan.movable_visit_on(neighbour, plan.day_of(seed))
        if other == UNROUTED or plan.slot_of[other] == slot or random.at(rank) % 4 == 0:
            continue
        if (moved := p.demand[seed] - p.demand[other]) > 0:
            slots = [slot, plan.slot_of[other]]
            before = overload(excess[slots], p.load_shift)
            after = overload(excess[slots] + [-moved, moved], p.load_shift)
            prices = energy(scores_of(violation=after - before), weight)
            prices += pressure_prices(plan, slots, before, after)
            detour = int(p.least_detours[customer * p.neighbour_count + rank]) << p.detour_shift
            offers.append((int(prices.sum()) + detour, rank, other))
    if not offers:
        return None
    cuts = Cuts({}, [])
    for visit in seed, min(offers)[2]:
        cuts.take_out(plan, [visit])
    return cuts
