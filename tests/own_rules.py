"""The manual's four rules, one that reads all there is, and instances for them."""

import random
import re
from pathlib import Path

from msgspec.structs import replace as changed

from gpusolve import Customer, Depot, Instance, VehicleType, replace, rules

PAGE = (Path(__file__).parents[1] / "docs" / "own-rules.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
_names = {}
exec("\n".join(block for block in BLOCKS if "class " in block), _names)
EXAMPLES = {name: _names[name]() for name in ("Waiting", "Battery", "Apart")}
EXAMPLES["Fuel"] = _names["Fuel"](price=1.8)
TOLL_FILE = """\
from gpusolve import rules

class Toll(rules.Rule):
    def on_finish(self, state, route):
        route.charge(7 * route.stops)

RULES = [Toll()]
"""


def town(seed, customers, *own):
    """An instance with the data of all four examples."""
    rng = random.Random(f"town {seed}")
    orders = [
        Customer(
            f"c{n}",
            *(rng.randint(-40, 40), rng.randint(-40, 40)),
            demand=rng.randint(1, 9),
            service=rng.randint(5, 25),
            data={"urgency": rng.randint(1, 5) / 4, "charger": int(n % 3 == 0)}
            | {("food", "chemicals", "other")[n % 3 if n % 4 else 2]: 1},
        )
        for n in range(customers)
    ]
    data = {"litres_empty": 0.1, "litres_per_load": 0.06, "range": 115}
    van = VehicleType("van", capacity=30, fixed_cost=40, data=data)
    return Instance([Depot("base", 0, 0)], orders, [van], rules=own)


class Everything(rules.Rule):
    """Its charge moves with every input and every operation."""

    def __init__(self, instance, reads_load=True):
        self.state = {"sum": 0.5, "least": float("inf"), "flag": False}
        self.kinds, self.reads_load = instance.load_kinds, reads_load

    def weight(self, load):
        return (
            sum((n + 1) * load[kind] for n, kind in enumerate(self.kinds)) if self.kinds else load
        )

    def on_leg(self, state, leg):
        state.sum += rules.sqrt(leg.distance + 1) + leg.time / 3 + leg.departure * 0.01
        if self.reads_load:
            state.sum += self.weight(leg.load) * leg.vehicle.data.get("drag", 0.3)
        state.least = rules.minimum(state.least, leg.distance)

    def on_stop(self, state, stop):
        state.sum = 0.99 * state.sum + abs(stop.arrival - 50) * 0.1 + (stop.start + stop.finish) / 7
        state.sum += self.weight(stop.demand) / stop.position + stop.data.get("tip", 1.5)
        state.flag = (stop.position == 2) | (~state.flag & (stop.position != 4))
        state.sum += rules.where(state.flag, 3, -(stop.position <= 1) + 2)

    def on_finish(self, state, route):
        route.charge(state.sum + state.least + route.distance / route.stops)
        route.charge(rules.maximum(route.duration, 10) * 0.2 + self.weight(route.load))
        route.require_at_most(route.stops + (route.stops > 3), route.vehicle.data.get("most", 9))


def with_everything(instance, reads_load=True):
    customers = [changed(c, data={"tip": n % 5}) for n, c in enumerate(instance.customers)]
    vehicles = [changed(v, data={"drag": 1 + n}) for n, v in enumerate(instance.vehicles)]
    own = [Everything(instance, reads_load)]
    return replace(instance, customers=customers, vehicles=vehicles, rules=own)


class Late(rules.Rule):
    def __init__(self):
        self.state = {"cost": 0}

    def on_stop(self, state, stop):
        state.cost += stop.data["rate"] * rules.maximum(stop.finish - stop.data["due"], 0)

    def on_finish(self, state, route):
        route.charge(state.cost)


def with_own_lateness(instance):
    customers = [
        changed(c, due=None, data={"due": c.due or 0, "rate": c.late_cost * (c.due is not None)})
        for c in instance.customers
    ]
    return replace(instance, customers=customers, rules=[Late()])
