"""Turns a station's movement tasks into movements with options, and names them in messages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from railgui.i18n import listing, tr
from railgui.model.project import Project
from railgui.model.station.layout import Layout, SegmentRole
from railgui.model.station.topology import topology_of
from railgui.model.values import Flags
from railgui.rules.interlocking.movement import Movement, conflicting, contention
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTimings, route_timings_of
from railgui.rules.interlocking.options import MovementOption, OptionTable, ResourceHold
from railgui.rules.interlocking.routes import ROUTE_LIMITS
from railgui.rules.interlocking.visits import MovementTask, Visit
from railgui.rules.run_names import name_of_run

_TITLES = {
    MovementKind.ARRIVAL: "the arrival of {train}",
    MovementKind.DEPARTURE: "the departure of {train}",
    MovementKind.PASS: "the pass of {train}",
    MovementKind.SHUNT: "the shunting of {train}",
    MovementKind.STAND: "the stay of {train}",
}


class StationRouting:
    """The layout and closed segments of one station, from which its movements are built.

    `platforms` maps platform names to segment ids, and `closed` has a movement for each closure.
    """

    def __init__(self, project: Project, station: int) -> None:
        self.project, self.station = project, station
        self.layout = project.layouts.at[station]
        self.topology = topology_of(self.layout)
        self.platforms = {each.name: each.id for each in self.layout.having(SegmentRole.PLATFORM)}
        closed = project.scenario.station_work.closed
        self.closed = [
            replace(self.closure(c.segment, c.start, c.end), failure=c.failure)
            for c in closed
            if c.station == station
        ]

    def closure(self, segment: int, start: int, end: int) -> Movement:
        """Return a closure of a segment, as a movement that stays on it."""
        return Movement(_closure(self.layout, segment), np.ones(1, bool), start, end - start)

    def timings(self, task: MovementTask, route_limit: int = ROUTE_LIMITS[0]) -> RouteTimings:
        """Return all options of a task, on any platform."""
        return route_timings_of(
            self.layout,
            task.kind,
            task.origins,
            task.ends,
            task.length_m,
            route_limit,
            task.shares_platform,
        )

    def movement(
        self, task: MovementTask, day_mask: int, route_limit: int, platform: int | None
    ) -> Movement:
        """Return the movement for a task, restricted to `platform` unless that is None."""
        options = self.timings(task, route_limit)
        allowed = np.ones(len(options), bool)
        if platform is not None and task.platform_end is not None:
            allowed = options.terminals[task.platform_end] == platform
        return Movement(options, allowed, task.time, task.stay_s, task.places, day_mask)

    def timetabled_movements(
        self, visit: Visit, route_limit: int = ROUTE_LIMITS[0]
    ) -> list[Movement]:
        """Return a visit's movements on the platforms that the timetable names.

        A name that the layout does not have allows any platform.
        """
        return [
            self.movement(task, visit.day_mask, route_limit, self.platforms.get(task.track))
            for task in visit.tasks
        ]

    def is_truncated(self, visits: Iterable[Visit], route_limit: int) -> bool:
        """Whether any of the visits may have more station routes than the limit allows."""
        return any(
            self.timings(task, route_limit).truncated for visit in visits for task in visit.tasks
        )

    def title(self, task: MovementTask) -> str:
        """Return a task's name for messages, such as "the arrival of 101"."""
        if task.call:
            return tr(_TITLES[task.kind], train=name_of_run(self.project, task.call[0]))
        ends = (self.layout.by_id[key].title for key in (*task.origins, *task.ends))
        return tr("the shunting from {} to {}").format(*ends)

    def contested_resources(self, movements: Sequence[Movement]) -> list[int]:
        """Return the resources on which the options of these movements conflict most often."""
        shares = sum(
            (contention(a, b) for i, a in enumerate(movements) for b in movements[:i]),
            np.zeros(len(self.topology.names) + 1),
        )
        resources: list[int] = np.flatnonzero(
            (shares > 0) & (shares >= 0.7 * shares.max())
        ).tolist()
        return resources

    def names(self, resources: Iterable[int]) -> str:
        """List resources for a message, with unnamed segments last."""
        segments = self.layout.segments
        known = sorted(resources, key=lambda r: r < len(segments) and not segments[r].name)
        return listing([self.topology.names[resource] for resource in known], 4)

    def no_route_reason(self, task: MovementTask, platform: int | None = None) -> str:
        """Explain why a task has no option at all."""
        name = self.project.network.name
        if not self.platforms and task.kind is not MovementKind.PASS:
            return tr("the layout has no platform")
        for side, ends, text in (
            (task.sides[0], task.origins, "no entry takes trains from {name}"),
            (task.sides[1], task.ends, "no entry lets trains out to {name}"),
        ):
            if not ends and side is not None and task.kind is not MovementKind.STAND:
                return tr(text, name=name(side))
        short = self.movement(replace(task, length_m=0.0), 1, ROUTE_LIMITS[0], platform)
        values = {
            "m": task.length_m,
            "name": "" if platform is None else self.layout.by_id[platform].title,
        }
        if short.allowed.any():
            text = (
                "no track in reach holds its {m:g} m"
                if platform is None
                else "{name} does not hold its {m:g} m"
            )
        else:
            text = "no track leads there" if platform is None else "no track leads by way of {name}"
        return tr(text, **values)


def avoiding_closures(movement: Movement, closed: Iterable[Movement]) -> Movement:
    """Return the movement without the options that conflict with a closure."""
    for closure in closed:
        if closure.start < movement.end and movement.start < closure.end:
            free = ~conflicting(movement, closure)[:, 0]
            if closure.failure:
                free |= _is_spared(movement, closure)
            movement = replace(movement, allowed=movement.allowed & free)
    return movement


def _is_spared(movement: Movement, failure: Movement) -> Flags:
    """Flag the options that reserved a segment before it failed, or that take a train off it."""
    options, segment = movement.options, failure.options.all[0].destination
    taken = movement.time + options.start[failure.options.held[0, 0]]
    leaves = (options.terminals[0] == segment) & (movement.places[0] is not None)
    spared: Flags = (taken <= failure.time) | leaves
    return spared


@lru_cache(maxsize=256)
def _closure(layout: Layout, segment: int) -> OptionTable:
    topology = topology_of(layout)
    return OptionTable(
        [
            MovementOption(
                (ResourceHold(topology.of_segment[segment][0], 0, 1, True),), destination=segment
            )
        ],
        len(topology.names),
    )
