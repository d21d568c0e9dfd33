"""Platforms as tracks, for sources whose platform numbers are reliable but may be shared."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railgui.i18n import listing, tr_count
from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Track
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.date_bits import DateBits, later
from railgui.model.timetable.train import Train
from railgui.model.values import Ints


def with_shared_platforms_cleared(project: Project, notes: list[str]) -> Project:
    """Name each station's tracks after its platforms, and clear the calls that would clash there.

    Two trains that are booked into one long platform do not conflict, but would on one track. So
    the later loses its platform, unless the two are coupled portions.
    """
    trains = [train for train in project.trains.values() if train.calls.tracks]
    if not trains:
        return project
    names = sorted({name for t in trains for name in t.calls.tracks}, key=lambda n: (len(n), n))
    stays = _stays(trains, {name: code for code, name in enumerate(names)})
    cleared: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for train, position, station in _clashes(project, trains, stays):
        cleared[train][position] = station
    if cleared:
        network = project.network
        calls = [
            f"{trains[train].number} ({network.name(station)})"
            for train, positions in cleared.items()
            for station in positions.values()
        ]
        one = "One call has lost its platform, which another train uses at that time: {calls}."
        many = "{n} calls have lost their platform, which another train uses at that time: {calls}."
        notes.append(tr_count(len(calls), one, many, calls=listing(list(dict.fromkeys(calls)))))
    tracks = defaultdict(list)
    for platform in np.unique(stays[0]).tolist():
        tracks[platform >> 32].append(Track(names[platform & 0xFFFFFFFF]))
    stations = tuple(replace(s, named_tracks=tuple(tracks[s.id])) for s in project.network.stations)
    return replace(project, network=replace(project.network, stations=stations)).with_trains(
        replace(trains[train], calls=_cleared(trains[train].calls, list(positions)))
        for train, positions in cleared.items()
    )


def _stays(trains: Sequence[Train], codes: dict[str, int]) -> Ints:
    """Return the rows platform, start, end, day, train and position, by platform and time of day.

    A stay that lasts past midnight is listed again for the next day, with a negative start.
    """
    sizes = np.array([len(train.calls) for train in trains])
    named = np.fromiter((codes[name] for t in trains for name in t.calls.tracks), np.int32)
    rows = np.flatnonzero(named != codes.get("", -1))
    table = np.concatenate([train.calls.table[:, : Column.STOP] for train in trains])[rows]
    station, arrival, departure = table.T.astype(np.int64)
    train = sizes.cumsum().searchsorted(rows, "right")
    position = rows - (sizes.cumsum() - sizes)[train]
    overnight = np.flatnonzero(departure // DAY > arrival // DAY)
    day = np.append(arrival // DAY, departure[overnight] // DAY)
    columns = (station << 32 | named[rows], arrival, departure, arrival, train, position)
    stays: Ints = np.array([np.append(each, each[overnight]) for each in columns])
    stays[1:3] -= day * DAY
    stays[3] = day
    return stays[:, np.lexsort((stays[1], stays[0]))]


def _clashes(
    project: Project, trains: Sequence[Train], stays: Ints
) -> Iterator[tuple[int, int, int]]:
    """Yield the train, position and station of each stay that begins during another."""
    bits = DateBits(train.running_days for train in trains)
    own = [bits[train.running_days] for train in trains]
    group: dict[int, int] = {}
    for coupling in (couplings := project.couplings):
        if coupling.first not in group:
            group |= dict.fromkeys(with_partners([coupling.first], couplings), coupling.first)
    groups = [group.get(train.id, train.id) for train in trains]
    for part in np.split(stays, np.flatnonzero(np.diff(stays[0])) + 1, axis=1):
        present: list[tuple[int, int, int]] = []
        for platform, start, end, day, train, position in part.T.tolist():
            dates = later(own[train], day)
            present = [each for each in present if each[0] >= start]
            if present and any(dates & d and g != groups[train] for _, d, g in present):
                yield train, position, platform >> 32
            else:
                present.append((end, dates, groups[train]))


def _cleared(calls: Calls, positions: list[int]) -> Calls:
    tracks = ["" if at in positions else name for at, name in enumerate(calls.tracks)]
    return Calls.from_table(calls.table, tracks)
