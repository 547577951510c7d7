"""What summaries and pictures both say of a plan: its loads, times, pairs and who is left out."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from gpusolve.checking.wording import number
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import LARGEST
from gpusolve.model.times import time_of_day


class Omission(NamedTuple):
    """A customer, or the two of a shipment, that a plan leaves out and may."""

    customers: tuple[str, ...]
    reason: str

    def __str__(self) -> str:
        return f"{' to '.join(self.customers)} ({self.reason})"


def omissions(instance: Instance, plan: Plan) -> list[Omission]:
    """Anyone else in `plan.unserved` breaks a rule."""
    unserved = set(plan.unserved)
    if not unserved:
        return []
    chosen = {c.group: c.id for c in instance.customers if c.group and c.id not in unserved}
    found = []
    for customer in instance.customers:
        if customer.id in unserved and customer.skip_cost is not None:
            found.append(Omission((customer.id,), f"costs {number(customer.skip_cost)}"))
        elif customer.id in unserved and customer.group in chosen:
            reason = f"group {customer.group} has {chosen[customer.group]}"
            found.append(Omission((customer.id,), reason))
    for shipment in instance.shipments:
        ends = shipment.pickup, shipment.delivery
        if shipment.skip_cost is not None and unserved.issuperset(ends):
            found.append(Omission(ends, f"costs {number(shipment.skip_cost)}"))
    return found


def present_of(plan: Plan) -> float | None:
    """The `now` at which it was planned again. A file's `run` may hold anything."""
    now = plan.run.get("now")
    return float(now) if isinstance(now, int | float) and abs(now) <= LARGEST else None


def moved_in(plan: Plan) -> list[str]:
    moved = plan.run.get("moved")
    return [name for name in moved if isinstance(name, str)] if isinstance(moved, list) else []


def reason_lines(plan: Plan, most: int) -> list[str]:
    """Why customers are left out, with those of one reason together."""
    alike = defaultdict(list)
    for name, why in plan.reasons.items():
        alike[why].append(name)
    lines = [f"{listing(names)}: {why}" for why, names in islice(alike.items(), most)]
    if hidden := sum(map(len, islice(alike.values(), most, None))):
        lines.append(f"and {hidden:,} more, which a .json or .xlsx plan has")
    return lines


def load_text(load: float | Mapping[str, float] | None) -> str:
    """`12`, or `80 kg + 2 pallets`."""
    if isinstance(load, Mapping):
        return " + ".join(f"{number(amount)} {kind}" for kind, amount in load.items()) or "0"
    return number(load or 0.0)


def shipment_marks(instance: Instance) -> dict[str, str]:
    """By customer: `(+2)` where the second shipment is picked up, and `(-2)` where it is left."""
    marks: dict[str, str] = {}
    for index, shipment in enumerate(instance.shipments, 1):
        marks |= {shipment.pickup: f"(+{index})", shipment.delivery: f"(-{index})"}
    return marks


def moment(instance: Instance, time: float) -> str:
    return time_of_day(time) if instance.clock_times else number(time)


def has_own_starts(instance: Instance) -> bool:
    """Whether a route may leave at another time than the instance's `start_time`."""
    return any((each.start_time, each.latest_start) != (None, None) for each in instance.vehicles)
