"""What a run searches, where it starts, and how its best row becomes the user's plan."""

import hashlib
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

from msgspec.structs import replace

from gpusolve.backends.reference import NumpyBackend
from gpusolve.checking import check
from gpusolve.model.errors import InputError, located
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.keys import decode, route_sizes
from gpusolve.problem.pinning import move_costs
from gpusolve.problem.problem import Problem
from gpusolve.problem.translation import slots_needed
from gpusolve.search.engine import Engine
from gpusolve.search.orders import is_little_work
from gpusolve.solving.continuity import continuing, moved_stops
from gpusolve.solving.fewest_vehicles import with_surcharge
from gpusolve.solving.options import Options
from gpusolve.solving.reasons import reasons
from gpusolve.solving.replanning import Fitting, Start
from gpusolve.solving.starts import better, earlier_routes, if_feasible
from gpusolve.solving.under_way import UnderWay, first_pin


class Task:
    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance = self._priced = instance  # The second is what plans are compared on.
        self._surcharge = 0.0  # on each route, which no report includes
        self.identity: dict[str, Any] = {}  # what a checkpoint must match, besides the instance
        if options.fewest_vehicles:
            self._priced, self._surcharge = with_surcharge(instance)
            self.identity["fewest_vehicles"] = True
        self.searched = self._priced
        self._now, self._move_cost = options.present, float(options.move_cost or 0)
        self._earlier: list[Route] | None = None
        self._under_way: UnderWay | None = None
        self._start: Start | None = None
        self.to_beat: Plan | None = None
        if (source := options.start_from) is not None:
            self._earlier = earlier_routes(self._priced, source)
            if pin := first_pin(self._earlier, self._now, self._move_cost):
                options.refuse_pins(pin)
                _require_one_day(instance, self._earlier, self._now)
            with nullcontext() if isinstance(source, Plan) else located(source):
                self._start_from(self._earlier, bool(pin))

    def _start_from(self, earlier: Sequence[Route], has_pins: bool) -> None:
        fitting = Fitting(self._priced, earlier, self._now)
        routes, pins = fitting.routes, None
        if has_pins:
            self._under_way = day = UnderWay(self._priced, routes, self._now, self._move_cost)
            self.searched, routes, pins = day.searched, day.start, day.pins
            self.identity["day under way"] = hashlib.sha256(repr(pins).encode()).hexdigest()[:12]
        self._start = fitting.start(self.searched, routes, pins)
        self.to_beat = if_feasible(self._priced, earlier)

    def problem(self, sheds: bool, slots: Sequence[int] | None = None) -> Problem:
        """With a checkpoint's `slots`, or else with enough for the starting plan."""
        if slots is None:
            slots = slots_needed(self.searched, self._start.plan) if self._start else ()
        return Problem(
            self.searched, slots, sheds, self._under_way.pins if self._under_way else None
        )

    def start_keys(self, engine: Engine) -> Ints | None:
        return self._start.keys(engine) if self._start else None

    def remember(self, routes: Sequence[Route]) -> None:
        """A checkpoint's plan to beat."""
        if routes and (earlier := if_feasible(self._priced, routes)):
            self.to_beat = better(earlier, self.to_beat)

    def objective_of(self, problem: Problem, keys: Ints, cost: int) -> float | None:
        """Of a feasible row, as the user counts it. None if the plan to beat is better."""
        p, scale = problem.tables, problem.units.cost.scale
        found: float = cost / scale
        if self.to_beat and found > self.to_beat.objective:
            return None
        if self._surcharge:
            found -= self._surcharge * int((route_sizes(p, keys) > 0).sum())
        if self._move_cost:
            found -= int(move_costs(p, decode(p, keys[None])).sum()) / scale
        return found

    @property
    def objective_to_beat(self) -> float | None:
        plan = self.to_beat
        return plan.objective - self._surcharge * len(plan.routes) if plan else None

    def result(self, engine: Engine, keys: Ints | None, on_host: bool = False) -> Plan | None:
        """The checked plan of a row, or the plan to beat. Its `run` may hold a few entries."""
        plan = self.to_beat if keys is None else self._better(engine.plan(keys, on_host))
        if plan is None:
            return None
        if self._earlier is not None or self._priced is not self.instance or plan is self.to_beat:
            plan = check(self.instance, Plan(self._continuing(plan.routes)))
        if on_host:
            if not is_little_work(engine.problem, len(plan.unserved)):
                return replace(plan, run=self._run(plan))
            engine = Engine(engine.problem, NumpyBackend())
        why = reasons(engine, self.instance, plan, self._under_way)
        return replace(plan, run=self._run(plan), reasons=why)

    def _better(self, found: Plan) -> Plan:
        """That of the search, in the user's terms, or the plan to beat."""
        if self._under_way is None:
            return better(found, self.to_beat)
        routes = self._under_way.as_given(found.routes)
        moved = len(moved_stops(self._earlier or (), routes))
        return better(
            check(self._priced, Plan(tuple(routes))), self.to_beat, self._move_cost * moved
        )

    def _continuing(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        if self._under_way:
            return continuing(self._earlier or (), routes, self._under_way.own_types)
        return continuing(self._earlier or (), [replace(route, label=None) for route in routes])

    def _run(self, plan: Plan) -> dict[str, Any]:
        if self._earlier is None:
            return {}
        moved = list(dict.fromkeys(moved_stops(self._earlier, plan.routes)))
        given = {"now": self._now, "move_cost": self._move_cost or None}
        return {name: value for name, value in given.items() if value is not None} | {
            "moved": moved
        }


def _require_one_day(instance: Instance, earlier: Sequence[Route], now: float | None) -> None:
    if instance.days == 1:
        return
    if (pin := first_pin(earlier, now, None)) in ("now", "done_at"):
        raise InputError(
            f"{pin} needs an instance of one day, and this has {instance.days}; plan the day alone"
        )
    if instance.use_all_vehicles or instance.objective.imbalance:
        field = "use_all_vehicles" if instance.use_all_vehicles else "objective.imbalance"
        raise InputError(
            f"{pin or 'move_cost'} cannot be combined with {field} over several days; leave one out"
        )
