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
        for position, stop in enumerate(route.stops, 1):
            customer = customers[stop.customer]
            corners = " ".join(f"({item.x:.12g} {item.y:.12g})" for item in stop.items or ())
            row = (
                *(number, route.day or 1, route.vehicle, route.start, route.end, position),
                *(customer.id, customer.x, customer.y, customer.demand, stop.team),
                *(stop.arrival, stop.start, stop.finish, stop.lateness, corners),
                *(route.load, route.distance, route.duration),
            )
            writer.writerow(map(_cell, row))
    text = output.getvalue()
    # Without the mark, Excel reads other scripts in the system's code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else f"{value:.12g}"
