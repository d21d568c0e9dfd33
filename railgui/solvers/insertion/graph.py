"""The layered graph: for each station the windows to stand in, for each section the slots."""

from dataclasses import dataclass
from fractions import Fraction

from railgui.model.pace import Pace
from railgui.rules.slots import SectionSlots, Slot, Span
from railgui.rules.traffic import Traffic
from railgui.rules.windows import FreeWindows


@dataclass(frozen=True)
class Layer:
    """One station. `states` says whether the train may stop (True) and may pass (False).

    A stay lies within one span of `presence`, and begins within one of `arrivals`.
    """

    presence: list[Span]
    arrivals: list[Span]
    states: tuple[bool, ...]
    dwell_s: int


class Graph:
    """All paths that leave at or after `earliest` and arrive by `latest`.

    Layers and slots are made when a search first reaches them, as many searches end early.
    """

    def __init__(
        self, traffic: Traffic, pace: Pace, stretch_percent: float, earliest: int, latest: int
    ) -> None:
        self.pace = pace
        self.last = len(pace.route) - 1
        times = pace.fastest()
        self.spans = [(earliest + arrives, latest - times[-1][1] + left) for arrives, left in times]
        self.stock = traffic.project.stock_named(pace.stock or pace.category.stock)
        self._stretch = Fraction(str(stretch_percent)) / 100
        self._windows = FreeWindows(traffic, pace.route, self.spans, self.stock.braking_m)
        self._layers: dict[int, Layer] = {}
        self._sections: dict[int, SectionSlots] = {}
        self._slots: dict[tuple[int, int], list[Slot]] = {}

    def layer(self, position: int) -> Layer:
        if position not in self._layers:
            self._layers[position] = Layer(
                self._windows.presence(position),
                self._windows.arrivals(position),
                (True,) if self.pace.must_stop(position) else (False, True),
                self.pace.dwells.get(position, 0),
            )
        return self._layers[position]

    def slots(self, position: int, starts: bool, brakes: bool) -> list[Slot]:
        """The ways to the next station, for a train that stops at either end or not."""
        least = self.pace.least_s(position, starts, brakes)
        if (position, least) not in self._slots:
            if position not in self._sections:
                self._sections[position] = self._windows.section(position)
            self._slots[position, least] = self._sections[position].slots(least, self._longest)
        return self._slots[position, least]

    def _longest(self, least: int) -> int:
        return least + least * self._stretch.numerator // self._stretch.denominator
