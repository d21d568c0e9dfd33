"""The ways in which a train can run each section of its route."""

from itertools import product
from typing import NamedTuple

from railgui.model.pace import Pace

STANDING = 0.0
# The speed at which a train passes a station where no profile says more.
PASSING = -1.0


class Strategy(NamedTuple):
    """One strategy can follow another if it enters at the speed at which that one leaves."""

    entry_kmh: float
    exit_kmh: float
    seconds: int
    energy_kwh: float | None = None


def plain_strategies(pace: Pace) -> list[list[Strategy]]:
    """The running times of the category, with and without a stop at either end."""
    return [
        [
            Strategy(a, b, pace.least_s(position, a == STANDING, b == STANDING))
            for a, b in product((PASSING, STANDING), repeat=2)
        ]
        for position in range(len(pace.own_s))
    ]
