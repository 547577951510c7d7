"""How numbers and customers appear in verdicts, summaries and pictures."""

from collections.abc import Sequence

from gpusolve.model.errors import listing
from gpusolve.model.parts import Customer
from gpusolve.model.quantities import TOLERANCE

_CUSTOMERS_LISTED = 40


def figure(value: float) -> str:
    """Enough digits to show a limit missed by little more than the tolerance."""
    return f"{round(value, 6):.15g}"


def number(value: float) -> str:
    """Two decimals, or four digits where the value is too small for that."""
    return f"{value:.4g}" if abs(value) < 10 else f"{value:.2f}".removesuffix(".00")


def excesses(kinds: Sequence[str], loads: Sequence[float], limits: Sequence[float]) -> str:
    """`21, over 18` or `21 kg, over 18` for each load that is past its limit; else nothing."""
    return " and ".join(
        f"{amount_of(kind, load)}, over {figure(limit)}"
        for kind, load, limit in zip(kinds or [""], loads, limits, strict=True)
        if load > limit + TOLERANCE
    )


def amount_of(kind: str, load: float) -> str:
    return f"{figure(load)} {kind}" if kind else figure(load)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def naming(customers: Sequence[Customer]) -> str:
    """`customer a`, or `customers a, b`."""
    ids = listing((customer.id for customer in customers), _CUSTOMERS_LISTED)
    return f"customer {ids}" if len(customers) == 1 else f"customers {ids}"
