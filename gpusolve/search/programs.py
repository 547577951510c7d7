"""Which kernel sources make up each program, and where their twins are."""

from collections.abc import Sequence
from dataclasses import replace

from gpusolve.backends import Backend, Program, Record
from gpusolve.model.instance import Instance
from gpusolve.problem.features.base import Feature
from gpusolve.problem.features.loading import Loading
from gpusolve.problem.problem import Problem

_BASICS = ("random.cuh", "score.cuh", "sorting.cuh")


def twins(*modules: str) -> tuple[str, ...]:
    return tuple(f"gpusolve.cpu_fallback.{module}" for module in modules)


# Kernels that see only keys and scores, and so are compiled once for all instances.
POPULATION = Program(
    (*_BASICS, *(f"population/{name}.cu" for name in ("population", "ga", "pso", "de"))),
    twins("population", "variation"),
)
# The same for the operators of the presets and the ants, which the default method does not need.
OPERATORS = Program(
    (
        *_BASICS,
        "population/strings.cuh",
        *(f"population/{name}.cu" for name in ("chromosomes", "survival", "pheromone")),
    ),
    twins("chromosomes", "survival", "pheromone"),
)


def upload(problem: Problem, backend: Backend) -> Record:
    writable = [name for feature in problem.features for name in feature.caches]
    return backend.record("Problem", problem.fields, problem.tables, writable)


def routing_program(
    problem: Problem,
    record: Record,
    sources: Sequence[str],
    modules: Sequence[str],
    calls_out: bool = False,
) -> Program:
    """`sources`, after the headers that decode and price plans with the problem's features.
    `calls_out` says that they give the record to COLD functions of their own."""
    packs = Loading in problem.terms
    headers = (
        *_BASICS,
        *_routing("places", "rule"),
        *_features(problem.rules),
        *_routing("trip", "remainder", "routes", "rewire", "term", *["packing"] * packs),
        *["features/days.cuh"] * (problem.instance.days > 1),
        *_features(problem.terms),
        *_routing("plan", "keys", "scoring"),
    )
    inlined = not (calls_out or problem.timed or problem.terms)  # as BULKY in routes.cuh
    return Program(
        (*headers, *sources), twins(*modules), problem.defines, (record,), inlined=inlined
    )


def evaluation_program(problem: Problem, record: Record) -> Program:
    packs = Loading in problem.terms
    sources = ("routing/evaluate.cu", *["routing/place_items.cu"] * packs)
    return routing_program(problem, record, sources, ("evaluation", "features.loading"))


def fitness_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, ("routing/fitness.cu",), ("evaluation",))


def improvement_program(problem: Problem, record: Record) -> Program:
    sources = (*_routing("ruin", "insertion", "recreate", "moves"), "routing/improve.cu")
    program = routing_program(problem, record, sources, ("improvement",))
    # The plainest kernel fits this many registers with no spills, which lets more warps run.
    is_plain = not (problem.timed or problem.features or problem.instance.days > 1)
    return replace(program, registers=96) if is_plain else program


def recombination_program(problem: Problem, record: Record) -> Program:
    sources = ("routing/graft.cu", "routing/brood.cu")
    return routing_program(problem, record, sources, ("graft", "brood"))


def small_moves_program(problem: Problem, record: Record) -> Program:
    sources = (*_routing("neighbourhood", "walk"), "routing/chains.cu", "routing/mutations.cu")
    return routing_program(problem, record, sources, ("chains", "mutations"), calls_out=True)


def ant_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, ("routing/ants.cu",), ("ants",), calls_out=True)


def programs_for(instance: Instance, backend: Backend) -> list[Program]:
    """Every program that a run on this instance may launch."""
    problem = Problem(instance)
    record = upload(problem, backend)
    makers = (evaluation_program, fitness_program, improvement_program, recombination_program)
    others = (small_moves_program, ant_program)
    return [POPULATION, OPERATORS, *(make(problem, record) for make in (*makers, *others))]


def _routing(*names: str) -> list[str]:
    return [f"routing/{name}.cuh" for name in names]


def _features(features: Sequence[type[Feature]]) -> list[str]:
    return [f"features/{feature.__name__.lower()}.cuh" for feature in features]
