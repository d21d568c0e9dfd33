"""Broken rules as a table of numbers. `conflict.describe` turns a row into words on demand."""

from collections.abc import Hashable, Iterator, Set
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railgui.model.clock import DAY
from railgui.model.columns import Columns
from railgui.model.timetable.day_masks import ALL_DAYS
from railgui.model.timetable.train import DAY_STEP
from railgui.model.values import Flags, Floats, Ints

NO_TRAIN = -1


class Cause(IntEnum):
    """The ways in which a rule can break. Those on sections come first."""

    ENTERS_TOO_SOON = auto()
    LEAVES_TOO_SOON = auto()
    OVERTAKES = auto()
    BLOCK_NOT_CLEAR = auto()
    TOO_NEAR = auto()
    HEAD_ON = auto()
    CLEARANCE = auto()
    SECTION_CLOSED = auto()
    TOO_FAST = auto()
    TOO_HEAVY = auto()

    ARRIVAL_GAP = auto()
    STATION_FULL = auto()
    DIRECTION_FULL = auto()
    SAME_TRACK = auto()
    TOO_LONG = auto()
    STATION_CLOSED = auto()
    TOO_FEW_OPEN = auto()
    STOP_TOO_SHORT = auto()
    LINK = auto()
    PORTIONS_APART = auto()
    ROUTE = auto()


LAST_ON_SECTION = Cause.TOO_HEAVY


@dataclass(frozen=True, eq=False)
class Findings(Columns):
    """A table with a row for each broken rule.

    `place` is the position of a section or of a station, depending on the cause.

    `start` anchors a finding: it lies within the extent of every row that the finding rests on,
    which is what lets the incremental check replace findings by region. The mark goes at time `at`,
    `share` of the way along the section. `source` numbers the closure, if there is one. `group`
    holds all the train ids where more than `first` and `second` can be involved. A `route`
    finding has its details in `clash`.

    `days` is the mask of the days checked on which it holds. The check of the plan sets `dates`.
    """

    cause: Ints
    place: Ints
    first: Ints
    first_call: Ints
    second: Ints
    second_call: Ints
    start: Ints
    end: Ints
    missing: Ints
    needed: Ints
    source: Ints
    at: Ints
    days: Ints
    share: Floats
    possible: Flags
    first_waits: Flags  # in a head-on meet, whether `missing` is the wait of the first train
    group: NDArray[np.object_]
    clash: NDArray[np.object_]
    known: NDArray[np.object_]  # the KnownConflict that covers the finding, or None
    dates: NDArray[np.object_]  # a Calendar, or None
    new: Flags  # whether none covers it
    tolerated: Flags  # whether it is excused or accepted

    @property
    def on_section(self) -> Flags:
        return self.cause <= LAST_ON_SECTION

    @property
    def trains(self) -> set[int]:
        """The ids of all the trains that are named."""
        ids = {*self.first.tolist(), *self.second.tolist()}.union(*filter(None, self.group))
        return ids - {NO_TRAIN}

    def involve(self, trains: Set[int]) -> Flags:
        """Return whether each finding involves any of these trains."""
        hit = np.isin(self.first, list(trains)) | np.isin(self.second, list(trains))
        for row in np.flatnonzero(self.group.astype(bool)):
            hit[row] = not trains.isdisjoint(self.group[row])
        return hit

    def identities(self) -> Iterator[Hashable]:
        """Yield for each row a value that it shares with the same finding of another check."""
        columns = (
            *(self.cause, self.place, self.first, self.first_call, self.second, self.second_call),
            *(self.start, self.end, self.missing, self.needed, self.source, self.possible),
        )
        messages = [clash and clash.message for clash in self.clash]
        return zip(*(each.tolist() for each in columns), self.group, messages, strict=True)

    def distinct(self, daily_sources: Ints, now: int = 0) -> Ints:
        """Return the row numbers without those that repeat a finding on another day.

        `daily_sources` gives the same number to the closures that are one on different days. Of
        equal findings, the first that does not start before `now` is kept.
        """
        outside = (self.start < 0) | (self.start >= DAY)
        if not outside.any():
            return np.arange(len(self))
        time = self.start % DAY
        suspect_times = np.zeros(DAY, bool)
        suspect_times[time[outside]] = True
        rows = np.flatnonzero(suspect_times[time])
        first, second = self.first % DAY_STEP, self.second % DAY_STEP
        columns = (self.cause, self.place, first, self.first_call, second, self.missing)
        source = daily_sources.take(self.source, mode="clip")
        keys = np.array([c[rows] for c in (*columns, self.second_call, source, time)])
        order = np.lexsort((self.start[rows], self.start[rows] < now, *keys))
        keys = keys[:, order]
        keep = np.ones(len(self), bool)
        keep[rows[order[1:][(keys[:, 1:] == keys[:, :-1]).all(axis=0)]]] = False
        return np.flatnonzero(keep)


_DEFAULTS: dict[str, tuple[type, Any]] = {
    **dict.fromkeys(Findings.__dataclass_fields__, (np.int64, 0)),
    "second": (np.int64, NO_TRAIN),
    "days": (np.int64, ALL_DAYS),
    "dates": (np.object_, None),
    "share": (np.float64, 0.0),
    "possible": (np.bool_, False),
    "first_waits": (np.bool_, False),
    "group": (np.object_, None),
    "clash": (np.object_, None),
    "known": (np.object_, None),
    "new": (np.bool_, True),
    "tolerated": (np.bool_, False),
}


def findings(start: ArrayLike, **given: ArrayLike) -> Findings:
    """Build a table from columns or single values. `end` and `at` default to `start`."""
    size = np.size(start)
    values = {"start": start, "end": start, "at": start, **given}
    return Findings(
        **{
            name: np.full(size, values.get(name, default), kind)
            for name, (kind, default) in _DEFAULTS.items()
        }
    )


NOTHING = findings([])
