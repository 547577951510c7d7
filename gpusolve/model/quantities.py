"""The kinds of number that the model holds, and its limits."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from msgspec import Meta
from numpy.typing import ArrayLike, NDArray

LARGEST = 1e15
TOLERANCE = 1e-6
MAX_CUSTOMERS = 100_000
MAX_MATRIX_PLACES = 5_000
MAX_ROUTE_ITEMS = 1_000
MAX_DAYS = 31
MAX_LOAD_KINDS = 16

Matrix = NDArray[np.float64]
Id = Annotated[str, Meta(min_length=1)]
Number = Annotated[float, Meta(ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Meta(ge=0, le=LARGEST)]
Positive = Annotated[float, Meta(ge=1 / LARGEST, le=LARGEST)]
Count = Annotated[int, Meta(ge=0, le=int(LARGEST))]
Date = Annotated[str, Meta(pattern=r"^\d{4}-\d\d-\d\d$")]
# Text for people, such as an address, by its heading.
Details = dict[Id, str]
# Numbers for a user's own rules, by name.
Data = dict[Id, Number]

# A place's field of one of these types is also a column of a spreadsheet.
Load = Annotated[Amount, "load"]
Cost = Annotated[Amount, "cost"]
Moment = Annotated[Amount, "moment"]
Duration = Annotated[Amount, "duration"]

# A load is one number, or an amount of each kind by its name.
Loads = Load | dict[Id, Amount]
Capacity = Positive | dict[Id, Positive]

# What a program may pass for these. An instance conforms them as it is built.
Whole = int | np.integer[Any]
Real = float | np.integer[Any] | np.floating[Any]
IdLike = str | Whole
LoadsLike = Real | Mapping[str, Real]
MatrixLike = ArrayLike | Sequence[Sequence[float | None]]
