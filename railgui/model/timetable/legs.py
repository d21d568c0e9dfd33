"""Legs: the parts of trains that follow a route. Each is one column of a printed timetable."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railgui.model.timetable.train import Train


class Leg(NamedTuple):
    """The part of a train that follows a route from position `start` to position `end`.

    `first_call` is the index of the train's call at `start`.
    """

    train: int
    first_call: int
    start: int
    end: int

    @classmethod
    def whole(cls, train: Train) -> "Leg":
        """Return the leg for a route that consists of the train's own stations."""
        return cls(train.id, 0, 0, len(train.calls) - 1)

    def call_at(self, position: int) -> int | None:
        """Return the index of the call at a position of the route, or None outside the leg."""
        inside = self.start <= position <= self.end
        return self.first_call + position - self.start if inside else None


def legs_along(route: Sequence[int], trains: Iterable[Train]) -> list[Leg]:
    """Find the legs of the trains that run in the route's direction.

    They are sorted by departure, extrapolated to the route's start at each leg's mean speed.
    """
    positions = {step: position for position, step in enumerate(pairwise(route))}
    patterns: dict[bytes, list[tuple[int, int, int]]] = {}
    found = []
    for train in trains:
        table = train.calls.table
        if (key := table[:, 0].tobytes()) not in patterns:
            patterns[key] = list(_stretches(positions, train.calls.stations))
        for first, start, end in patterns[key]:
            leaves, arrives = int(table[first, 2]), int(table[first + end - start, 1])
            order = leaves - start * (arrives - leaves) / (end - start)
            found.append((order, Leg(train.id, first, start, end)))
    return [leg for _, leg in sorted(found)]


def _stretches(
    positions: dict[tuple[int, int], int], stations: list[int]
) -> Iterator[tuple[int, int, int]]:
    """Yield (first call, start, end) for each unbroken part of `stations` along the route."""
    open_leg: tuple[int, int, int] | None = None
    for call, step in enumerate(pairwise(stations)):
        position = positions.get(step)
        if open_leg and position == open_leg[2]:
            open_leg = (*open_leg[:2], open_leg[2] + 1)
            continue
        if open_leg:
            yield open_leg
        open_leg = None if position is None else (call, position, position + 1)
    if open_leg:
        yield open_leg
