"""Every rule and term. An instance's kernels are compiled with those that it uses."""

from gpusolve.cpu_fallback.features.access import Access
from gpusolve.cpu_fallback.features.bans import Bans
from gpusolve.cpu_fallback.features.base import Rule, Term
from gpusolve.cpu_fallback.features.depots import Depots
from gpusolve.cpu_fallback.features.imbalance import Imbalance
from gpusolve.cpu_fallback.features.lateness import Lateness
from gpusolve.cpu_fallback.features.loading import Loading
from gpusolve.cpu_fallback.features.makespan import Makespan
from gpusolve.cpu_fallback.features.rides import Rides
from gpusolve.cpu_fallback.features.teams import Teams
from gpusolve.cpu_fallback.features.traffic import Traffic
from gpusolve.cpu_fallback.features.uncertainty import Uncertainty

RULES: tuple[type[Rule], ...] = (Teams, Traffic, Lateness, Access, Rides, Bans, Uncertainty)
TERMS: tuple[type[Term], ...] = (Makespan, Imbalance, Depots, Loading)
