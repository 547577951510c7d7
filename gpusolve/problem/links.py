"""A plan as the links of kernels/crossover/stock.cuh, and back. It may lack any visit."""

import numpy as np

from gpusolve.problem.arithmetic import Ints, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.tables import Tables

UNROUTED = -1
PREV, NEXT, SLOT, RANK, OPTION, HOME = range(6)


def as_links(p: Tables, plan: Batch) -> Ints:
    """A row for each visit, and then one for each slot's sentinel."""
    links = np.zeros((p.visits + p.slots, 6), np.int64)
    links[:, PREV] = links[:, NEXT] = np.arange(len(links))
    links[:, SLOT] = UNROUTED
    ends, used = links[p.visits :], plan.sizes > 0
    ends[:, SLOT], ends[:, RANK], ends[:, OPTION] = range(p.slots), plan.sizes, plan.exits * used
    ends[:, HOME] = np.where(used, plan.homes, np.maximum(p.type_home[p.slot_type], p.customers))
    visits, slots, ranks = plan.visits, plan.route_of_stop, ranks_within(plan.sizes)
    links[visits, SLOT], links[visits, RANK], links[visits, OPTION] = slots, ranks, plan.options
    before = np.where(ranks == 0, p.visits + slots, np.roll(visits, 1))
    after = np.where(ranks == plan.sizes[slots] - 1, p.visits + slots, np.roll(visits, -1))
    links[visits, PREV], links[visits, NEXT] = before, after
    links[before, NEXT] = links[after, PREV] = visits
    return links


def from_links(p: Tables, links: Ints) -> Batch:
    nodes, ends = np.split(links.astype(np.int64), [p.visits])
    visits = np.lexsort((nodes[:, RANK], nodes[:, SLOT]))
    visits = visits[nodes[visits, SLOT] != UNROUTED]
    sizes = np.bincount(nodes[visits, SLOT], minlength=p.slots)
    return Batch(visits, nodes[visits, OPTION], sizes, p.slot_type, ends[:, HOME], ends[:, OPTION])
