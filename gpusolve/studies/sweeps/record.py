"""What goes to a worker for one run, and what comes back."""

from collections.abc import Mapping
from math import fsum
from typing import Any, Literal

from msgspec import Struct, field

from gpusolve.studies.sweeps.experiment import SweepRun
from gpusolve.studies.sweeps.settings import Settings
from gpusolve.system.version import __version__

PROPERTIES = ("customers", "depots", "vehicles", "teams", "destinations")


class RunRecord(Struct, frozen=True, kw_only=True):
    """A finished run. "ok" means that the solver returned a plan, feasible or not.

    `name` is None where the instance is named after its file. `history` holds pairs of seconds
    and best objective, and `history_steps` the steps taken by each. `properties` counts the
    instance's parts. `notes` are the warnings of reading and solving. `batch` runs shared their
    launches, and the seconds are this one's share. A repeat is a copy of another seed's record. An
    older record has no steps, and lacks `routes`, `distance` and perhaps `terms`, which its plan
    has.
    """

    instance_sha256: str
    settings: Settings
    seed: int
    version: str = __version__
    status: Literal["ok", "failed"]
    cause: str = ""
    has_plan: bool = False  # though it failed
    name: str | None = None
    feasible: bool = False
    objective: float | None = None
    seconds: float | None = None
    compile_seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None
    steps: int | None = None
    cpu_seconds: float | None = None
    distance: float | None = None
    routes: int | None = None
    processor: str | None = None
    date: str | None = None
    backend: str | None = None
    device: str | None = None
    threads: int | None = None
    history: tuple[tuple[float, float], ...] = ()
    history_steps: tuple[int, ...] = ()
    algorithm: str | None = None
    population: int | None = None
    improve_steps: int | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    terms: dict[str, float] | None = None
    properties: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    batch: int = 1
    is_repeat: bool = False

    @property
    def machine(self) -> str:
        """What the run's speed depended on, or nothing if it never began."""
        return ": ".join(filter(None, (self.backend, self.device)))


def plan_details(plan: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a record that repeat what its plan file says."""
    run, terms = plan["run"], {**plan["terms"], "use_variance": plan.get("use_variance")}
    return {
        **{name: run.get(name) for name in ("algorithm", "population", "improve_steps")},
        "distance": fsum(route.get("distance") or 0 for route in plan["routes"]),
        "routes": len(plan["routes"]),
        "parameters": run.get("parameters", {}),
        "terms": {name: value for name, value in terms.items() if value is not None},
    }


class Outcome(Struct, frozen=True):
    """`plan` is the text of the plan file."""

    record: RunRecord
    plan: str | None = None


class Fault(Struct, frozen=True):
    """What ended a batch early. `plan` is the best so far of a lone run. A worker that is `spoilt`
    must be replaced."""

    cause: str
    plan: str | None = None
    spoilt: bool = True


class Job(Struct, frozen=True):
    """A run with its files' content, so that the worker needs no shared disk."""

    run: SweepRun
    settings: Settings
    content: bytes
    side_files: dict[str, bytes] = field(default_factory=dict)
    read_with: dict[str, Any] = field(default_factory=dict)  # for its plan to hold
    rules: bytes = b""  # those of an instance that was given as an object

    def failed(self, cause: str, plan: str | None = None) -> Outcome:
        """`plan` is the best that was found before that."""
        record = RunRecord(
            instance_sha256=self.run.instance.digest,
            settings=self.settings,
            seed=self.run.seed,
            status="failed",
            cause=cause,
            has_plan=plan is not None,
        )
        return Outcome(record, plan)
