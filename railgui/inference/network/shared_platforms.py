"""Platforms as tracks, except for the calls at which two trains would share one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.i18n import listing, tr_count
from railgui.inference.couplings import find_couplings
from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Track
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.date_bits import DateBits, later
from railgui.model.timetable.train import LinkKind, Train
from railgui.model.values import Ints


class _Stay(NamedTuple):
    """The stay of the train with an index at a platform, until `end`, on `dates` as bits."""

    train: int
    end: int
    dates: int


def with_shared_platforms_cleared(project: Project, notes: list[str]) -> Project:
    """Name each station's tracks after its platforms, and clear the calls that would clash there.

    Two trains that are booked into one long platform do not conflict, but would on one track. So
    the later loses its platform, unless the two are coupled portions, or one set that works both.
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


def _clashes(project: Project, trains: Sequence[Train], stays: Ints) -> list[tuple[int, int, int]]:
    """Return the train, position and station of each stay that begins during another set's."""
    overlaps = list(_overlaps(trains, stays, lambda *_: False))
    if not overlaps:
        return []
    # Most sources do not say which trains are coupled, so that is inferred for these.
    involved = {trains[at].id: trains[at] for *_, both in overlaps for at in both}
    alone = replace(project, scenarios=(Scenario(project.scenario.name, involved),), active=0)
    couplings = (*project.couplings, *find_couplings(alone))
    group: dict[int, int] = {}
    for key in involved:
        if key not in group:
            group |= dict.fromkeys(with_partners([key], couplings), key)
    workings = {
        (link.station, *sorted(group.get(key, key) for key in (link.first, link.second)))
        for link in project.links
        if link.kind is LinkKind.WORKING
    }

    def is_one_set(station: int, *both: int) -> bool:
        first, second = sorted(group.get(trains[at].id, trains[at].id) for at in both)
        return first == second or (station, first, second) in workings

    return [clash[:3] for clash in _overlaps(trains, stays, is_one_set)]


def _overlaps(
    trains: Sequence[Train], stays: Ints, is_one_set: Callable[[int, int, int], bool]
) -> Iterator[tuple[int, int, int, list[int]]]:
    """Yield the train, position and station of each stay that finds its platform taken.

    The last item has that train and those that are there. Such a stay takes no platform itself.
    """
    bits = DateBits(train.running_days for train in trains)
    own = [0 if train.cancelled else bits[train.running_days] for train in trains]
    for part in np.split(stays, np.flatnonzero(np.diff(stays[0])) + 1, axis=1):
        present: list[_Stay] = []
        for platform, start, end, day, train, position in part.T.tolist():
            stay, station = _Stay(train, end, later(own[train], day)), platform >> 32
            present = [each for each in present if each.end >= start]
            others = [
                each.train
                for each in present
                if each.dates & stay.dates and not is_one_set(station, each.train, train)
            ]
            if others:
                yield train, position, station, [train, *others]
            else:
                present.append(stay)


def _cleared(calls: Calls, positions: list[int]) -> Calls:
    tracks = ["" if at in positions else name for at, name in enumerate(calls.tracks)]
    return Calls.from_table(calls.table, tracks)
