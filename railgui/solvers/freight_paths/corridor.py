"""The times that the timetable leaves free along one route, as arrays indexed by second."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from railgui.model.timetable.running_pattern import RunningPattern
from railgui.model.values import Flags
from railgui.rules.separation import UNLISTED
from railgui.rules.station_capacity import short_tracks
from railgui.rules.traffic import Traffic
from railgui.rules.windows.free_windows import FreeWindows
from railgui.rules.windows.section_slots import Span

# For each second, the number of a free section track, or 0 if there is none.
Tracks = NDArray[np.int8]


class Corridor:
    """The free times for one more train within `span`, in seconds from the span's start.

    A `position` is the index of a station on the pattern's route, or of the section that follows
    it.
    """

    def __init__(self, traffic: Traffic, pattern: RunningPattern, span: Span) -> None:
        project = traffic.project
        self.pattern, self.network = pattern, project.network
        self.start, self.size = span[0], span[1] - span[0] + 1
        self._stock = project.stock_named(pattern.stock or pattern.category.stock)
        spans = [span] * len(pattern.route)
        traits = traffic.separation.traits(
            train_id=UNLISTED, category=pattern.category.name, stock=self._stock
        )
        self._windows = FreeWindows(traffic.reaching(span[1]), pattern.route, spans, traits)
        self._sections = [self._windows.section(i) for i in range(len(pattern.own_s))]
        self._entries_cache: dict[tuple[int, int], dict[int, Tracks]] = {}

    @cached_property
    def stays(self) -> list[list[Span]]:
        """For each station, the spans in which it has room for the train."""
        return [self._relative(self._windows.presence(i)) for i in range(len(self.pattern.route))]

    @cached_property
    def arrivals(self) -> list[Flags]:
        """For each station, whether the train may arrive at each second."""
        return [
            self._as_flags(stays)
            & self._as_flags(self._relative(self._windows.arrivals(position)))
            & self._station_route_is_free(position, leaving=False)
            for position, stays in enumerate(self.stays)
        ]

    def may_wait(self, position: int) -> bool:
        """Whether the train may wait here, which it may unless every track is too short."""
        station = self.network.station(self.pattern.route[position])
        short_count = len(short_tracks(station, self._stock.length_m))
        return short_count == 0 or short_count < len(station.track_names)

    def entries(self, position: int, seconds: int) -> dict[int, Tracks]:
        """Return, for each running time, the free track of a section at each second of entry.

        The running times are `seconds`, and any longer ones that slow orders require.
        """
        if (position, seconds) not in self._entries_cache:
            found = self._entries_cache[position, seconds] = {}
            slots = self._sections[position].slots(seconds, longest=lambda least: least)
            # Where slots overlap, the first is written last, so that its track is the one kept.
            for slot in reversed(slots):
                first = max(slot.enter_from, slot.leave_from - slot.least) - self.start
                last = min(slot.enter_to, slot.leave_to - slot.least) - self.start
                if slot.least not in found:
                    found[slot.least] = np.zeros(self.size, np.int8)
                found[slot.least][max(0, first) : max(0, last + 1)] = slot.track
            for tracks in found.values():
                tracks *= self._station_route_is_free(position, leaving=True)
        return self._entries_cache[position, seconds]

    def _station_route_is_free(self, position: int, leaving: bool) -> Flags:
        """Return whether the station's layout lets the train arrive, or leave, at each second.

        A train that need not stop may still wait, so it needs a route both to stop and to pass.
        """
        flags = np.ones(self.size, bool)
        if position > 0 or leaving:  # the train does not arrive at its origin
            for stops in (True, self.pattern.must_stop(position)):
                free = self._windows.routes(position, stops, leaving, self._stock.length_m)
                if free is not None:
                    flags &= self._as_flags(self._relative(free))
        return flags

    def _relative(self, spans: Iterable[Span]) -> list[Span]:
        return [(first - self.start, last - self.start) for first, last in spans]

    def _as_flags(self, spans: Iterable[Span]) -> Flags:
        flags = np.zeros(self.size, bool)
        for first, last in spans:
            flags[first : last + 1] = True
        return flags
