"""Finding the values of a series that contradict the others."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from railgui.model.clock import DAY, HOUR

_MOST_SKIPPED = 4  # times in a row
_USUAL_STEP_S = 6 * HOUR


def in_order(times: Sequence[int]) -> dict[int, int]:
    """Return the times that fit together by position, continued past midnight.

    As few are left out as can be. But one is left out rather than make the train a day longer.
    """
    if all(0 <= b - a <= _USUAL_STEP_S for a, b in pairwise(times)):
        return dict(enumerate(times))
    # For each position, the best series that ends there: its cost, last time and last but one.
    best: list[tuple[float, int, int]] = []
    for at, time in enumerate(times):
        options = [(float(at), time, -1)]
        for before in range(max(0, at - _MOST_SKIPPED - 1), at):
            cost, last, _ = best[before]
            if (later := _after(last, time)) >= last:
                length = min(0.9, (later - last) / (16 * HOUR))
                options.append((cost + at - before - 1 + length, later, before))
        best.append(min(options))
    at, kept = min(range(len(times)), key=lambda at: best[at][0] - at), []
    while at >= 0:
        kept.append((at, best[at][1]))
        at = best[at][2]
    return dict(kept[::-1])


def _after(last: int, time: int) -> int:
    """Put a clock time on the day of `last`, or on the next if it is over 12 hours earlier."""
    if time >= DAY:
        return time
    time += last // DAY * DAY
    return time + DAY * (last - time > DAY // 2)


def longest_rising(values: Sequence[float], strictly: bool = False) -> list[int]:
    """Return the positions of the longest series among `values` that never falls."""
    ends: list[int] = []  # for each length, where the series with the lowest last value ends
    before: list[int] = []
    find = bisect_left if strictly else bisect_right
    for at, value in enumerate(values):
        length = find(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [at]
    series = ends[-1:]
    while series and before[series[-1]] >= 0:
        series.append(before[series[-1]])
    return series[::-1]
