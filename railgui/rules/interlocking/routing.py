"""From a station's tasks to movements with their options."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from railgui.i18n import listing, tr
from railgui.model.project import Project
from railgui.model.station.layout import Layout, SegmentRole
from railgui.model.values import Flags
from railgui.rules.interlocking.movement import Movement, clashing, contested
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTimings, passages_of
from railgui.rules.interlocking.options import Option, Options, ResourceHold
from railgui.rules.interlocking.routes import WIDTHS
from railgui.rules.interlocking.topology import plant_of
from railgui.rules.interlocking.visits import MovementTask, Visit

_TITLES = {
    MovementKind.ARRIVAL: "the arrival of {train}",
    MovementKind.DEPARTURE: "the departure of {train}",
    MovementKind.PASS: "the pass of {train}",
    MovementKind.SHUNT: "the shunting of {train}",
    MovementKind.STAND: "the stay of {train}",
}


class Routing:
    def __init__(self, project: Project, station: int) -> None:
        self.project, self.station = project, station
        self.layout = project.layouts.at[station]
        self.plant = plant_of(self.layout)
        self.platforms = {each.name: each.id for each in self.layout.having(SegmentRole.PLATFORM)}
        closed = project.scenario.station_work.closed
        self.closed = [
            replace(self.shut(c.segment, c.start, c.end), failure=c.failure)
            for c in closed
            if c.station == station
        ]

    def shut(self, segment: int, start: int, end: int) -> Movement:
        """A closure is a movement that stays on the segment."""
        return Movement(_closure(self.layout, segment), np.ones(1, bool), start, end - start)

    def passages(self, task: MovementTask, width: int = WIDTHS[0]) -> RouteTimings:
        return passages_of(self.layout, task.kind, task.origins, task.ends, task.length_m, width)

    def movement(
        self, task: MovementTask, weekday_mask: int, width: int, platform: int | None
    ) -> Movement:
        """Through any platform, unless one is given."""
        options = self.passages(task, width)
        allowed = np.ones(len(options), bool)
        if platform is not None and task.platform_end is not None:
            allowed = options.terminals[task.platform_end] == platform
        return Movement(options, allowed, task.time, task.stay_s, task.places, weekday_mask)

    def as_written(self, visit: Visit, width: int = WIDTHS[0]) -> list[Movement]:
        """On the platforms that the timetable names. A name that the layout lacks means any."""
        return [
            self.movement(task, visit.weekday_mask, width, self.platforms.get(task.track))
            for task in visit.tasks
        ]

    def is_cut(self, visits: Iterable[Visit], width: int) -> bool:
        return any(self.passages(task, width).cut for visit in visits for task in visit.tasks)

    def title(self, task: MovementTask) -> str:
        if task.call:
            return tr(_TITLES[task.kind], train=self.project.trains[task.call[0]].number)
        ends = (self.layout.by_id[key].title for key in (*task.origins, *task.ends))
        return tr("the shunting from {} to {}").format(*ends)

    def fought_over(self, movements: Sequence[Movement]) -> list[int]:
        """The resources in which the options of these movements clash most often."""
        shares = sum(
            (contested(a, b) for i, a in enumerate(movements) for b in movements[:i]),
            np.zeros(len(self.plant.names) + 1),
        )
        resources: list[int] = np.flatnonzero(
            (shares > 0) & (shares >= 0.7 * shares.max())
        ).tolist()
        return resources

    def names(self, resources: Iterable[int]) -> str:
        """Terminals and switches first, since plain track seldom has a name that anyone knows."""
        segments = self.layout.segments
        known = sorted(resources, key=lambda r: r < len(segments) and not segments[r].name)
        return listing([self.plant.names[resource] for resource in known], 4)

    def why_not(self, task: MovementTask, platform: int | None = None) -> str:
        """Why a task has no option at all."""
        name = self.project.network.name
        if not self.platforms and task.kind is not MovementKind.PASS:
            return tr("the layout has no platform")
        for side, ends, text in (
            (task.sides[0], task.origins, "no entry takes trains from {name}"),
            (task.sides[1], task.ends, "no entry lets trains out to {name}"),
        ):
            if not ends and side is not None and task.kind is not MovementKind.STAND:
                return tr(text, name=name(side))
        short = self.movement(replace(task, length_m=0.0), 1, WIDTHS[0], platform)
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


def clear_of(movement: Movement, closed: Iterable[Movement]) -> Movement:
    """Without the options that a closure is in the way of."""
    for closure in closed:
        if closure.start < movement.end and movement.start < closure.end:
            free = ~clashing(movement, closure)[:, 0]
            if closure.failure:
                free |= _is_spared(movement, closure)
            movement = replace(movement, allowed=movement.allowed & free)
    return movement


def _is_spared(movement: Movement, failure: Movement) -> Flags:
    """The options that had the segment before it failed, and those that take a train off it."""
    options, segment = movement.options, failure.options.all[0].destination
    taken = movement.time + options.start[failure.options.held[0, 0]]
    leaves = (options.terminals[0] == segment) & (movement.places[0] is not None)
    spared: Flags = (taken <= failure.time) | leaves
    return spared


@lru_cache(maxsize=256)
def _closure(layout: Layout, segment: int) -> Options:
    plant = plant_of(layout)
    return Options(
        [Option((ResourceHold(plant.of_segment[segment][0], 0, 1, True),), destination=segment)],
        len(plant.names),
    )
