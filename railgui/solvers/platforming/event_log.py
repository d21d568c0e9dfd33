"""The reservations and signalling commands of a station plan over time, for playback."""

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
from railgui.model.station.topology import topology_of
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTiming
from railgui.solvers.platforming.result import PlannedRoute

Move = tuple[int, int]  # the two legs that a switch joins, the lesser first


class EventKind(IntEnum):
    """The kinds of logged event, in the order in which they happen within one second.

    RELEASE and RESERVE concern a segment. RESTORE sets a signal to stop, and CLEAR to proceed.
    """

    RELEASE = auto()
    RESTORE = auto()
    SWITCH = auto()
    RESERVE = auto()
    CLEAR = auto()


class LogEvent(NamedTuple):
    """One line of the event log.

    `route` is an index into the plan's routes, and `active` the number of routes that are set at
    that time. `subject` names a segment, a signal or a switch, and `position` says how a switch is
    set.
    """

    time: int
    kind: EventKind
    route: int
    subject: str
    active: int = 0
    position: str = ""


class SegmentOccupation(NamedTuple):
    """The time for which a route, given by its index in the plan, holds a segment."""

    segment: int
    start: int
    end: int
    route: int


class StationState(NamedTuple):
    """The state of the station at one moment. Routes are given by their index in the plan.

    `held` maps segments to the routes that hold them, and `heads` maps the route of each visible
    train to the distance of its head along it. `cleared` has the signals that show proceed.
    """

    held: dict[int, int]
    heads: dict[int, float]
    switches: dict[Point, Move]
    cleared: set[Signal]


class EventLog:
    """The events that a plan's routes cause, and the state of the station at any time."""

    def __init__(self, layout: Layout, routes: Sequence[PlannedRoute]) -> None:
        self.layout, self.routes, self._topology = layout, routes, topology_of(layout)
        self.timings: list[RouteTiming] = [route.timing(layout) for route in routes]
        self.occupations = [
            SegmentOccupation(
                directed.segment,
                route.time + start,
                route.time + (max(end, route.stay_s) if stays else end),
                index,
            )
            for index, (route, timing) in enumerate(zip(routes, self.timings, strict=True))
            for directed, start, end, stays in timing.segment_holds()
            if directed.segment != timing.shared_segment
        ]
        self._held = np.array(self.occupations, np.int64).reshape(-1, 4)
        # When each route is set, and when its train has stopped or gone.
        self.spans = [
            (
                route.time + each.set_at,
                route.time + max(end for _, _, end, _ in each.segment_holds()),
            )
            for route, each in zip(routes, self.timings, strict=True)
        ]
        moving = [
            span
            for route, span in zip(routes, self.spans, strict=True)
            if route.task.kind is not MovementKind.STAND
        ]
        self.starts, self.ends = np.sort(np.array(moving, np.int64).reshape(-1, 2), axis=0).T

    def active(self, time: float) -> int:
        """Return the number of routes that are set at this time."""
        return int(self.starts.searchsorted(time, "right") - self.ends.searchsorted(time, "right"))

    def begun(self, time: int) -> tuple[PlannedRoute, ...]:
        """Return the routes that are set by this time, and the earlier routes of their visits."""
        last = {route.visit: i for i, route in enumerate(self.routes) if self.spans[i][0] <= time}
        return tuple(route for i, route in enumerate(self.routes) if i <= last.get(route.visit, -1))

    def platforms(self) -> tuple[tuple[CallKey, str], ...]:
        """Return each call with the name of its planned platform."""
        found = {
            route.task.call: self.layout.by_id[route.platform].name
            for route in self.routes
            if route.task.call and route.platform is not None
        }
        return tuple(found.items())

    @cached_property
    def events(self) -> list[LogEvent]:
        """Every reservation, release and command, in order of time."""
        events, segments = [], self.layout.by_id
        # A segment that passes from one movement of a visit to the next causes no event.
        ending = {
            (each.segment, each.end, self.routes[each.route].visit) for each in self.occupations
        }
        starting = {
            (each.segment, each.start, self.routes[each.route].visit) for each in self.occupations
        }
        for segment, start, end, index in self.occupations:
            visit, name = self.routes[index].visit, segments[segment].title
            if (segment, start, visit) not in ending or start == end:
                events.append(LogEvent(start, EventKind.RESERVE, index, name))
            if (segment, end, visit) not in starting or start == end:
                events.append(LogEvent(end, EventKind.RELEASE, index, name))
        for at, settings in self._settings.items():
            for number, (time, move, index) in enumerate(settings):
                if not number or move != settings[number - 1][1]:
                    name = self._topology.names[self._topology.of_point[at]]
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

    def state_at(self, time: float) -> StationState:
        """Return the reservations, train positions, switch settings and signals at a time."""
        rows = self._held[(self._held[:, 1] <= time) & (time < self._held[:, 2])]
        latest: dict[int, int] = {}
        for index in sorted(set(rows[:, 3].tolist())):
            route, timing = self.routes[index], self.timings[index]
            begun = time >= route.time + timing.time_at(timing.first)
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
            {i: self.timings[i].head_at(time - self.routes[i].time) for i in latest.values()},
            switches,
            {signal for signal, start, end, _ in self._aspects if start <= time < end},
        )

    def _joints(self) -> Iterator[tuple[int, int, Point, int, int]]:
        """Yield the route index, position, point, and legs in and out of each segment boundary."""
        for index, route in enumerate(self.routes):
            for position, pair in enumerate(pairwise(route.station_route.directed_segments), 1):
                (*_, before, at), (_, after, *_) = map(self._topology.corners, pair)
                yield index, position, at, heading(at, before), heading(at, after)

    @cached_property
    def _settings(self) -> dict[Point, list[tuple[int, Move, int]]]:
        """For each switch, the time, move and route index of each setting, in order of time."""
        found = defaultdict(list)
        for index, _, at, came, goes in self._joints():
            if self._topology.is_switch(at):
                found[at].append((self.spans[index][0], (min(came, goes), max(came, goes)), index))
        return {at: sorted(settings) for at, settings in found.items()}

    @cached_property
    def _aspects(self) -> list[tuple[Signal, int, int, int]]:
        """Each signal's clear periods, from route setting until the train's head has passed."""
        found, signals = [], set(self.layout.signals)
        for index, position, at, _, goes in self._joints():
            if (signal := Signal(at, goes)) in signals:
                timing = self.timings[index]
                passes = self.routes[index].time + int(timing.time_at(timing.marks[position])) + 1
                found.append((signal, self.spans[index][0], passes, index))
        return found

    def _position(self, at: Point, move: Move) -> str:
        """Return left, straight or right, as seen from the toe of the switch."""
        moves = self._topology.moves[at]
        toe, other = sorted(move, key=lambda leg: -sum(leg in each for each in moves))
        return tr(("left", "straight", "right")[turn(toe, other) + 1])


def describe_event(event: LogEvent) -> str:
    """Return an event's text for the log."""
    texts = {
        EventKind.RELEASE: "Releases {what}",
        EventKind.RESTORE: "Set {what} to stop",
        EventKind.SWITCH: "Set {what} {position}",
        EventKind.RESERVE: "Reserves {what}",
        EventKind.CLEAR: "Clear {what}",
    }
    return tr(texts[event.kind], what=event.subject, position=event.position)
