"""Telling midnight from the 00:00 with which some exports fill a cell that has no time."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from railgui.model.clock import DAY, HOUR

# A train's times in the order in which they are written, each with the position of its call.
CallTimes = Sequence[tuple[int, int]]

_LONGEST_STAND_S, _LONGEST_RUN_S, _LONGEST_NIGHT_RUN_S = HOUR, 2 * HOUR, 16 * HOUR


def filler_zeros(trains: Sequence[CallTimes], lists_all_stations: bool = False) -> list[list[int]]:
    """Return the positions of each train's times that are 00:00 only as a filler.

    Such a zero is far from the times beside it. Once there is one, every zero for the arrival at
    an origin or the departure from a terminus is one too. If the table `lists_all_stations` for
    every train, whole calls before the origin and after the terminus may be fillers.
    """
    if all(time for train in trains for _, time in train):
        return [[] for _ in trains]
    runs = (_apart(a, b) for train in trains for (_, a), (_, b) in pairwise(train) if a and b)
    longest = max(_LONGEST_RUN_S, 2 * max(runs, default=0)) if lists_all_stations else None
    found = [_fillers(train, _LONGEST_STAND_S, longest) for train in trains]
    return [_fillers(train, -1, longest) for train in trains] if any(found) else found


def _fillers(train: CallTimes, longest_stand: int, longest_run: int | None) -> list[int]:
    found: list[int] = []
    timed_calls = len({call for call, time in train if time})
    for is_zero, group in groupby(range(len(train)), lambda at: train[at][1] == 0):
        zeros = list(group)
        beside = [train[at] for at in (zeros[0] - 1, zeros[-1] + 1) if 0 <= at < len(train)]
        if not is_zero or not beside:
            continue
        calls, gap = {train[at][0] for at in zeros}, sum(_apart(time, 0) for _, time in beside)
        if len(beside) == 2:
            evening = [time % DAY >= DAY // 2 for _, time in beside]
            is_filler = evening[0] == evening[1] or gap > _LONGEST_NIGHT_RUN_S
        elif calls == {beside[0][0]}:
            is_filler = gap > longest_stand
        else:
            is_far = len(calls) > 1 or gap > (longest_run or DAY)
            is_filler = longest_run is not None and timed_calls > 1 and is_far
        found += zeros if is_filler else []
    return found


def _apart(a: int, b: int) -> int:
    return min((a - b) % DAY, (b - a) % DAY)
