"""A plan played out: who holds what at each second, and the commands that bring it about."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.model.station.edits import CallKey
from railgui.model.station.grid import Point, heading, turn
from railgui.model.station.layout import Layout, Signal
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTiming
from railgui.rules.interlocking.topology import plant_of
from railgui.solvers.platforming.result import PlannedRoute

Move = tuple[int, int]  # the two legs that a switch joins, the lesser first


class EventKind(IntEnum):
    """In the order in which they happen within one second."""

    RELEASE = auto()
    RESTORE = auto()
    SWITCH = auto()
    TAKE = auto()
    CLEAR = auto()


class LogEvent(NamedTuple):
    """`route` is a position among the plan's. `active` routes are set at that time.

    `what` is the name of a segment, a signal or a switch, and `position` how the switch is set.
    """

    time: int
    act: EventKind
    route: int
    what: str
    active: int = 0
    position: str = ""


class SegmentOccupation(NamedTuple):
    segment: int
    start: int
    end: int
    route: int


class StationState(NamedTuple):
    """One moment. `heads` has the place along its transit of each train that is to be seen."""

    held: dict[int, int]
    heads: dict[int, float]
    switches: dict[Point, Move]
    cleared: set[Signal]


class EventLog:
    def __init__(self, layout: Layout, routes: Sequence[PlannedRoute]) -> None:
        self.layout, self.routes, self._plant = layout, routes, plant_of(layout)
        self.passages: list[RouteTiming] = [route.passage(layout) for route in routes]
        self.occupations = [
            SegmentOccupation(
                course.segment,
                route.time + start,
                route.time + (max(end, route.stay_s) if stays else end),
                index,
            )
            for index, (route, passage) in enumerate(zip(routes, self.passages, strict=True))
            for course, start, end, stays in passage.segment_holds()
        ]
        self._held = np.array(self.occupations, np.int64).reshape(-1, 4)
        # When each route is set, and when its train has stopped or gone.
        self.spans = [
            (
                route.time + each.set_at,
                route.time + max(end for _, _, end, _ in each.segment_holds()),
            )
            for route, each in zip(routes, self.passages, strict=True)
        ]
        moving = [
            span
            for route, span in zip(routes, self.spans, strict=True)
            if route.task.kind is not MovementKind.STAND
        ]
        self.starts, self.ends = np.sort(np.array(moving, np.int64).reshape(-1, 2), axis=0).T

    def active(self, time: float) -> int:
        return int(self.starts.searchsorted(time, "right") - self.ends.searchsorted(time, "right"))

    def begun(self, time: int) -> tuple[PlannedRoute, ...]:
        """The routes that are set by then, with all that led up to them."""
        last = {route.visit: i for i, route in enumerate(self.routes) if self.spans[i][0] <= time}
        return tuple(route for i, route in enumerate(self.routes) if i <= last.get(route.visit, -1))

    def platforms(self) -> tuple[tuple[CallKey, str], ...]:
        """The name of each call's platform."""
        found = {
            route.task.call: self.layout.by_id[route.platform].name
            for route in self.routes
            if route.task.call and route.platform is not None
        }
        return tuple(found.items())

    @cached_property
    def events(self) -> list[LogEvent]:
        """Every segment taken and released, and every command, in order of time."""
        events, segments = [], self.layout.by_id
        # A train that moves on from a track keeps it, so neither end of that is an event.
        ending = {
            (each.segment, each.end, self.routes[each.route].visit) for each in self.occupations
        }
        starting = {
            (each.segment, each.start, self.routes[each.route].visit) for each in self.occupations
        }
        for segment, start, end, index in self.occupations:
            visit, name = self.routes[index].visit, segments[segment].title
            if (segment, start, visit) not in ending or start == end:
                events.append(LogEvent(start, EventKind.TAKE, index, name))
            if (segment, end, visit) not in starting or start == end:
                events.append(LogEvent(end, EventKind.RELEASE, index, name))
        for at, settings in self._settings.items():
            for number, (time, move, index) in enumerate(settings):
                if not number or move != settings[number - 1][1]:
                    name = self._plant.names[self._plant.of_point[at]]
                    events.append(
                        LogEvent(
                            time, EventKind.SWITCH, index, name, position=self._position(at, move)
                        )
                    )
        for signal, start, end, index in self._aspects:
            name = self.layout.signal_title(signal)
            events += [
                LogEvent(start, EventKind.CLEAR, index, name),
                LogEvent(end, EventKind.RESTORE, index, name),
            ]
        return [event._replace(active=self.active(event.time)) for event in sorted(events)]

    def scene(self, time: float) -> StationState:
        rows = self._held[(self._held[:, 1] <= time) & (time < self._held[:, 2])]
        latest: dict[int, int] = {}
        for index in sorted(set(rows[:, 3].tolist())):
            route, passage = self.routes[index], self.passages[index]
            begun = time >= route.time + passage.time_at(passage.first)
            if begun or (
                route.task.kind in (MovementKind.DEPARTURE, MovementKind.SHUNT)
                and route.visit not in latest
            ):
                latest[route.visit] = index
        switches = {}
        for at, settings in self._settings.items():
            if made := bisect_right(settings, time, key=lambda each: each[0]):
                switches[at] = settings[made - 1][1]
        return StationState(
            dict(rows[:, [0, 3]].tolist()),
            {i: self.passages[i].head_at(time - self.routes[i].time) for i in latest.values()},
            switches,
            {signal for signal, start, end, _ in self._aspects if start <= time < end},
        )

    def _joints(self) -> Iterator[tuple[int, int, Point, int, int]]:
        """Each route's points: its index, the position, the point, and the legs in and out."""
        for index, route in enumerate(self.routes):
            for position, pair in enumerate(pairwise(route.transit.courses), 1):
                (*_, before, at), (_, after, *_) = map(self._plant.corners, pair)
                yield index, position, at, heading(at, before), heading(at, after)

    @cached_property
    def _settings(self) -> dict[Point, list[tuple[int, Move, int]]]:
        found = defaultdict(list)
        for index, _, at, came, goes in self._joints():
            if self._plant.is_switch(at):
                found[at].append((self.spans[index][0], (min(came, goes), max(came, goes)), index))
        return {at: sorted(settings) for at, settings in found.items()}

    @cached_property
    def _aspects(self) -> list[tuple[Signal, int, int, int]]:
        """A signal is clear from when its route is set until the train's head has passed it."""
        found, signals = [], set(self.layout.signals)
        for index, position, at, _, goes in self._joints():
            if (signal := Signal(at, goes)) in signals:
                passage = self.passages[index]
                passes = self.routes[index].time + int(passage.time_at(passage.marks[position])) + 1
                found.append((signal, self.spans[index][0], passes, index))
        return found

    def _position(self, at: Point, move: Move) -> str:
        """As seen from the leg that has the choice."""
        moves = self._plant.moves[at]
        toe, other = sorted(move, key=lambda leg: -sum(leg in each for each in moves))
        return tr(("left", "straight", "right")[turn(toe, other) + 1])


def event_words(event: LogEvent) -> str:
    texts = {
        EventKind.RELEASE: "Releases {what}",
        EventKind.RESTORE: "Set {what} to stop",
        EventKind.SWITCH: "Set {what} {position}",
        EventKind.TAKE: "Reserves {what}",
        EventKind.CLEAR: "Clear {what}",
    }
    return tr(texts[event.act], what=event.what, position=event.position)
