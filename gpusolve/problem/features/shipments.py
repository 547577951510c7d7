"""A shipment's two ends are always on one route, the pickup first."""

import numpy as np

from gpusolve.problem.arithmetic import Fields, Ints, part_of
from gpusolve.problem.layout import Layout
from gpusolve.problem.tables import Tables


def tables(layout: Layout) -> Fields:
    pickups, deliveries = layout.shipment_ends
    partner, ends = np.arange(layout.visits, dtype=np.int32), np.zeros(layout.visits, np.int32)
    partner[pickups], partner[deliveries] = deliveries, pickups
    ends[pickups], ends[deliveries] = 1, -1
    return {"partner": partner, "shipment_end": ends}


def is_pickup(p: Tables, visit: int) -> bool:
    return p.has("HAS_SHIPMENTS") and bool(p.shipment_end[visit] > 0)


def lead_of(p: Tables, visit: int) -> int:
    """The visit that is queued and placed on behalf of this one."""
    is_delivery = p.has("HAS_SHIPMENTS") and p.shipment_end[visit] < 0
    return int(p.partner[visit]) if is_delivery else visit


def join_ends(p: Tables, days: Ints, order_keys: Ints) -> None:
    """Move each delivery to its pickup's day, and its key to the same place in the part of the
    range that the pickup's is in. The pickup then gets the lower of the two."""
    pickups = np.flatnonzero(p.shipment_end > 0)
    deliveries, own = p.partner[pickups], order_keys[:, pickups]
    part = part_of(own, p.vehicles) << 32
    lowest = -(-part // p.vehicles)
    moved = (part + order_keys[:, deliveries] * p.vehicles % (1 << 32)) // p.vehicles
    low, high = np.minimum(own, np.maximum(moved, lowest)), np.maximum(own, moved)
    order_keys[:, pickups] = low - ((low == high) & (low > lowest))
    order_keys[:, deliveries] = high + ((low == high) & (low <= lowest))
    days[:, deliveries] = days[:, pickups]
