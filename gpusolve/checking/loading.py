"""The loading rule: every item lies on the floor where the plan puts it, clear of the others."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from gpusolve.checking.wording import naming
from gpusolve.model.parts import Customer, Floor
from gpusolve.model.plan import Stop
from gpusolve.model.quantities import MAX_ROUTE_ITEMS, TOLERANCE


def loading_violations(
    label: str, customers: Sequence[Customer], stops: Sequence[Stop], floor: Floor
) -> Iterator[str]:
    """What is wrong with the item positions of one haul. Nothing is packed here."""
    count = sum(len(customer.items) for customer in customers)
    if count > MAX_ROUTE_ITEMS:
        yield (
            f"loading: {label} has {count:,} items, over the limit of "
            f"{MAX_ROUTE_ITEMS:,} on one route; {naming(customers)}"
        )
        return
    boxes, owners, unplaced = [], [], []
    for position, (customer, stop) in enumerate(zip(customers, stops, strict=True)):
        if len(stop.items or ()) != len(customer.items):
            unplaced.append(customer)
            continue
        for item, corner in zip(customer.items, stop.items or (), strict=True):
            boxes.append((corner.x, corner.y, corner.x + item.width, corner.y + item.length))
            owners.append(position)
    if unplaced:
        yield (
            f"loading: {label} does not place the items of {naming(unplaced)} on its floor; "
            "each stop needs 'items', with one position for each item"
        )
    if not boxes:
        return
    left, bottom, right, top = np.array(boxes).T
    inside = _within(left, right, floor.width) & _within(bottom, top, floor.length)
    overlaps = _overlapping(left, right) & _overlapping(bottom, top)
    np.fill_diagonal(overlaps, False)
    for wrong, fault in ((~inside, "stick out of"), (overlaps.any(axis=1), "overlap on")):
        if wrong.any():
            blamed = [customers[owner] for owner in np.unique(np.array(owners)[wrong])]
            yield f"loading: items {fault} the floor of {label}; {naming(blamed)}"


def _within(low: NDArray[np.float64], high: NDArray[np.float64], side: float) -> NDArray[np.bool_]:
    return (low >= -TOLERANCE) & (high <= side + TOLERANCE)


def _overlapping(low: NDArray[np.float64], high: NDArray[np.float64]) -> NDArray[np.bool_]:
    starts_before_end = low[:, None] < high - TOLERANCE
    return starts_before_end & starts_before_end.T
