"""The layered graph: for each station the windows to stand in, for each section the slots."""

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
    """One station. `states` says whether the train may stop (True) and may pass (False).

    A pass lies within `presence`, and a stop within one of `stands`. Both begin within `arrivals`.
    Where not every track holds the train, `tracks` has the stands of each that does.
    """

    presence: list[Span]
    stands: list[Span]
    tracks: dict[str, list[Span]]
    arrivals: list[Span]
    states: tuple[bool, ...]
    dwell_s: int


class GraphStep(NamedTuple):
    """The train at one station, and the slot by which it leaves."""

    arrival: int
    departure: int
    stop: bool
    slot: Slot | None


class LayeredGraph:
    """All paths that leave and arrive within `period`. With `slowing`, others may give way.

    Layers and slots are made when a search first reaches them, as many searches end early.
    """

    def __init__(
        self, task: InsertionProblem, pace: RunningPattern, period: Span, slowing: bool = False
    ) -> None:
        self.task, self.pace, self._slowing = task, pace, slowing
        self.last = len(pace.route) - 1
        self.fastest = times = pace.fastest()
        earliest, latest = period
        self.spans = [(earliest + arrives, latest - times[-1][1] + left) for arrives, left in times]
        self.departures = earliest, min(latest, task.request.departures[1])
        self.windows = FreeWindows(
            task.reach(latest), pace.route, self.spans, task.traits(pace), task.days
        )
        self._stretch = Fraction(str(task.request.stretch_percent)) / 100
        self._links = list(task.link_bounds(pace.route))
        self._layers: dict[int, Layer] = {}
        self._sections: dict[int, SectionSlots] = {}
        self._slots: dict[tuple[int, ...], list[Slot]] = {}

    def layer(self, position: int) -> Layer:
        if position not in self._layers:
            presence, arrivals = self.windows.presence(position), self.windows.arrivals(position)
            for at, arrive_by, _ in self._links:
                if at == position:
                    arrivals = list(clipped(arrivals, 0, arrive_by))
            names = self.task.long_tracks(self.pace, position)
            tracks = {
                name: intersection(presence, self.windows.on_track(position, name))
                for name in names or ()
            }
            self._layers[position] = Layer(
                presence,
                presence if names is None else sorted(set().union(*tracks.values())),
                tracks,
                arrivals,
                (True,) if self.pace.must_stop(position) else (False, True),
                self.pace.dwells.get(position, 0),
            )
        return self._layers[position]

    def section(self, position: int) -> SectionSlots:
        if position not in self._sections:
            self._sections[position] = self.windows.section(position)
        return self._sections[position]

    def slots(self, position: int, starts: bool, brakes: bool) -> list[Slot]:
        """The ways to the next station, for a train that stops at either end or not."""
        least = self.pace.least_s(position, starts, brakes)
        key = (
            position,
            least,
            starts and self.has_layout(position),
            brakes and self.has_layout(position + 1),
        )
        if key not in self._slots:
            section = self.section(position)
            gaps = GivingWay(section, self.task.tariff) if self._slowing else None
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
        return self.pace.route[position] in self.task.project.layouts.at

    def start_matters(self, position: int) -> bool:
        """Whether the run from this station depends on the train's having stopped there."""
        return self.has_layout(position) or self.pace.start_matters(position)

    def stop_matters(self, position: int) -> bool:
        """Whether the run to this station depends on the train's stopping there."""
        return self.has_layout(position) or self.pace.stop_matters(position)

    def _routes(self, position: int, stops: bool, leaving: bool) -> list[Span] | None:
        free = self.windows.routes(position, stops, leaving, self.task.stock(self.pace).length_m)
        for span in self.task.banned.get(self.pace.route[position], ()):
            free = free and [part for each in free for part in without(each, [span])]
        return free

    def longest_s(self, position: int) -> int:
        """No run to the next station takes longer."""
        least = max(self.pace.least_s(position, True, True), self.section(position).slowest_s)
        return self._longest(least)

    def _longest(self, least: int) -> int:
        return least + least * self._stretch.numerator // self._stretch.denominator
