"""Edits of lines, including a new line built from a list of stations."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.edits.references import put, without
from railgui.model.edits.stations import new_station
from railgui.model.infrastructure.network import Line, Network, Section
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.infrastructure.route_choice import best_route
from railgui.model.project import Project
from railgui.model.timetable.category import COLOURS, Category, Dash
from railgui.model.values import unused_name

_USUAL_DWELL_S = 60


class ListedStation(NamedTuple):
    """One row of a station list: a name, a kilometre and perhaps a number of tracks."""

    name: str
    km: float
    tracks: int | None = None


def add_listed_line(
    project: Project, name: str, listed: Sequence[ListedStation], tracks: int
) -> Project:
    """Add a line through the listed stations, whose new sections have `tracks` tracks.

    A name that the network already has refers to that station. A project without categories gets
    three default ones. Categories that stop everywhere also stop at the new stations.
    """
    old = network = project.network
    ids = []
    for entry in listed:
        wanted = entry.name.casefold()
        station = next((s for s in network.stations if s.name.casefold() == wanted), None)
        if station is None:
            station = new_station(network, entry.name, entry.tracks)
            network = replace(network, stations=(*network.stations, station))
        ids.append(station.id)
    rising = len(listed) < 2 or listed[-1].km > listed[0].km
    route = ids[:1]
    for (a, b), (here, there) in zip(pairwise(ids), pairwise(listed), strict=True):
        km = round((there.km - here.km) * (1 if rising else -1), 6)
        if km <= 0:
            raise InputError(
                tr(
                    "{name} is at km {km:g}, which does not lie beyond {last} at km {last_km:g}",
                    name=there.name,
                    km=there.km,
                    last=here.name,
                    last_km=here.km,
                )
            )
        if not network.joins(a, b):
            network = replace(network, sections=(*network.sections, Section(a, b, km, tracks)))
        route.append(b)
    line = Line(name.strip(), tuple(route), listed[0].km if listed and rising else 0.0)
    network = replace(network, lines=(*network.lines, line))
    everywhere = dict.fromkeys((station.id for station in network.stations), _USUAL_DWELL_S)
    categories = tuple(
        replace(c, stops={**everywhere, **c.stops}) if len(c.stops) == len(old.stations) > 0 else c
        for c in project.categories
    )
    return replace(project, network=network, categories=categories or _first_categories(everywhere))


def _first_categories(everywhere: dict[int, int]) -> tuple[Category, ...]:
    return (
        Category(tr("Local"), COLOURS[0], 1.25, Dash.SOLID, 2.0, 80.0, 30, 30, stops=everywhere),
        Category(tr("Express"), COLOURS[3], 2.0, Dash.SOLID, 4.0, 120.0, 60, 30),
        Category(tr("Freight"), COLOURS[2], 1.5, Dash.DASH_DOT, 1.0, 60.0, 120, 60),
    )


def line_between(project: Project, origin: int, destination: int) -> Project:
    """Append a line along the best route between two stations. Its name tells of reversals."""
    network = project.network
    route = best_route(project, origin, destination)
    name = f"{network.name(origin)} – {network.name(destination)}"
    if turns := Reversals(project).names_on(route):
        name = tr("{line}, reversing at {places}", line=name, places=listing(turns))
    line = Line(unused_name(name, {each.name for each in network.lines}), route)
    return _with_lines(project, (*network.lines, line))


def update_line(project: Project, index: int, line: Line) -> Project:
    return _with_lines(project, put(project.network.lines, index, line))


def remove_lines(project: Project, indices: Iterable[int]) -> Project:
    """Remove lines, but keep their stations and sections."""
    return _with_lines(project, without(project.network.lines, indices))


def _with_lines(project: Project, lines: tuple[Line, ...]) -> Project:
    network = project.network
    return replace(project, network=Network(network.stations, network.sections, lines))
