"""Platform codes as tracks, at the stations where the timetable bears them out."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Track
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls


def with_sound_tracks(project: Project, notes: list[str]) -> Project:
    """Where two trains share a code at once it names a platform with two sides, or they couple.

    Either way the clash would be a false conflict, so that station's codes are dropped.
    """
    placed = [train for train in project.trains.values() if train.calls.tracks]
    stays: defaultdict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
    for train in placed:
        for call in train.calls:
            if call.track:
                start = call.arrival % DAY
                stays[call.station, call.track].append((start, call.departure - call.arrival))
    doubtful = {station for (station, _), spans in stays.items() if _clash(spans)}
    if doubtful:
        names = listing([s.name for s in project.network.stations if s.id in doubtful])
        message = "Platform codes are left out at {names}, where trains share one at the same time."
        notes.append(tr(message, names=names))
    tracks: defaultdict[int, list[Track]] = defaultdict(list)
    for station, name in sorted(stays, key=lambda key: (len(key[1]), key[1])):
        if station not in doubtful:
            tracks[station].append(Track(name))
    stations = tuple(replace(s, named_tracks=tuple(tracks[s.id])) for s in project.network.stations)
    return replace(project, network=replace(project.network, stations=stations)).with_trains(
        replace(train, calls=_without_tracks(train.calls, doubtful)) for train in placed
    )


def _clash(spans: list[tuple[int, int]]) -> bool:
    spans = sorted(spans)
    spans.append((spans[0][0] + DAY, 0))
    return any(start + dwell >= following for (start, dwell), (following, _) in pairwise(spans))


def _without_tracks(calls: Calls, stations: set[int]) -> Calls:
    pairs = zip(calls.stations, calls.tracks, strict=True)
    return Calls.from_table(calls.table, ["" if s in stations else track for s, track in pairs])
