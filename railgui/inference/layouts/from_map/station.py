"""Making a station's layout from the project's map."""

from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.inference.layouts.building import layout_of
from railgui.inference.layouts.from_map.station_tracks import StationTracks
from railgui.inference.layouts.from_map.timetable_use import (
    StationUse,
    named_as_in_timetable,
    with_entries_as_used,
)
from railgui.inference.layouts.pieces import assume_signals
from railgui.inference.layouts.track_graph import (
    MarkKind,
)
from railgui.model.project import Project
from railgui.model.station.edits import replace_layout
from railgui.model.station.layout import Layout

_TRIES = 3


class MapLayout(NamedTuple):
    """A layout, and what had to be assumed for it."""

    layout: Layout
    notes: tuple[str, ...]


def with_layout_from_map(project: Project, station: int) -> Project:
    """Return the project with a station's layout from its map, and notes on what was assumed."""
    layout, notes = layout_from_map(project, station)
    return replace_layout(project, station, layout, notes)


def layout_from_map(project: Project, station: int) -> MapLayout:
    """Draw a station's layout from the project's map. Raise InputError if that is not possible."""
    name, geography = project.network.name(station), project.geography
    if geography.map is None:
        raise InputError(tr("The project has no map. Add an extract of OpenStreetMap first"))
    if station not in geography.points:
        raise InputError(tr("{name} was not found on the map", name=name))
    use, notes = StationUse(project, station), list[str]()
    # If no train can follow a section to its end, it is enough to follow its beginning.
    shares = dict.fromkeys(project.network.neighbours(station), 1.0)
    for _ in range(_TRIES):
        found = StationTracks(project, geography.map.tracks, station, shares)
        if not found.unreached:
            break
        shares |= {key: shares[key] / 3 for key in found.unreached}
    graph = found.tracks(use.most_at_once, notes)
    if not any(len(node.legs) > 2 for node in graph.nodes):
        raise InputError(tr("{name} has no switches on the map, so it needs no layout", name=name))
    if count := assume_signals(graph):
        one, many = "{n} signal was assumed.", "{n} signals were assumed."
        notes.append(tr_count(count, one, many))
    if count := sum(node.is_single_slip and len(node.legs) == 4 for node in graph.nodes):
        one = "A single slip was drawn as a double one, as the map omits which way it leads."
        many = "{n} single slips were drawn as double ones, as the map omits which way they lead."
        notes.append(tr_count(count, one, many))
    edges = ((track, mark) for track in graph.tracks for mark in track.having(MarkKind.PLATFORM))
    named = {mark.name or track.name for track, mark in edges}
    longitudes = {key: point[1] for key, point in geography.points.items()}
    own = longitudes[station]
    layout = layout_of(
        graph, project.network.name, notes, False, lambda key: longitudes.get(key, own) - own
    )
    layout = with_entries_as_used(named_as_in_timetable(layout, named, use, notes), use)
    return MapLayout(layout, tuple(f"{name}: {note}" for note in notes))
