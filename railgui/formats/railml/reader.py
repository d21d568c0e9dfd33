"""A railML file as a project: a timetable, a network with its layouts, or rolling stock."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.formats.common.draft import Draft
from railgui.formats.common.faults import Faults
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.physics_projects import stock_project
from railgui.formats.common.source import Source
from railgui.formats.railml.assumed import with_marked_assumptions
from railgui.formats.railml.calls import CallReader
from railgui.formats.railml.document import parse
from railgui.formats.railml.layout import TrackReader
from railgui.formats.railml.stations import add_stations, time_zone_of
from railgui.formats.railml.stock import formations_of
from railgui.formats.railml.timetable import TimetableReader
from railgui.formats.railml.unread import unread_notes
from railgui.i18n import tr, tr_count
from railgui.inference.earth import points_at
from railgui.inference.network.sections import Pair, pair
from railgui.model.project import Project
from railgui.model.rolling_stock.edits import with_physics
from railgui.model.timetable.feed_ids import FeedIds
from railgui.model.validation import validate, within
from railgui.progress import step


def read(source: Source, options: ReadOptions) -> Project:
    """Import the timetable and the tracks if there are any, or else the stock."""
    notes: list[str] = []
    with step(0, 0.4):
        root = parse(source, notes)
    has_trains = root.find(".//trainParts/trainPart") is not None
    with within(source.name):
        stock, consists = formations_of(root, notes)
        title = root.findtext("metadata/title", "").strip()
        if not title or "\\" in title or title.lower().endswith(".dwg"):  # the name of a drawing
            title = source.title if has_trains else source.title.strip().title() or tr("Station")
        draft, faults = Draft(title, notes, stock=list(stock.values())), Faults(notes)
        stations = add_stations(root, draft, faults)
        tracks, calls = TrackReader(root, draft, stations), CallReader(root, stations, faults)
        before = len(notes)
        with step(0.4, 0.75):
            TimetableReader(root, draft, calls, stock, options.date)
        if has_trains or tracks.has_stations:
            project = tracks.with_layouts(_project(draft, calls.distances))
            project = with_marked_assumptions(project, root, stations)
            if not (project.trains or tracks.has_stations):
                cause = next((note for note in notes[before:] if tr("left out") in note), "")
                raise InputError(tr("No train can be used. {cause}", cause=cause))
            feed = FeedIds(time_zone_of(root, notes))
            notes += [*calls.notes(), *unread_notes(root)]
            project = replace(project, notes=tuple(notes), feed=feed)
            return validate(with_physics(project, consists=consists))
        if not consists:
            raise InputError(tr("It has no tracks, no timetable and no train with its traction"))
        return stock_project(source.title, consists, notes)


def _project(draft: Draft, distances: Mapping[Pair, float | None]) -> Project:
    """Build the project. A section that has no length gets that of the straight line, if any."""
    places = {
        station.id: points_at(np.array([[station.latitude, station.longitude]]))[0]
        for station in draft.stations.values()
        if station.latitude is not None and station.longitude is not None
    }
    straight = {
        (a, b): math.dist(places[a], places[b])
        for (a, b), km in distances.items()
        if not km and a in places and b in places and (a, b) not in draft.sections
    }
    straight = {hop: km for hop, km in straight.items() if km}
    draft.lengths = straight | {hop: km for hop, km in distances.items() if km}
    project = draft.project()
    if count := len(straight.keys() & draft.sections.keys()):
        one = "One section has no length, so it is taken to be straight."
        many = "{n} sections have no length, so they are taken to be straight."
        draft.notes.append(tr_count(count, one, many))
    return project.with_places(
        sections=(
            replace(s, assumed=s.assumed | {"km"}) if pair(s.a, s.b) in straight else s
            for s in project.network.sections
        )
    )
