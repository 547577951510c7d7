"""What a user's own cost or limit is written with. See docs/own-rules.md."""

from gpusolve.model.rules.rule import Rule
from gpusolve.model.rules.values import abs, maximum, minimum, sqrt, where

__all__ = ["Rule", "abs", "maximum", "minimum", "sqrt", "where"]
