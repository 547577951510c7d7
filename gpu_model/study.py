"""Models generations from the middle of a run."""

from dataclasses import dataclass
from unittest.mock import patch

from gpu_model.card import ModelledCard, ModelledLaunch
from gpu_model.cards import Card
from gpusolve.doctor.generation import GenerationTimes, Line
from gpusolve.doctor.mid_run import WARM_UP, halfway_plan, run_to_the_middle
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.search import clock
from gpusolve.solving.options import Options

_NO_HURRY = 1e9


@dataclass(frozen=True)
class Study:
    card: Card
    generation: GenerationTimes
    launches: list[ModelledLaunch]
    memory_bytes: int  # Of the population and its scratch, as a run reckons before it starts.

    @property
    def instructions_per_step(self) -> float | None:
        """Of a warp, in the kernels that take steps, with their loading and storing of plans."""
        stepping = [each for each in self.launches if each.steps]
        steps = sum(each.steps * each.sample.rows for each in stepping)
        return sum(each.sample.instructions for each in stepping) / steps if steps else None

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
    runs: int = 1,
) -> Study:
    # Otherwise the search would cut its launches to suit the speed of this processor.
    with patch.object(clock, "LAUNCH_SECONDS", _NO_HURRY):
        start = None if options.preset else halfway_plan(instance)
        runner = run_to_the_middle(
            instance, start, options, card, card.start, warm_up, watched, runs
        )
    if runner is None or card.timeline is None:
        raise InputError("the search ended before the generations that were to be modelled")
    rows, (arrays, scratch) = runs * runner.sizes.population, runner.algorithm.footprint()
    memory = rows * arrays + min(rows, runner.run.allowance.wave) * scratch
    generation = GenerationTimes.of(runner, watched, card.timeline.lines)
    return Study(card.card, generation, card.launches, memory)
