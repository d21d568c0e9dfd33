"""Time intervals at stations or on sections, encoded as ranges of sortable keys."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from railgui.model.columns import spread
from railgui.model.values import Flags, Ints

FOREVER = 2**29


def key(place: Ints, time: Ints | int) -> Ints:
    """Combine a place and a time into one number that sorts by place, then by time.

    The keys of different places are too far apart for any time difference to bridge.
    """
    return (place << 32) + time


@dataclass(frozen=True, eq=False)
class Regions:
    """A set of time intervals at places, as sorted, disjoint ranges of keys, ends included."""

    low: Ints
    high: Ints

    @classmethod
    def of(cls, place: Ints, start: Ints | int, end: Ints | int, whole: Iterable[int] = ()) -> Self:
        """The union of the stretches given, and of all time at the places in `whole`."""
        always = np.fromiter(whole, np.int64)
        low = np.concatenate((key(place, start), key(always, -FOREVER)))
        high = np.concatenate((key(place, end), key(always, FOREVER)))
        return cls.of_keys(low, high)

    @classmethod
    def of_keys(cls, low: Ints, high: Ints) -> Self:
        """The union of these ranges of keys."""
        order = low.argsort()
        low, high = low[order], np.maximum.accumulate(high[order])
        opens = np.ones(len(low), bool)
        opens[1:] = low[1:] > high[:-1]
        return cls(low[opens], high[np.roll(opens, -1)])

    @property
    def places(self) -> Ints:
        """The place of each range."""
        return (self.low + 2**31) >> 32

    def __or__(self, other: "Regions") -> "Regions":
        return Regions.of_keys(np.append(self.low, other.low), np.append(self.high, other.high))

    def take(self, ranges: Flags) -> "Regions":
        return Regions(self.low[ranges], self.high[ranges])

    def meeting(self, other: "Regions") -> "Regions":
        """Return the whole ranges that overlap one of `other`."""
        first = self.high.searchsorted(other.low, "left")
        rows = np.unique(spread(first, self.low.searchsorted(other.high, "right"))[1])
        return Regions(self.low[rows], self.high[rows])

    def touch(self, place: Ints, start: Ints, end: Ints) -> Flags:
        """Return whether each of the given intervals overlaps a region."""
        begun = self.low.searchsorted(key(place, end), "right")
        return begun > self.high.searchsorted(key(place, start), "left")
