"""What a sweep file says beforehand of its results: claims, and the paper that it reruns."""

from typing import Annotated, Any

from msgspec import Meta, Struct

from gpusolve.model.conforming import conform, shown
from gpusolve.model.errors import InputError
from gpusolve.model.quantities import Number

# A tuple of fixed length, in a union with a bounded number, crashes msgspec 0.23.
PublishedValue = Number | Annotated[tuple[Number, ...], Meta(min_length=2, max_length=2)]


class PublishedFigure(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A paper's figure or range for a setting's `measure`, perhaps divided by that of the setting
    `over`. A table gives one for each pattern of instance names."""

    setting: str
    measure: str
    value: PublishedValue | dict[str, PublishedValue]
    over: str | None = None


class Paper(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    citation: str
    departures: tuple[str, ...] = ()
    published: tuple[PublishedFigure, ...] = ()


def as_claims(given: Any) -> tuple[str, ...]:
    claims = conform([given] if isinstance(given, str) else given, tuple[str, ...], "claims")
    return tuple({sides_of(claim): claim for claim in claims}.values())


def sides_of(claim: str) -> tuple[str, str]:
    """The setting that is said to be better, and the other."""
    better, *rest = (side.strip() for side in claim.split("<"))
    if len(rest) != 1 or not better or rest[0] in ("", better):
        raise InputError(
            f'claims: {shown(claim)} does not name two settings; write "A < B" to claim that A '
            "has the lower objective"
        )
    return better, rest[0]
