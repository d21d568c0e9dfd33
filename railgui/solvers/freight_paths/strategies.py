"""The ways in which a train can run each section of its route."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from railgui.model.project import Project
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.solvers.running.energy_curves import EnergyCurve, curves_of
from railgui.solvers.running.trip import CannotRunError, trip_over

STANDING = 0.0
# The speed at which a train passes a station where no profile says more.
PASSING = -1.0
_SHARES = (1.0, 0.7, 0.0)  # of the highest speed at which a station can be passed
_RESERVES = (0.0, 0.12)


class Strategy(NamedTuple):
    """One strategy can follow another if it enters at the speed at which that one leaves."""

    entry_kmh: float
    exit_kmh: float
    seconds: int
    energy_kwh: float | None = None


def plain_strategies(pace: RunningPattern) -> list[list[Strategy]]:
    """The running times of the category, with and without a stop at either end."""
    return [
        [
            Strategy(a, b, pace.least_s(position, a == STANDING, b == STANDING))
            for a, b in product((PASSING, STANDING), repeat=2)
        ]
        for position in range(len(pace.own_s))
    ]


def strategies_of(project: Project, pace: RunningPattern) -> list[list[Strategy]]:
    """From the running solver where the train has traction and the section a profile."""
    plain = plain_strategies(pace)
    consist = project.physics.consists.get(pace.stock or pace.category.stock or "")
    if consist is None or not any(pace.physical):
        return plain
    try:
        curves = curves_of(
            trip_over(project, pace.route, consist, dict.fromkeys(pace.dwells, 0)), _SHARES
        )
    except CannotRunError:
        return plain

    def along(position: int, curve: EnergyCurve) -> Iterator[Strategy]:
        ends = curve.entry_kmh, curve.exit_kmh
        least = pace.least_s(position, ends[0] == STANDING, ends[1] == STANDING)
        if not pace.physical[position]:
            yield Strategy(*ends, least)
            return
        for reserve in _RESERVES:
            seconds = math.ceil(max(least, curve.time_s[0]) * (1 + reserve))
            yield Strategy(*ends, seconds, float(curve.energy_at(seconds)))

    return [
        [s for curve in own for s in along(at, curve)] or plain[at] for at, own in enumerate(curves)
    ]
