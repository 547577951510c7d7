"""How numbers and customers appear in verdicts, summaries and pictures."""

from collections.abc import Sequence

from gpusolve.model.errors import listing
from gpusolve.model.parts import Customer

_CUSTOMERS_LISTED = 40


def figure(value: float) -> str:
    """Enough digits to show a limit missed by little more than the tolerance."""
    return f"{round(value, 6):.15g}"


def number(value: float) -> str:
    """Two decimals, or four digits where the value is too small for that."""
    return f"{value:.4g}" if abs(value) < 10 else f"{value:.2f}".removesuffix(".00")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def naming(customers: Sequence[Customer]) -> str:
    """`customer a`, or `customers a, b`."""
    ids = listing((customer.id for customer in customers), _CUSTOMERS_LISTED)
    return f"customer {ids}" if len(customers) == 1 else f"customers {ids}"
