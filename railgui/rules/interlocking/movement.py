"""Movements through a station, and the tests of whether their options conflict."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from railgui.model.timetable.day_masks import ALL_DAYS
from railgui.model.values import Flags, Floats
from railgui.rules.interlocking.options import OptionTable, Times, option_separation

_SAMPLE = 40  # options of each movement that `contention` samples


@dataclass(frozen=True, eq=False)
class Movement:
    """A movement at a fixed time, which must take one of its `allowed` options.

    The train remains on its destination track until `stay_s` after `time`. `places` holds a key for
    the origin track and one for the destination track: movements that share a key other than None
    must choose the same track for it. Two movements can conflict only if their day masks
    overlap.

    A closed segment is modelled as a movement that stays on it; `failure` marks an unplanned
    closure.
    """

    options: OptionTable
    allowed: Flags
    time: int
    stay_s: int = 0
    places: tuple[Hashable, Hashable] = (None, None)
    day_mask: int = ALL_DAYS
    failure: bool = False

    @property
    def start(self) -> int:
        """The earliest time at which any option holds a resource."""
        return self.time + self.options.first

    @property
    def end(self) -> int:
        """The latest time until which any option holds a resource."""
        return self.time + max(self.options.last, self.stay_s)

    def stands_at(self, time: int, day_mask: int) -> bool:
        """Whether every option holds its destination at `time`, on the mask's first day."""
        during = self.time + self.options.latest_taking <= time < self.time + self.stay_s
        return during and bool(self.day_mask & day_mask & -day_mask)

    def later(self, seconds: int) -> Self:
        """Return the same movement, shifted in time."""
        return replace(self, time=self.time + seconds)


def blocked_shifts(a: Movement, b: Movement) -> tuple[Times, Times]:
    """Return, for each pair of options, the open interval of `b.time - a.time` that conflicts."""
    low, high, into_a, into_b = option_separation(a.options, b.options)
    return (
        np.minimum(low, into_b - b.stay_s) if b.stay_s else low,
        np.maximum(high, a.stay_s - into_a) if a.stay_s else high,
    )


def conflicting(a: Movement, b: Movement) -> Flags:
    """Return a table of which options of `a` (rows) conflict with which of `b` (columns)."""
    low, high = blocked_shifts(a, b)
    shift = b.time - a.time
    return (low < shift) & (shift < high) & bool(a.day_mask & b.day_mask)


def contention(a: Movement, b: Movement) -> Floats:
    """Return, for each resource, the share of allowed option pairs that hold it at once."""

    def holds(movement: Movement) -> tuple[Times, Times]:
        options = movement.options
        rows = np.flatnonzero(movement.allowed)
        rows = rows[:: 1 + len(rows) // _SAMPLE]
        end, kept = options.end[:, rows], (options.kept[rows].T, np.arange(len(rows)))
        end[kept] = np.maximum(end[kept], movement.stay_s)
        return options.start[:, rows] + movement.time, end + movement.time

    (start, end), (other_start, other_end) = holds(a), holds(b)
    shares = np.zeros(len(start))
    both = np.flatnonzero((start < end).any(axis=1) & (other_start < other_end).any(axis=1))
    if len(both) and a.day_mask & b.day_mask:
        overlap = start[both, :, None] < other_end[both, None]
        shares[both] = (overlap & (other_start[both, None] < end[both, :, None])).mean(axis=(1, 2))
    return shares


def shared_places(a: Movement, b: Movement) -> Iterator[tuple[int, int]]:
    """Yield the ends of `a` and `b` that must be one track: 0 is the origin, 1 the destination."""
    for i, place in enumerate(a.places):
        for j, other in enumerate(b.places):
            if place is not None and place == other:
                yield i, j


def compatible(a: Movement, b: Movement) -> Flags:
    """Return a table of the option pairs that do not conflict and agree on shared places."""
    fine = ~conflicting(a, b)
    for i, j in shared_places(a, b):
        fine &= a.options.terminals[i][:, None] == b.options.terminals[j]
    return fine


def related_pairs(movements: Sequence[Movement], reach_s: int = 0) -> list[tuple[int, int]]:
    """Return the index pairs (lower first) that share a place or are within `reach_s` in time."""
    pairs: set[tuple[int, int]] = set()
    present: list[int] = []
    ends = [movement.end + reach_s for movement in movements]
    for start, b in sorted((movement.start, b) for b, movement in enumerate(movements)):
        present = [a for a in present if ends[a] > start]
        day_mask = movements[b].day_mask
        pairs.update((min(a, b), max(a, b)) for a in present if movements[a].day_mask & day_mask)
        present.append(b)
    naming: dict[Hashable, list[int]] = {}
    for b, movement in enumerate(movements):
        for place in {*movement.places} - {None}:
            pairs.update((a, b) for a in naming.setdefault(place, []))
            naming[place].append(b)
    return sorted(pairs)
