"""Turns planned routes into a proposal that writes platforms and delays into the timetable."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railgui.model.project import Project
from railgui.model.station.edits import with_tracks
from railgui.model.station.layout import Layout
from railgui.model.station.work import Shunt, Shunting
from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.timetable.train import Train
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.solvers.common.portions import with_portions
from railgui.solvers.platforming.result import PlannedRoute, PlatformProposal

# The events of its call that a task moves: the arrival (0), or only the departure (1).
_EVENTS = {
    MovementKind.ARRIVAL: 0,
    MovementKind.PASS: 0,
    MovementKind.STAND: 0,
    MovementKind.DEPARTURE: 1,
}


def proposal_of(
    project: Project, layout: Layout, routes: Sequence[PlannedRoute]
) -> PlatformProposal | None:
    """Return the proposal for these routes, or None if it would change nothing."""
    tracks: dict[int, dict[int, str]] = defaultdict(dict)
    waits: dict[int, dict[int, int]] = defaultdict(dict)
    standing: dict[int, PlannedRoute] = {}
    for route in routes:
        task, before = route.task, standing.get(route.visit)
        standing[route.visit] = route
        if task.call is None or task.kind is MovementKind.SHUNT:
            continue
        train, position = task.call
        # Unless the call names a platform already, write none for a pass, or for a turn-round whose
        # two trains would both be on it in the same second.
        # A run of another day is changed only where it is in the way.
        day = project.trains[train].day
        if task.track or not (
            day or task.kind is MovementKind.PASS or _overlaps(project, before, route)
        ):
            name = "" if route.platform is None else layout.by_id[route.platform].name
            tracks[train].setdefault(position, name)
        if task.day == day and route.delay_s > 0:
            event = 2 * position + _EVENTS[task.kind]
            stood = before and before.task.call == task.call
            waits[train][event if stood or position else 0] = route.delay_s
    trains = (
        with_tracks(delayed(project.trains[key], waits[key]), tracks[key])
        for key in sorted({*tracks, *waits})
    )
    # Of coupled portions, the one that leaves with them has the times that hold.
    own = [train for train in trains if train != project.trains[train.id]]
    leaving = {
        r.task.call[0]
        for r in routes
        if r.task.call and r.task.portions and r.task.platform_end == 0
    }
    own.sort(key=lambda train: train.id not in leaving)
    changed = with_portions(project, own, despite_locks=True)
    shunts = project.scenario.station_work.shunts
    retimed = tuple(_retimed(shunt, routes) for shunt in shunts)
    if not changed and retimed == shunts:
        return None
    return PlatformProposal(changed, shunts=None if retimed == shunts else retimed)


def with_platforms(project: Project, layout: Layout, routes: Sequence[PlannedRoute]) -> Project:
    """Return the project with the platforms of these routes, but not their delays."""
    proposal = proposal_of(project, layout, [r._replace(time=r.task.time) for r in routes])
    return project.with_trains(proposal.trains) if proposal else project


def _overlaps(project: Project, before: PlannedRoute | None, route: PlannedRoute) -> bool:
    """Whether `before` and `route` are of a turn-round whose two calls overlap in time."""
    if not (before and before.task.call and route.task.call) or before.task.call == route.task.call:
        return False
    ending, starting = (
        project.trains[key].expected[at] for key, at in (before.task.call, route.task.call)
    )
    return before.task.day == route.task.day and ending.departure >= starting.arrival


def delayed(train: Train, waits: dict[int, int]) -> Train:
    """Return the train with delays, given in seconds by event.

    Event 2 × i is the arrival at call i, and 2 × i + 1 the departure. Each delay applies from its
    event until the next one in `waits`. Reported delays become part of the new times.
    """
    if not waits:
        return train
    table = train.expected.table.astype(np.int64)
    late = np.zeros(2 * len(table), np.int64)
    for event, seconds in sorted(waits.items()):
        late[event:] = seconds
        table[event // 2, Column.ESTIMATED] = 0
        if event % 2 == 0:
            late[event + 1 :] = max(0, seconds - _reserve(train, event // 2))
    table[:, TIMES] += late.reshape(-1, 2)
    return replace(train, calls=Calls.from_table(table, train.calls.tracks), delays=())


def _reserve(train: Train, position: int) -> int:
    """Return the dwell above the minimum at a call, which can absorb a late arrival."""
    call = train.expected[position]
    on_the_way = 0 < position < len(train.calls) - 1
    return (
        max(0, call.departure - call.arrival - call.least_dwell_s)
        if call.least_dwell_s and on_the_way
        else 0
    )


def _retimed(shunt: Shunt, routes: Sequence[PlannedRoute]) -> Shunt:
    own = next(
        (route for route in routes if route.task.shunt == shunt and route.task.day == 0), None
    )
    if own is None:
        return shunt
    kinds = {Shunting.AWAY: MovementKind.ARRIVAL, Shunting.FETCH: MovementKind.DEPARTURE}
    for route in routes:
        if route.visit == own.visit and route.task.kind is kinds.get(shunt.kind):
            return replace(shunt, seconds=abs(route.time - own.time))
    return replace(shunt, seconds=own.time)
