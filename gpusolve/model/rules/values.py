"""The values that a rule's methods work with: symbols, plain numbers or arrays."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from numbers import Real
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from gpusolve.model.conforming import described
from gpusolve.model.errors import InputError
from gpusolve.model.rules.traced import OPERATIONS, Input

ALLOWED = (
    "a rule may use + - * /, comparisons, & | ~, and rules.where, minimum, maximum, sqrt and abs"
)
_PACKAGE = str(Path(__file__).parents[2])


class Mistake(InputError):
    """In a rule's code. The tracer puts the file and line in front."""


@cache
def is_ours(file: str) -> bool:
    return Path(file).is_relative_to(_PACKAGE)


def users_place() -> str:
    """The file and line of the user's code that is running."""
    frame: FrameType = sys._getframe()
    while is_ours(frame.f_code.co_filename) and frame.f_back:
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


def as_number(given: object) -> float:
    if not isinstance(given, Real | np.bool_):
        raise Mistake(f"a rule works with numbers, not {described(given)}")
    try:
        number = float(given)
    except OverflowError:
        raise Mistake("this number overflows; use a smaller one") from None
    if math.isnan(number):
        raise Mistake("this number is not finite, but nan; use another")
    return number


@dataclass(frozen=True, eq=False)
class Working:
    """One call of a method. `work` takes an input or an operation, what its operands hold and the
    user's place, and gives what the result holds: the number of a step, a float or an array."""

    work: Callable[[Input | str, tuple[Any, ...], str], Any]

    def do(self, action: Input | str, *operands: object) -> Value:
        return Value(self, self.work(action, tuple(map(self.held_by, operands)), users_place()))

    def held_by(self, operand: object) -> Any:
        if isinstance(operand, Load):
            operand = self.do(Input(operand.name))
        elif not isinstance(operand, Value):
            operand = self.do(Input("constant", number=as_number(operand)))
        if operand.working is not self:
            raise Mistake("this value is from another method; pass it on in `state`")
        return operand.held


def _operator(name: str, swaps: bool = False) -> Callable[..., Any]:
    def operate(value: Value, *others: object) -> Value:
        return value.working.do(name, *((*others, value) if swaps else (value, *others)))

    return operate


def _refusal(message: str) -> Callable[..., Any]:
    def refuse(*_: object) -> NoReturn:
        raise Mistake(message)

    return refuse


class Value:
    """A number of a route. Its operators mean the same whatever it holds, which Python's own do
    not: ~True is -2, and 1 / 0 raises."""

    __array_ufunc__ = None  # so that NumPy's numbers leave the arithmetic to this class

    def __init__(self, working: Working, held: Any) -> None:
        self.working, self.held = working, held

    __add__, __radd__ = _operator("+"), _operator("+", swaps=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", swaps=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", swaps=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", swaps=True)
    __and__, __rand__ = _operator("&"), _operator("&", swaps=True)
    __or__, __ror__ = _operator("|"), _operator("|", swaps=True)
    __lt__, __gt__ = _operator("<"), _operator("<", swaps=True)
    __le__, __ge__ = _operator("<="), _operator("<=", swaps=True)
    __eq__, __ne__ = _operator("=="), _operator("!=")
    __invert__, __abs__ = _operator("~"), _operator("abs")

    def __neg__(self) -> Value:
        return self.working.do("-", 0, self)

    def __pos__(self) -> Value:
        return self

    def __repr__(self) -> str:
        return repr(self.held) if isinstance(self.held, float) else "<a value of a rule>"

    __bool__ = _refusal(
        "an `if` cannot test a value that differs from route to route; write "
        "rules.where(condition, a, b). For `and`, `or` and `not`, write (a < b) & (b < c), | "
        "and ~; for max and min, rules.maximum and rules.minimum"
    )
    __pow__ = __rpow__ = _refusal(
        "** does not round alike everywhere; write x * x for a square, or rules.sqrt(x)"
    )
    __floordiv__ = __rfloordiv__ = _refusal(f"// is not supported; {ALLOWED}")
    __mod__ = __rmod__ = _refusal("% is not supported; count in `state`, and reset by rules.where")
    __xor__ = __rxor__ = _refusal("^ is not supported; write a != b, or x * x for a square")
    __float__ = __int__ = __round__ = __trunc__ = _refusal(
        f"float, int, round and the functions of math cannot take this value; {ALLOWED}"
    )
    __index__ = __hash__ = _refusal(
        "this value cannot count a loop or look anything up; put the numbers in `data`, or "
        "choose with rules.where"
    )


class Load(Value):
    """A number, or one for each kind of load by its name. Only the instance can tell which."""

    __iter__ = _refusal('name each kind of load, as in load["kg"]')

    def __init__(self, working: Working, name: str) -> None:
        self.working, self.name = working, name

    def __getitem__(self, kind: str) -> Value:
        if not isinstance(kind, str):
            raise Mistake(f'name a kind of load, as in {self.name}["kg"], not {described(kind)}')
        return self.working.do(Input(self.name, str(kind)))


def _apply(name: str, *operands: object) -> Any:
    for operand in operands:
        if isinstance(operand, Value):
            return operand.working.do(name, *operands)
    return OPERATIONS[name](*map(as_number, operands))


def where(condition: Any, a: Any, b: Any) -> Any:
    """`a` where the condition holds, and otherwise `b`."""
    return _apply("where", condition, a, b)


def minimum(a: Any, b: Any) -> Any:
    """The lesser of two values."""
    return _apply("minimum", a, b)


def maximum(a: Any, b: Any) -> Any:
    """The greater of two values."""
    return _apply("maximum", a, b)


def sqrt(x: Any) -> Any:
    """The square root."""
    return _apply("sqrt", x)


def abs(x: Any) -> Any:
    """The value without its sign."""
    return _apply("abs", x)
