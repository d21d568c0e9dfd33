"""A movement with its options, and which options of two movements go together."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from railgui.model.clock import EVERY_DAY
from railgui.model.values import Flags, Floats
from railgui.rules.interlocking.options import Options, Times, spacing

_SAMPLE = 40  # options, where a rough answer will do


@dataclass(frozen=True, eq=False)
class Movement:
    """It takes one of the `allowed` options at `time`, and stays `stay_s` where that ends.

    `places` name its origin and its destination. Movements that name the same place must choose
    the same track for it. Two can meet only if their `weekday_mask` share a weekday. A closure is a
    movement too, and may be a `failure`.
    """

    options: Options
    allowed: Flags
    time: int
    stay_s: int = 0
    places: tuple[Hashable, Hashable] = (None, None)
    weekday_mask: int = EVERY_DAY
    failure: bool = False

    @property
    def start(self) -> int:
        return self.time + self.options.first

    @property
    def end(self) -> int:
        return self.time + max(self.options.last, self.stay_s)

    def stands_at(self, time: int, weekday_mask: int) -> bool:
        """Whether it surely holds its destination then, on the first weekday of `weekday_mask`."""
        during = self.time + self.options.latest_taking <= time < self.time + self.stay_s
        return during and bool(self.weekday_mask & weekday_mask & -weekday_mask)

    def later(self, seconds: int) -> Self:
        return replace(self, time=self.time + seconds)


def barred(a: Movement, b: Movement) -> tuple[Times, Times]:
    """For each pair of options, the open interval in which `b.time - a.time` may not lie."""
    low, high, into_a, into_b = spacing(a.options, b.options)
    return (
        np.minimum(low, into_b - b.stay_s) if b.stay_s else low,
        np.maximum(high, a.stay_s - into_a) if a.stay_s else high,
    )


def clashing(a: Movement, b: Movement) -> Flags:
    low, high = barred(a, b)
    shift = b.time - a.time
    return (low < shift) & (shift < high) & bool(a.weekday_mask & b.weekday_mask)


def contested(a: Movement, b: Movement) -> Floats:
    """For each resource, the share of allowed pairs of options that hold it at the same time."""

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
    if len(both) and a.weekday_mask & b.weekday_mask:
        overlap = start[both, :, None] < other_end[both, None]
        shares[both] = (overlap & (other_start[both, None] < end[both, :, None])).mean(axis=(1, 2))
    return shares


def shared_places(a: Movement, b: Movement) -> Iterator[tuple[int, int]]:
    """Which end of each is the same place: 0 for the origin, 1 for the destination."""
    for i, place in enumerate(a.places):
        for j, other in enumerate(b.places):
            if place is not None and place == other:
                yield i, j


def compatible(a: Movement, b: Movement) -> Flags:
    fine = ~clashing(a, b)
    for i, j in shared_places(a, b):
        fine &= a.options.terminals[i][:, None] == b.options.terminals[j]
    return fine


def related(movements: Sequence[Movement], reach_s: int = 0) -> list[tuple[int, int]]:
    """The pairs, lesser index first, that share a place or come within `reach_s` of each other."""
    pairs: set[tuple[int, int]] = set()
    present: list[int] = []
    ends = [movement.end + reach_s for movement in movements]
    for start, b in sorted((movement.start, b) for b, movement in enumerate(movements)):
        present = [a for a in present if ends[a] > start]
        weekday_mask = movements[b].weekday_mask
        pairs.update(
            (min(a, b), max(a, b)) for a in present if movements[a].weekday_mask & weekday_mask
        )
        present.append(b)
    naming: dict[Hashable, list[int]] = {}
    for b, movement in enumerate(movements):
        for place in {*movement.places} - {None}:
            pairs.update((a, b) for a in naming.setdefault(place, []))
            naming[place].append(b)
    return sorted(pairs)
