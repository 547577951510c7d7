"""What makes an instance valid: each field's type, then the rules between fields."""

from collections.abc import Collection, Mapping, Sequence, Sized
from datetime import date
from itertools import pairwise
from typing import Any

import msgspec

from gpusolve.model.collector import collector_paused
from gpusolve.model.conforming import DATE_FORM, conform, refuse_unknown_fields, shown
from gpusolve.model.errors import InputError
from gpusolve.model.fields import definitions
from gpusolve.model.fleet_validation import validate_fleet
from gpusolve.model.matrices import conformed_matrix, is_list
from gpusolve.model.order_validation import (
    validate_choice,
    validate_loads,
    validate_shipments,
    validate_windows,
)
from gpusolve.model.parts import DISTANCE_RULES, Customer, Draft, Profile, Traffic
from gpusolve.model.quantities import MAX_CUSTOMERS, MAX_DAYS, MAX_ROUTE_ITEMS, Id
from gpusolve.model.references import path_of, refuse_unknown_ids
from gpusolve.model.rule_validation import conformed_rules, validate_rules

_PLACE_LISTS = ("depots", "customers", "destinations")
_WITH_MATRICES = ("distance", "travel_time", "traffic", "profiles")


@collector_paused()
def conformed_fields(instance: Draft) -> dict[str, Any]:
    """The fields of a new instance, each checked and in the type that the model declares."""
    if isinstance(instance.customers, Sized):
        refuse_many_customers(len(instance.customers))
    fields = {
        name: conform(getattr(instance, name), field.type, name)
        for name, field in definitions(Draft).items()
        if name not in (*_WITH_MATRICES, "rules")
    }
    fields["rules"] = conformed_rules(instance.rules)
    ids = [place.id for name in _PLACE_LISTS for place in fields[name]]
    if not isinstance(instance.distance, str):
        fields["distance"] = conformed_matrix(instance.distance, ids, "distance")
    if instance.travel_time is not None:
        fields["travel_time"] = conformed_matrix(instance.travel_time, ids, "travel_time")
    if instance.traffic is not None:
        fields["traffic"] = _traffic(instance.traffic, ids)
    if instance.profiles is not None:
        fields["profiles"] = _profiles(instance.profiles, ids)
    return fields


def refuse_many_customers(count: int) -> None:
    if count > MAX_CUSTOMERS:
        raise InputError(
            f"customers: {count:,} is over the limit of {MAX_CUSTOMERS:,}; split the instance"
        )


def _traffic(given: object, ids: Sequence[str]) -> Traffic:
    fields = msgspec.structs.asdict(given) if isinstance(given, Traffic) else given
    if not isinstance(fields, Mapping):
        raise InputError(f"traffic: must be an object with 'ends', not {shown(given)}")
    refuse_unknown_fields(fields, Traffic.__struct_fields__, "traffic")
    matrices = fields.get("matrices")
    traffic = conform({**fields, "matrices": None}, Traffic, "traffic")
    for index, (earlier, later) in enumerate(pairwise(traffic.ends), 1):
        if later <= earlier:
            raise InputError(
                f"traffic.ends[{index}]: {later:g} is not after {earlier:g}; sort them"
            )
    if (traffic.factors is None) == (matrices is None):
        raise InputError("traffic: give either 'factors' or 'matrices', one for each period")
    name, periods = ("factors", traffic.factors) if matrices is None else ("matrices", matrices)
    if not is_list(periods) or len(periods) != len(traffic.ends) + 1:
        raise InputError(
            f"traffic.{name}: must be a list of {len(traffic.ends) + 1}, one for each period "
            "(one more than 'ends')"
        )
    if matrices is not None:
        matrices = tuple(
            conformed_matrix(rows, ids, f"traffic.matrices[{index}]")
            for index, rows in enumerate(matrices)
        )
    return Traffic(traffic.ends, traffic.factors, matrices, traffic.fifo)


def _profiles(given: object, ids: Sequence[str]) -> dict[str, Profile] | None:
    if not isinstance(given, Mapping):
        raise InputError(f"profiles: must be an object of profiles by name, not {shown(given)}")
    profiles = {}
    for name, profile in given.items():
        place = f"profiles[{conform(name, Id, 'a name in profiles')!r}]"
        fields = msgspec.structs.asdict(profile) if isinstance(profile, Profile) else profile
        if not isinstance(fields, Mapping):
            raise InputError(f"{place}: must be an object with 'distance', not {shown(profile)}")
        refuse_unknown_fields(fields, Profile.__struct_fields__, place)
        distance, times = fields.get("distance"), fields.get("travel_time")
        if distance is not None and not isinstance(distance, str):
            distance = conformed_matrix(distance, ids, f"{place}.distance")
        if times is not None:
            times = conformed_matrix(times, ids, f"{place}.travel_time")
        profiles[name] = Profile(distance, times)
    return profiles or None


def validate(instance: Draft) -> None:
    """Raise `InputError` for the first rule between fields that the instance breaks."""
    for name in ("depots", "vehicles"):
        if not getattr(instance, name):
            raise InputError(f"{name}: the list is empty; give at least one")
    if instance.days > MAX_DAYS:
        raise InputError(f"days: {instance.days} is over the limit of {MAX_DAYS}")
    _validate_date(instance.date)
    _validate_ids(instance, _PLACE_LISTS)
    _validate_ids(instance, ["vehicles"])
    _validate_ids(instance, ["teams"])
    _validate_geometry(instance)
    validate_fleet(instance)
    validate_loads(instance)
    teams = dict.fromkeys(team.id for team in instance.teams)
    vehicles = dict.fromkeys(vehicle.id for vehicle in instance.vehicles)
    for index, customer in enumerate(instance.customers):
        try:
            _validate_customer(customer, instance.days, teams, vehicles)
        except InputError as error:
            raise InputError(f"{path_of('customers', index, customer)}.{error}") from None
    validate_shipments(instance)
    validate_rules(instance)


def _validate_date(text: str | None) -> None:
    try:
        if text is not None:
            date.fromisoformat(text)
    except ValueError:
        raise InputError(f"date: there is no day {shown(text)}; it must be {DATE_FORM}") from None


def _validate_ids(instance: Draft, fields: Sequence[str]) -> None:
    seen: dict[str, tuple[str, int]] = {}
    for field in fields:
        for index, part in enumerate(getattr(instance, field)):
            if part.id in seen:
                first_field, first_index = seen[part.id]
                raise InputError(
                    f"{field}[{index}].id: {part.id!r} is already the id of "
                    f"{first_field}[{first_index}]; give each its own"
                )
            seen[part.id] = field, index


def _validate_geometry(instance: Draft) -> None:
    measures = {"distance": instance.distance} | {
        f"profiles[{name!r}].distance": profile.distance
        for name, profile in (instance.profiles or {}).items()
    }
    rules = {field: rule for field, rule in measures.items() if isinstance(rule, str)}
    for field, rule in rules.items():
        refuse_unknown_ids([rule], DISTANCE_RULES, "rule", field)
    ruled, on_globe = next(iter(rules), None), "haversine" in rules.values()
    for field in _PLACE_LISTS:
        for index, place in enumerate(getattr(instance, field)):
            if place.x is None or place.y is None:
                if ruled is not None or place.x != place.y:
                    measure = "'distance'" if ruled in (None, "distance") else ruled
                    raise InputError(
                        f"{path_of(field, index, place)}: {'x' if place.x is None else 'y'} is "
                        f"missing; give x and y, or leave both out and make {measure} a matrix"
                    )
            elif on_globe and (abs(place.x) > 360 or abs(place.y) > 90):
                raise InputError(
                    f"{path_of(field, index, place)}: ({place.x:g}, {place.y:g}) is not on the "
                    "globe; with 'haversine', x is the longitude and y the latitude, in degrees"
                )


def _validate_customer(
    customer: Customer, days: int, teams: Collection[str], vehicles: Collection[str]
) -> None:
    if customer.deadline is not None and customer.deadline < customer.ready:
        raise InputError(
            f"deadline: {customer.deadline:g} is before ready ({customer.ready:g}); "
            "swap or correct them"
        )
    validate_windows(customer)
    validate_choice(customer)
    if customer.team_service is not None:
        if not teams:
            raise InputError("team_service: the instance has no 'teams'; list them there")
        refuse_unknown_ids(customer.team_service, teams, "team", "team_service")
    if customer.vehicles is not None:
        refuse_unknown_ids(customer.vehicles, vehicles, "vehicle type", "vehicles")
    if len(customer.items) > MAX_ROUTE_ITEMS:
        raise InputError(
            f"items: {len(customer.items):,} is over the limit of {MAX_ROUTE_ITEMS:,} on one route"
        )
    for index, pattern in enumerate(customer.patterns or ()):
        if not pattern or len(set(pattern)) < len(pattern):
            raise InputError(f"patterns[{index}]: must list at least one day, and each day once")
        for day in pattern:
            if not 1 <= day <= days:
                raise InputError(
                    f"patterns[{index}]: day {day} is outside 1 to {days}; "
                    "days count from 1 up to the instance's 'days'"
                )
