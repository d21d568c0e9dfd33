"""When one more train can run through a section without a conflict."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Ints
from railgui.rules.checks.regions import FOREVER
from railgui.rules.closures import Period
from railgui.rules.section_tracks import own_and_other_tracks
from railgui.rules.separation import TrainTraits
from railgui.rules.traffic import Traffic

Span = tuple[int, int]


class Neighbour(NamedTuple):
    """A planned run, with the bounds that it sets for a new run on its track.

    The new run is clear behind it if it enters from `enter_from` and leaves from `leave_from`, and
    clear ahead of it if it enters by `enter_to` and leaves by `leave_to`. `price` is the cost of
    delaying the planned run by a second, or None if it may not be delayed.
    """

    enter_from: int
    leave_from: int
    enter_to: int
    leave_to: int
    train: int
    price: int | None


class Slot(NamedTuple):
    """A set of conflict-free runs: bounds on the entry, exit and running time, ends included.

    Slots with the same `track` and `gap` lie between the same trains and closures. Where planned
    trains may be delayed, a run is free only after those in `behind` have been.
    """

    enter_from: int
    enter_to: int
    leave_from: int
    leave_to: int
    least: int
    most: int
    track: int
    gap: int
    behind: tuple[Neighbour, ...] = ()


# Finds the slots of one track from its runs, the track's number, and the least and the most time.
GapFinder = Callable[[Ints, int, int, int], list[Slot]]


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
        self._separation, self.span, self._train = traffic.separation, span, train
        self._index, self._section = network.section_index(*step), network.section(*step)
        self._forward = self._section.a == step[0]
        self._by_distance = bool(traffic.separation.by_distance[self._index])
        self.runs, self._tracks = runs, tracks
        self._closed = traffic.restrictions.of_section(self._index)
        self._slow = [
            (order.period, order.least_run_s)
            for order in traffic.restrictions.slow_orders
            if order.place == self._index
        ]

    def slots(
        self, least: int, longest: Callable[[int], int], gaps: GapFinder | None = None
    ) -> list[Slot]:
        """Return the slots for a run of `least` to `longest(least)` seconds.

        Runs under a slow order get slots of their own, with its longer least time. `gaps` replaces
        the usual search of one track.
        """
        found: list[Slot] = []
        for level in sorted({least, *(seconds for _, seconds in self._slow if seconds > least)}):
            slots = self._on_any_track(level, longest(level), gaps or self._gaps)
            for span, seconds in self._slow:
                if seconds > level:
                    slots = _outside(slots, span)
            if level > least:
                slots = _overlapping(slots, [s for s, seconds in self._slow if seconds == level])
            found += slots
        return found

    @property
    def slowest_s(self) -> int:
        """The longest time that a slow order asks for."""
        return max((seconds for _, seconds in self._slow), default=0)

    def let_by(self, track: int, enter: int, leave: int, sooner: int) -> list[int]:
        """Return the trains that are clear ahead of a run, but not if it were `sooner` seconds
        earlier.
        """
        rows = np.flatnonzero(self._tracks == track)
        room = np.min([[enter], [leave]] - self.bounds(rows, leave - enter)[:2], axis=0)
        trains: list[int] = self.runs.train[rows[(room >= 0) & (room < sooner)]].tolist()
        return trains

    def _on_any_track(self, least: int, most: int, gaps: GapFinder) -> list[Slot]:
        own, others = own_and_other_tracks(self._section, self._forward)
        found = [slot for track in own for slot in self._on_track(track, least, most, gaps)]
        if self._closed:
            for track in others:
                slots = self._on_track(track, least, most, gaps)
                for closed in own:
                    slots = _overlapping(slots, self._closures_of(closed))
                found += slots
        return found

    def _closures_of(self, track: int) -> list[Period]:
        return [closed.period for closed in self._closed if closed.track_bits >> track & 1]

    def _on_track(self, track: int, least: int, most: int, gaps: GapFinder) -> list[Slot]:
        rows = np.flatnonzero(self._tracks == track)
        if self._by_distance:
            # The spacing depends on the new train's own speed, so each speed has its own slots.
            slots = [s for d in range(least, most + 1) for s in gaps(rows, track, d, d)]
        else:
            slots = gaps(rows, track, least, most)
        for span in self._closures_of(track):
            slots = _outside(slots, span, renumber=len(rows) + 1)
        return slots

    def _gaps(self, rows: Ints, track: int, least: int, most: int) -> list[Slot]:
        """Return a slot for each gap between consecutive runs that the new run fits into."""
        bounds = self.bounds(rows, least)
        table = np.empty((4, len(rows) + 1), np.int64)
        after, before = table[0::2], table[1::2]
        after[:, 0], before[:, -1] = self.span
        after[:, 1:], before[:, :-1] = bounds[:2], bounds[2:]
        np.maximum.accumulate(after, axis=1, out=after)
        np.minimum.accumulate(before[:, ::-1], axis=1, out=before[:, ::-1])
        earliest = np.maximum(after[0], after[1] - most)
        latest = np.minimum(before[0], before[1] - least)
        usable = np.flatnonzero((earliest <= latest) & (after[1] <= before[1]))
        found = zip(table[:, usable].T.tolist(), usable.tolist(), strict=True)
        return [Slot(a, b, c, d, least, most, track, gap) for (a, b, c, d), gap in found]

    def bounds(self, rows: Ints, seconds: int) -> Ints:
        """Return the four bounds of `Neighbour`, with a column for each of `rows`.

        `seconds` is the new run's time, which matters only under distance blocks.
        """
        # Without distance blocks, the bounds for a time of zero imply those for any other.
        seconds = seconds if self._by_distance else 0
        runs, own = self.runs.take(rows), (self._train, self._forward)
        gap = self._separation.run_gap
        behind = gap(self._index, runs, runs.forward, *own)
        ahead = gap(self._index, *own, runs, runs.forward)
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


def _outside(slots: list[Slot], period: Period, renumber: int = 0) -> list[Slot]:
    """Return the parts of the slots before or after a period.

    The later parts have `renumber` added to their gap.
    """
    before = [part for slot in slots for part in _narrowed(slot, leave_to=period.leave_by)]
    after = [part for slot in slots for part in _narrowed(slot, enter_from=period.enter_from)]
    return before + [part._replace(gap=part.gap + renumber) for part in after]


def _overlapping(slots: list[Slot], periods: list[Period]) -> list[Slot]:
    """Return the parts of the slots whose runs are affected by one of the periods."""
    return [
        part
        for first, last in (period.inside for period in periods)
        for slot in slots
        for part in _narrowed(slot, enter_to=last, leave_from=first)
    ]
