"""The search methods. Each launches kernels, and knows nothing of the backend that runs them."""

from typing import Any

from gpusolve.algorithms.aco import AntColony
from gpusolve.algorithms.base import Algorithm
from gpusolve.algorithms.de import DifferentialEvolution
from gpusolve.algorithms.ga import Genetic
from gpusolve.algorithms.presets import balance, location, relief, skills, traffic
from gpusolve.algorithms.pso import ParticleSwarm
from gpusolve.algorithms.sa import Annealing

ALGORITHMS: dict[str, type[Algorithm[Any]]] = {
    method.name: method
    for method in (Genetic, ParticleSwarm, DifferentialEvolution, Annealing, AntColony)
}
PRESETS: dict[str, type[Algorithm[Any]]] = {
    "skills-ga": skills.SkillsGa,
    "skills-pso": skills.SkillsPso,
    "balance-de": balance.BalanceDe,
    "traffic-ga": traffic.TrafficGa,
    "traffic-sa": traffic.TrafficSa,
    "location-aco": location.LocationAco,
    "relief-pso": relief.ReliefPso,
    "relief-ipso": relief.ReliefIpso,
}
