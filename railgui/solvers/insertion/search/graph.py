"""The search graph of one route: free windows in each station, and slots in each section."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from railgui.model.timetable.running_pattern import RunningPattern
from railgui.rules.windows.free_windows import FreeWindows
from railgui.rules.windows.section_slots import SectionSlots, Slot, Span
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.search.giving_way import GivingWay
from railgui.solvers.insertion.search.spans import clipped, intersection, without


@dataclass(frozen=True)
class Layer:
    """The times at which the train may use one station.

    `states` holds True if it may stop, and False if it may pass. A pass lies within `presence`, and
    a stop within one span of `stands`. Both begin within `arrivals`. If some tracks are too short
    for the train, `tracks` has the free spans of each of the others.
    """

    presence: list[Span]
    stands: list[Span]
    tracks: dict[str, list[Span]]
    arrivals: list[Span]
    states: tuple[bool, ...]
    dwell_s: int


class GraphStep(NamedTuple):
    """A path's times at one station, and the slot in which it leaves."""

    arrival: int
    departure: int
    stop: bool
    slot: Slot | None


class LayeredGraph:
    """The graph of all paths that depart and arrive within `period`.

    With `slowing`, planned trains may give way. Layers and slots are built on first use, because
    many searches end early.
    """

    def __init__(
        self,
        problem: InsertionProblem,
        pattern: RunningPattern,
        period: Span,
        slowing: bool = False,
    ) -> None:
        self.problem, self.pattern, self._slowing = problem, pattern, slowing
        self.last = len(pattern.route) - 1
        self.fastest = times = pattern.fastest()
        earliest, latest = period
        self.spans = [(earliest + arrives, latest - times[-1][1] + left) for arrives, left in times]
        self.departures = earliest, min(latest, problem.request.departures[1])
        self.windows = FreeWindows(
            problem.reach(latest), pattern.route, self.spans, problem.traits(pattern), problem.days
        )
        self._stretch = Fraction(str(problem.request.stretch_percent)) / 100
        self._links = list(problem.link_bounds(pattern.route))
        self._layers: dict[int, Layer] = {}
        self._sections: dict[int, SectionSlots] = {}
        self._slots: dict[tuple[int, ...], list[Slot]] = {}

    def layer(self, position: int) -> Layer:
        if position not in self._layers:
            presence, arrivals = self.windows.presence(position), self.windows.arrivals(position)
            for at, arrive_by, _ in self._links:
                if at == position:
                    arrivals = list(clipped(arrivals, 0, arrive_by))
            names = self.problem.long_tracks(self.pattern, position)
            tracks = {
                name: intersection(presence, self.windows.on_track(position, name))
                for name in names or ()
            }
            self._layers[position] = Layer(
                presence,
                presence if names is None else sorted(set().union(*tracks.values())),
                tracks,
                arrivals,
                (True,) if self.pattern.must_stop(position) else (False, True),
                self.pattern.dwells.get(position, 0),
            )
        return self._layers[position]

    def section(self, position: int) -> SectionSlots:
        if position not in self._sections:
            self._sections[position] = self.windows.section(position)
        return self._sections[position]

    def slots(self, position: int, starts: bool, brakes: bool) -> list[Slot]:
        """Return the slots to the next station. `starts` and `brakes` mean stops at the ends."""
        least = self.pattern.least_s(position, starts, brakes)
        key = (
            position,
            least,
            starts and self.has_layout(position),
            brakes and self.has_layout(position + 1),
        )
        if key not in self._slots:
            section = self.section(position)
            gaps = GivingWay(section, self.problem.cost_model) if self._slowing else None
            slots = section.slots(least, self._longest, gaps)
            for at, _, leave_from in self._links:
                if at == position:
                    slots = [
                        slot._replace(enter_from=max(slot.enter_from, leave_from))
                        for slot in slots
                        if slot.enter_to >= leave_from
                    ]
            if (free := self._routes(position, starts, leaving=True)) is not None:
                slots = [
                    slot._replace(enter_from=first, enter_to=last)
                    for slot in slots
                    for first, last in clipped(free, slot.enter_from, slot.enter_to)
                ]
            if (free := self._routes(position + 1, brakes, leaving=False)) is not None:
                slots = [
                    slot._replace(leave_from=first, leave_to=last)
                    for slot in slots
                    for first, last in clipped(free, slot.leave_from, slot.leave_to)
                    if first <= slot.enter_to + slot.most and slot.enter_from + slot.least <= last
                ]
            self._slots[key] = slots
        return self._slots[key]

    def has_layout(self, position: int) -> bool:
        return self.pattern.route[position] in self.problem.project.layouts.at

    def start_matters(self, position: int) -> bool:
        """Whether the run from this station depends on whether the train stopped there."""
        return self.has_layout(position) or self.pattern.start_matters(position)

    def stop_matters(self, position: int) -> bool:
        """Whether the run to this station depends on whether the train stops there."""
        return self.has_layout(position) or self.pattern.stop_matters(position)

    def _routes(self, position: int, stops: bool, leaving: bool) -> list[Span] | None:
        """Return when a station route is free to enter or leave by, or None if unrestricted."""
        free = self.windows.routes(
            position, stops, leaving, self.problem.stock(self.pattern).length_m
        )
        for span in self.problem.banned.get(self.pattern.route[position], ()):
            free = free and [part for each in free for part in without(each, [span])]
        return free

    def longest_s(self, position: int) -> int:
        """Return an upper bound on the running time to the next station."""
        least = max(self.pattern.least_s(position, True, True), self.section(position).slowest_s)
        return self._longest(least)

    def _longest(self, least: int) -> int:
        return least + least * self._stretch.numerator // self._stretch.denominator
