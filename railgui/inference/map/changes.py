"""What a map changes in a project, and what it could not match, for people to read."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from railgui.i18n import listing, tr, tr_count
from railgui.inference.map.candidates import NO_TRACK_NEAR
from railgui.inference.map.matching import Matching, hop_routes
from railgui.inference.map.rerouting import Rerouting
from railgui.inference.network.sections import pair
from railgui.inference.report import excused_pairs
from railgui.model.infrastructure.evidence import Inferable
from railgui.model.infrastructure.network import Network, Section
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project

_FROM_THE_MAP = "From the map: "
_GUESSED_LENGTHS = re.compile(
    "no shape, so|No km are given|has no distances"
)  # in an import's notes


class ChangeKind(StrEnum):
    """What a change is to. The API and the commands give these words."""

    TRACKS = "tracks"
    LENGTH = "length"
    SPEED = "speed"
    STATION_TRACKS = "station tracks"
    ADDED = "added"
    REMOVED = "removed"
    ROUTE = "route"


class MapChange(NamedTuple):
    """One change at a station or along an earlier section, in words."""

    kind: ChangeKind
    place: str
    before: str
    after: str
    why: str = ""


class Unmatched(NamedTuple):
    """A station or a section that the map says nothing of, or too little."""

    place: str
    why: str


@dataclass(frozen=True)
class MapChanges:
    """The `project` with the map under it. `matched` of its `sections` were found on the map.

    `excused_pairs` counts the pairs of trains that are excused as published, before and after.
    The `uncertain` stations are matched by a position that is far from the track.
    """

    project: Project
    name: str
    matched: int
    sections: int
    changes: tuple[MapChange, ...]
    unmatched: tuple[Unmatched, ...] = ()
    excused: int = 0
    excused_pairs: tuple[int, int] = (0, 0)
    uncertain: tuple[str, ...] = ()

    @property
    def summary(self) -> list[str]:
        """Sentences that sum it up."""
        counts = Counter(change.kind for change in self.changes)
        parts = [tr_count(counts[kind], *words) for kind, words in _COUNTED.items() if counts[kind]]
        text = "{name} shows {matched} of the {n} sections." if self.sections else ""
        names = listing([each.place for each in self.unmatched], 6) if self.unmatched else ""
        before, after = self.excused_pairs
        uncertain = listing(self.uncertain, 6) if self.uncertain else ""
        sentences = (
            tr(text, name=self.name, matched=self.matched, n=self.sections),
            tr("Changes: {what}.", what=listing(parts, len(parts))) if parts else "",
            names and tr("Not matched: {names}.", names=names),
            uncertain and tr_count(len(self.uncertain), *_UNCERTAIN, names=uncertain),
            tr_count(self.excused, *_EXCUSED) if self.excused else "",
            tr(_MORE_EXCUSED, before=before, after=after) if after > before else "",
        )
        return list(filter(None, sentences))


_COUNTED = {
    ChangeKind.TRACKS: ("the tracks of one section", "the tracks of {n} sections"),
    ChangeKind.LENGTH: ("one length", "{n} lengths"),
    ChangeKind.SPEED: ("one speed", "{n} speeds"),
    ChangeKind.STATION_TRACKS: ("the tracks of one station", "the tracks of {n} stations"),
    ChangeKind.ROUTE: ("one route of through trains", "{n} routes of through trains"),
    ChangeKind.ADDED: ("one place added", "{n} places added"),
    ChangeKind.REMOVED: ("one assumed loop removed", "{n} assumed loops removed"),
}
_EXCUSED = (
    "One case in which the timetable does not fit the mapped railway is excused as published.",
    "{n} cases in which the timetable does not fit the mapped railway are excused as published.",
)
_MORE_EXCUSED = (
    "With the map, more pairs of trains come too close and are excused as published: "
    "{after} instead of {before}."
)
_UNCERTAIN = (
    "{names} is far from the track and not named on the map, so its place there is an estimate.",
    "{n} stations are far from the track and not named on the map, so their places there are "
    "estimates: {names}.",
)


def changes_made(
    before: Project,
    after: Project,
    name: str,
    matching: Matching | None = None,
    rerouting: Rerouting | None = None,
    excused: int = 0,
) -> MapChanges:
    """Compare a plan with its mapped version. Without a `matching`, it had no sections."""
    old, new = before.network, after.network
    places = tuple(_station_changes(old, new))
    if matching is None or rerouting is None:
        return MapChanges(after, name, 0, 0, places)
    changes = [*_section_changes(matching, rerouting, after), *places]
    changes += _route_changes(before, rerouting)
    changes.sort(key=lambda change: list(ChangeKind).index(change.kind))
    counts = len(matching.courses), len(matching.network.sections)
    return MapChanges(
        after,
        name,
        *counts,
        tuple(changes),
        tuple(_unmatched(matching)),
        excused,
        (excused_pairs(before), excused_pairs(after)),
        tuple(old.name(key) for key, each in matching.matched.items() if not each.is_well_placed),
    )


def with_map_notes(changes: MapChanges) -> Project:
    """Return the changed project with the summary first in its notes, and the map's credit."""
    project, start = changes.project, tr(_FROM_THE_MAP)
    own = (start + " ".join(changes.summary), f"{project.geography.credit}.")
    others = [note for note in project.notes if not note.startswith(start + changes.name)]
    if all(s.is_mapped("km") or "km" not in s.assumed for s in project.network.sections):
        others = [note for note in others if not _GUESSED_LENGTHS.search(note)]
    return replace(project, notes=tuple(dict.fromkeys((*own, *others))))


def _section_changes(
    matching: Matching, rerouting: Rerouting, after: Project
) -> Iterator[MapChange]:
    network = after.network
    for old in matching.network.sections:
        if pair(old.a, old.b) not in matching.courses:
            continue
        place = matching.network.section_name(old.a, old.b)
        steps = pairwise(rerouting.route((old.a, old.b)))
        parts = [part for step in steps for part in _with_assumed_loops(network, *step)]
        tracks = sorted({part.tracks for part in parts})
        # Where the timetable needs more than the map shows, that is worth a row too.
        unmapped = [p for p in parts if "tracks" in p.assumed and not p.is_mapped("tracks")]
        if tracks != [old.tracks] or unmapped:
            km = {count: sum(p.km for p in parts if p.tracks == count) for count in tracks}
            why = _why(max(unmapped or parts, key=lambda part: km[part.tracks]), "tracks")
            if unmapped or len(tracks) > 1:
                text = "More than the map shows: {why}" if unmapped else "{why} on most of it"
                why = tr(text, why=why)
            yield MapChange(ChangeKind.TRACKS, place, str(old.tracks), _span(tracks), why)
        before, now = (f"{km:.1f} km" for km in (old.km, sum(part.km for part in parts)))
        if before != now:
            yield MapChange(ChangeKind.LENGTH, place, before, now, _why(parts[0], "km"))
        limited = [part for part in parts if part.speed_kmh]
        if limited and (speeds := sorted({p.speed_kmh or 0 for p in limited})) != [old.speed_kmh]:
            before = f"{old.speed_kmh:g} km/h" if old.speed_kmh else ""
            why = _why(limited[0], "speed_kmh")
            now = f"{_span(speeds)} km/h" + tr(" in part") * (len(limited) < len(parts))
            yield MapChange(ChangeKind.SPEED, place, before, now, why)


def _with_assumed_loops(network: Network, a: int, b: int) -> list[Section]:
    """Return the section, or its parts if the inference has put loops on it."""
    waiting = [[a]]
    while not network.joins((route := waiting.pop())[-1], b):
        loops = (key for key in network.neighbours(route[-1]) if network.station(key).is_added)
        waiting += [[*route, key] for key in loops if key not in route]
    return [network.section(*step) for step in pairwise([*route, b])]


def _span(values: Sequence[float]) -> str:
    return "–".join(dict.fromkeys(f"{value:g}" for value in (values[0], values[-1])))


def _why(place: Inferable, field: str) -> str:
    evidence = place.evidence_for(field)
    return evidence.sentence if evidence else ""


def _station_changes(old: Network, new: Network) -> Iterator[MapChange]:
    earlier = {station.name: station for station in old.stations}
    for station in new.stations:
        tracks = str(station.tracks or "")
        if (before := earlier.pop(station.name, None)) is None:
            why = _why(station, "name") or _why(station, "tracks")
            words = tr_count(station.tracks, "1 track", "{n} tracks") if station.tracks else ""
            yield MapChange(ChangeKind.ADDED, station.name, "", words, why)
        elif before.tracks != station.tracks:
            values = str(before.tracks or ""), tracks, _why(station, "tracks")
            yield MapChange(ChangeKind.STATION_TRACKS, station.name, *values)
    for name in earlier:
        yield MapChange(
            ChangeKind.REMOVED, name, "", "", tr("It was assumed; the map shows the track")
        )


def _route_changes(before: Project, rerouting: Rerouting) -> Iterator[MapChange]:
    """Yield the runs between two calls that now pass other stations of the timetable."""
    old = before.network

    @cache
    def listed(route: Route) -> Route:
        return tuple(k for k in route if old.has_station(k) and not old.station(k).is_added)

    def via(route: Route) -> str:
        names = [old.name(key) for key in route[1:-1]]
        return tr("via {stations}", stations=listing(names, 4)) if names else tr("direct")

    trains = Counter(
        min(route, route[::-1])
        for train in before.scenarios[0].trains.values()
        for route in map(listed, hop_routes(train.calls))
    )
    for route, count in trains.items():
        if len(route) > 1 and (now := listed(rerouting.route(route))) != route:
            why = tr_count(count, "One train follows the track", "{n} trains follow the track")
            yield MapChange(
                ChangeKind.ROUTE, old.section_name(route[0], route[-1]), via(route), via(now), why
            )


def _unmatched(matching: Matching) -> Iterator[Unmatched]:
    network = matching.network
    for section in network.sections:
        if cause := matching.section_causes.get(pair(section.a, section.b)):
            yield Unmatched(network.section_name(section.a, section.b), cause)
    placed = tr("; it is drawn between its neighbours")
    far = tr(NO_TRACK_NEAR)
    for key in sorted(matching.station_causes, key=lambda k: matching.station_causes[k] == far):
        yield Unmatched(
            network.name(key), matching.station_causes[key] + placed * (key in matching.marks)
        )
