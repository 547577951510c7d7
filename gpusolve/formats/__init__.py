"""Instance files, recognised by their content."""

from pathlib import Path

from gpusolve.collector import collector_paused
from gpusolve.errors import InputError, located, suggestion
from gpusolve.files import PathLike
from gpusolve.formats import cordeau, iori, prodhon, solomon, vrplib
from gpusolve.formats.native import parse_instance
from gpusolve.formats.rows import Row, first_rows, quoted
from gpusolve.formats.text import UnknownEncoding, read_text
from gpusolve.model import DISTANCE_RULES, Instance, replace

__all__ = ["read"]

_ROWS_TO_RECOGNISE = 8


def read(path: PathLike, distance: str | None = None) -> Instance:
    """Read a native JSON, VRPLIB, TSPLIB, Solomon, Cordeau, Prodhon or Iori file.

    `distance` names a rule to use in place of the file's own. A file that is wrong, or that says
    something the model cannot honour, raises `InputError`.
    """
    if distance is not None and distance not in DISTANCE_RULES:
        fix = suggestion(str(distance), DISTANCE_RULES)
        raise InputError(f"distance: there is no rule {distance!r}; {fix}")
    try:
        text = read_text(path)
    except UnknownEncoding as error:
        # Benchmark formats keep no free text, so an accent in a comment cannot be misread.
        text = error.text
        if _is_json(text):
            raise
    if _is_json(text):
        instance = parse_instance(text, path)
    else:
        with located(path):
            instance = _parse_benchmark(text, _stem(path), distance)
    with located(path):
        return _with_rule(instance, distance)


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "[", "//", "/*"))


def _stem(path: PathLike) -> str:
    return Path(path).stem.encode(errors="replace").decode()


@collector_paused()
def _parse_benchmark(text: str, name: str, distance: str | None) -> Instance:
    head = first_rows(text, _ROWS_TO_RECOGNISE)
    if not head:
        raise InputError("the file is empty")
    for reader in (iori, solomon, cordeau, prodhon):
        if reader.recognises(head):
            instance: Instance = reader.parse(text, name)
            return instance
    if vrplib.recognises(head):
        return vrplib.parse(text, name, distance)
    raise _unrecognised(head[0])


def _unrecognised(first: Row) -> InputError:
    if first.text.lower().startswith("route"):
        return InputError("this is a plan, not an instance; give the instance file first")
    return first.error(
        f"{quoted(first.text)} does not begin any format that gpusolve reads "
        "(its own JSON, VRPLIB, TSPLIB, Solomon, Cordeau, Prodhon, Iori)"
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
