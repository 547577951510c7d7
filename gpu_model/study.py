"""Models generations from the middle of a run."""

from dataclasses import dataclass
from unittest.mock import patch

from gpu_model.card import ModelledCard, ModelledLaunch
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.search import clock
from gpusolve.solving.options import Options
from gpusolve.tools.doctor.generation import Generation, Line, grouped
from gpusolve.tools.doctor.mid_run import WARM_UP, run_to_the_middle

_NO_HURRY = 1e9


@dataclass(frozen=True)
class Study:
    card: str
    generation: Generation
    launches: list[ModelledLaunch]

    @property
    def idle_share(self) -> float:
        """Of the slots that the running kernel could fill. Between kernels, all are idle."""
        return 1 - busy_seconds(self.launches) / self.generation.seconds

    def launches_of(self, line: Line) -> list[ModelledLaunch]:
        wanted = line.name, line.rows
        return [each for each in self.launches if (each.kernel.kernel, each.sample.rows) == wanted]


def busy_seconds(launches: list[ModelledLaunch]) -> float:
    return sum(piece.busy_seconds for launch in launches for piece in launch.pieces)


def study(
    instance: Instance,
    options: Options,
    card: ModelledCard,
    warm_up: int = WARM_UP,
    watched: int = 1,
) -> Study:
    # Otherwise the search would cut its launches to suit the speed of this processor.
    with patch.object(clock, "LAUNCH_SECONDS", _NO_HURRY):
        sizes = run_to_the_middle(instance, options, card, card.start, warm_up, watched)
    if sizes is None or card.timeline is None:
        raise InputError("the search ended before the generations that were to be modelled")
    lines = grouped(card.timeline.lines)
    generation = Generation(
        len(instance.customers), sizes.population, sizes.improve_steps, watched, lines
    )
    return Study(card.description, generation, card.launches)
