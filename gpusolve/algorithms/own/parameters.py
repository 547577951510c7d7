"""A user's function's keyword arguments, as the parameters that `--set` can change."""

import inspect
from typing import Any

import msgspec

from gpusolve.algorithms.base import Parameters
from gpusolve.algorithms.own.source import OwnAlgorithm
from gpusolve.formats.native.python_file import typed
from gpusolve.model.errors import InputError

_SCALARS: dict[str, type] = {kind.__name__: kind for kind in (bool, int, float, str)}
_NAMED = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY


def parameters_of(own: OwnAlgorithm) -> type[Parameters]:
    try:
        signature = inspect.signature(own.function)
        signature.bind(None)
    except (TypeError, ValueError):
        raise InputError(
            f"{own.name} must take the search as its first argument, and have a default for each "
            "other, as in `def pack(search, leaders=3):`"
        ) from None
    _, *others = signature.parameters.values()
    keywords = [each for each in others if each.kind in _NAMED]
    for each in keywords:
        if each.name in Parameters.__struct_fields__:
            raise InputError(f"{own.name}: the run has a parameter {each.name} too; rename yours")
    fields = [(each.name, _kind(each), _field(each.default)) for each in keywords]
    made: Any = msgspec.defstruct("OwnParameters", fields, bases=(Parameters,), kw_only=True)
    kind: type[Parameters] = made
    return kind


def keywords_of(parameters: Parameters) -> dict[str, Any]:
    """Text from the command line is a number if it reads as one, unless a type says otherwise."""
    keywords = {}
    for field in msgspec.structs.fields(parameters):
        value = getattr(parameters, field.name)
        if field.name not in Parameters.__struct_fields__:
            is_untyped_text = field.type is Any and isinstance(value, str)
            keywords[field.name] = typed(value) if is_untyped_text else value
    return keywords


def _kind(keyword: inspect.Parameter) -> Any:
    """`scale=1` may well be set to 0.5, unless it is annotated as an int."""
    if stated := _SCALARS.get(getattr(keyword.annotation, "__name__", str(keyword.annotation))):
        return stated
    kind = type(keyword.default)
    return int | float if kind is int else kind if kind in _SCALARS.values() else Any


def _field(default: object) -> Any:
    return msgspec.field(default_factory=lambda: default)  # msgspec refuses a list as a default.
