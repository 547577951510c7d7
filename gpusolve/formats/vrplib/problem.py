"""From the keys and sections of a VRPLIB file to an instance."""

import numpy as np

from gpusolve.formats.vrplib import fleet, geometry
from gpusolve.formats.vrplib.document import Document
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, Depot

_TOUR_TYPES = ("TSP", "ATSP")
_ROUTING_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "CVRPTW", "VRPTW", "MDVRP", "MDVRPTW", "HFVRP")
_WINDOWS = "TIME_WINDOW_SECTION"
_DURATION_KEYS = ("DISTANCE", "VEHICLES_MAX_DURATION")
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "SCALE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "SERVICE_TIME_SECTION", _WINDOWS),
    *_DURATION_KEYS,
    *fleet.FIELD_OF_SECTION,
)

Window = tuple[float, float | None]


def parse(text: str, name: str, rule: str | None = None) -> Instance:
    """The instance in `text`. Giving the `rule` that will override its own can spare a matrix."""
    document = Document(text)
    if "TYPE" in document.keys and not fleet.is_tour(document):
        document.choice("TYPE", _TOUR_TYPES + _ROUTING_TYPES)
    windows = _windows(document)
    document.refuse_all_but(_KNOWN)
    points = geometry.coordinates(document)
    distance = geometry.distance(document, points, rule)
    depots = _depots(document)
    demands = _demands(document, depots)
    services = _services(document, depots)
    _refuse_cut_number(document)
    start_time, max_duration = _working_hours(document, [windows[node] for node in depots])
    customers = [node for node in range(document.dimension) if node not in depots]
    if not isinstance(distance, str):
        distance = distance[np.ix_([*depots, *customers], [*depots, *customers])]
    xy: list[tuple[float | None, float | None]] = (
        [(None, None)] * document.dimension if points is None else points.tolist()
    )
    return Instance(
        depots=tuple(Depot(str(node + 1), *xy[node]) for node in depots),
        customers=tuple(
            Customer(str(node + 1), *xy[node], demands[node], services[node], *windows[node])
            for node in customers
        ),
        vehicles=fleet.vehicle_types(document, {str(node + 1) for node in depots}, max_duration),
        name=name,
        distance=distance,
        start_time=start_time,
    )


def _depots(document: Document) -> dict[int, None]:
    """The depots' nodes, counted from 0, as an ordered set."""
    may_be_absent = document.has_end_mark or fleet.is_tour(document)
    if may_be_absent and "DEPOT_SECTION" not in document.sections:
        return {0: None}
    section = document.section("DEPOT_SECTION")
    entries = [(row, word) for row in section.rows for word in row.words]
    if entries and entries[-1][0].signed(entries[-1][1], "a depot") == -1:
        entries.pop()
    elif not document.has_end_mark and section is [*document.sections.values()][-1]:
        raise section.heading.error("DEPOT_SECTION ends with neither -1 nor EOF; it is cut short")
    if not entries:
        raise section.heading.error("DEPOT_SECTION is empty; list the depot's node number")
    depots: dict[int, None] = {}
    for row, word in entries:
        number = row.whole(word, "a depot's node number", least=1)
        if number > document.dimension or number - 1 in depots:
            raise row.error(f"depot {number} is listed twice, or is past DIMENSION")
        depots[number - 1] = None
    return depots


def _demands(document: Document, depots: dict[int, None]) -> list[float]:
    if fleet.is_tour(document) and "DEMAND_SECTION" not in document.sections:
        return [0.0] * document.dimension
    return _customer_column(document, "DEMAND_SECTION", "demand", depots)


def _services(document: Document, depots: dict[int, None]) -> list[float]:
    if "SERVICE_TIME_SECTION" not in document.sections:
        return [document.amount("SERVICE_TIME") or 0.0] * document.dimension
    if row := document.keys.get("SERVICE_TIME"):
        raise row.error("SERVICE_TIME and SERVICE_TIME_SECTION are both given; keep one")
    return _customer_column(document, "SERVICE_TIME_SECTION", "service time", depots)


def _customer_column(
    document: Document, section: str, column: str, depots: dict[int, None]
) -> list[float]:
    table = document.node_table(section, column)
    for node in depots:
        row, (value,) = table[node]
        if value:
            raise row.error(f"node {node + 1} is a depot, so its {column} must be 0, not {value:g}")
    return [value for _, (value,) in table]


def _windows(document: Document) -> list[Window]:
    if _WINDOWS not in document.sections and not document.word("TYPE").endswith("TW"):
        return [(0.0, None)] * document.dimension
    table = document.node_table(_WINDOWS, "earliest start", "latest start")
    for row, (ready, deadline) in table:
        if deadline < ready:
            raise row.error(
                f"the time window of node {row.words[0]} opens at {ready:g}, after it closes at "
                f"{deadline:g}; swap or correct them"
            )
    return [(ready, deadline) for _, (ready, deadline) in table]


def _working_hours(document: Document, depot_windows: list[Window]) -> Window:
    """When routes leave, and how long they may take."""
    limits = {name: document.amount(name) for name in _DURATION_KEYS if name in document.keys}
    if _WINDOWS not in document.sections:
        # A limit of 0 is how generated files say that there is none.
        return 0.0, min(filter(None, limits.values()), default=None)
    for name, limit in limits.items():
        if limit:
            raise document.key(name).error(
                f"{name} is not supported together with {_WINDOWS}, since every route leaves "
                "when the depot opens; close the depot's window earlier instead"
            )
    if len(set(depot_windows)) > 1:
        raise document.section(_WINDOWS).heading.error(
            f"the depots have different windows in {_WINDOWS}, which is not supported; "
            "give them the same"
        )
    opens, closes = depot_windows[0]
    return opens, None if closes is None else closes - opens


def _refuse_cut_number(document: Document) -> None:
    last = [*document.sections.values()][-1]
    if document.ends_in_mid_line and last.name != "DEPOT_SECTION":
        raise InputError(
            f"the file stops in the middle of a line of {last.name}, so it may be cut short; "
            "if it is whole, add a line with EOF"
        )
