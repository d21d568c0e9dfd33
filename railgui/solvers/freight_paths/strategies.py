"""Lists the strategies for running each section of a route: end speeds, time and energy."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from railgui.model.project import Project
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.solvers.running.energy_curves import EnergyCurve, curves_of
from railgui.solvers.running.trip import CannotRunError, trip_over

STANDING = 0.0
# Stands for the passing speed where there is no profile to compute it from.
PASSING = -1.0
_SHARES = (1.0, 0.7, 0.0)  # of the highest speed at which a station can be passed
_RESERVES = (0.0, 0.12)


class Strategy(NamedTuple):
    """One way to run a section. It can follow a strategy that exits at its entry speed."""

    entry_kmh: float
    exit_kmh: float
    seconds: int
    energy_kwh: float | None = None


def plain_strategies(pattern: RunningPattern) -> list[list[Strategy]]:
    """Return each section's strategies from the pattern's times, stopping or passing."""
    return [
        [
            Strategy(a, b, pattern.least_s(position, a == STANDING, b == STANDING))
            for a, b in product((PASSING, STANDING), repeat=2)
        ]
        for position in range(len(pattern.own_s))
    ]


def strategies_of(project: Project, pattern: RunningPattern) -> list[list[Strategy]]:
    """Return each section's strategies, from the running solver where it has the data.

    That needs traction data for the train and a profile for the section.
    """
    plain = plain_strategies(pattern)
    consist = project.physics.consists.get(pattern.stock or pattern.category.stock or "")
    if consist is None or not any(pattern.physical):
        return plain
    try:
        curves = curves_of(
            trip_over(project, pattern.route, consist, dict.fromkeys(pattern.dwells, 0)), _SHARES
        )
    except CannotRunError:
        return plain

    def along(position: int, curve: EnergyCurve) -> Iterator[Strategy]:
        ends = curve.entry_kmh, curve.exit_kmh
        least = pattern.least_s(position, ends[0] == STANDING, ends[1] == STANDING)
        if not pattern.physical[position]:
            yield Strategy(*ends, least)
            return
        for reserve in _RESERVES:
            seconds = math.ceil(max(least, curve.time_s[0]) * (1 + reserve))
            yield Strategy(*ends, seconds, float(curve.energy_at(seconds)))

    return [
        [s for curve in own for s in along(at, curve)] or plain[at] for at, own in enumerate(curves)
    ]
