"""The ranges of whole-number parameters."""

from typing import Annotated

from msgspec import Meta

from gpusolve.problem.layout import NEIGHBOURS

Count = Annotated[int, Meta(ge=1, le=2**31 - 1)]
Neighbours = Annotated[int, Meta(ge=1, le=NEIGHBOURS - 1)]
