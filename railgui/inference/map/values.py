"""Putting mapped values in the place of earlier ones, in the order given, mapped, seen, default."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from railgui.inference.map.mapped_railway import (
    MappedRailway,
    line_tracks_at,
    with_mapped_crossover,
    with_mapped_tracks,
)
from railgui.inference.map.matching import Matching
from railgui.inference.network.sections import Pair, hops, pair
from railgui.inference.railway import named_section_tracks
from railgui.model.infrastructure.evidence import Certainty, Evidence, Reason
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project

P = TypeVar("P", Station, Section)

_RULES = ("block", "headway_s", "min_distance_m", "max_mass_t")


def mapped_network(
    project: Project, matching: Matching, railway: MappedRailway, routes: Mapping[Pair, Route]
) -> Network:
    """Return the network, without lines, in which each section of `routes` has become that route.

    The routes are keyed by the lower id and then the higher, and run that way.
    """
    old = project.network
    new = {pair(each.section.a, each.section.b): each.section for each in railway.sections}
    named = dict(zip(old.sections, named_section_tracks(project), strict=True))
    settled: set[Pair] = set()
    # Where an express's section lies over those of the stopping trains, theirs decide.
    for ends in sorted(routes, key=lambda ends: (len(routes[ends]), old.section(*ends).km)):
        before, parts = old.section(*ends), hops(routes[ends])
        own = [part for part in parts if part not in settled]
        keeps_length = (
            "km" not in before.assumed
            or (before.a, before.b) in project.physics.profiles
            or not matching.matched.keys() >= set(ends)
        )
        left_km = before.km - sum(new[part].km for part in parts if part in settled)
        mapped_km = sum(new[part].km for part in own)
        for part in own:
            section = _with_earlier_values(new[part], before, is_whole=len(parts) == 1)
            if keeps_length and (len(own) == len(parts) or 0.5 < left_km / mapped_km < 2):
                km = max(0.001, round(section.km * left_km / mapped_km, 6))
                section = replace(_with_value_of(section, before, "km"), km=km)
            new[part] = section
        for part in parts:
            if named[before] > new[part].tracks:
                evidence = Evidence("tracks", Reason.TRACKS_NAMED, named[before])
                new[part] = replace(new[part], tracks=named[before]).with_evidence(evidence)
        settled.update(own)
    sections = list(_in_earlier_order(old, routes, new).values())
    # Stations at which trains may have been seen to meet only for want of a better place.
    eased = {
        end
        for ends, route in routes.items()
        if old.section(*ends).tracks == 1 and (len(route) > 2 or new[ends].tracks > 1)
        for end in ends
    }
    tracks_at = defaultdict(list)
    for section in sections:
        for end in (section.a, section.b):
            tracks_at[end].append(section.tracks)
    stations = (
        _station(project, s, matching, railway, line_tracks_at(tracks_at[s.id]), s.id in eased)
        for s in old.stations
    )
    return Network((*stations, *railway.added), tuple(sections))


def _in_earlier_order(
    old: Network, routes: Mapping[Pair, Route], new: Mapping[Pair, Section]
) -> dict[Pair, Section]:
    """Put each new section where the one that it is a part of was, and point it the same way."""
    found: dict[Pair, Section] = {}
    for before in old.sections:
        if (route := routes.get(ends := pair(before.a, before.b))) is None:
            found[ends] = before
            continue
        for a, b in pairwise(route if before.a == route[0] else route[::-1]):
            if pair(a, b) == ends or pair(a, b) not in found:
                found[pair(a, b)] = replace(new[pair(a, b)], a=a, b=b)
    return found | {ends: section for ends, section in new.items() if ends not in found}


def _with_earlier_values(section: Section, before: Section, is_whole: bool) -> Section:
    """Give a mapped section the values that outrank the map, and those that no map has."""
    fields = list(_RULES)
    is_seen = before.certainty("tracks") is Certainty.SEEN and before.tracks > section.tracks
    if "tracks" not in before.assumed or (is_whole and is_seen):
        fields.append("tracks")
    if _is_given(before, "speed_kmh") or not section.speed_kmh:
        fields.append("speed_kmh")
    for field in fields:
        section = _with_value_of(section, before, field)
    return section


def _is_given(place: Station | Section, field: str) -> bool:
    """Whether the file or the user set a value that is None where it is unknown."""
    is_set = getattr(place, field) is not None or place.evidence_for(field) is not None
    return is_set and field not in place.assumed


def _with_value_of(place: P, source: P, field: str) -> P:
    """Copy one value, with its certainty and its evidence."""
    others: list[Evidence] = [each for each in place.evidence if each.field != field]
    return replace(
        place,
        **{field: getattr(source, field)},
        assumed=place.assumed - {field} | source.assumed & {field},
        evidence=(*others, *filter(None, [source.evidence_for(field)])),
    )


def _station(
    project: Project,
    station: Station,
    matching: Matching,
    railway: MappedRailway,
    widest: int,
    is_eased: bool,
) -> Station:
    """Return a station with its mapped values. `widest` is the line's tracks through it."""
    key = station.id
    # Even where its place is uncertain, it stands for the loop there, which is not added.
    if key in railway.with_loop and station.tracks == 1 and "tracks" in station.assumed:
        station = with_mapped_tracks(station, 2)
    if (found := matching.matched.get(key)) is None or key not in railway.points:
        return station
    if station.latitude is None or station.longitude is None:
        latitude, longitude = railway.points[key]
        station = replace(station, latitude=latitude, longitude=longitude)
    if not found.is_well_placed:
        return station
    if key in railway.with_crossover and not _is_given(station, "crossover"):
        station = with_mapped_crossover(station)
    if _is_given(station, "tracks") or (station.tracks is None and key in project.layouts.at):
        return station
    tracks = max(found.site.tracks, 1 + (key in railway.with_loop))
    is_seen = station.certainty("tracks") is Certainty.SEEN and not is_eased
    if is_seen and (station.tracks or 0) > max(tracks, widest):
        return station
    needs = (widest, Reason.LINE_TRACKS), (len(station.named_tracks), Reason.PLATFORMS_NAMED)
    station = with_mapped_tracks(station, tracks)
    for needed, reason in needs:
        if needed > (station.tracks or 0):
            station = replace(station, tracks=min(needed, 200))
            station = station.with_evidence(Evidence("tracks", reason, needed))
    return station
