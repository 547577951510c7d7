"""How numbers and customers appear in a verdict."""

from collections.abc import Sequence

from gpusolve.errors import listing
from gpusolve.model import Customer

_CUSTOMERS_LISTED = 40


def figure(value: float) -> str:
    """Enough digits to show a limit missed by little more than the tolerance."""
    return f"{round(value, 6):.15g}"


def naming(customers: Sequence[Customer]) -> str:
    """`customer a`, or `customers a, b`."""
    ids = listing((customer.id for customer in customers), _CUSTOMERS_LISTED)
    return f"customer {ids}" if len(customers) == 1 else f"customers {ids}"
