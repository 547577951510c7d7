"""Random items, and the simplest way to load them: side by side, in rows across the floor."""

from collections.abc import Sequence
from random import Random

from gpusolve.model.parts import Customer, Floor, Item
from gpusolve.model.plan import Position

FLOOR = Floor(width=20, length=40)


def random_items(rng: Random) -> tuple[Item, ...]:
    """Up to three items, each short enough that all three fit end to end."""
    return tuple(Item(rng.randint(2, 9), rng.randint(3, 13)) for _ in range(rng.randint(1, 3)))


def shelve(customers: Sequence[Customer]) -> dict[str, tuple[Position, ...]] | None:
    """Where each customer's items go on `FLOOR`, or None if rows cannot hold them."""
    items = [item for customer in customers for item in customer.items]
    corners: dict[int, Position] = {}
    free_x_of_row: dict[float, float] = {}
    top = 0.0
    for index in sorted(range(len(items)), key=lambda index: -items[index].length):
        item = items[index]
        y = next((y for y, x in free_x_of_row.items() if x + item.width <= FLOOR.width), top)
        if y == top:
            free_x_of_row[y], top = 0.0, top + item.length
            if top > FLOOR.length:
                return None
        corners[index] = Position(free_x_of_row[y], y)
        free_x_of_row[y] += item.width
    in_order = (corners[index] for index in range(len(items)))
    return {customer.id: tuple(next(in_order) for _ in customer.items) for customer in customers}
