"""Edits of closures and slow orders."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from railgui.model.clock import DAY, MINUTE
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, Restriction, SegmentClosure, SlowOrder
from railgui.model.operations.single_line import along
from railgui.model.project import Project
from railgui.model.station.work import ClosedSegment
from railgui.model.timetable.calendar import Calendar
from railgui.model.validation import validate_restriction

_JUST_ENTERED_S = 2 * MINUTE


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


def ending_at(item: Restriction, end: int) -> Restriction:
    """Give a restriction another end. A closure keeps its latest end, unless `end` passes that."""
    if isinstance(item, Closure) and item.overrun_s:
        return replace(item, end=end, overrun_s=min(max(0, item.end + item.overrun_s - end), DAY))
    return replace(item, end=end)


def changed_from_now(project: Project, old: Restriction, new: Restriction) -> list[Restriction]:
    """Return what replaces `old` when it is changed to `new`, which comes last.

    If other tracks are closed while a closure is in force, it stays as it was until now. One that
    has only just been entered is changed as a whole.
    """
    now, network = project.now, project.network
    if not (isinstance(old, Closure) and isinstance(new, Closure) and project.is_day_view):
        return [new]
    if now is None or not old.start < now < min(old.end, new.end) or not _same_start(old, new):
        return [new]
    was, becomes = ((c.is_full(network), set(c.closed_tracks(network))) for c in (old, new))
    if was == becomes or _is_just_entered(project, old, now):
        return [new]
    return [replace(old, end=now, overrun_s=0), replace(new, start=now)]


def _same_start(closure: Closure, other: object) -> bool:
    """Whether `other` is a closure that begins at the same place and time."""
    return (
        isinstance(other, Closure)
        and {other.a, other.b} == {closure.a, closure.b}
        and other.start == closure.start
    )


def _is_just_entered(project: Project, closure: Closure, now: int) -> bool:
    return any(
        any(_same_start(closure, item) for item in entry.added)
        and not any(_same_start(closure, item) for item in entry.removed)
        for entry in project.operating_day.log
        if entry.time is not None and now - entry.time <= _JUST_ENTERED_S
    )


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
