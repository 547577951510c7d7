"""Kiani, Seidgar, Mahdavi and Tavakkoli-Moghaddam: teams of different skill."""

from gpusolve.algorithms.base import Factor, Share
from gpusolve.algorithms.presets.dealing import Dealing
from gpusolve.algorithms.presets.published import Published
from gpusolve.algorithms.presets.string_ga import BreedingParameters, StringGa
from gpusolve.algorithms.pso import ParticleSwarm, PsoParameters
from gpusolve.problem.moves import StringOperator


class SkillsGa(Published, Dealing[BreedingParameters], StringGa[BreedingParameters]):
    parameters_type = BreedingParameters
    published_population = 150
    default_generations = 300
    crossover = StringOperator.CROSS_SEPARATORS
    mutation = StringOperator.REVERSE_PART


class SkillsPsoParameters(PsoParameters, frozen=True, kw_only=True):
    inertia: Share = 0.85
    last_inertia: Share | None = 0.03
    cognitive: Factor = 2.0
    social: Factor = 2.0
    top_speed: Share = 0.5


class SkillsPso(Published, Dealing[PsoParameters], ParticleSwarm):
    parameters_type = SkillsPsoParameters
    published_population = 150
    default_generations = 250
