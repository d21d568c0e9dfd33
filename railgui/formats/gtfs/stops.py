"""Grouping a feed's stops and platforms into stations."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.formats.common.railway.track_names import TRACK_WORDS, track_name
from railgui.formats.common.tabular.cells import cell_text
from railgui.formats.common.tabular.table import Table
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.geometry import distance_km
from railgui.i18n import listing, tr
from railgui.inference.earth import points_at
from railgui.model.infrastructure.network import Station
from railgui.model.timetable.feed_ids import FeedStop
from railgui.model.values import parse_number, require_range, unused_name

# The platforms of a large station lie a few hundred metres apart.
SAME_STATION_KM = 0.6

_PLATFORM = re.compile(
    rf"[\s,(–-]+(?:(?:{TRACK_WORDS})\.?\s*(\d+\w?)"
    r"|platform (\w)|(?:north|south|east|west|in|out)bound(?: platform)?)\)?$",
    re.IGNORECASE,
)


class _TopLevelStop(NamedTuple):
    """A stop that has no parent."""

    name: str
    position: tuple[float, float] | None


@dataclass(frozen=True)
class Stops:
    """The stations by id, and maps from each stop_id to its `station` id and its `track`.

    `ids` has the stops in use, their parents, and the other platforms of those.
    """

    stations: dict[int, Station]
    station: dict[str, int]
    track: dict[str, str]
    ids: dict[str, FeedStop]


def read_stops(feed: Feed, used: Collection[str]) -> Stops:
    """Group the `used` stops into stations: by parent, then by name and closeness."""
    table = feed.table("stops.txt", "stop_id")
    rows = feed.rows_by_id(table, "stop_id")
    parents, names = table.texts("parent_station"), table.texts("stop_name")
    codes, position = table.texts("platform_code"), cache(partial(_position, feed, table))
    rows_used = {stop: row for stop, row in rows.items() if stop in used}
    places: defaultdict[_TopLevelStop, list[str]] = defaultdict(list)
    for stop, row in rows_used.items():
        parent = rows.get(parents[row], row)
        top = rows.get(parents[parent], parent)
        name = " ".join((names[top] or names[row] or stop).split())
        places[_TopLevelStop(name, position(top) or position(row))].append(stop)
    stations: dict[int, Station] = {}
    station_of: dict[str, int] = {}
    for number, group in enumerate(_groups(places), 1):
        stations[number] = _station(number, group)
        station_of |= {stop: number for place in group for stop in places[place]}
    codes = [code or _platform_in(name) for code, name in zip(codes, names, strict=True)]
    tracks = {stop: track_name(codes[row]) for stop, row in rows_used.items() if codes[row]}
    if others := sorted({codes[rows[stop]] for stop, track in tracks.items() if not track}):
        text = "Platform codes that name no track are left out: {codes}."
        feed.notes.append(tr(text, codes=listing(others)))
    above = {parents[row]: station_of[stop] for stop, row in rows_used.items() if parents[row]}
    kinds, ids = table.texts("location_type"), {}
    for stop, row in rows.items():
        is_platform = kinds[row] in ("", "0")
        if station := station_of.get(
            stop, above.get(stop, is_platform and above.get(parents[row]))
        ):
            ids[stop] = FeedStop(station, codes[row], stop in above and stop not in station_of)
    served = {_bare(station.name).casefold() for station in stations.values()}
    unused = [
        names[row] or stop
        for stop, row in rows.items()
        if stop not in ids and not parents[row] and _bare(names[row]).casefold() not in served
    ]
    if unused:
        text = "Stops at which none of the trains calls are left out: {names}."
        feed.notes.append(tr(text, names=listing(list(dict.fromkeys(unused)))))
    return Stops(_with_distinct_names(stations, feed.notes), station_of, tracks, ids)


def _position(feed: Feed, table: Table, row: int) -> tuple[float, float] | None:
    """Return a stop's (latitude, longitude), or None if it is missing, faulty or (0, 0)."""
    found = []
    for column, most in (("stop_lat", 90), ("stop_lon", 180)):
        if column not in table.header or not (text := cell_text(table.cells(column)[row])):
            return None
        try:
            found.append(degrees := parse_number(text))
            require_range("It", degrees, -most, most)
        except InputError as error:
            feed.ignore(table, row, f"{column}: {error}")
            return None
    return (found[0], found[1]) if any(found) else None


def _bare(name: str) -> str:
    return _PLATFORM.sub("", name) or name


def _platform_in(name: str) -> str:
    """Return the 2 of "Ash Platform 2", or ""."""
    return (found[1] or found[2] or "") if (found := _PLATFORM.search(name)) else ""


def _groups(places: Collection[_TopLevelStop]) -> list[list[_TopLevelStop]]:
    """Group the stops that have the same name and lie close together."""
    by_name: defaultdict[str, list[list[_TopLevelStop]]] = defaultdict(list)
    for place in places:
        groups = by_name[_bare(place.name).casefold()]
        group = next((g for g in groups if any(_together(place, other) for other in g)), None)
        if group is None:
            groups.append([place])
        else:
            group.append(place)
    return [group for groups in by_name.values() for group in groups]


def _together(one: _TopLevelStop, other: _TopLevelStop) -> bool:
    if one.position is None or other.position is None:
        return True
    return distance_km(*points_at(np.array([one.position, other.position]))) <= SAME_STATION_KM


def _station(number: int, group: list[_TopLevelStop]) -> Station:
    name = group[0].name if len({place.name for place in group}) == 1 else _bare(group[0].name)
    known = [place.position for place in group if place.position]
    if not known:
        return Station(number, name)
    latitude, longitude = (round(fmean(values), 6) for values in zip(*known, strict=True))
    return Station(number, name, latitude=latitude, longitude=longitude)


def _with_distinct_names(stations: dict[int, Station], notes: list[str]) -> dict[int, Station]:
    taken = {station.name for station in stations.values()}
    seen: set[str] = set()
    renamed: dict[int, Station] = {}
    for station in stations.values():
        if station.name in seen:
            renamed[station.id] = replace(station, name=unused_name(station.name, taken))
            taken.add(renamed[station.id].name)
        seen.add(station.name)
    if renamed:
        names = listing([station.name for station in renamed.values()])
        message = "Stations that share a name but lie far apart have a suffix: {names}."
        notes.append(tr(message, names=names))
    return stations | renamed
