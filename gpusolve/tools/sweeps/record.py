"""What goes to a worker for one run, and what comes back."""

from typing import Literal

from msgspec import Struct

from gpusolve.system.version import __version__
from gpusolve.tools.sweeps.experiment import Run
from gpusolve.tools.sweeps.settings import Settings


class Record(Struct, frozen=True, kw_only=True):
    """A finished run. "ok" means that the solver returned a plan, feasible or not.

    `name` is None where the instance is named after its file. `history` holds pairs of seconds
    and best objective.
    """

    instance_sha256: str
    settings: Settings
    seed: int
    version: str = __version__
    status: Literal["ok", "failed"]
    cause: str = ""
    name: str | None = None
    feasible: bool = False
    objective: float | None = None
    seconds: float | None = None
    compile_seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None
    backend: str | None = None
    device: str | None = None
    threads: int | None = None
    history: tuple[tuple[float, float], ...] = ()

    @property
    def machine(self) -> str:
        """What the run's speed depended on, or nothing if it never began."""
        return ": ".join(filter(None, (self.backend, self.device)))


class Outcome(Struct, frozen=True):
    """`plan` is the text of the plan file. A worker that is `spoilt` must be replaced."""

    record: Record
    plan: str | None = None
    spoilt: bool = False


class Job(Struct, frozen=True):
    """A run with its instance file's content, so that the worker needs no shared disk."""

    run: Run
    settings: Settings
    content: bytes

    def failed(self, cause: str, spoilt: bool = False) -> Outcome:
        record = Record(
            instance_sha256=self.run.instance.digest,
            settings=self.settings,
            seed=self.run.seed,
            status="failed",
            cause=cause,
        )
        return Outcome(record, spoilt=spoilt)
