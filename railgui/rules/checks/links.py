"""The `link` check: a next working or a connection leaves no sooner than its least time allows."""

from collections.abc import Iterable

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.calls import Column
from railgui.model.timetable.timeline import days_together, runs_together
from railgui.model.timetable.train import Link
from railgui.rules.checks.findings import NOTHING, Cause, Findings, findings

_COLUMNS = (
    *("start", "end", "at", "place", "first", "first_call", "second", "second_call"),
    *("missing", "needed", "possible", "days"),
)


def link_findings(project: Project, links: Iterable[Link]) -> Findings:
    """Return a finding for each of these links that is broken."""
    rows = [row for link in links if (row := _broken(project, link))]
    if not rows:
        return NOTHING
    return findings(cause=Cause.LINK, **dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True)))


def link_holds(project: Project, link: Link) -> bool:
    """Whether both trains run, on days that bring them together."""
    first, second = project.trains[link.first], project.trains[link.second]
    return runs_together(project, (first, 0), (second, link.days_later))


def _broken(project: Project, link: Link) -> tuple[int, ...] | None:
    """Return the values of `_COLUMNS` for a broken link, or None if it is kept."""
    first, second = project.trains[link.first], project.trains[link.second]
    positions = link.positions(first, second)
    if positions is None or not link_holds(project, link):
        return None
    arriving = first.expected.table[positions[0]].tolist()
    leaving = second.expected.table[positions[1]].tolist()
    arrival, departure = arriving[Column.ARRIVAL], leaving[Column.DEPARTURE] + link.days_later * DAY
    missing = link.least_s - (departure - arrival)
    # A link between two runs of other days is a matter for those days.
    if (
        missing <= 0
        or min(first.day, second.day) > 0
        or (first.day < 0 and max(arrival, departure) < 0)
    ):
        return None
    return (
        *(min(arrival, departure), max(arrival, departure), departure),
        project.network.station_index(link.station),
        *(first.id, positions[0], second.id, positions[1]),
        *(missing, link.least_s),
        link.assumed or arriving[Column.ESTIMATED] or leaving[Column.ESTIMATED],
        days_together(project, (first, 0), (second, link.days_later)),
    )
