"""A plan for a spreadsheet: one row per stop."""

import csv
import io

from gpusolve.model import Instance
from gpusolve.plan import Plan

_COLUMNS = (
    "route day vehicle depot destination stop customer x y demand team "
    "arrival start finish lateness items route_load route_distance route_duration"
)


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def plan_to_csv(plan: Plan, instance: Instance) -> str:
    """The rows of a checked plan, under a header."""
    customers = {customer.id: customer for customer in instance.customers}
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(_COLUMNS.split())
    for number, route in enumerate(plan.routes, 1):
        head = [*map(_cell, (number, route.day or 1, route.vehicle, route.start, route.end))]
        totals = [*map(_cell, (route.load, route.distance, route.duration))]
        for position, stop in enumerate(route.stops, 1):
            customer = customers[stop.customer]
            corners = [f"({item.x:.12g} {item.y:.12g})" for item in stop.items or ()]
            visit = (position, customer.id, customer.x, customer.y, customer.demand, stop.team)
            times = (stop.arrival, stop.start, stop.finish, stop.lateness)
            writer.writerow([*head, *map(_cell, visit + times), " ".join(corners), *totals])
    text = output.getvalue()
    # Without the mark, Excel reads other scripts in the system's code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: object) -> str:
    if value is None:
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else f"{value:.12g}"
