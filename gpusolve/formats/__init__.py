"""Instance files, recognised by their content."""

import re
from collections.abc import Mapping
from pathlib import Path

from gpusolve.formats import cordeau, iori, li_lim, prodhon, solomon, spreadsheet, vrplib
from gpusolve.formats.native import parse_instance
from gpusolve.formats.numerals import plain, with_decimal_points
from gpusolve.formats.rows import Row, first_rows, quoted
from gpusolve.formats.text import CODE_PAGES, UnknownEncoding, read_text
from gpusolve.model.collector import collector_paused
from gpusolve.model.errors import InputError, located, suggestion
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import DISTANCE_RULES
from gpusolve.system.files import PathLike

__all__ = ["read"]

_ROWS_TO_RECOGNISE = 8
_JSON_OPENING = re.compile(r"\s*+(?:[{\[]|//|/\*)")


@collector_paused()
def read(
    path: PathLike,
    distance: str | None = None,
    *,
    encoding: str | None = None,
    capacity: float | None = None,
    vehicles: int | None = None,
    depot: str | tuple[float, float] | None = None,
    speed: float | None = None,
    start_time: str | float | None = None,
    max_duration: str | float | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read a CSV spreadsheet, or a native JSON, VRPLIB, TSPLIB, Solomon, Li and Lim, Cordeau,
    Prodhon or Iori file.

    `distance` names a rule to use in place of the file's own, and `encoding` a legacy code page.
    The other options are for spreadsheets, as on the command line. A file that is wrong, or that
    says something the model cannot honour, raises `InputError`.
    """
    if distance is not None and distance not in DISTANCE_RULES:
        fix = suggestion(str(distance), DISTANCE_RULES)
        raise InputError(f"distance: there is no rule {distance!r}; {fix}")
    settings = spreadsheet.Settings.checked(
        capacity=capacity,
        vehicles=vehicles,
        depot=depot,
        speed=speed,
        start_time=start_time,
        max_duration=max_duration,
        columns=columns,
        decimal=decimal,
    )
    try:
        text, undecoded = read_text(path, encoding), None
    except UnknownEncoding as error:
        # An accent in a comment, or in a column that is not used, cannot be misread.
        fix = f"or give its code page with --encoding, such as {CODE_PAGES}"
        text, undecoded = error.text, InputError(f"{error.cause}, {fix}")
    with located(path):
        if _is_json(text):
            settings.refuse_any()
            if undecoded:
                raise undecoded
        else:
            return _with_rule(_parse(text, Path(path), distance, settings, undecoded), distance)
    instance = parse_instance(text, path)
    with located(path):
        return _with_rule(instance, distance)


def _is_json(text: str) -> bool:
    return _JSON_OPENING.match(text) is not None


def _parse(
    text: str,
    path: Path,
    distance: str | None,
    settings: spreadsheet.Settings,
    undecoded: InputError | None,
) -> Instance:
    name, choices = path.stem.encode(errors="replace").decode(), settings.columns or {}
    head = [Row(row.line, plain(row.text)) for row in first_rows(text, _ROWS_TO_RECOGNISE)]
    if not head:
        raise InputError("the file is empty")
    for reader in (iori, solomon, cordeau, prodhon, li_lim):
        if reader.recognises(head):
            settings.refuse_any()
            instance: Instance = reader.parse(with_decimal_points(plain(text)), name)
            return instance
    if table := spreadsheet.find_sheet(text, choices):
        return spreadsheet.parse(table, name, settings, undecoded)
    named_as_table = path.suffix.lower() in (".csv", ".tsv")
    if vrplib.recognises(head) and not (named_as_table and ":" not in head[0].text):
        settings.refuse_any()
        return vrplib.parse(with_decimal_points(plain(text)), name, distance)
    if undecoded:
        raise undecoded
    spreadsheet.refuse_other_tables(text, choices)
    raise _unrecognised(head[0])


def _unrecognised(first: Row) -> InputError:
    if first.text.lower().startswith("route"):
        return InputError("this is a plan, not an instance; give the instance file first")
    return first.error(
        f"{quoted(first.text)} does not begin any format that gpusolve reads "
        "(its own JSON, VRPLIB, TSPLIB, Solomon, Li and Lim, Cordeau, Prodhon, Iori, or CSV under "
        "a header such as name,x,y,demand)"
    )


def _with_rule(instance: Instance, rule: str | None) -> Instance:
    if rule is None or (isinstance(instance.distance, str) and instance.distance == rule):
        return instance
    if any(place.x is None for place in instance.places):
        raise InputError(
            f"the distance rule {rule!r} needs coordinates, which the file does not give; "
            "leave the rule out to use the file's matrix"
        )
    return replace(instance, distance=rule)
