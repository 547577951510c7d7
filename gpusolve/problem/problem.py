"""An instance made ready for the kernels: its features, units and tables."""

from collections.abc import Sequence

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.model.parts import DISTANCE_RULES
from gpusolve.problem import long_routes, model_tables, tiles, tuning
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.clock_tables import clock_tables
from gpusolve.problem.dear_vehicles import has_dear_vehicles, vehicle_saving_table
from gpusolve.problem.features import choices, days, shipments
from gpusolve.problem.features.base import Feature, Pricing, are_light
from gpusolve.problem.features.imbalance import Imbalance
from gpusolve.problem.features.loads import Loads, count_kinds
from gpusolve.problem.features.registry import RULES, TERMS
from gpusolve.problem.layout import Layout
from gpusolve.problem.moves import ODDS_TABLE
from gpusolve.problem.pinning import pin_tables
from gpusolve.problem.pins import Pins
from gpusolve.problem.step_tables import step_tables
from gpusolve.problem.tables import Tables
from gpusolve.problem.units import Units

MOST_VISITS_HELD_WHOLE = 2000
_BULK_OF_DAYS, _MOST_BULK_INLINED = 2, 3  # of the code that prices a position, in features


class Problem:
    """The instance must have customers. `least_slots` makes room for a given plan's routes.
    `may_shed` says that the search has its own way to free dear vehicles."""

    def __init__(
        self,
        instance: Instance,
        least_slots: Sequence[int] = (),
        may_shed: bool = False,
        pins: Pins | None = None,
    ) -> None:
        self.instance = instance
        self.rules = [rule for rule in RULES if rule.applies_to(instance)]
        self.terms = [term for term in TERMS if term.applies_to(instance)]
        self.features: list[type[Feature]] = [*self.rules, *self.terms]
        split = bool(pins) or any(feature.splits_routes for feature in self.features)
        self.layout = layout = Layout(instance, least_slots, split, pins)
        self.timed = self._needs_clock()
        self._by_distance = not (self.timed or self.rules)  # which alone decides a leg's price
        bounds = [feature.largest_cost for feature in self.features]
        self.units = Units.choose(layout, bounds, self._by_distance)
        chooses_depots = bool((layout.type_homes < 0).any())
        self.opens_depots = chooses_depots and any(term.shakes for term in self.terms)
        self.shakes = self.opens_depots or layout.has_fleet_choice
        self.is_classic = not self.features and instance.days == 1
        self.is_light = are_light(self.features, instance)
        self.has_patterns = instance.days > 1 or layout.has_choices
        # Whether a child holds only the routes around it. Terms and patterns need all of them.
        needs_all = self.has_patterns or self.terms
        self.is_large = layout.visits > MOST_VISITS_HELD_WHOLE and not needs_all
        self.sheds = may_shed and not (needs_all or pins) and has_dear_vehicles(layout)
        rule_defines = self._rule_defines()
        self.reorders = long_routes.has_long_routes(layout) and not (rule_defines["WALKS"] or pins)
        partners, lengths = long_routes.reordering_tables(layout, self.reorders, self.timed)
        # Whether a plan has more to it than its keys say at once.
        self.times_routes = bool(rule_defines["CHOOSES_DEPARTURE"] or rule_defines["HAS_BREAKS"])
        self.fields = self._fields() | partners
        self.on_tiles = not (self.features or pins) and tiles.suits_tiles(layout)
        if self.on_tiles:
            self.fields |= tiles.tile_tables(layout, self.units, self.fields)
        # Some instances share the program, and yet take no step on a tile.
        self.screens = self.on_tiles and bool(self.fields["move_share"] < ODDS_TABLE)
        self.defines = tuning.macros() | rule_defines | lengths | self._defines()
        for feature in self.features:
            self.defines |= feature.defines(layout)
        names = [feature.__name__ for feature in self.features]
        self.tables = Tables(self.fields, self.defines, names, layout.rule_source)
        self.dimension = int(self.fields["dimension"])

    def _needs_clock(self) -> bool:
        layout, weights = self.layout, self.instance.objective
        return bool(
            any(feature.needs_clock for feature in self.features)
            or layout.hours.has_breaks
            or layout.hours.chooses_departure
            or weights.duration
            or (weights.cost and layout.per_type("cost_per_time").any())
            or np.isfinite(layout.per_type("max_duration")).any()
            or np.isfinite(layout.per_visit("deadline")).any()
        )

    def _has_windows(self) -> bool:
        """Whether a route's end follows from more than the sum of its legs and services."""
        layout, hours = self.layout, self.layout.hours
        pauses = layout.has_waiting or hours.has_breaks or layout.has_reloads
        pauses |= bool(layout.pins and layout.pins.has_done_stops)
        return pauses or hours.has_shifts or bool(np.isfinite(layout.per_visit("deadline")).any())

    def _fields(self) -> Fields:
        instance, layout, units = self.instance, self.layout, self.units
        fields, exits = layout.fleet.tables(), 1
        if instance.destinations:
            fields["exit_place"] = model_tables.exit_places(layout, self._by_distance)
            exits = fields["exit_place"].shape[1]
        fields |= model_tables.size_tables(layout, exits)
        fields |= model_tables.distance_tables(layout, units)
        fields |= model_tables.vehicle_tables(layout, units)
        fields |= vehicle_saving_table(layout, units, self.sheds)
        fields |= step_tables(layout, units, self.features, exits, self.opens_depots)
        if self.timed:
            fields |= clock_tables(layout, units)
        if layout.has_profiles:
            fields |= model_tables.profile_tables(layout, units)
        if layout.has_ends:
            fields |= model_tables.end_tables(layout)
        if layout.has_reloads:
            fields |= model_tables.reload_tables(layout, units)
        if self.has_patterns:
            fields |= days.tables(layout)
        if layout.has_choices:
            fields |= choices.tables(layout, units)
        if instance.shipments:
            fields |= shipments.tables(layout)
        if layout.pins:
            fields |= pin_tables(layout, units, layout.pins, fields.get("reload_place"))
        for feature in self.features:
            fields |= feature.tables(layout, units)
        return fields

    def _defines(self) -> dict[str, str | int]:
        instance, layout = self.instance, self.layout
        has_matrix = layout.matrix is not None
        bulk = len(self.features) + _BULK_OF_DAYS * (instance.days > 1)
        return {
            "HAS_MATRIX": has_matrix,
            "HAS_WHOLE_POINTS": "whole_points" in self.fields,
            "DISTANCE_RULE": 0 if has_matrix else DISTANCE_RULES.index(str(instance.distance)),
            "UNIT_RATE": self.units.unit_rate,
            "TIMED": self.timed,
            "HAS_TIME_MATRIX": "time_matrix" in self.fields,
            "HAS_DESTINATIONS": bool(instance.destinations),
            "HAS_TEAMS": bool(instance.teams),
            "HAS_DAYS": instance.days > 1,
            "HAS_CHOICES": layout.has_choices,
            "HAS_PATTERNS": self.has_patterns,
            "HAS_SHIPMENTS": bool(instance.shipments),
            "HAS_RELOADS": layout.has_reloads,
            "HAS_OPTIONS": bool(instance.teams) or layout.has_reloads,
            "HAS_PINS": bool(layout.pins),
            "HAS_ENDS": layout.has_ends,
            "HAS_PROFILES": layout.has_profiles,
            "KINDS": count_kinds(layout),
            "HAS_CLUSTERS": "cluster_reach" in self.fields,
            "HAS_FLEET_CHOICE": self.layout.has_fleet_choice,
            "HAS_LEAST_PRICES": bool(self.fields["least_prices"].any()),
            "HAS_TERMS": bool(self.terms),
            # Whether distance and load alone give a floor under the price of an insertion.
            "BOUNDS_PRICES": all(term.quotes_only_add for term in self.terms),
            # With features, inlining every walk and price would take minutes to compile.
            "BULKY": "COLD" if self.features else "DEVICE",
            "PRICING": "COLD" if bulk > _MOST_BULK_INLINED else "HOT",
            "SEEKING": "COLD" if self.features and self.has_patterns else "HOT",
            "ON_TILES": self.on_tiles,
            "RATES_DIFFER": self.on_tiles and tiles.rates_differ(layout),
            "IS_LARGE": self.is_large,
            "TERM_HEADERS": _headers(self.terms),
            "EACH_TERM(X, argument)": _calls(self.terms),
        }

    def _rule_defines(self) -> dict[str, str | int]:
        has_windows = self.timed and self._has_windows()
        times_legs = any(rule.times_legs for rule in self.rules)
        pricing = {rule: rule.pricing(has_windows, times_legs) for rule in self.rules}
        walked = [rule for rule in self.rules if pricing[rule] is not Pricing.SUMMED]
        hours = self.layout.hours
        has_shifts = self.timed and hours.has_shifts
        chooses_departure = self.timed and hours.chooses_departure
        has_releases = self.timed and hours.has_releases
        has_leeway = chooses_departure or has_releases
        reads_duration = has_shifts or any(feature.reads_duration for feature in self.features)
        joins_exactly = Pricing.DRIVEN not in pricing.values() and not hours.has_several_windows
        weighs_peaks = Imbalance in self.terms and Loads in self.rules
        looks_ahead = any(rule.looks_ahead(self.instance) for rule in self.rules)
        redrives = hours.has_breaks or weighs_peaks or looks_ahead
        redrives |= has_leeway and not joins_exactly
        is_uneven = hours.has_breaks or hours.has_several_windows or times_legs
        return {
            "HAS_SHIFTS": has_shifts,
            "CHOOSES_DEPARTURE": chooses_departure,
            "HAS_RELEASES": has_releases,
            "HAS_LEEWAY": has_leeway and not redrives,
            # Whether a route that is worse for leaving later can only get worse still.
            "DELAY_IS_CONVEX": chooses_departure and not (is_uneven or self.instance.rules),
            "SEEKS_DEPARTURE": chooses_departure and hours.rules_favour_delay,
            "HAS_BREAKS": hours.has_breaks,
            "SEVERAL_WINDOWS": hours.has_several_windows,
            "WEIGHS_PEAKS": weighs_peaks,
            "LOOKS_AHEAD": looks_ahead,
            # Whether every candidate route is timed from its start.
            "REDRIVES": redrives,
            "HAS_RULES": bool(self.rules),
            "HAS_WINDOWS": has_windows,
            "WALKS": has_windows or bool(walked),
            "TIMES_LEGS": times_legs,
            "JOINS_EXACTLY": joins_exactly,
            "READS_DURATION": reads_duration or self.instance.objective.duration > 0,
            "RULE_HEADERS": _headers(self.rules),
            "EACH_SUMMED(X, argument)": _calls([r for r in self.rules if r not in walked]),
            "EACH_WALKED(X, argument)": _calls(walked),
        }


def _calls(features: Sequence[type[Feature]]) -> str:
    return " ".join(f"X({feature.__name__}, argument)" for feature in features)


def _headers(features: Sequence[type[Feature]]) -> str:
    return " ".join(f"features/{feature.__name__.lower()}.cuh" for feature in features)
