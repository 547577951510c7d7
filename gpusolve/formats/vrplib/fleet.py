"""The vehicles of a VRPLIB file, with equal ones grouped into types."""

from collections import Counter
from collections.abc import Collection

from gpusolve.formats.vrplib.document import Document, Section
from gpusolve.model.instance import replace
from gpusolve.model.parts import VehicleType

_UNIT_COST = "VEHICLES_UNIT_DISTANCE_COST_SECTION"
FIELD_OF_SECTION = {
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_DEPOT_SECTION": "depot",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
    _UNIT_COST: "cost_per_distance",
}
# PyVRP's HFVRP files keep their costs whole by stating them in hundredths.
_HFVRP_COST_SCALE = 100


def vehicle_types(
    document: Document, depots: Collection[str], max_duration: float | None
) -> tuple[VehicleType, ...]:
    common = VehicleType("vehicle", capacity=_capacity(document), max_duration=max_duration)
    sections = [section for name, section in document.sections.items() if name in FIELD_OF_SECTION]
    if not sections and "VEHICLES" not in document.keys:
        return (replace(common, count=1 if is_tour(document) else None),)
    row = document.key("VEHICLES")
    count = row.whole(row.text, "VEHICLES", least=1)
    if not sections:
        return (replace(common, count=count),)
    fields = [FIELD_OF_SECTION[section.name] for section in sections]
    columns = [_column(document, section, count, depots) for section in sections]
    groups = Counter(zip(*columns, strict=True))
    return tuple(
        replace(common, id=f"type-{number}", count=size, **dict(zip(fields, values, strict=True)))
        for number, (values, size) in enumerate(groups.items(), 1)
    )


def is_tour(document: Document) -> bool:
    return document.word("TYPE").partition(" ")[0] in ("TSP", "ATSP")


def _capacity(document: Document) -> float | None:
    row = document.keys.get("CAPACITY")
    per_vehicle = "CAPACITY_SECTION" in document.sections
    if row is None:
        if "DEMAND_SECTION" in document.sections and not per_vehicle:
            raise document.missing("CAPACITY")
        return None
    if per_vehicle:
        raise row.error("CAPACITY and CAPACITY_SECTION are both given; keep one")
    return row.positive(row.text, "CAPACITY")


def _column(
    document: Document, section: Section, count: int, depots: Collection[str]
) -> list[float] | list[str]:
    field = FIELD_OF_SECTION[section.name]
    table = section.table(count, "VEHICLES", field.replace("_", " "))
    if field == "capacity":
        return [row.positive(row.words[1], "capacity") for row, _ in table]
    if field == "depot":
        homes = [str(row.whole(row.words[1], "depot")) for row, _ in table]
        for (row, _), home in zip(table, homes, strict=True):
            if home not in depots:
                raise row.error(f"node {home} is not a depot; list it in DEPOT_SECTION")
        return homes
    scaled = document.word("TYPE") == "HFVRP" and _UNIT_COST in document.sections
    return [cost / _HFVRP_COST_SCALE if scaled else cost for _, (cost,) in table]
