"""A user's rules as statements for kernels/features/own.cuh.

Only this file's own text and counters reach the source. Constants go into a table, so to change
one needs no new build.
"""

from collections.abc import Callable, Sequence
from itertools import count

from gpusolve.model.instance import Instance
from gpusolve.model.rule_validation import kind_of
from gpusolve.model.rules.traced import Input, Method, Step, Traced
from gpusolve.model.rules.views import LOADS

_OPERATIONS = {
    **{sign: f"{{0}} {sign} {{1}}" for sign in ("+", "-", "*", "/")},
    **{sign: f"{{0}} {sign} {{1}} ? 1.0 : 0.0" for sign in ("<", "<=", "==", "!=")},
    "&": "{0} != 0.0 && {1} != 0.0 ? 1.0 : 0.0",
    "|": "{0} != 0.0 || {1} != 0.0 ? 1.0 : 0.0",
    "~": "{0} == 0.0 ? 1.0 : 0.0",
    "where": "{0} != 0.0 ? {1} : {2}",
    "minimum": "own_minimum({0}, {1})",
    "maximum": "own_maximum({0}, {1})",
    "sqrt": "square_root({0})",
    "abs": "{0} < 0.0 ? 0.0 - {0} : {0}",
}
_INPUTS = {
    "constant": "p.own_constants[{0}]",
    "vehicle.data": "p.own_vehicle_data[{0} * p.types + type]",
    "leg.distance": "as_distance(p, leg.length)",
    "leg.time": "as_time(p, leg.time)",
    "leg.departure": "as_moment(p, departure)",
    "leg.load": "as_load(p, {0}, own_undelivered[{0}] + own_collected[{0}])",
    "stop.arrival": "as_moment(p, arrival)",
    "stop.start": "as_moment(p, start)",
    "stop.finish": "as_moment(p, finish)",
    "stop.demand": "as_load(p, {0}, p.own_brought[stop.visit * OWN_KINDS + {0}])",
    "stop.position": "(f64)own_stops",
    "stop.data": "p.own_stop_data[stop.visit * OWN_STOP_DATA + {0}]",
    "route.distance": "as_distance(p, own_distance)",
    "route.duration": "as_time(p, ending.duration)",
    "route.load": "as_load(p, {0}, own_peak[{0}])",
    "route.stops": "(f64)own_stops",
}


class RuleSource:
    """`stop_data`, `vehicle_data` and `kinds` list what the rules read, in the tables' order."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.rules = instance, list(instance.traced_rules.values())
        inputs = dict.fromkeys(read for rule in self.rules for read, _ in rule.inputs())
        self._names = {read.name for read in inputs}
        self.stop_data = [read for read in inputs if read.name == "stop.data"]
        self.vehicle_data = [read for read in inputs if read.name == "vehicle.data"]
        self.kinds = sorted({kind_of(instance, read) for read in inputs if read.name in LOADS})
        self.constants: list[float] = []
        self.start = [value for rule in self.rules for value in rule.start.values()]
        self.defines = self._defines()

    def column(self, read: Input) -> int:
        """Of data or of a load, in its table."""
        if read.name in LOADS:
            return self.kinds.index(kind_of(self._instance, read))
        return (self.stop_data if read.name == "stop.data" else self.vehicle_data).index(read)

    def _defines(self) -> dict[str, str | int]:
        slots, requirements = count(), count()
        legs, stops, finishes = [], [], []
        for index, rule in enumerate(self.rules):
            slot_of = {name: next(slots) for name in rule.start}
            legs.append(self._block(rule.leg, slot_of, _keeping(rule.leg, slot_of)))
            stops.append(self._block(rule.stop, slot_of, _keeping(rule.stop, slot_of)))
            numbers = [next(requirements) for _ in rule.requirements]
            finishes.append(self._block(rule.finish, slot_of, _judging(rule, index, numbers)))
        return {
            "OWN_STATE": len(self.start),
            "OWN_KINDS": len(self.kinds),
            "OWN_STOP_DATA": len(self.stop_data),
            "OWN_COUNTS_STOPS": bool(self._names & {"stop.position", "route.stops"}),
            "OWN_SUMS_DISTANCE": "route.distance" in self._names,
            "OWN_FOLLOWS_LOAD": bool(self._names & {"leg.load", "route.load"}),
            "OWN_ON_LEG": " ".join(legs),
            "OWN_ON_STOP": " ".join(stops),
            "OWN_ON_FINISH": " ".join(finishes),
        }

    def _block(
        self, method: Method, slot_of: dict[str, int], last: Callable[[Sequence[str]], list[str]]
    ) -> str:
        """`last` gives the closing statements, from the name of each step's value."""
        statements: list[str] = []

        def named(expression: str) -> str:
            statements.append(f"[[maybe_unused]] f64 v{len(statements)} = {expression};")
            return f"v{len(statements) - 1}"

        def apply(step: Step, *operands: str) -> str:
            return named(_OPERATIONS[str(step.action)].format(*operands))

        state = {name: named(f"get({slot})") for name, slot in slot_of.items()}
        values = method.run(state, lambda read: named(self._input(read)), apply)
        return " ".join(["{", *statements, *last(values), "}"])

    def _input(self, read: Input) -> str:
        template = _INPUTS[read.name]
        if read.name == "constant":
            self.constants.append(float(read.number or 0))
            return template.format(len(self.constants) - 1)
        return template.format(self.column(read)) if "{0}" in template else template


def _keeping(method: Method, slot_of: dict[str, int]) -> Callable[[Sequence[str]], list[str]]:
    return lambda values: [
        f"set({slot_of[name]}, {values[step]});" for name, step in method.state.items()
    ]


def _judging(rule: Traced, index: int, numbers: list[int]) -> Callable[[Sequence[str]], list[str]]:
    def statements(values: Sequence[str]) -> list[str]:
        total = " + ".join(values[each.value] for each in rule.charges)
        return [f"charge(p, {index}, {total}, score);"] * bool(total) + [
            f"require(p, {number}, {values[each.value]}, {values[each.limit or 0]}, score);"
            for number, each in zip(numbers, rule.requirements, strict=True)
        ]

    return statements
