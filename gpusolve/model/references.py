"""How validation names a part of an instance, and refuses an id that leads nowhere."""

from collections.abc import Collection, Iterable

from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.parts import Place, Team, VehicleType


def refuse_unknown_ids(ids: Iterable[str], known: Collection[str], kind: str, field: str) -> None:
    """Raise for the first of `ids` that names no `kind` of the instance."""
    for name in ids:
        if name not in known:
            raise InputError(f"{field}: there is no {kind} {name!r}; {suggestion(name, known)}")


def path_of(field: str, index: int, part: Place | VehicleType | Team) -> str:
    return f"{field}[{index}] ({part.id!r})"
