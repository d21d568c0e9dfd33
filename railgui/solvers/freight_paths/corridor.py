"""What the timetable leaves free along one route, second by second."""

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

Tracks = NDArray[np.int8]


class Corridor:
    """For one more train within `span`. Arrays, and the spans in `stays`, count from its start."""

    def __init__(self, traffic: Traffic, pace: RunningPattern, span: Span) -> None:
        project = traffic.project
        self.pace, self.network = pace, project.network
        self.start, self.size = span[0], span[1] - span[0] + 1
        self._stock = project.stock_named(pace.stock or pace.category.stock)
        spans = [span] * len(pace.route)
        traits = traffic.separation.traits(UNLISTED, pace.category.name, self._stock)
        self._windows = FreeWindows(traffic.reaching(span[1]), pace.route, spans, traits)
        self._sections = [self._windows.section(i) for i in range(len(pace.own_s))]
        self._entries: dict[tuple[int, int], dict[int, Tracks]] = {}

    @cached_property
    def stays(self) -> list[list[Span]]:
        """For each station, the spans within which the train has room there."""
        return [self._counted(self._windows.presence(i)) for i in range(len(self.pace.route))]

    @cached_property
    def arrivals(self) -> list[Flags]:
        """For each station, the seconds at which the train may come to it."""
        return [
            self._marked(stays)
            & self._marked(self._counted(self._windows.arrivals(position)))
            & self._routed(position, leaving=False)
            for position, stays in enumerate(self.stays)
        ]

    def may_wait(self, position: int) -> bool:
        """Not where every track is known to be too short for the train."""
        station = self.network.station(self.pace.route[position])
        short = len(short_tracks(station, self._stock.length_m))
        return not short or short < len(station.track_names)

    def entries(self, position: int, seconds: int) -> dict[int, Tracks]:
        """For a run of `seconds`, and for each longer one that a slow order calls for: the track
        on which it is free if it enters at each second, or 0.
        """
        if (position, seconds) not in self._entries:
            found = self._entries[position, seconds] = {}
            for slot in reversed(self._sections[position].slots(seconds, lambda least: least)):
                first = max(slot.enter_from, slot.leave_from - slot.least) - self.start
                last = min(slot.enter_to, slot.leave_to - slot.least) - self.start
                if slot.least not in found:
                    found[slot.least] = np.zeros(self.size, np.int8)
                found[slot.least][max(0, first) : max(0, last + 1)] = slot.track
            for tracks in found.values():
                tracks *= self._routed(position, leaving=True)
        return self._entries[position, seconds]

    def _routed(self, position: int, leaving: bool) -> Flags:
        """The seconds at which a layout has a route for the train, whether it stops or not."""
        marks = np.ones(self.size, bool)
        for stops in (True, self.pace.must_stop(position)) if position or leaving else ():
            free = self._windows.routes(position, stops, leaving, self._stock.length_m)
            if free is not None:
                marks &= self._marked(self._counted(free))
        return marks

    def _counted(self, spans: Iterable[Span]) -> list[Span]:
        return [(first - self.start, last - self.start) for first, last in spans]

    def _marked(self, spans: Iterable[Span]) -> Flags:
        marks = np.zeros(self.size, bool)
        for first, last in spans:
            marks[first : last + 1] = True
        return marks
