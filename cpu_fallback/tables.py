"""An instance as the twins see it: the same named tables that the kernels get."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.features.base import Rule, Term


class Tables:
    """Each field is an attribute: a flat int64 or float64 array, or a Python number."""

    def __init__(
        self,
        fields: Mapping[str, Any],
        defines: Mapping[str, Any],
        rules: Sequence[type[Rule]],
        terms: Sequence[type[Term]],
    ) -> None:
        self.fields, self.defines = fields, defines
        self.rules = [rule(self) for rule in rules]
        self.terms = [term(self) for term in terms]

    def __getattr__(self, name: str) -> Any:
        # Converted on first use, so the other backends never pay for it.
        if name not in self.fields:
            raise AttributeError(name)
        value = self.fields[name]
        if not isinstance(value, np.ndarray):
            value = value.item()
        else:
            value = value.ravel()
            if value.dtype.kind in "iu" and value.dtype.itemsize < 8:
                value = value.astype(np.int64)
        setattr(self, name, value)
        return value

    def has(self, define: str) -> bool:
        return bool(self.defines[define])
