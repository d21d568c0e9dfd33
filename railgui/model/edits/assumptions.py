"""Confirming and correcting the values that an import assumed, many at a time.

Either edit makes a value given, so that no later inference changes it. Its evidence stays.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.references import (
    R,
    in_every_scenario,
    map_restrictions,
    with_parts_updated,
)
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.sections import P, with_stations_following_line
from railgui.model.infrastructure.evidence import Reason
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.project_part import NetworkChange
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.train import Train


class ValueKind(StrEnum):
    """The kinds of value that can be inferred from a timetable."""

    TRACKS = "tracks"
    STATION_TRACKS = "station-tracks"
    TURNING = "turning"
    CROSSOVER = "crossover"
    HEADWAY = "headway"
    CLEARANCE = "clearance"

    @property
    def field(self) -> str:
        """The name of the attribute that holds the value."""
        return _FIELDS[self]

    @property
    def at_station(self) -> bool:
        """Whether the value belongs to a station, and not to a section."""
        return self not in (ValueKind.TRACKS, ValueKind.HEADWAY)


_FIELDS = {
    ValueKind.TRACKS: "tracks",
    ValueKind.STATION_TRACKS: "tracks",
    ValueKind.TURNING: "turn_s",
    ValueKind.CROSSOVER: "crossover",
    ValueKind.HEADWAY: "headway_s",
    ValueKind.CLEARANCE: "clearance_s",
}
_MAY_BE_NONE = (ValueKind.STATION_TRACKS, ValueKind.TURNING, ValueKind.CROSSOVER)


class PlaceValue(NamedTuple):
    """Names one value of the section from `a` to `b`, or of the station `a` if `b` is the same."""

    kind: ValueKind
    a: int
    b: int

    def place(self, network: Network) -> Station | Section:
        return network.station(self.a) if self.kind.at_station else network.section(self.a, self.b)

    def current(self, network: Network) -> int | None:
        """Return the value as it is now."""
        value: int | None = getattr(self.place(network), self.kind.field)
        return value


def confirm_values(project: Project, values: Iterable[PlaceValue]) -> Project:
    """Mark these values as given, as they are."""
    return set_values(project, {value: value.current(project.network) for value in values})


def correct_values(project: Project, values: Iterable[PlaceValue], new: int | None) -> Project:
    """Give all these the value `new`. See `set_values`."""
    return set_values(project, dict.fromkeys(values, new))


def set_values(project: Project, values: Mapping[PlaceValue, int | None]) -> Project:
    """Set values and mark them as given.

    None means no limit for a station's tracks, no turning, or no crossover. Where a
    section's tracks change, the assumed tracks of its stations follow. A closure of a track that
    is gone moves to one that remains, and a train that was bound to it may take any.
    """
    old = project.network
    at_stations: dict[int, dict[str, Any]] = defaultdict(dict)
    at_sections: dict[int, dict[str, Any]] = defaultdict(dict)
    for (kind, a, b), new in values.items():
        if new is None and kind not in _MAY_BE_NONE:
            raise InputError(tr("Give a value for the {kind}", kind=tr(kind)))
        if kind is ValueKind.CROSSOVER:
            at_stations[old.station_index(a)][kind.field] = bool(new)
        elif kind.at_station:
            at_stations[old.station_index(a)][kind.field] = new
        else:
            at_sections[old.section_index(a, b)][kind.field] = new
    result = project.with_places(
        (_as_given(s, at_stations.get(index)) for index, s in enumerate(old.stations)),
        (_as_given(s, at_sections.get(index)) for index, s in enumerate(old.sections)),
    )
    if result.network == old:
        return project
    pairs = [(old.sections[index], result.network.sections[index]) for index in at_sections]
    if changed := [after for before, after in pairs if after.tracks != before.tracks]:
        result = with_stations_following_line(result, changed)
        result = with_parts_updated(result, NetworkChange(old, result.network))
    if narrowed := [after for before, after in pairs if after.tracks < before.tracks]:
        result = _without_lost_tracks(result, narrowed)
    return result


def is_added_loop(station: Station) -> bool:
    """Whether the inference added this station, which the source does not list."""
    evidence = station.evidence_for("tracks")
    return evidence is not None and evidence.reason is Reason.ADDED_LOOP


def remove_added_loops(project: Project, station_ids: Iterable[int]) -> Project:
    """Remove loops that the inference added. The trains that met there then meet on the line."""
    for key in station_ids:
        if not is_added_loop(station := project.network.station(key)):
            raise InputError(tr("{name} is not a loop that the import added", name=station.name))
        project = remove_station(project, key)
    return project


def _as_given(place: P, values: Mapping[str, Any] | None) -> P:
    return replace(place, **values, assumed=place.assumed.difference(values)) if values else place


def _without_lost_tracks(project: Project, narrowed: list[Section]) -> Project:
    """Update the closures and trains that name a track which these sections no longer have."""
    tracks = {ends: s.tracks for s in narrowed for ends in ((s.a, s.b), (s.b, s.a))}

    def moved(item: R) -> list[R]:
        if not (isinstance(item, Closure) and (count := tracks.get((item.a, item.b)))):
            return [item]
        names = dict.fromkeys(str((int(name) - 1) % count + 1) for name in item.names)
        return [replace(item, names=tuple(names))]

    def freed(train: Train) -> Train:
        if not train.calls.table[:, Column.SECTION_TRACK].any():
            return train
        calls = list(train.calls)
        for at, (call, after) in enumerate(pairwise(train.calls)):
            if call.section_track > tracks.get((call.station, after.station), call.section_track):
                calls[at] = call._replace(section_track=0)
        return train if calls == list(train.calls) else replace(train, calls=Calls.of(calls))

    return in_every_scenario(map_restrictions(project, moved), freed)
