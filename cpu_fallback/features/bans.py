"""Arcs that a vehicle type may not drive."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    BREACH,
    Ints,
    scores_of,
)
from gpusolve.cpu_fallback.features.base import Fields, Rule

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Schedule
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Bans(Rule):
    prices_only_rise = False

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return any(kind.banned_arcs for kind in instance.vehicles)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        """For each type and origin, a sorted list of targets."""
        places, place_of = len(layout.source_places), layout.place_of
        arcs = [
            (index * places + place_of[origin]) * places + place_of[target]
            for index, kind in enumerate(layout.types)
            for origin, target in kind.banned_arcs
        ]
        lists, targets = np.divmod(np.unique(np.array(arcs, np.int64)), places)
        starts = np.searchsorted(lists, np.arange(len(layout.types) * places + 1))
        return {"ban_start": starts.astype(np.int32), "ban_target": targets.astype(np.int32)}

    @cached_property
    def _banned(self) -> Ints:
        sizes = np.diff(self.p.ban_start)
        return np.asarray(
            np.repeat(np.arange(len(sizes)), sizes) * self.p.places + self.p.ban_target
        )

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        places, types = self.p.places, np.repeat(batch.types, schedule.legs)
        arcs = (types * places + schedule.origins) * places + schedule.targets
        return scores_of(violation=BREACH * schedule.total(np.isin(arcs, self._banned)))
