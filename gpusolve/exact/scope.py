"""The fields that the exact solver honours. To ignore another would make its proofs false."""

from collections.abc import Iterable

from msgspec import Struct

from gpusolve.model import parts
from gpusolve.model.errors import InputError
from gpusolve.model.fields import stated_fields
from gpusolve.model.instance import Instance

HONOURED: dict[type[Struct], str] = {
    Instance: "depots customers vehicles name destinations teams distance travel_time traffic "
    "uncertainty start_time days use_all_vehicles objective clock_times",
    parts.Depot: "id x y opening_cost capacity",
    parts.Customer: "id x y demand service ready deadline due late_cost team_service vehicles "
    "items max_ride patterns",
    parts.Destination: "id x y",
    parts.VehicleType: "id count capacity depot speed fixed_cost cost_per_distance cost_per_time "
    "max_duration floor banned_arcs",
    parts.Team: "id cost_per_time",
    parts.Item: "width length",
    parts.Floor: "width length",
    parts.Traffic: "ends factors matrices fifo",
    parts.Uncertainty: "cv confidence",
    parts.Objective: "cost duration makespan imbalance",
}


def refuse_other_fields(instance: Instance, terms: Iterable[str] = ()) -> None:
    """Raise for the first field that the instance sets, or of `terms`, that is not honoured."""
    _require_honoured(instance, "")
    _require_honoured(parts.Objective(**dict.fromkeys(terms, 1.0)), "the term ")


def _require_honoured(part: Struct, place: str) -> None:
    honoured = HONOURED.get(type(part), "").split()
    for name, value in stated_fields(part).items():
        if name not in honoured:
            raise InputError(
                f"{place}{name}: the exact solver does not support this; leave it out, or use "
                "another algorithm, such as the default"
            )
        if isinstance(value, Struct):
            _require_honoured(value, f"{place}{name}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], Struct):
            for index, each in enumerate(value):
                label = f" ({each.id!r})" if hasattr(each, "id") else ""
                _require_honoured(each, f"{place}{name}[{index}]{label}.")
