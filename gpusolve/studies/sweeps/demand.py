"""What runs ask of a worker: whether they may share its launches, and whether they suit a GPU."""

from collections import Counter
from dataclasses import dataclass, replace

from gpusolve.algorithms.own.source import names_a_file
from gpusolve.backends.compiler import find_compiler
from gpusolve.model.errors import BackendError
from gpusolve.solving.first_use import fewest_rows_on_gpu
from gpusolve.solving.options import Options
from gpusolve.studies.sweeps.experiment import Experiment
from gpusolve.studies.sweeps.settings import Settings, options_of

GPU_BACKENDS = ("auto", "cuda")


@dataclass(frozen=True)
class Demand:
    """Runs with equal demands may be in one batch, if it `shares`. `width` is the most rows that
    such a batch can have, or None where they are left to fill the device."""

    backend: str
    threads: int | None
    shares: bool
    width: int | None

    def is_too_narrow(self, cores: int) -> bool:
        """Whether `auto` should prefer so many cores to a GPU."""
        least = fewest_rows_on_gpu(cores)
        return self.backend == "auto" and self.width is not None and self.width < least

    def suits_gpu(self, cores: int) -> bool:
        return self.backend in GPU_BACKENDS and not self.is_too_narrow(cores)


def demands(experiment: Experiment, most_runs: int | None) -> list[Demand]:
    """One for each variant. They do not depend on how many runs are left."""
    alone = [demand_alone(settings) for settings in experiment.all_settings()]
    kinds = [replace(each, width=None) for each in alone]
    runs = len(experiment.instances) * len(experiment.seeds)
    in_all: Counter[Demand] = Counter()
    widest: Counter[Demand] = Counter()
    for kind, each in zip(kinds, alone, strict=True):
        in_all[kind] += runs * (each.width or 0)
        widest[kind] = max(widest[kind], each.width or 0)

    def together(kind: Demand) -> Demand:
        most_rows = most_runs * widest[kind] if most_runs else in_all[kind]
        return replace(kind, width=min(in_all[kind], most_rows))

    return [
        together(kind) if each.shares else each for kind, each in zip(kinds, alone, strict=True)
    ]


def demand_alone(settings: Settings) -> Demand:
    options = options_of(settings)
    backend, threads = str(options.backend), options.threads
    if options.is_exact:  # It runs on one core, wherever it is sent.
        return Demand(backend, threads, shares=False, width=1)
    shares = not names_a_file(settings.get("algorithm")) and _may_share(options)
    rows = options.population or options.method.published_population
    return Demand(backend, threads, shares, rows)


def has_compiler() -> bool:
    """With none, a GPU is the best place even for a narrow run."""
    try:
        find_compiler()
    except BackendError:
        return False
    return True


def _may_share(options: Options) -> bool:
    """Only where the seed alone decides the plan, since defaults depend on the others' number."""
    method = options.method
    is_timed = options.seconds_for(None) is not None or options.seconds_per_customer is not None
    if is_timed or not method.is_recorded:
        return False
    is_counted = any((options.generations, options.steps, method.default_generations))
    if method.published_population:
        return is_counted or not options.improve_steps
    return options.population is not None and options.improve_steps is not None
