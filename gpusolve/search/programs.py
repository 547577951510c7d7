"""Which kernel sources make up each program, and where their twins are."""

from collections.abc import Sequence
from dataclasses import replace

from gpusolve.backends import Backend, Program, Record
from gpusolve.model.instance import Instance
from gpusolve.problem.features.loading import Loading
from gpusolve.problem.problem import Problem


def twins(*modules: str) -> tuple[str, ...]:
    return tuple(f"gpusolve.cpu_fallback.{module}" for module in modules)


# Kernels that see only keys and scores, and so are compiled once for all instances.
POPULATION = Program(
    tuple(f"population/{name}.cu" for name in ("population", "steering", "ga", "pso", "de")),
    twins("population.population", "population.steering", "population.variation"),
)
# The same for the operators of the presets and the ants, which the default method does not need.
OPERATORS = Program(
    tuple(f"papers/{name}.cu" for name in ("chromosomes", "survival", "pheromone", "lots")),
    twins("papers.chromosomes", "papers.survival", "papers.pheromone", "papers.lots"),
)
REAL_KEYS = Program(("population/real_keys.cu",), twins("population.real_keys"))


def upload(problem: Problem, backend: Backend) -> Record:
    writable = [name for feature in problem.features for name in feature.caches]
    return backend.record("Problem", problem.fields, problem.tables, writable)


def routing_program(
    problem: Problem,
    record: Record,
    *sources: str,
    modules: Sequence[str] = (),
    calls_out: bool = False,
) -> Program:
    """`calls_out` says that the sources give the record to COLD functions of their own.
    The twins are in `modules`, or else have the sources' names."""
    paths = tuple(f"{name}.cu" for name in sources)
    modules = modules or [name.replace("/", ".") for name in sources]
    inlined = not calls_out and problem.defines["BULKY"] != "COLD"
    return Program(paths, twins(*modules), problem.defines, (record,), inlined=inlined)


def evaluation_program(problem: Problem, record: Record) -> Program:
    sources = ["plan/evaluate"]
    sources += ["plan/place_items"] * (Loading in problem.terms)
    sources += ["plan/time_routes"] * problem.times_routes
    return routing_program(problem, record, *sources, modules=("plan.evaluate", "features.loading"))


def pressure_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "plan/press", modules=("plan.pressure",))


def _stepping(problem: Problem, program: Program) -> Program:
    """Fewer registers let more warps run. Timed tiles are held back by shared memory instead."""
    is_plain = not (problem.timed or problem.features or problem.has_patterns)
    if is_plain and not (problem.layout.has_ends or problem.layout.has_profiles):
        return replace(program, registers=128 if problem.on_tiles else 96)
    return program if problem.on_tiles else replace(program, registers=168)


def improvement_program(problem: Problem, record: Record) -> Program:
    return _stepping(problem, routing_program(problem, record, "step/improve"))


def brood_program(problem: Problem, record: Record) -> Program:
    return _stepping(problem, routing_program(problem, record, "crossover/brood"))


def shedding_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "step/shed")


def reordering_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "tour/reorder")


def stock_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "crossover/stocks")


def recombination_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "crossover/graft", "crossover/sectors")


def small_moves_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "papers/chains", "papers/mutations", calls_out=True)


def ant_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "papers/ants", calls_out=True)


def orders_program(problem: Problem, record: Record) -> Program:
    return routing_program(problem, record, "step/orders")


def programs_for(instance: Instance, backend: Backend) -> list[Program]:
    """Every program that a run on this instance may launch."""
    problem = Problem(instance)
    record = upload(problem, backend)
    makers = (evaluation_program, improvement_program, recombination_program)
    of_ga = (brood_program, stock_program)
    others = (pressure_program, reordering_program, small_moves_program, ant_program)
    general = [POPULATION, OPERATORS, REAL_KEYS]
    every = (*makers, *of_ga, *others, shedding_program, orders_program)
    return general + [make(problem, record) for make in every]
