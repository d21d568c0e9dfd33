"""Deciding whether a sheet has a 12-hour clock, and in which half of the day each time lies."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from railgui.formats.common.options import Clock, Letters
from railgui.formats.sheets.running_order import direction, step_between
from railgui.formats.sheets.written import Entry, WrittenTrain
from railgui.model.clock import DAY, HOUR

HALF = DAY // 2
_MOST = 0.8
_LONGEST_RUN_S, _OUT_OF_ORDER_S = 8 * HOUR, 90 * 60


def likeliest_letters(trains: Sequence[WrittenTrain]) -> tuple[Letters | None, bool]:
    """Return what a, p and d after a time mean, if there are any, and whether that is sure.

    Letters for am and pm stand at every time, or at least where a train starts or passes 12:00.
    """
    marked = [train for train in trains if any(time.written.letter for time in train.times)]
    times = [time for train in trains for time in train.times]
    used = {time.written.letter for time in times} - {""}
    if not used:
        return None, True
    other = Letters.FOOTNOTE if used == {"p"} else Letters.ARRIVAL
    if (
        ("d" in used and "p" not in used)
        or not _fits_twelve(times)
        or any(time.half is not None for time in times)
        or sum(_runs_by_letters(train) for train in marked) < _MOST * len(marked)
    ):
        return other, True
    runs = [train.times[:: direction(train.times, HALF) or 1] for train in marked]
    if sum(map(_is_marked_from_start, runs)) < _MOST * len(marked):
        matters = "p" in used or any(t.written.letter and t.seconds >= HALF for t in times)
        return other, not matters
    if sum(bool(time.written.letter) for time in times) >= _MOST * len(times):
        return Letters.AM_PM, True
    is_system = len(marked) == len(trains) > 1 or any(run[-1].written.letter for run in runs)
    return Letters.AM_PM if is_system else other, False


def half_of_letter(time: Entry) -> int | None:
    return {"a": 0, "p": 1}.get(time.written.letter, time.half)


def likeliest_clock(trains: Sequence[WrittenTrain], padded: bool) -> tuple[Clock, bool]:
    """Return a sheet's clock, and whether that is sure. `padded` hours are written like 07."""
    times = [time for train in trains for time in train.times]
    if not _fits_twelve(times):
        return Clock.TWENTY_FOUR, True
    if any(time.half is not None for time in times):
        return Clock.TWELVE, True
    steps = (b.seconds - a.seconds for train in trains for a, b in pairwise(train.times))
    if any(abs(step) > 10 * HOUR for step in steps):
        return Clock.TWELVE, False
    gaps = [_gap(a, b) for group in _groups(trains) for a, b in pairwise(group)]
    drops = [gap for gap in gaps if gap < -4 * HOUR]
    if padded or not drops:
        return Clock.TWENTY_FOUR, True
    rises = sum(gap > 0 for gap in gaps)
    in_order = rises >= len(drops) and min(drops) < -6 * HOUR
    return Clock.TWELVE if in_order else Clock.TWENTY_FOUR, False


def settle_halves(trains: Sequence[WrittenTrain], clock: Clock) -> list[WrittenTrain]:
    """Turn times that are in running order to the 24-hour clock.

    A time without am or pm follows from the others of its train. Return the trains for which it
    had to follow from the order of the trains.
    """
    trains = [train for train in trains if train.times]
    known = [train for train in trains if any(time.half is not None for time in train.times)]
    # If every time after noon says so, the others are in the morning.
    only_pm = bool(known) and all(
        train.times[-1].half == 1 and all(time.half != 0 for time in train.times) for train in known
    )
    unsettled: dict[int, WrittenTrain] = {}
    for train in trains if clock is Clock.TWELVE else known:
        halves = [_half(time) for time in train.times]
        if all(half is None for half in halves):
            halves[0] = 0
            if not only_pm:
                unsettled[id(train)] = train
        _continue(train, halves)
    for group in _groups(trains) if unsettled else ():
        shifts = _shifts(group, [id(train) in unsettled for train in group])
        for train, shift in zip(group, shifts, strict=True):
            if shift:
                train.times = [t._replace(seconds=(t.seconds + shift) % DAY) for t in train.times]
    return list(unsettled.values())


def _is_twelve(time: Entry) -> bool:
    return HOUR <= time.seconds < 13 * HOUR


def _fits_twelve(times: Sequence[Entry]) -> bool:
    """Whether the hours are from 1 to 12, but for a rare slip."""
    return 20 * sum(not _is_twelve(time) for time in times) <= len(times)


def _half(time: Entry) -> int | None:
    if time.half is not None and time.seconds < 13 * HOUR:
        return time.half
    return None if _is_twelve(time) else time.seconds // HALF


def _runs_by_letters(train: WrittenTrain) -> bool:
    """Whether a train makes no leap of many hours if its letters are am and pm."""
    halves = ((time, half_of_letter(time)) for time in train.times)
    times = [time.seconds % HALF + HALF * half for time, half in halves if half is not None]
    leaps = sum(abs(step_between(a, b)) > _LONGEST_RUN_S for a, b in pairwise(times))
    return 4 * leaps < max(1, len(times))


def _is_marked_from_start(times: Sequence[Entry]) -> bool:
    first = next(at for at, time in enumerate(times) if time.written.letter)
    return not first or times[first].seconds % HALF < times[first - 1].seconds % HALF - HALF // 2


def _continue(train: WrittenTrain, halves: Sequence[int | None]) -> None:
    """Give each time without a half the one that keeps it next to its neighbour."""
    clock = [time.seconds % HALF for time in train.times]
    first = next(at for at, half in enumerate(halves) if half is not None)
    seconds = [time + HALF * (half or 0) for time, half in zip(clock, halves, strict=True)]

    def onward(a: int, b: int) -> int:
        return (b - a + 2 * HOUR) % HALF - 2 * HOUR

    for at in range(first - 1, -1, -1):
        seconds[at] = (seconds[at + 1] - onward(clock[at], clock[at + 1])) % DAY
    for at in range(first + 1, len(clock)):
        if halves[at] is None:
            seconds[at] = (seconds[at - 1] + onward(clock[at - 1], clock[at])) % DAY
    train.times = [t._replace(seconds=s) for t, s in zip(train.times, seconds, strict=True)]


def _groups(trains: Iterable[WrittenTrain]) -> Iterable[list[WrittenTrain]]:
    groups = defaultdict(list)
    for train in trains:
        if train.times:
            groups[train.group, train.runs_up].append(train)
    return groups.values()


def _gap(a: WrittenTrain, b: WrittenTrain) -> int:
    """Return how much later `b` is than `a`, at a station of both if there is one."""
    first = {a.calls[time.call].station: time.seconds for time in a.times}
    shared = ((first.get(b.calls[time.call].station), time.seconds) for time in b.times)
    gaps = (own - other for other, own in shared if other is not None)
    return next(gaps, b.times[0].seconds - a.times[0].seconds)


def _shifts(group: Sequence[WrittenTrain], movable: Sequence[bool]) -> list[int]:
    """Move trains by half a day, so that the group spans least time and few start at night."""
    # For each train and each of its shifts: the least cost so far, and the shift before it.
    steps: list[dict[int, tuple[float, int]]] = []
    for at, train in enumerate(group):
        gap, step = _gap(group[at - 1], train), {}
        for shift in (0, HALF) if movable[at] else (0,):
            start = (train.times[0].seconds + shift) % DAY
            cost, before = (start - 4 * HOUR) % DAY / 10, 0
            if steps:
                cost, before = min(
                    (c + _wait(gap + shift - b), b) for b, (c, _) in steps[-1].items()
                )
            step[shift] = cost + 3 * HOUR * (HOUR <= start < 4 * HOUR), before
        steps.append(step)
    shifts = [min(steps[-1], key=steps[-1].__getitem__)]
    for step in steps[:0:-1]:
        shifts.append(step[shifts[-1]][1])
    return shifts[::-1]


def _wait(gap: int) -> int:
    gap %= DAY
    return gap if gap < DAY - _OUT_OF_ORDER_S else 2 * (DAY - gap)
