"""A run's options, validated before any instance is read."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import msgspec

from gpusolve.algorithms import ALGORITHMS, PRESETS
from gpusolve.algorithms.base import Algorithm, Parameters, Setting
from gpusolve.algorithms.own.method import method_of
from gpusolve.algorithms.own.source import Function, OwnAlgorithm, own_algorithm
from gpusolve.backends import BACKEND_NAMES, Backend
from gpusolve.formats.rows import Row
from gpusolve.model.arguments import as_whole
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import LARGEST
from gpusolve.plan_files.sheet_times import read_time
from gpusolve.solving.checkpoint import Checkpoint
from gpusolve.solving.fewest_vehicles import refuse_conflicts
from gpusolve.system.files import PathLike

EXACT = "exact"
DEFAULT_TIME_LIMIT = 10.0
_LARGEST_COUNT = 2**31 - 1
_MOST_THREADS = 4096
_MOST_STEPS = 2**62


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each generation."""

    generation: int
    seconds: float
    fraction: float  # of the run that is done
    objective: float | None  # of the best plan, once there is a feasible one


@dataclass(frozen=True, kw_only=True)
class Options:
    algorithm: str | Function | OwnAlgorithm | None = None
    preset: str | None = None
    backend: str | Backend = "auto"
    time_limit: float | None = None
    seconds_per_customer: float | None = None
    generations: int | None = None
    steps: int | None = None
    target: float | None = None
    fewest_vehicles: bool = False
    population: int | None = None
    improve_steps: int | None = None
    seed: int = 1
    threads: int | None = None
    device: int | None = None
    parameters: Mapping[str, Any] | None = None
    start_from: Plan | PathLike | None = None
    now: float | str | None = None
    move_cost: float | None = None
    checkpoint: PathLike | None = None
    callback: Callable[[Progress], object] | None = None

    def __post_init__(self) -> None:
        if self.own is None:
            _require_choice("algorithm", self.algorithm, [*ALGORITHMS, EXACT])
        elif self.checkpoint is not None:
            raise InputError(
                "checkpoint: the state of your own algorithm cannot be saved; leave it out, and "
                "use start_from to go on from a plan"
            )
        elif self.preset is not None:
            raise InputError("preset does not apply to your own algorithm; leave it out")
        _require_choice("preset", self.preset, list(PRESETS))
        require_backend(self.backend, self.threads, self.device)
        for name in ("time_limit", "seconds_per_customer"):
            _require_number(name, getattr(self, name), "a number of seconds above 0", above=0)
        _require_number("target", self.target, "a finite number")
        self._require_one_goal()
        self._require_earlier_plan()
        _require_whole("steps", self.steps, 0, _MOST_STEPS)
        _require_whole("generations", self.generations, 0)
        _require_whole("improve_steps", self.improve_steps, 0)
        _require_whole("seed", 1 if self.seed is None else self.seed, 0, 2**64 - 1)
        if self.is_exact:
            self._refuse_search_options()
            return
        _require_whole("population", self.population, self.method.least_population)
        self._given_parameters()
        self._refuse_endless_steps()

    @property
    def is_exact(self) -> bool:
        return self.algorithm == EXACT

    @cached_property
    def own(self) -> OwnAlgorithm | None:
        return own_algorithm(self.algorithm)

    @cached_property
    def method(self) -> type[Algorithm[Any]]:
        """A named algorithm overrides a preset of another family."""
        if self.own:
            return method_of(self.own)
        if self.preset and self.algorithm in (None, PRESETS[self.preset].name):
            return PRESETS[self.preset]
        return ALGORITHMS[str(self.algorithm or "ga")]

    @cached_property
    def present(self) -> float | None:
        """`now` as a number."""
        now: Any = self.now
        if isinstance(now, str):
            with suppress(InputError):
                now = read_time(Row(0, now), now, "now")
        wanted = "a number of 0 or more, or a time of day such as 12:30"
        _require_amount("now", now, wanted)
        return None if now is None else float(now)

    def seconds_for(self, instance: Instance | None) -> float | None:
        """When the clock stops the run, or None if it does not. With no instance at hand, the
        latest that this can be, if that is known."""
        limits = [] if self.time_limit is None else [float(self.time_limit)]
        if self.seconds_per_customer is not None and instance is not None:
            limits.append(float(self.seconds_per_customer) * max(len(instance.customers), 1))
        if self.is_bounded_without_steps or self.steps is not None:
            return min(limits, default=None)
        return DEFAULT_TIME_LIMIT

    @property
    def is_bounded_without_steps(self) -> bool:
        limits = self.time_limit, self.seconds_per_customer, self.generations
        stops_itself = not self.is_exact and self.method.stops_itself
        return stops_itself or any(limit is not None for limit in limits)

    def parsed_parameters(self) -> Parameters:
        """A run that resumes keeps the defaults under which it started, and any parameter with no
        effect that its release accepted."""
        parsed, former = self._given_parameters(), self.method.former_defaults
        if not isinstance(stored := self._resumed.get("parameters"), dict):
            return parsed
        as_then = {name for name in former if stored.get(name) == former[name]}
        kept = (as_then | self._idle().keys()) - (self.parameters or {}).keys()
        return msgspec.structs.replace(
            parsed, **{name: stored[name] for name in kept & stored.keys()}
        )

    def idle_parameters(self) -> dict[str, str]:
        """Each given parameter that has no effect, with why, and what would make it count."""
        reasons = self._idle() if self.parameters else {}
        return {name: reasons[name] for name in self.parameters or () if name in reasons}

    def refuse_idle_parameters(self) -> None:
        for name, reason in self.idle_parameters().items():
            raise InputError(f"parameter {name} has no effect here: {reason}, or leave it out")

    @cached_property
    def _resumed(self) -> dict[str, Any]:
        """The settings in the checkpoint, if there is one yet."""
        saved = Checkpoint.load(self.checkpoint) if self.checkpoint else None
        return saved.identity if saved else {}

    @property
    def _improves(self) -> bool:
        steps = self.improve_steps
        steps = self._resumed.get("improve_steps") if steps is None else steps
        return self.method.published_population is None if steps is None else steps > 0

    def _require_one_goal(self) -> None:
        if not isinstance(self.fewest_vehicles, bool):
            raise InputError(f"fewest_vehicles must be True or False, not {self.fewest_vehicles!r}")
        if self.fewest_vehicles and self.is_exact:
            raise InputError(
                "fewest_vehicles does not apply to the algorithm exact; give vehicles a large "
                "fixed_cost instead"
            )
        if self.fewest_vehicles and self.target is not None:
            raise InputError(
                "target would end the run however many vehicles the plan has; leave out either "
                "it or fewest_vehicles"
            )

    def _require_earlier_plan(self) -> None:
        _require_amount("move_cost", self.move_cost, "a number of 0 or more")
        for name, value in ("now", self.present), ("move_cost", self.move_cost):
            if value is not None and self.start_from is None:
                raise InputError(
                    f"{name} needs the plan that is being driven; name it with start_from "
                    "(--start-from PLAN)"
                )

    def refuse_pins(self, name: str) -> None:
        """Raise if the method has moves that do not ask what an earlier plan fixes. `name` is the
        option or the field that fixes something."""
        if self.own or not (self.method.arranges_orders and self._improves):
            raise InputError(
                f"{name}: this method cannot keep to an earlier plan; use ga, pso or de, with no "
                "preset and with improve_steps above 0"
            )

    def _refuse_endless_steps(self) -> None:
        if self.steps and not (self.is_bounded_without_steps or self._improves):
            raise InputError(
                "steps would never end this run, which takes none; set improve_steps above 0, "
                "or give time_limit or generations"
            )

    def _idle(self) -> dict[str, str]:
        method, resumed = self.method, self._resumed
        population = self.population or resumed.get("population") or method.published_population
        parameters = self._given_parameters()
        idle = method.idle(parameters, Setting(self._improves, population))
        known = parameters.__struct_fields__
        return {name: reason for names, reason in idle for name in names if name in known}

    def _given_parameters(self) -> Parameters:
        kind, given = self.method.parameters_type, self.parameters or {}
        if not isinstance(given, Mapping):
            raise InputError(f"parameters must map names to values, not be {given!r}")
        for name in given:
            if name not in kind.__struct_fields__:
                fix = suggestion(str(name), kind.__struct_fields__)
                raise InputError(
                    f"{self.preset or self.method.name} has no parameter {name!r}; {fix}"
                )
        values = {n: v.item() if getattr(v, "ndim", None) == 0 else v for n, v in given.items()}
        try:
            parsed: Parameters = msgspec.convert(values, kind, strict=False)
        except msgspec.ValidationError as error:
            cause, _, name = str(error).rstrip("`").partition(" - at `$.")
            cause = cause.replace("`", "").replace("Expected", "expected")
            place = f"parameter {name}={given[name]}" if name in given else "parameters"
            raise InputError(f"{place}: {cause}") from None
        return parsed

    def refuse_unsupported(self, instance: Instance) -> None:
        """Raise for the first field that the method has no moves for, or the goal no place."""
        if self.fewest_vehicles:
            refuse_conflicts(instance)
        if not self.method.arranges_orders and (field := next(_order_fields(instance), None)):
            is_preset = self.preset and self.method is PRESETS[self.preset]
            method = f"the preset {self.preset}" if is_preset else f"the algorithm {self.algorithm}"
            raise InputError(
                f"{field}: {method} does not support this; leave it out, or use ga, pso or de "
                "with no preset"
            )

    def _refuse_search_options(self) -> None:
        names = "preset generations steps target population improve_steps start_from checkpoint"
        given = [name for name in names.split() if getattr(self, name) is not None]
        if given or self.parameters:
            name = given[0] if given else "parameters"
            raise InputError(f"{name} does not apply to the algorithm exact; leave it out")


def _order_fields(instance: Instance) -> Iterator[str]:
    if instance.shipments:
        yield "shipments"
    for name, field in ("customers", "skip_cost"), ("customers", "group"), ("vehicles", "reloads"):
        for index, part in enumerate(getattr(instance, name)):
            if getattr(part, field) is not None:
                yield f"{name}[{index}] ({part.id!r}).{field}"


def require_backend(backend: str | Backend, threads: int | None, device: int | None) -> None:
    if not isinstance(backend, Backend):
        _require_choice("backend", backend, sorted({"auto", *BACKEND_NAMES}))
    _require_whole("threads", threads, 1, _MOST_THREADS)
    _require_whole("device", device, 0)


def _require_choice(name: str, value: object, choices: list[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"there is no {name} {value!r}; {suggestion(str(value), choices)}")


def _require_number(name: str, value: Any, wanted: str, above: float = -math.inf) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is not None and not (is_number and above < value < math.inf):
        raise InputError(f"{name} must be {wanted}, not {value!r}")


def _require_amount(name: str, value: Any, wanted: str) -> None:
    _require_number(name, value, wanted)
    if value is not None and not 0 <= value <= LARGEST:
        raise InputError(f"{name} must be {wanted}, not {value!r}")


def _require_whole(name: str, value: object, least: int, most: int = _LARGEST_COUNT) -> None:
    if value is not None:
        as_whole(name, value, least, most)
