"""Edits of closures and slow orders."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, Restriction, SegmentClosure, SlowOrder
from railgui.model.operations.single_line import along
from railgui.model.project import Project
from railgui.model.station.work import ClosedSegment
from railgui.model.timetable.calendar import Calendar
from railgui.model.validation import validate_restriction


def restrictions_of(project: Project) -> list[Restriction]:
    """List the active scenario's closures, slow orders and closed segments."""
    return [*project.closures, *project.slow_orders, *segment_closures(project)]


def segment_closures(project: Project) -> list[SegmentClosure]:
    """Present the active scenario's closed segments as restrictions."""
    return [
        SegmentClosure(
            each.station,
            each.station,
            each.start,
            each.end,
            segment=each.segment,
            title=project.layouts.at[each.station].segment(each.segment).title,
            failure=each.failure,
        )
        for each in project.scenario.station_work.closed
    ]


def on_days(works: Restriction, days: Calendar) -> Restriction:
    """Return planned works that take place on these days. Daily ones need no calendar."""
    return replace(works, repeats=True, calendar=None if days == Calendar.weekly() else days)


def covering(network: Network, like: Restriction, route: Sequence[int]) -> list[Restriction]:
    """Copy `like` onto each section of a route, or onto its station if it has only one.

    Its odd tracks are those that run along the route. A single track stands for both directions.
    """
    found = []
    for a, b in list(pairwise(route)) or [(route[0], route[0])]:
        item = replace(like, a=a, b=b)
        if isinstance(item, Closure) and item.names and a != b:
            item = replace(item, names=("1",)) if network.section(a, b).tracks == 1 else item
        found.append(along(network, item))
    return found


def swap_restrictions(
    project: Project, old: Collection[Restriction], new: Sequence[Restriction]
) -> Project:
    """Remove `old`, and insert `new` where the first of them was, or else at the end."""
    for item in new:
        validate_restriction(project.network, item)
    items = restrictions_of(project)
    at = next((index for index, item in enumerate(items) if item in old), len(items))
    items = list(dict.fromkeys([*items[:at], *new, *(i for i in items[at:] if i not in old)]))
    closures = tuple(item for item in items if isinstance(item, Closure))
    slow_orders = tuple(item for item in items if isinstance(item, SlowOrder))
    closed = tuple(
        ClosedSegment(item.a, item.segment, item.start, item.end, item.failure)
        for item in items
        if isinstance(item, SegmentClosure)
    )
    work = replace(project.scenario.station_work, closed=closed)
    return project.with_scenario(
        replace(project.scenario, closures=closures, slow_orders=slow_orders, station_work=work)
    )
