"""What a run searches, where it starts, and how its best row becomes the user's plan."""

from collections.abc import Sequence
from typing import Any

from gpusolve.checking import check
from gpusolve.checking.own_rules import warn_of_other_rules
from gpusolve.model.arguments import require_plan
from gpusolve.model.conforming import conform
from gpusolve.model.errors import located
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route
from gpusolve.plan_files.files import read_routes
from gpusolve.problem.arithmetic import COST, Ints
from gpusolve.problem.keys import route_sizes
from gpusolve.problem.problem import Problem
from gpusolve.problem.translation import keys_of, slots_needed
from gpusolve.search.engine import Engine
from gpusolve.solving.fewest_vehicles import with_surcharge
from gpusolve.solving.options import Options
from gpusolve.solving.starts import Start, better, if_feasible, start_from
from gpusolve.system.files import PathLike


class Task:
    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance = self.searched = instance
        self._surcharge = 0.0  # on each route, which no report includes
        self.identity: dict[str, Any] = {}  # what a checkpoint must match, besides the instance
        if options.fewest_vehicles:
            self.searched, self._surcharge = with_surcharge(instance)
            self.identity["fewest_vehicles"] = True
        self._start, self.to_beat = _start(self.searched, options.start_from)

    def problem(self, sheds: bool, slots: Sequence[int] | None = None) -> Problem:
        """With a checkpoint's `slots`, or else with enough for the starting plan."""
        if slots is None:
            slots = slots_needed(self.searched, self._start) if self._start else ()
        return Problem(self.searched, slots, sheds)

    def start_keys(self, engine: Engine) -> Ints | None:
        return keys_of(engine.problem, self._start) if self._start else None

    def remember(self, routes: Sequence[Route]) -> None:
        """A checkpoint's plan to beat."""
        if routes and (earlier := if_feasible(self.searched, routes)):
            self.to_beat = better(earlier, self.to_beat)

    def objective_of(self, problem: Problem, keys: Ints, score: Ints) -> float | None:
        """Of a feasible row, as the user counts it. None if the plan to beat is better."""
        found: float = int(score[COST]) / problem.units.cost.scale
        if self.to_beat and found > self.to_beat.objective:
            return None
        if self._surcharge:
            found -= self._surcharge * int((route_sizes(problem.tables, keys) > 0).sum())
        return found

    @property
    def objective_to_beat(self) -> float | None:
        plan = self.to_beat
        return plan and plan.objective - self._surcharge * len(plan.routes)

    def result(self, engine: Engine, keys: Ints | None, on_host: bool = False) -> Plan | None:
        """The checked plan of a row, or the plan to beat. Its `run` may hold a few entries."""
        plan = self.to_beat if keys is None else better(engine.plan(keys, on_host), self.to_beat)
        if plan and self.searched is not self.instance:
            return check(self.instance, Plan(plan.routes))
        return plan


def _start(instance: Instance, source: Plan | PathLike | None) -> Start:
    if source is None:
        return Start()
    if isinstance(source, Plan):
        require_plan(source, "start_from")
        warn_of_other_rules(instance, source.rules)
        return start_from(instance, Plan(conform(source.routes, tuple[Route, ...], "routes")))
    plan = read_routes(source, instance, keep_unknown=True)
    warn_of_other_rules(instance, plan.rules)
    with located(source):
        return start_from(instance, plan)
