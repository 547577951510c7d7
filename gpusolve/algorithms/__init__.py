"""The search methods. Each launches kernels, and knows nothing of the backend that runs them."""

from typing import Any

from gpusolve.algorithms.base import Algorithm
from gpusolve.algorithms.de import DifferentialEvolution
from gpusolve.algorithms.ga import Genetic
from gpusolve.algorithms.pso import ParticleSwarm

ALGORITHMS: dict[str, type[Algorithm[Any]]] = {
    method.name: method for method in (Genetic, ParticleSwarm, DifferentialEvolution)
}
PRESETS: dict[str, type[Algorithm[Any]]] = {}
