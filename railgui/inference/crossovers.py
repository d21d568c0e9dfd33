"""Where trains can change between the tracks of a double line."""

from collections import Counter, defaultdict
from dataclasses import replace

from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Station
from railgui.model.project import Project


def with_crossovers(project: Project) -> Project:
    """Assume a crossover at each station on double track that shows a sign of one.

    Elsewhere it stays unknown: a timetable does not show the crossovers that no train uses.
    """
    tracks: dict[int, list[int]] = defaultdict(list)
    for section in project.network.sections:
        tracks[section.a].append(section.tracks)
        tracks[section.b].append(section.tracks)
    both_ways = _tracks_used_both_ways(project)

    def sign_at(station: Station) -> tuple[Reason, int] | None:
        own, turning = tracks[station.id], station.evidence_for("turn_s")
        if turning and station.turn_s is not None:
            return Reason.TRAINS_TURN, turning.count
        if both_ways[station.id]:
            return Reason.TRACK_BOTH_WAYS, both_ways[station.id]
        if len(own) != 2 or own[0] != own[1]:
            return Reason.TRACKS_JOIN, len(own)
        return (Reason.HAS_LAYOUT, 0) if station.id in project.layouts.at else None

    def inferred(station: Station) -> Station:
        is_given = station.crossover is not None and "crossover" not in station.assumed
        if is_given or station.is_mapped("crossover"):
            return station
        if max(tracks[station.id], default=0) < 2 or not (sign := sign_at(station)):
            return station
        station = replace(station, crossover=True, assumed=station.assumed | {"crossover"})
        return station.with_evidence(Evidence("crossover", *sign))

    return project.with_places(map(inferred, project.network.stations))


def _tracks_used_both_ways(project: Project) -> Counter[int]:
    """Count each station's named tracks that through trains reach from more than one side."""
    sides: dict[tuple[int, str], set[int]] = defaultdict(set)
    named = (train.calls for train in project.trains.values() if train.calls.tracks)
    for stations, names in {(tuple(calls.stations), calls.tracks) for calls in named}:
        for came_from, station, track in zip(stations, stations[1:-1], names[1:], strict=False):
            if track:
                sides[station, track].add(came_from)
    return Counter(station for (station, _), own in sides.items() if len(own) > 1)
