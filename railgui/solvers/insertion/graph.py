"""The layered graph: for each station the windows to stand in, for each section the slots."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from railgui.model.pace import Pace
from railgui.rules.slots import SectionSlots, Slot, Span
from railgui.rules.windows import FreeWindows
from railgui.solvers.insertion.giving_way import GivingWay
from railgui.solvers.insertion.spans import clipped, intersection
from railgui.solvers.insertion.task import Task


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


class Step(NamedTuple):
    """The train at one station, and the slot by which it leaves."""

    arrival: int
    departure: int
    stop: bool
    slot: Slot | None


class Graph:
    """All paths that leave and arrive within `period`. With `slowing`, others may give way.

    Layers and slots are made when a search first reaches them, as many searches end early.
    """

    def __init__(self, task: Task, pace: Pace, period: Span, slowing: bool = False) -> None:
        self.task, self.pace, self._slowing = task, pace, slowing
        self.last = len(pace.route) - 1
        self.fastest = times = pace.fastest()
        earliest, latest = period
        self.spans = [(earliest + arrives, latest - times[-1][1] + left) for arrives, left in times]
        self.departures = earliest, min(latest, task.request.departures[1])
        self.windows = FreeWindows(
            task.reach(latest), pace.route, self.spans, task.stock(pace).braking_m, task.days
        )
        self._stretch = Fraction(str(task.request.stretch_percent)) / 100
        self._links = list(task.link_bounds(pace.route))
        self._layers: dict[int, Layer] = {}
        self._sections: dict[int, SectionSlots] = {}
        self._slots: dict[tuple[int, int], list[Slot]] = {}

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
        if (position, least) not in self._slots:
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
            self._slots[position, least] = slots
        return self._slots[position, least]

    def longest_s(self, position: int) -> int:
        """No run to the next station takes longer."""
        least = max(self.pace.least_s(position, True, True), self.section(position).slowest_s)
        return self._longest(least)

    def _longest(self, least: int) -> int:
        return least + least * self._stretch.numerator // self._stretch.denominator
