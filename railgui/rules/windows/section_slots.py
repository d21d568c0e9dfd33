"""When one more train can run through a section without a conflict."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Flags, Ints
from railgui.rules.checks.regions import FOREVER
from railgui.rules.closures import EntryPeriod, Period
from railgui.rules.section_tracks import own_and_other_tracks
from railgui.rules.separation import Separation, TrainTraits
from railgui.rules.traffic import Traffic

Span = tuple[int, int]


class Slot(NamedTuple):
    """A set of conflict-free runs: bounds on the entry, exit and running time, ends included.

    `closures_before` counts the closures of its track that are over by then.
    """

    enter_from: int
    enter_to: int
    leave_from: int
    leave_to: int
    least: int
    most: int
    track: int
    closures_before: int = 0


class SectionSlots:
    """The free slots of one section, for a new train that runs between the stations of `step`.

    `runs` are the section's runs that matter within `span`, in order of entry, on `tracks`.
    """

    def __init__(
        self,
        traffic: Traffic,
        step: tuple[int, int],
        span: Span,
        runs: CallTable,
        tracks: Ints,
        train: TrainTraits,
    ) -> None:
        network = traffic.project.network
        self._traffic, self._span, self._train = traffic, span, train
        self._index = network.section_index(*step)
        self._forward = network.section(*step).a == step[0]
        self._runs, self._tracks = runs, tracks

    def slots(self, least: int, longest: Callable[[int], int]) -> list[Slot]:
        """Return the slots for a run of `least` to `longest(least)` seconds.

        Runs under a slow order get slots of their own, with its longer least time.
        """
        found: list[Slot] = []
        gaps = cache(self._gaps)
        for opening in openings(self._traffic, self._index, self._forward, least):
            times = [(opening.least, longest(opening.least))]
            if self._traffic.separation.by_distance[self._index]:
                # The spacing depends on the new train's own speed, so each speed has its own slots.
                times = [(seconds, seconds) for seconds in range(times[0][0], times[0][1] + 1)]
            for slot in (slot for each in times for slot in gaps(opening.track, *each)):
                found += _narrowed(slot, *opening[:4])
        return found

    def _gaps(self, track: int, least: int, most: int) -> list[Slot]:
        """Return a slot for each gap between consecutive runs that the new run fits into."""
        runs = self._runs.take(self._tracks == track)
        bounds = run_bounds(self._traffic.separation, runs, self._train, self._forward, least)
        table = np.empty((4, len(runs) + 1), np.int64)
        after, before = table[0::2], table[1::2]
        after[:, 0], before[:, -1] = self._span
        after[:, 1:], before[:, :-1] = bounds[:2], bounds[2:]
        np.maximum.accumulate(after, axis=1, out=after)
        np.minimum.accumulate(before[:, ::-1], axis=1, out=before[:, ::-1])
        earliest = np.maximum(after[0], after[1] - most)
        latest = np.minimum(before[0], before[1] - least)
        usable = (earliest <= latest) & (after[1] <= before[1])
        return [Slot(a, b, c, d, least, most, track) for a, b, c, d in table[:, usable].T.tolist()]


def run_bounds(
    separation: Separation,
    runs: CallTable,
    train: TrainTraits,
    forward: Flags | bool,
    seconds: Ints | int,
) -> Ints:
    """Return four bounds on a new run of `seconds`, in a column for each planned run on its track.

    It is clear behind that run if it enters from the first and leaves from the second, and clear
    ahead of it if it enters by the third and leaves by the fourth.
    """
    # Without distance blocks, the bounds for a time of zero imply those for any other.
    seconds = seconds * separation.by_distance[runs.section]
    behind = separation.run_gap(runs.section, runs, runs.forward, train, forward)
    ahead = separation.run_gap(runs.section, train, forward, runs, runs.forward)
    enter, leave = runs.departure, runs.next_arrival
    theirs = leave - enter
    return np.array(
        [
            enter + behind.at(theirs),
            leave + behind.at(seconds),
            enter - ahead.at(seconds),
            leave - ahead.at(theirs),
        ]
    )


def openings(traffic: Traffic, index: int, forward: bool, least: int = 0) -> list[Slot]:
    """Return the slots that a section would have without trains, for a run of `least` or more."""
    own, others = own_and_other_tracks(traffic.project.network.sections[index], forward)
    closures = traffic.restrictions.of_section(index)
    orders = [order for order in traffic.restrictions.slow_orders if order.place == index]
    if not closures and not orders:
        return [_always(track, least) for track in own]

    def closed(track: int) -> list[Period]:
        return [each.period for each in closures if each.track_bits >> track & 1]

    found = []
    for level in sorted({least, *(o.least_run_s for o in orders if o.least_run_s > least)}):
        for track in own + others:
            slots = [_always(track, level)]
            for period in closed(track):
                slots = _outside(slots, period, counts=True)
            for each in own if track in others else ():
                slots = _overlapping(slots, closed(each))
            for order in orders:
                if order.least_run_s > level:
                    slots = _outside(slots, order.period)
            if level > least:
                slots = _overlapping(slots, [o.period for o in orders if o.least_run_s == level])
            found += slots
    return found


def _always(track: int, least: int) -> Slot:
    return Slot(-FOREVER, FOREVER, -FOREVER, FOREVER, least, FOREVER, track)


def _narrowed(
    slot: Slot,
    enter_from: int = -FOREVER,
    enter_to: int = FOREVER,
    leave_from: int = -FOREVER,
    leave_to: int = FOREVER,
) -> list[Slot]:
    """Return the slot cut to these bounds, or an empty list if no run fits it any more."""
    enter = max(slot.enter_from, enter_from), min(slot.enter_to, enter_to)
    leave = max(slot.leave_from, leave_from), min(slot.leave_to, leave_to)
    fits = max(enter[0], leave[0] - slot.most) <= min(enter[1], leave[1] - slot.least)
    if not fits or leave[0] > leave[1]:
        return []
    return [Slot(enter[0], enter[1], leave[0], leave[1], *slot[4:])]


def _outside(slots: list[Slot], period: Period, counts: bool = False) -> list[Slot]:
    """Return the parts of the slots before or after a period, which `counts` if a closure."""
    by = (
        (period.leave_by - 1, FOREVER)
        if type(period) is EntryPeriod
        else (FOREVER, period.leave_by)
    )
    before = [part for slot in slots for part in _narrowed(slot, enter_to=by[0], leave_to=by[1])]
    after = [part for slot in slots for part in _narrowed(slot, enter_from=period.enter_from)]
    return before + [part._replace(closures_before=part.closures_before + counts) for part in after]


def _overlapping(slots: list[Slot], periods: list[Period]) -> list[Slot]:
    """Return the parts of the slots whose runs are affected by one of the periods."""
    return [
        part
        for period in periods
        for slot in slots
        for part in (
            _narrowed(slot, enter_from=period.leave_by, enter_to=period.inside[1])
            if type(period) is EntryPeriod
            else _narrowed(slot, enter_to=period.inside[1], leave_from=period.inside[0])
        )
    ]
