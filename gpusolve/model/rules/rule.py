"""The class from which a user's rule derives."""

from collections.abc import Mapping
from typing import Any


class Rule:
    """A cost or a limit that one route decides. Replace the methods that it needs.

    `state` names the numbers that travel with the vehicle, and gives their values at departure.
    The methods are traced on symbols when an instance is built with the rule, and `check` runs
    them on each route's numbers.
    """

    state: Mapping[str, float] = {}

    def on_leg(self, state: Any, leg: Any) -> None:
        """`leg` has `distance`, `time`, `departure`, `load` and `vehicle.data`."""

    def on_stop(self, state: Any, stop: Any) -> None:
        """`stop` has `arrival`, `start`, `finish`, `demand`, `position`, `data` and
        `vehicle.data`."""

    def on_finish(self, state: Any, route: Any) -> None:
        """`route` has `distance`, `duration`, `load`, `stops` and `vehicle.data`, and takes
        `charge(amount)` and `require_at_most(value, limit)`."""
