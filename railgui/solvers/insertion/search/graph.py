"""The search graph of one route: a corridor, with the times and the limits of the new train."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from railgui.compiled.memory import Table, integers
from railgui.model.clock import LATEST
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.model.values import Ints
from railgui.rules.windows.section_slots import Span
from railgui.solvers.insertion.kernels.state import (
    ARRIVE,
    LEAVE,
    LISTS,
    NONE,
    PASS,
    STAND,
    Range,
    Seconds,
    Station,
)
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.search.corridor import Corridor
from railgui.solvers.insertion.search.spans import intersection, without


class GraphStep(NamedTuple):
    """A path's times at one station, and the section track on which it leaves, or 0."""

    arrival: int
    departure: int
    stop: bool
    track: int


class LayeredGraph:
    """The tables of `kernels.state.Search` that hold for all periods within a corridor.

    With `slowing`, planned trains may give way. Where some tracks of a station are too short for
    the train, `long_tracks` has the free spans of each of the others, by position.
    """

    def __init__(
        self, problem: InsertionProblem, pattern: RunningPattern, corridor: Corridor, slowing: bool
    ) -> None:
        self.problem, self.pattern, self.corridor = problem, pattern, corridor
        self.last, self.fastest = len(pattern.route) - 1, pattern.fastest()
        self.slowing = slowing
        self._stretch = Fraction(str(problem.request.stretch_percent)) / 100
        self.long_tracks: dict[int, dict[str, list[Span]]] = {}
        self._fill_stations()
        self._fill_sections()
        self._fill_spans()
        prices = [NONE] * len(corridor.trains)
        if slowing:
            units = map(problem.cost_model.delay_units, corridor.trains.tolist())
            prices = [NONE if each is None else each for each in units]
        self.prices = integers(prices)

    def free(self, position: int, kind: int) -> list[Span]:
        """Return one of a station's lists of spans."""
        first, end = self.lists.array[position * LISTS + kind]
        return [(first, last) for first, last in self.spans.array[first:end].tolist()]

    def _fill_stations(self) -> None:
        pattern, layouts = self.pattern, self.problem.project.layouts.at
        positions, (arrives, leaves) = range(self.last + 1), np.array(self.fastest).T
        has_layout = np.array([station in layouts for station in pattern.route])
        self.stations = Table(Station, len(positions)).fill(
            arrives=arrives,
            remains=arrives[-1] - leaves,
            dwell=leaves - arrives,
            start_matters=has_layout | list(map(pattern.start_matters, positions)),
            stop_matters=has_layout | list(map(pattern.stop_matters, positions)),
        )
        self.stations.column("must_stop")[[0, self.last, *pattern.dwells]] = True

    def _fill_sections(self) -> None:
        """Set the lanes, and `running`: the least and the most time of each `Timing`."""
        least_s, corridor = self.pattern.least_s, self.corridor
        least = np.repeat([least_s(at, True, True) for at in range(self.last)], 4).reshape(-1, 4)
        starts, stops = self.stations.column("start_matters"), self.stations.column("stop_matters")
        for at in np.flatnonzero(starts[:-1] | stops[1:]).tolist():
            least[at] = [least_s(at, a, b) for a, b in product((False, True), repeat=2)]
        self.running = np.column_stack((least.ravel(), self._longest(least.ravel())))
        levels, rows = corridor.lane_levels, corridor.lane_position
        position, self.lanes, self.runs = corridor.lanes(
            np.maximum(least.min(axis=1)[rows], levels),
            self._longest(np.maximum(least.max(axis=1)[rows], levels)),
        )
        self.lanes.fill(most=self._longest(self.lanes.column("least")))
        starts = position.searchsorted(np.arange(self.last + 2))
        self.stations.fill(first_lane=starts[:-1], lane_end=starts[1:])

    def _longest(self, least: Ints) -> Ints:
        # The stretch may have so many decimals that the product needs Python's integers.
        extra = least.astype(object) * self._stretch.numerator // self._stretch.denominator
        return least + np.array(extra, np.int64)

    def _fill_spans(self) -> None:
        windows = self.corridor.windows
        presence, arrivals = windows.all_presence, windows.all_arrivals
        parts = [np.array([self.corridor.span]), presence.spans, arrivals.spans]
        self.lists = Table(Range, (self.last + 1) * LISTS)
        lists = self.lists.array.reshape(-1, LISTS, 2)
        lists[:, LEAVE : LEAVE + 2] = 0, 1
        for kinds, starts in (
            ([PASS, STAND], 1 + presence.starts),
            ([ARRIVE, ARRIVE + 1], 1 + len(presence.spans) + arrivals.starts),
        ):
            lists[:, kinds] = np.column_stack((starts[:-1], starts[1:]))[:, None]
        lists[0, LEAVE + 1] = lists[0, PASS]
        count = sum(map(len, parts))
        self._set_spans(parts)
        narrowed: dict[tuple[int, int], list[Span]] = dict(self._stands())
        for position, kind, allowed in self._limits():
            free = narrowed.get((position, kind), self.free(position, kind))
            narrowed[position, kind] = intersection(free, allowed)
        for (position, kind), spans in narrowed.items():
            lists[position, kind] = count, count + len(spans)
            parts.append(np.array(spans, np.int64).reshape(-1, 2))
            count += len(spans)
        if narrowed:
            self._set_spans(parts)

    def _set_spans(self, parts: list[Ints]) -> None:
        self.spans = Table(Seconds, sum(map(len, parts)), zeroed=False)
        np.concatenate(parts, out=self.spans.array)

    def _stands(self) -> Iterator[tuple[tuple[int, int], list[Span]]]:
        """Yield the spans for a stop at each station where some tracks are too short."""
        windows = self.corridor.windows
        for position in range(self.last if self.problem.length_m(self.pattern) else 0):
            if (names := self.problem.long_tracks(self.pattern, position)) is not None:
                presence = windows.presence(position)
                tracks = {n: intersection(presence, windows.on_track(position, n)) for n in names}
                self.long_tracks[position] = tracks
                yield (position, STAND), sorted(set().union(*tracks.values()))

    def _limits(self) -> Iterator[tuple[int, int, list[Span]]]:
        """Yield the spans to which links and station routes limit a position's list."""
        problem, route = self.problem, self.pattern.route
        for position, arrive_by, leave_from in problem.link_bounds(route):
            for stops in (0, 1):
                yield position, ARRIVE + stops, [(0, arrive_by)]
                yield position, LEAVE + stops, [(leave_from, LATEST)]
        length_m = problem.stock(self.pattern).length_m
        for position, station in enumerate(route if problem.project.layouts.at else ()):
            ways = [ARRIVE] * (position > 0) + [LEAVE] * (position < self.last)
            states = (True,) if self.pattern.must_stop(position) else (False, True)
            for way, stops in product(ways, states):
                free = self.corridor.windows.routes(position, stops, way == LEAVE, length_m)
                if free is not None:
                    for span in problem.banned.get(station, ()):
                        free = [part for each in free for part in without(each, [span])]
                    yield position, way + stops, free
