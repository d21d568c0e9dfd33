"""Portions that run coupled, as one movement, over a part of their routes."""

from dataclasses import dataclass

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.timetable.train import Train


@dataclass(frozen=True)
class Coupling:
    """Trains `first` and `second` run as one from station `start` to station `end`.

    They join at `start`, unless both begin there, and divide at `end`, unless both end there. Each
    stays a train of its own. Between the two stations they have the same route and times.
    `days_later` is 1 where the second train belongs to the day after the first's, and so on.
    """

    first: int
    second: int
    start: int
    end: int
    days_later: int = 0

    def __post_init__(self) -> None:
        if self.first == self.second:
            raise InputError(tr("A train cannot be coupled to itself"))

    def positions(self, first: Train, second: Train) -> tuple[range, range] | None:
        """Return the positions of each train's calls from `start` to `end`, both included.

        Returns None if the trains have no common route between the two stations.
        """
        one, other = first.calls.stations, second.calls.stations
        for i in (at for at, station in enumerate(one) if station == self.start):
            if self.end not in one[i + 1 :]:
                break
            route = one[i : one.index(self.end, i + 1) + 1]
            for j in range(len(other) - len(route) + 1):
                if other[j] == self.start and other[j : j + len(route)] == route:
                    return range(i, i + len(route)), range(j, j + len(route))
        return None
