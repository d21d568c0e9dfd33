"""Pairs of rows that are near in time, listed without filling the memory.

Their number grows with the square of the trains at one place. A real timetable stays far below the
limits here, but one mistyped frequency does not.
"""

from collections.abc import Callable

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, format_time
from railgui.model.columns import spread
from railgui.model.values import Flags, Ints

MOST_PAIRS = 10_000_000  # of trains that are near each other
MOST_CONFLICTS = 500_000  # of one kind
_AT_ONCE = 1_000_000


def pairs_where(
    starts: Ints,
    ends: Ints,
    keeps: Callable[[Ints, Ints], Flags],
    place_and_time: Callable[[int], tuple[str, int]],
    most: float = MOST_PAIRS,
) -> tuple[Ints, Ints]:
    """Return the pairs (i, j) with `starts[i] <= j < ends[i]` that `keeps` accepts.

    Raises:
        InputError: There are more than `most`. It gives `place_and_time` of the i with most pairs.
    """
    so_far = np.cumsum(np.maximum(ends - starts, 0))
    found: list[tuple[Ints, Ints]] = []
    first = count = 0
    while not found or first < len(starts):
        done = so_far[first - 1] if first else 0
        last = max(first + 1, int(so_far.searchsorted(done + _AT_ONCE)))
        i, j = spread(starts[first:last], ends[first:last])
        i += first
        kept = keeps(i, j)
        found.append((i[kept], j[kept]))
        first, count = last, count + len(found[-1][0])
        if count > most:
            row = int(np.bincount(np.concatenate([i for i, _ in found])).argmax())
            raise _too_crowded(*place_and_time(row), int(most))
    if len(found) == 1:
        return found[0]
    return np.concatenate([i for i, _ in found]), np.concatenate([j for _, j in found])


def _too_crowded(place: str, time: int, most: int) -> InputError:
    text = (
        "More than {most:,} pairs of trains are at one place at the same time, as at {place} at "
        "{time}. No railway runs so many: look for a mistyped interval, or for repeated trains"
    )
    return InputError(tr(text, most=most, place=place, time=format_time(time % DAY)))
