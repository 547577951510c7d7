"""Salamatbakhsh, Tavakkoli-Moghaddam and Pahlevani: balanced use of vehicles."""

from gpusolve.algorithms.base import Factor, Share
from gpusolve.algorithms.de import DeParameters, DifferentialEvolution
from gpusolve.algorithms.presets.published import Published


class BalanceDeParameters(DeParameters, frozen=True, kw_only=True):
    scale: Factor = 0.5
    crossover_rate: Share = 0.6


class BalanceDe(Published, DifferentialEvolution):
    parameters_type = BalanceDeParameters
    published_population = 200
    default_generations = 500
