"""When one more train can run through a section without a conflict."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from railgui.model.infrastructure.network import Block
from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Ints, seconds_at
from railgui.rules.checks.regions import FOREVER
from railgui.rules.checks.track_assignment import section_closures
from railgui.rules.traffic import Traffic

Span = tuple[int, int]


class Neighbour(NamedTuple):
    """A planned run. One more is clear behind it from the first two times on, and clear ahead of
    it up to the next two. `price` is for a second's delay; without one it never gives way.
    """

    enter_from: int
    leave_from: int
    enter_to: int
    leave_to: int
    train: int
    price: int | None


class Slot(NamedTuple):
    """A run is free if it enters, leaves and lasts within these bounds, all of them included.

    Slots of one `track` and `gap` lie between the same trains and closures. Where trains may give
    way, the run is free only once those `behind` it have done so.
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
    """The gaps of one section, for a one-off train that runs from `origin` to `target`.

    `runs` are the section's runs that matter within `span`, in order of entry, on `tracks`.
    """

    def __init__(
        self,
        traffic: Traffic,
        step: tuple[int, int],
        span: Span,
        runs: CallTable,
        tracks: Ints,
        braking_m: int,
    ) -> None:
        network = traffic.project.network
        self._limits, self.span, self._braking_m = traffic.limits, span, braking_m
        self._index, self._section = network.section_index(*step), network.section(*step)
        self._forward = self._section.a == step[0]
        self._clearances = [network.station(station).clearance_s for station in step]
        self.runs, self._tracks = runs, tracks
        self._closed = [
            ((period.start, period.end), bits)
            for period, bits in section_closures(traffic)
            if {period.restriction.a, period.restriction.b} == set(step)
        ]
        self._slow = [
            ((start, end), seconds_at(self._section.km, order.speed_kmh))
            for start, end, _, order in traffic.slow_orders
            if {order.a, order.b} == set(step)
        ]

    def slots(
        self, least: int, longest: Callable[[int], int], gaps: GapFinder | None = None
    ) -> list[Slot]:
        """For a run of `least` to `longest(least)` seconds, or more where a slow order binds."""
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
        """The trains that are ahead of this run, but would not be if it were so much `sooner`."""
        rows = np.flatnonzero(self._tracks == track)
        room = np.min([[enter], [leave]] - self.bounds(rows, leave - enter)[:2], axis=0)
        trains: list[int] = self.runs.train[rows[(room >= 0) & (room < sooner)]].tolist()
        return trains

    def _on_any_track(self, least: int, most: int, gaps: GapFinder) -> list[Slot]:
        own = self._section.own_tracks(self._forward)
        found = [slot for track in own for slot in self._on_track(track, least, most, gaps)]
        if self._closed:
            # The other direction's tracks are for when all of the train's own are closed.
            for track in sorted(set(range(1, self._section.tracks + 1)) - set(own)):
                slots = self._on_track(track, least, most, gaps)
                for closed in own:
                    slots = _overlapping(slots, self._closures_of(closed))
                found += slots
        return found

    def _closures_of(self, track: int) -> list[Span]:
        return [span for span, bits in self._closed if bits >> track & 1]

    def _on_track(self, track: int, least: int, most: int, gaps: GapFinder) -> list[Slot]:
        rows = np.flatnonzero(self._tracks == track)
        if self._section.block is Block.DISTANCE:
            # The spacing depends on the new train's own speed, so each speed has its own slots.
            slots = [s for d in range(least, most + 1) for s in gaps(rows, track, d, d)]
        else:
            slots = gaps(rows, track, least, most)
        for span in self._closures_of(track):
            slots = _outside(slots, span, renumber=len(rows) + 1)
        return slots

    def _gaps(self, rows: Ints, track: int, least: int, most: int) -> list[Slot]:
        """A run goes after all runs up to some point in their order, and before all the rest."""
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
        """For each run: the earliest entry and exit behind it, and the latest ahead of it."""
        runs, headway = self.runs, self._section.headway_s
        enter, leave = runs.departure[rows], runs.next_arrival[rows]
        if self._section.block is Block.HEADWAY:
            bounds = np.array([enter + headway, leave + headway, enter - headway, leave - headway])
        elif self._section.block is Block.ABSOLUTE:
            bounds = np.array([leave + headway] * 2 + [enter - headway] * 2)
        else:
            cover, index = self._limits.time_to_cover, self._index
            mine, theirs = self._braking_m, runs.braking_m[rows]
            behind = enter + cover(index, mine, leave - enter), leave + cover(index, mine, seconds)
            ahead = (
                enter - cover(index, theirs, seconds),
                leave - cover(index, theirs, leave - enter),
            )
            bounds = np.array([*behind, *ahead])
        if (opposed := runs.forward[rows] != self._forward).any():
            bounds[:2, opposed] = leave[opposed] + self._clearances[0]
            bounds[2:, opposed] = enter[opposed] - self._clearances[1]
        return bounds


def _narrowed(
    slot: Slot,
    enter_from: int = -FOREVER,
    enter_to: int = FOREVER,
    leave_from: int = -FOREVER,
    leave_to: int = FOREVER,
) -> list[Slot]:
    enter = max(slot.enter_from, enter_from), min(slot.enter_to, enter_to)
    leave = max(slot.leave_from, leave_from), min(slot.leave_to, leave_to)
    fits = max(enter[0], leave[0] - slot.most) <= min(enter[1], leave[1] - slot.least)
    if not fits or leave[0] > leave[1]:
        return []
    return [Slot(enter[0], enter[1], leave[0], leave[1], *slot[4:])]


def _outside(slots: list[Slot], span: Span, renumber: int = 0) -> list[Slot]:
    """What comes after the span has `renumber` added to its gap."""
    before = [part for slot in slots for part in _narrowed(slot, leave_to=span[0])]
    after = [part for slot in slots for part in _narrowed(slot, enter_from=span[1])]
    return before + [part._replace(gap=part.gap + renumber) for part in after]


def _overlapping(slots: list[Slot], spans: list[Span]) -> list[Slot]:
    return [
        part
        for start, end in spans
        for slot in slots
        for part in _narrowed(slot, enter_to=end - 1, leave_from=start + 1)
    ]
