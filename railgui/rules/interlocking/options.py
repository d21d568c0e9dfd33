"""The options of a movement as arrays, and the separation in time that two options need.

A route reserves all its resources at once, when it is set. The time shifts at which two options
conflict therefore form a single interval, which two numbers describe completely.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NEVER = 2**28
Times = NDArray[np.int32]


class ResourceHold(NamedTuple):
    """The use of a resource from `start` up to but not including `end`.

    If `stays` is set, the train stops there, and holds the resource until its next movement.
    """

    resource: int
    start: int
    end: int
    stays: bool = False


class MovementOption(NamedTuple):
    """One way to make a movement: what it holds, its two terminal segments, and its cost."""

    holds: tuple[ResourceHold, ...]
    origin: int = -1
    destination: int = -1
    cost: int = 0


class OptionTable:
    """All options of a movement, as arrays. Times are relative to the movement's time.

    `start` and `end` have a column for each option and a row for each resource, plus a padding row
    that no option holds. `held` lists each option's resources, and `kept` those that the train
    stays on; both are padded with that extra row's index. `terminals` has a row of origins and a
    row of destinations.
    """

    def __init__(self, options: Sequence[MovementOption], resources: int) -> None:
        self.all = options
        self.terminals = np.array([each[1:3] for each in options], np.int64).reshape(-1, 2).T
        self.costs = np.array([each.cost for each in options], np.int64)
        self.start = np.full((resources + 1, len(options)), NEVER, np.int32)
        self.end = -self.start
        holds = [(i, *hold) for i, each in enumerate(options) for hold in each.holds]
        option, resource, start, end, stays = np.array(holds, np.int32).reshape(-1, 5).T
        np.minimum.at(self.start, (resource, option), start)
        np.maximum.at(self.end, (resource, option), end)
        self.first, self.last = int(start.min(initial=0)), int(end.max(initial=0))
        # By then, each option has taken the track that it stays on.
        self.latest_taking = int(start[stays != 0].max()) if stays.any() else NEVER
        self.held = _padded([[h.resource for h in each.holds] for each in options], resources)
        self.kept = _padded(
            [[h.resource for h in each.holds if h.stays] for each in options], resources
        )

    def __len__(self) -> int:
        return len(self.all)


class OptionSeparation(NamedTuple):
    """The conflicting time shifts between the options of two movements (rows and columns).

    Two options conflict if the second movement's time minus the first's lies strictly between `low`
    and `high`. `into_first` is when the second movement reserves the track that the first stays on,
    relative to the second's time; `into_second` is the reverse. Each is NEVER if that does not
    happen.
    """

    low: Times
    high: Times
    into_first: Times
    into_second: Times


@lru_cache(maxsize=4096)
def option_separation(a: OptionTable, b: OptionTable) -> OptionSeparation:
    """Return the conflicting time shifts for all pairs of options, not counting stays."""
    rows = np.arange(len(a))[:, None]
    low = (a.start[a.held, rows][:, :, None] - b.end[a.held]).min(axis=1)
    high = (a.end[a.held, rows][:, :, None] - b.start[a.held]).max(axis=1)
    apart = low > NEVER // 2
    low[apart], high[apart] = NEVER, -NEVER
    return OptionSeparation(low, high, b.start[a.kept].min(axis=1), a.start[b.kept].min(axis=1).T)


def _padded(rows: list[list[int]], spare: int) -> NDArray[np.intp]:
    table = np.full((len(rows), max([1, *map(len, rows)])), spare, np.intp)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table
