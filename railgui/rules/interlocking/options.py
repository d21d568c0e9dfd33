"""The ways to make a movement, and how far apart in time two of them must be.

All that a route holds is taken at once, when it is set. So the times at which a second route would
clash with it form one interval, and a pair of numbers for each pair of options says everything.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NEVER = 2**28
Times = NDArray[np.int32]


class ResourceHold(NamedTuple):
    """From `start` to just before `end`. One that `stays` lasts until the train moves on."""

    resource: int
    start: int
    end: int
    stays: bool = False


class Option(NamedTuple):
    holds: tuple[ResourceHold, ...]
    origin: int = -1
    destination: int = -1
    cost: int = 0


class Options:
    """`start` and `end` have a row for each resource, and a spare one that nothing holds."""

    def __init__(self, options: Sequence[Option], resources: int) -> None:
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
    """With a row for each option of one movement, and a column for each of another's.

    They clash if the second's time less the first's lies strictly between `low` and `high`.
    `into_first` is when the second takes the track that the first stays on, and `into_second` the
    reverse, each counted from its own time. NEVER stands for no such thing.
    """

    low: Times
    high: Times
    into_first: Times
    into_second: Times


@lru_cache(maxsize=4096)
def spacing(a: Options, b: Options) -> OptionSeparation:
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
