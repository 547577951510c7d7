"""The difference between two plans, as a list of edits that can be applied to a third."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.crossover.stock import links_of
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.links import HOME, NEXT, OPTION, PREV, RANK, SLOT
from gpusolve.problem.tables import Tables

SAME_PATTERN, UNSERVED = -1, -2


class Edit(NamedTuple):
    node: int
    slot: int
    after: int
    option: int
    home: int
    pattern: int
    old_slot: int


def read_patch(edits: Ints, size: int) -> list[Edit]:
    return [Edit(*edit) for edit in edits[:size].tolist()]


def slots_of(p: Tables, patch: list[Edit]) -> list[int]:
    return [edit.slot for edit in patch if edit.node >= p.visits]


def claims_of(p: Tables, patch: list[Edit]) -> list[int]:
    """The slots that it must win. The number of an optional customer who is taken on stands for
    one, so that two patches cannot both take it on."""
    added = [edit.node for edit in patch if edit.old_slot == UNROUTED and edit.node < p.customers]
    optional = [node % p.slots for node in added if p.has("HAS_CHOICES") and p.may_skip[node]]
    return slots_of(p, patch) + optional


def difference(old: Ints, plan: RowPlan, slots: Iterable[int]) -> list[Edit]:
    """From the links `old` to a plan that differs only in `slots`."""
    p, new = plan.p, links_of(plan)
    patterns = _changed_patterns(p, old, new)

    def edit(node: int) -> Edit:
        slot, after, option, home = new[node, [SLOT, PREV, OPTION, HOME]]
        return Edit(node, slot, after, option, home, patterns[node], old[node, SLOT])

    patch = []
    for slot in slots:
        end, route = p.visits + slot, plan.routes[slot]
        same_vehicle = (old[end, [HOME, OPTION]] == new[end, [HOME, OPTION]]).all()
        moved, last_rank = [], -1
        for visit in route:
            same = old[visit] == new[visit]
            joined = any(same[side] and new[visit, side] != end for side in (PREV, NEXT))
            kept = same_vehicle and same[SLOT] and same[OPTION] and patterns[visit] == SAME_PATTERN
            if kept and (joined or len(route) == 1) and old[visit, RANK] > last_rank:
                last_rank = old[visit, RANK]
            else:
                moved.append(edit(visit))
        if moved or len(route) != old[end, RANK]:
            patch += [edit(end)._replace(after=end), *moved]
    left_out = (new[:, SLOT] == UNROUTED) & (patterns != SAME_PATTERN)
    return patch + [edit(visit) for visit in np.flatnonzero(left_out).tolist()]


def _changed_patterns(p: Tables, old: Ints, new: Ints) -> Ints:
    """Per node, the new pattern of its customer."""
    patterns = np.full(len(old), SAME_PATTERN)
    if p.has("HAS_PATTERNS"):
        slots = np.array([old[: p.visits, SLOT], new[: p.visits, SLOT]])
        old_days, days = np.where(slots == UNROUTED, 0, 1 << p.slot_day[slots].astype(np.int64))
        for customer in set(p.customer[old_days != days].tolist()):
            visits = np.flatnonzero(p.customer == customer)
            choices = p.pattern_days[p.pattern_start[customer] :].tolist()
            patterns[visits] = choices.index(mask) if (mask := days[visits].sum()) else UNSERVED
    return patterns


def fits(p: Tables, patch: list[Edit], links: Ints) -> bool:
    moved, is_strict = {edit.node for edit in patch}, p.has("HAS_PATTERNS")
    return all(
        links[edit.node, SLOT] in (edit.old_slot, edit.old_slot if is_strict else edit.slot)
        and (edit.after in moved or links[edit.after, SLOT] == edit.slot)
        for edit in patch
        if edit.node < p.visits
    )


def patched(stock: RowPlan, patch: list[Edit]) -> RowPlan:
    plan, visits = stock.copy(), stock.p.visits
    for edit in patch:
        if edit.node < visits and edit.old_slot != UNROUTED:
            plan.remove(edit.node)
    for edit in patch:
        if edit.node >= visits:
            plan.homes[edit.slot], plan.exits[edit.slot] = edit.home, edit.option
        elif edit.slot != UNROUTED:
            route = plan.routes[edit.slot]
            route.insert(0 if edit.after >= visits else route.index(edit.after) + 1, edit.node)
            plan.slot_of[edit.node], plan.options[edit.node] = edit.slot, edit.option
    return plan
