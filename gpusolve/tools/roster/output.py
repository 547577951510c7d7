"""A roster as JSON, or as rows with one route each."""

import csv
import io
from typing import Any

from gpusolve.formats.documents import document_to_json
from gpusolve.formats.plan_csv import spreadsheet_text
from gpusolve.tools.roster.fleet import Roster

COLUMNS = ("vehicle", "type", "depot", "day", "route", "departure", "end")


def rows(roster: Roster) -> list[dict[str, Any]]:
    """Routes are numbered from 1 in the plan's order, and `stops` has their new times."""
    table = []
    for number, shifts in enumerate(roster.vehicles, 1):
        for turn in (turn for shift in shifts for turn in shift):
            trip = turn.driven
            who = (number, trip.vehicle.id, trip.depot.id, trip.day)
            cells = (*who, turn.planned.number, turn.departure, trip.end_time)
            table.append(dict(zip(COLUMNS, cells, strict=True)) | {"stops": trip.stops})
    return table


def roster_to_json(roster: Roster) -> str:
    count = len(roster.vehicles)
    return document_to_json(
        {
            "instance": roster.day.instance.name,
            "working_day": roster.day.length,
            "turnaround": roster.day.turnaround,
            "vehicles": count,
            "bound": roster.bound,
            "proven": count == roster.bound,
            "added_cost": roster.added_cost,
            "assignments": rows(roster),
        }
    )


def roster_to_csv(roster: Roster) -> str:
    output = io.StringIO()
    writer = csv.DictWriter(output, [*COLUMNS, "stops"])
    writer.writeheader()
    for row in rows(roster):
        row["stops"] = " ".join(stop.customer for stop in row["stops"])
        writer.writerow(
            row | {key: spreadsheet_text(row[key]) for key in ("type", "depot", "stops")}
        )
    text = output.getvalue()
    return text if text.isascii() else "\ufeff" + text  # the mark tells Excel that it is UTF-8
