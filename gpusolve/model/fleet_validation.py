"""The rules between fields for vehicle types: their places, shifts, breaks and profiles."""

from collections.abc import Collection

from gpusolve.model.errors import InputError
from gpusolve.model.parts import Draft, VehicleType
from gpusolve.model.quantities import MAX_MATRIX_PLACES, TOLERANCE
from gpusolve.model.references import path_of, refuse_unknown_ids


def validate_fleet(instance: Draft) -> None:
    depots = dict.fromkeys(depot.id for depot in instance.depots)
    ends = depots | dict.fromkeys(place.id for place in instance.destinations)
    for index, vehicle in enumerate(instance.vehicles):
        place = path_of("vehicles", index, vehicle)
        try:
            _validate_places(instance, vehicle, depots, ends)
            _validate_hours(vehicle, instance.start_of(vehicle))
            _validate_breaks(vehicle)
            _validate_profile(instance, vehicle)
        except InputError as error:
            raise InputError(f"{place}.{error}") from None
        if instance.use_all_vehicles and vehicle.count is None:
            raise InputError(f"{place}: use_all_vehicles needs a 'count' on every type; add one")
        if instance.objective.imbalance and None in (vehicle.count, vehicle.capacity):
            raise InputError(
                f"{place}: objective.imbalance needs a 'count' and a 'capacity' on every type; "
                "add them"
            )
    if all(vehicle.count == 0 for vehicle in instance.vehicles):
        raise InputError("vehicles: every count is 0; leave 'count' out for an unlimited fleet")


def _validate_places(
    instance: Draft, vehicle: VehicleType, depots: Collection[str], ends: Collection[str]
) -> None:
    if vehicle.depot is not None:
        refuse_unknown_ids([vehicle.depot], depots, "depot", "depot")
    for number, arc in enumerate(vehicle.banned_arcs):
        refuse_unknown_ids(arc, instance.place_index, "place", f"banned_arcs[{number}]")
    if vehicle.end is not None:
        if vehicle.open:
            raise InputError("end: an open route has no end; remove 'end' or 'open'")
        refuse_unknown_ids([vehicle.end], ends, "depot or destination", "end")
    if vehicle.reloads is not None:
        refuse_unknown_ids(vehicle.reloads.depots, depots, "depot", "reloads.depots")


def _validate_hours(vehicle: VehicleType, start: float) -> None:
    whose = "the instance's start_time" if vehicle.start_time is None else "start_time"
    for name, time in (("latest_start", vehicle.latest_start), ("end_time", vehicle.end_time)):
        if time is not None and time < start:
            raise InputError(f"{name}: {time:g} is before {whose} ({start:g}); correct one of them")


def _validate_breaks(vehicle: VehicleType) -> None:
    for index, rest in enumerate(vehicle.breaks):
        if rest.latest < rest.earliest:
            raise InputError(
                f"breaks[{index}].latest: {rest.latest:g} is before earliest "
                f"({rest.earliest:g}); swap or correct them"
            )
        if not index:
            continue
        earlier = vehicle.breaks[index - 1]
        if rest.earliest < earlier.earliest:
            raise InputError(f"breaks[{index}]: is earlier than breaks[{index - 1}]; sort them")
        if rest.earliest < earlier.latest + earlier.duration - TOLERANCE:
            raise InputError(
                f"breaks[{index}]: may start at {rest.earliest:g}, while breaks[{index - 1}] may "
                f"last until {earlier.latest + earlier.duration:g}; move them apart, so that they "
                "cannot overlap"
            )


def _validate_profile(instance: Draft, vehicle: VehicleType) -> None:
    if vehicle.profile is None:
        return
    if not instance.profiles:
        raise InputError(
            f"profile: the instance has no 'profiles'; define {vehicle.profile!r} there"
        )
    refuse_unknown_ids([vehicle.profile], instance.profiles, "profile", "profile")
    if len(instance.places) > MAX_MATRIX_PLACES:
        raise InputError(
            f"profile: profiles are limited to {MAX_MATRIX_PLACES:,} places, not "
            f"{len(instance.places):,}; use 'speed' and 'cost_per_distance', or split the instance"
        )
