"""A plan as the links of a stock, and back."""

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.links import RANK, SLOT, as_links, from_links
from gpusolve.problem.tables import Tables

__all__ = ["RANK", "SLOT", "links_of", "plan_of"]


def links_of(plan: RowPlan) -> Ints:
    return as_links(plan.p, plan.batch())


def plan_of(p: Tables, links: Ints) -> RowPlan:
    return RowPlan.of_batch(p, from_links(p, links))
