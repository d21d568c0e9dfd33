"""Finds the slots of a section when planned trains may be delayed to let the new train through."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from operator import attrgetter

from railgui.model.values import Ints
from railgui.rules.checks.regions import FOREVER
from railgui.rules.windows.section_slots import Neighbour, SectionSlots, Slot, Span
from railgui.solvers.insertion.cost_model import CostModel

_LEAVE_FROM = attrgetter("leave_from")


def forced_s(run: Neighbour, enter: int, leave: int) -> int:
    """Return the delay that a new run at these times forces on a planned run."""
    if enter >= run.enter_from and leave >= run.leave_from:
        return 0
    return max(0, enter - run.enter_to, leave - run.leave_to)


class GivingWay:
    """Makes the slots of a track: one for each set of runs that can be ahead of the new train.

    The runs behind it limit the slot if they may not be slowed, and otherwise add to its cost.
    """

    def __init__(self, section: SectionSlots, cost_model: CostModel) -> None:
        self._section, runs = section, section.runs
        facts = zip(runs.train.tolist(), runs.departure.tolist(), strict=True)
        self._trains = [
            (train, None if cost_model.is_past(entry) else cost_model.delay_units(train))
            for train, entry in facts
        ]

    def __call__(self, rows: Ints, track: int, least: int, most: int) -> list[Slot]:
        bounds = zip(self._section.bounds(rows, least).T.tolist(), rows.tolist(), strict=True)
        runs = [Neighbour(a, b, c, d, *self._trains[row]) for (a, b, c, d), row in bounds]
        runs.sort(key=lambda run: run[:2])
        first, last = self._section.span
        # No run from here on is in the way of one that has left the section by this time.
        untouched = [*accumulate((min(r[2:4]) for r in reversed(runs)), min, initial=FOREVER)][::-1]
        slots = []
        for gap, (enter_from, leave_from), overtaken in _sets_ahead(runs):
            enter_to = last
            if gap < len(runs):
                # Any later, and the next run is clear ahead too, which costs less.
                enter_to = min(last, max(runs[gap].enter_from, runs[gap].leave_from - least) - 1)
            leave_to, behind = min(last, enter_to + most), list(overtaken)
            for index in range(gap, len(runs)):
                if untouched[index] >= leave_to:
                    break
                behind.append(runs[index])
            for run in behind:
                if run.price is None:
                    enter_to, leave_to = min(enter_to, run.enter_to), min(leave_to, run.leave_to)
            enter_from, leave_from = max(first, enter_from), max(first, leave_from)
            fits = max(enter_from, leave_from - most) <= min(enter_to, leave_to - least)
            if fits and leave_from <= leave_to:
                slowed = tuple(r for r in behind if r.enter_to < enter_to or r.leave_to < leave_to)
                times = (enter_from, enter_to, leave_from, leave_to)
                slots.append(Slot(*times, least, most, track, gap, slowed))
        return slots


def _sets_ahead(runs: list[Neighbour]) -> Iterator[tuple[int, Span, list[Neighbour]]]:
    """Yield each set of runs that can be ahead of the new train.

    Each item is the number of runs that have entered, the earliest entry and exit behind the set,
    and the entered runs outside it. There are such runs only where planned runs overtake each
    other, as those of different weekdays may.
    """
    yield 0, (-FOREVER, -FOREVER), []
    by_exit: list[Neighbour] = []
    for gap, run in enumerate(runs, 1):
        place = bisect_right(by_exit, run.leave_from, key=_LEAVE_FROM)
        by_exit.insert(place, run)
        for last in range(place, len(by_exit)):
            yield gap, (run.enter_from, by_exit[last].leave_from), by_exit[last + 1 :]
