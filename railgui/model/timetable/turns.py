"""Turns: the workings in which a set stands on a station track between its two trains."""

from collections.abc import Iterable

from railgui.model.project import Project
from railgui.model.timetable.coupling import couplings_of
from railgui.model.timetable.timeline import runs_together
from railgui.model.timetable.train import Link, LinkKind, Train


def turns_of(project: Project) -> list[Link]:
    """Return the links that hold a track. No two share their first train, or their second.

    The first train must end where the second starts, both must run on the same days, and neither
    may be a coupled portion. Any other link only sets a least time.
    """
    given = (link for link in project.links if link.holds_track and _can_hold(project, link))
    found, ended, formed = [], set[int](), set[int]()
    for link in sorted(given, key=lambda link: (link.first, link.second)):
        if link.first not in ended and link.second not in formed:
            found.append(link)
            ended.add(link.first)
            formed.add(link.second)
    return found


def standing_times(project: Project, turn: Link) -> tuple[int, int]:
    """Return when a turned set is expected to arrive, and to leave again."""
    first, second = project.trains[turn.first], project.trains[turn.second]
    return first.expected[-1].arrival, second.expected.departure


def in_force(project: Project, turns: Iterable[Link]) -> list[Link]:
    """Return the turns whose second train does not leave before its set has arrived."""
    times = ((turn, *standing_times(project, turn)) for turn in turns)
    return [turn for turn, arrival, departure in times if arrival <= departure]


def turn_track(first: Train, second: Train) -> str:
    """Return the named track of a turn: that of the arrival, or else that of the departure."""
    return first.calls[-1].track or second.calls[0].track


def reverses(first: Train, second: Train) -> bool:
    """Whether a set leaves by the section on which it came."""
    return first.calls[-2].station == second.calls[1].station


def _can_hold(project: Project, link: Link) -> bool:
    first, second = project.trains[link.first], project.trains[link.second]
    if project.is_day_view:
        same_days = runs_together(project, (first, 0), (second, 0))
    else:
        same_days = (first.one_off, first.running_days) == (second.one_off, second.running_days)
    return (
        link.kind is LinkKind.WORKING
        and not link.days_later
        and same_days
        and first.calls[-1].station == link.station == second.calls[0].station
        and not (first.cancelled or second.cancelled)
        and not couplings_of((link.first, link.second), project.couplings)
    )
