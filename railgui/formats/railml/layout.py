"""The stations, sections and station layouts that railML's tracks describe."""

from collections.abc import Mapping
from functools import partial
from itertools import count
from operator import add
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.draft import Draft
from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.railml.tracks import track_graph_of
from railgui.i18n import listing, tr
from railgui.inference.layouts.building import layout_of
from railgui.inference.layouts.pieces import stub_m
from railgui.inference.layouts.station_areas import StationArea, StationAreas
from railgui.inference.layouts.track_graph import cut_out
from railgui.model.project import Project
from railgui.model.station.edits import put_layout

_MOST_SECTION_TRACKS = 12


class TrackReader:
    """Adds the sections that a file's tracks form to `draft`, and any stations that have no ocp.

    `stations` has the id of each ocp. If the only station has none, it gets the draft's name.
    """

    def __init__(self, root: Element, draft: Draft, stations: Mapping[str, int]) -> None:
        self._draft = draft
        self._ids: dict[StationArea, int] = {}
        has_trains = root.find(".//trainParts/trainPart") is not None
        try:
            self._areas = StationAreas(track_graph_of(root, stations, draft.notes))
        except InputError as error:
            if not has_trains:
                raise
            draft.notes.append(tr("The tracks were not read: {cause}.", cause=error))
            return
        areas, connections = self._areas.areas, self._areas.connections()
        self._ids = {area: area.station for area in areas if area.station is not None}
        if has_trains and areas and not self._ids:
            draft.notes.append(tr("The tracks were not read, as they refer to no timing point."))
            return
        self._add_stations({area for each in connections for area in (each.a, each.b)})
        for a, b, tracks, metres in connections:
            draft.join(self._ids[a], self._ids[b], metres / 1000, min(_MOST_SECTION_TRACKS, tracks))

    @property
    def has_stations(self) -> bool:
        return bool(self._ids)

    def with_layouts(self, project: Project) -> Project:
        """Give each station that has switches its layout. Adds to the draft's notes."""
        places: dict[str, list[str]] = {}
        for area, station in self._ids.items():
            if not area.has_switches and len(self._ids) > 1:
                continue
            graph, open_ends = cut_out(area.nodes, stub_m)
            for leg, end in open_ends.items():
                end.toward = (self._ids[self._areas.area_of[leg.far.node]],)
            notes: list[str] = []
            has_platforms = area.is_stop or area.can_hold_trains or len(self._ids) == 1
            try:
                layout = layout_of(
                    graph, project.network.name, notes, has_platforms, partial(add, -station)
                )
                project = put_layout(project, station, layout)
            except InputError as error:
                if len(self._ids) == 1:
                    raise
                notes = [tr("There is no layout: {cause}.", cause=error)]
            for note in notes:
                places.setdefault(note, []).append(project.network.name(station))
        for note, names in places.items():
            self._draft.notes.append(f"{listing(names)}: {note}" if len(self._ids) > 1 else note)
        return project

    def _add_stations(self, connected: set[StationArea]) -> None:
        """Give each area that has no ocp a station, unless it is only a stray track."""
        areas = [area for area in self._areas.areas if area not in self._ids]
        if not connected and not any(area.is_stop or area.has_switches for area in areas[1:]):
            areas = areas[: not self._ids]
        elif kept := [a for a in areas if a in connected or a.is_stop or a.has_switches]:
            areas = kept
        unplaced = {each.id for each in self._draft.stations.values()} - set(self._ids.values())
        if len(areas) == len(unplaced) == 1:
            self._ids[areas[0]] = unplaced.pop()
        elif len(areas) == 1 and not any(area.has_switches for area in self._ids):
            self._ids[areas[0]] = self._draft.station(self._draft.name)
        elif areas:
            numbered = (tr("Station {n}", n=n) for n in count(1))
            free = (name for name in numbered if normalised_name(name) not in self._draft.stations)
            names = {area: self._draft.station(next(free)) for area in areas}
            self._ids |= names
            text = "{n} groups of switches or platforms have no name, and were numbered."
            self._draft.notes.append(tr(text, n=len(names)))
