"""The kernels' named tables, as the host and the twins read them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpusolve.problem.rule_source import RuleSource


class Tables:
    """Each field is an attribute: a flat int64 or float64 array, or a Python number."""

    def __init__(
        self,
        fields: Mapping[str, Any],
        defines: Mapping[str, Any],
        features: Sequence[str],
        rule_source: RuleSource,
    ) -> None:
        self.fields, self.defines, self.features = fields, defines, features
        self.rule_source = rule_source
        self.twins: dict[type, list[Any]] = {}  # where the numpy backend keeps its features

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
