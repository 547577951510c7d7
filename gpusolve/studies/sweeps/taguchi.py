"""Taguchi's three-level orthogonal arrays, and the analysis of their S/N ratios."""

from collections.abc import Iterable, Sequence
from itertools import product
from math import log10
from statistics import fmean

from gpusolve.model.errors import InputError, located
from gpusolve.studies.sweeps.grids import Grid, merged
from gpusolve.studies.sweeps.reading import problem_settings
from gpusolve.studies.sweeps.settings import Settings, idle_settings, validate, without

LEVELS = 3
_L9_FACTORS, _L27_FACTORS = 4, 13
_LIMITS = "vehicles", "capacity", "max_duration"  # They change no plan's price.


def orthogonal_array(factors: int) -> list[tuple[int, ...]]:
    """The first columns of L9, or of L27, in the textbooks' order. Levels count from 0."""
    digits = 2 if factors <= _L9_FACTORS else 3
    # A column is a weighted sum of the row number's digits, whose last weight is 1.
    weights = [
        (*reversed(earlier), 1)
        for length in range(digits)
        for earlier in product(range(LEVELS), repeat=length)
    ]
    return [
        tuple(
            sum(weight * digit for weight, digit in zip(column, row, strict=False)) % LEVELS
            for column in weights[:factors]
        )
        for row in product(range(LEVELS), repeat=digits)
    ]


def signal_to_noise(responses: Iterable[float]) -> float:
    """Smaller is better, in decibels."""
    return -10 * log10(fmean(response**2 for response in responses))


class Design:
    """Given a sweep file's grid, it gives the trials' variants, and remembers their levels."""

    def __init__(self) -> None:
        self.factors: Grid = {}
        self._fixed: Settings = {}
        self.rows: list[tuple[int, ...]] = []

    def __call__(self, grids: Sequence[Grid], fixed: Settings) -> list[Settings]:
        if len(grids) > 1:
            raise InputError("grid: tuning takes one [grid], not several")
        self.factors, self._fixed = grids[0], fixed
        if not 2 <= len(self.factors) <= _L27_FACTORS:
            raise InputError(
                f"grid: tuning takes 2 to {_L27_FACTORS} factors, not {len(self.factors)}; "
                "`gpusolve sweep` takes any number"
            )
        for factor, levels in self.factors.items():
            if len(levels) != LEVELS:
                raise InputError(
                    f"grid.{factor}: a factor takes {LEVELS} levels, not {len(levels)}; "
                    "an option that is not tuned belongs in [solve]"
                )
            prices = [without(problem_settings(fixed | level), _LIMITS) for level in levels]
            if any(each != prices[0] for each in prices):
                raise InputError(
                    f"grid.{factor}: its levels price plans differently, so none can be the best; "
                    "move it to [solve], or compare them with `gpusolve sweep`"
                )
        self.rows = orthogonal_array(len(self.factors))
        variants = [self.variant(row) for row in self.rows]
        counting = {key for variant in variants for key in variant}
        for trial, variant in zip(map(self._levels, self.rows), variants, strict=True):
            if never := {key: trial[key] for key in trial.keys() - counting}:
                with located("grid"):  # They have no effect in any trial, so this refuses them.
                    validate(fixed | variant | never, seed=1)
        return variants

    def variant(self, row: Sequence[int]) -> Settings:
        """Less any parameter that has no effect beside the other factors' levels."""
        return self._variant(self._levels(row))

    def idle_factors(self, variant: Settings) -> list[str]:
        return [
            name
            for name, levels in self.factors.items()
            if variant.keys().isdisjoint(merged(levels))
        ]

    def _variant(self, levels: Settings) -> Settings:
        return without(levels, idle_settings(self._fixed | levels))

    def _levels(self, row: Sequence[int]) -> Settings:
        return merged(levels[at] for levels, at in zip(self.factors.values(), row, strict=True))

    def effects(self, ratios: Sequence[float]) -> dict[str, list[float]]:
        """For each factor, the mean of the trials' ratios at each of its levels."""
        trials = list(zip(self.rows, ratios, strict=True))
        return {
            factor: [
                fmean(ratio for row, ratio in trials if row[column] == level)
                for level in range(LEVELS)
            ]
            for column, factor in enumerate(self.factors)
        }

    def predict(self, ratios: Sequence[float]) -> tuple[Settings, float]:
        """Each factor at its best level, and the ratio to expect if the effects add up."""
        effects, overall = self.effects(ratios).values(), fmean(ratios)
        variant = self.variant([means.index(max(means)) for means in effects])
        return variant, overall + sum(max(means) - overall for means in effects)
