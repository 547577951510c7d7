"""Route slots: one for each vehicle and day that a plan may use."""

from collections.abc import Sequence

import numpy as np

from gpusolve.problem.arithmetic import Fields, Ints, ranks_within


class Fleet:
    """Slots run day by day. Within a day they go round the types, so each type has low ones."""

    def __init__(self, counts: Sequence[int], days: int) -> None:
        self.counts, self.days = np.array(counts), days
        self.vehicles = int(self.counts.sum())
        self.slots = self.vehicles * days
        types = np.repeat(np.arange(len(counts)), self.counts)
        ranks = ranks_within(self.counts)
        order = np.lexsort((types, ranks))
        self.slot_type: Ints = np.tile(types[order], days)
        self.slot_day: Ints = np.repeat(np.arange(days), self.vehicles)
        self.slot_group: Ints = self.slot_day * len(counts) + self.slot_type
        self._slot_rank = np.tile(ranks[order], days)

    def slots_by_group(self) -> list[list[int]]:
        """For each day and type, its slots from low to high."""
        order = np.argsort(self.slot_group, kind="stable")
        ends = np.cumsum(np.tile(self.counts, self.days))
        return [part.tolist() for part in np.split(order, ends[:-1])]

    def tables(self) -> Fields:
        """Each group of slots has whole words in the bit set of empty slots."""
        group_word = np.cumsum([0, *np.tile(-(-self.counts // 32), self.days)])
        slot_bit = 32 * group_word[self.slot_group] + self._slot_rank
        bit_slot = np.full(32 * group_word[-1], -1)
        bit_slot[slot_bit] = np.arange(self.slots)
        numbers = {
            "vehicles": self.vehicles,
            "slots": self.slots,
            "vacancy_words": group_word[-1],
            "slot_type": self.slot_type,
            "slot_day": self.slot_day,
            "slot_bit": slot_bit,
            "bit_slot": bit_slot,
            "group_word": group_word,
        }
        return {name: np.int32(value) for name, value in numbers.items()}
