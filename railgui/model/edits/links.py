"""Edits of the links between trains: next workings and connections."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.edits.references import put, without
from railgui.model.project import Project
from railgui.model.timetable.train import Link, LinkKind, Train
from railgui.model.validation import validate_link


def meeting_stations(first: Train, second: Train) -> list[int]:
    """Return the stations where `first` arrives and `second` leaves, latest arrival first."""
    leaving = set(second.calls.stations[:-1])
    return list(dict.fromkeys(s for s in first.calls.stations[:0:-1] if s in leaving))


def link_between(first: Train, second: Train, station: int, least_s: int, kind: LinkKind) -> Link:
    """Make a link. A `second` that leaves 12 hours or more too early is the next day's."""
    link = Link(first.id, second.id, station, least_s, kind, days_later=1)
    if not (positions := link.positions(first, second)):
        raise InputError(
            tr(
                "{second} does not leave from a station where {first} arrives",
                first=first.number,
                second=second.number,
            )
        )
    gap = second.calls[positions[1]].departure - first.calls[positions[0]].arrival
    return replace(link, days_later=max(0, (DAY // 2 - gap - 1) // DAY))


def put_link(project: Project, link: Link, index: int | None = None) -> Project:
    """Replace the link at `index`, or else one with the same trains and station, or append it."""
    validate_link(project.network, project.scenario, link)
    if index is None:
        same = [
            (k.first, k.second, k.station) == (link.first, link.second, link.station)
            for k in project.links
        ]
        index = [*same, True].index(True)
    return project.with_scenario(replace(project.scenario, links=put(project.links, index, link)))


def remove_links(project: Project, indices: Iterable[int]) -> Project:
    return project.with_scenario(replace(project.scenario, links=without(project.links, indices)))
