"""Platform codes as tracks, at the stations where the timetable bears them out."""

from collections import defaultdict
from dataclasses import replace

from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Track
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.date_bits import DateBits, later


def with_sound_tracks(project: Project, notes: list[str]) -> Project:
    """Where two trains share a code at once it names a platform with two sides, or they couple.

    Either way the clash would be a false conflict, so that station's codes are dropped.
    """
    placed = [train for train in project.trains.values() if train.calls.tracks]
    stays: defaultdict[tuple[int, str], list[tuple[int, int, int]]] = defaultdict(list)
    bits = DateBits(train.running_days for train in placed)
    for train in placed:
        dates = bits[train.running_days]
        for call in train.calls:
            if call.track:
                day, start = divmod(call.arrival, DAY)
                end = start + call.departure - call.arrival
                stays[call.station, call.track].append((start, end, later(dates, day)))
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


def _clash(stays: list[tuple[int, int, int]]) -> bool:
    """Whether any two stays overlap. Each has its start in the day, its end, and its `DateBits`."""
    # A stay that lasts past midnight is there on the following days too.
    overnight = [
        (start - day * DAY, end - day * DAY, later(dates, day))
        for start, end, dates in stays
        for day in range(1, end // DAY + 1)
    ]
    present: list[tuple[int, int]] = []
    for start, end, dates in sorted(stays + overnight):
        present = [each for each in present if each[0] >= start]
        if any(dates & theirs for _, theirs in present):
            return True
        present.append((end, dates))
    return False


def _without_tracks(calls: Calls, stations: set[int]) -> Calls:
    pairs = zip(calls.stations, calls.tracks, strict=True)
    return Calls.from_table(calls.table, ["" if s in stations else track for s, track in pairs])
