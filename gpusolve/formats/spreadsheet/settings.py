"""What a spreadsheet of customers leaves unsaid."""

from typing import Annotated, Any, get_type_hints

from msgspec import Meta, Struct

from gpusolve.model.conforming import conform
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.quantities import Amount, Positive

DECIMAL_MARKS = {"point": ".", "comma": ","}


class Settings(Struct, frozen=True):
    """The options of `read` that apply to spreadsheets alone."""

    capacity: Positive | None = None
    vehicles: Annotated[int, Meta(ge=1)] | None = None
    depot: str | None = None
    speed: Positive | None = None
    start_time: str | None = None
    max_duration: str | None = None
    columns: dict[str, str] | None = None
    decimal: str | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Settings":
        if isinstance(given["depot"], tuple | list):
            pair = conform(given["depot"], tuple[float, float], "depot")
            given["depot"] = ", ".join(map(repr, pair))
        for name in ("start_time", "max_duration"):
            if not isinstance(given[name], str | None):
                given[name] = f"{conform(given[name], Amount, name)!r} min"
        if given["decimal"] not in (None, *DECIMAL_MARKS):
            raise InputError(f"decimal: {suggestion(str(given['decimal']), DECIMAL_MARKS)}")
        hints = get_type_hints(cls, include_extras=True)
        return cls(**{name: conform(value, hints[name], name) for name, value in given.items()})

    def refuse_any(self) -> None:
        for name in self.__struct_fields__:
            if getattr(self, name):
                option = "column" if name == "columns" else name.replace("_", "-")
                raise InputError(
                    f"--{option} is for spreadsheets of customers, and this file is not one; "
                    "leave the option out, and change the file instead"
                )
