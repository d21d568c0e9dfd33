"""The tracks of each station, and where trains can turn."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from railgui.inference.all_dates import AllDates
from railgui.inference.observations import Observations
from railgui.inference.passing_places import PassingPlaces
from railgui.inference.published import count_timed_trains
from railgui.model.clock import DAY, MINUTE
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import DEFAULT_TURN_S, Section, Station
from railgui.model.project import Project
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import LinkKind
from railgui.rules.checks.capacity import capacity_findings
from railgui.rules.checks.findings import Cause, Findings

_MOST_TRACKS = 200
_WITHOUT_MEETS = (Reason.NO_MEETS, Reason.FEW_MEETS_NEARBY, Reason.LINE_TRACKS)


def with_turning_places(project: Project, observed: Observations) -> Project:
    """Set the assumed turning time of each station where trains start, end or reverse.

    It is the quickest turn of a minute or more that is seen there, and at most DEFAULT_TURN_S.
    """
    reverses = (
        (observed.section == observed.came_by) & (observed.section != NOWHERE) & observed.stop
    )
    turns = np.flatnonzero(reverses | (observed.section == NOWHERE) | (observed.came_by == NOWHERE))
    counts = observed.daily_counts(
        observed.station[turns], turns, turns, len(observed.network.stations)
    )
    ids = [station.id for station in observed.network.stations]
    count = dict(zip(ids, counts.tolist(), strict=True))
    least: dict[int, int] = defaultdict(lambda: DEFAULT_TURN_S)
    dwells = (observed.departure - observed.arrival)[reverses].tolist()
    times = [
        (ids[at], s) for at, s in zip(observed.station[reverses].tolist(), dwells, strict=True)
    ]
    for link in (link for link in project.links if link.kind is LinkKind.WORKING):
        first, second = project.trains[link.first].calls, project.trains[link.second].calls
        if first[-1].station == link.station and first[-2].station == second[1].station:
            seconds = second[0].departure + link.days_later * DAY - first[-1].arrival
            times.append((link.station, seconds))
    for key, seconds in times:
        if seconds >= MINUTE:
            least[key] = min(least[key], seconds)

    def with_turning_time(station: Station) -> Station:
        if "turn_s" not in station.assumed or not count.get(station.id):
            return station
        evidence = Evidence("turn_s", Reason.TRAINS_TURN, count[station.id])
        return replace(
            station, turn_s=min(least[station.id], station.turn_s or DEFAULT_TURN_S)
        ).with_evidence(evidence)

    return project.with_places(stations=map(with_turning_time, project.network.stations))


def with_station_tracks(project: Project, places: PassingPlaces, dates: AllDates) -> Project:
    """Set each station's assumed tracks to what its sections and its trains need."""
    sections_at: dict[int, list[Section]] = defaultdict(list)
    for section in project.network.sections:
        sections_at[section.a].append(section)
        sections_at[section.b].append(section)
    inferred = {
        station.id: _with_least_tracks(station, sections_at[station.id], places)
        for station in project.network.stations
        if "tracks" in station.assumed and sections_at[station.id]
    }
    project = project.with_places(
        stations=(inferred.get(s.id, s) for s in project.network.stations)
    )
    # A station that is too full overall hides that it is also too full for one direction.
    for _ in range(2):
        needed, guessed = _tracks_needed(project, dates)
        project = project.with_places(
            _with_tracks(s, Evidence("tracks", Reason.TRAINS_AT_ONCE, needed[s.id]), needed[s.id])
            if s.id in inferred and needed[s.id]
            else s
            for s in project.network.stations
        )
        if not needed:
            break

    def with_final_tracks(station: Station) -> Station:
        evidence, sections = station.evidence_for("tracks"), sections_at[station.id]
        if station.id not in inferred or evidence is None or station.is_mapped("tracks"):
            return station
        tracks, line_tracks = station.tracks or 1, max(section.tracks for section in sections)
        is_junction = len(sections) > 2 or (station.turn_s is not None and line_tracks > 1)
        # Add a track for trains that stand between workings or wait, which no timetable shows.
        if len(sections) == 1 or (is_junction and tracks == line_tracks):
            evidence = Evidence("tracks", Reason.TERMINUS_OR_JUNCTION, tracks)
            return _with_tracks(station, evidence, tracks + 1)
        if guessed[station.id] and evidence.reason in _WITHOUT_MEETS:
            evidence = Evidence("tracks", Reason.POSSIBLE_LOOP, guessed[station.id])
        return station.with_evidence(evidence)

    return project.with_places(map(with_final_tracks, project.network.stations))


def _with_tracks(station: Station, evidence: Evidence, tracks: int) -> Station:
    station = replace(station, tracks=min(tracks, _MOST_TRACKS))
    return station if station.is_added else station.with_evidence(evidence)


def _with_least_tracks(station: Station, sections: list[Section], places: PassingPlaces) -> Station:
    """Return the station with the tracks that its line, its meets and its platforms need."""
    widest, key = max(section.tracks for section in sections), station.id
    options = [(widest, Reason.LINE_TRACKS, widest)]
    if widest == 1 and (line_evidence := sections[0].evidence_for("tracks")):
        well_supported = line_evidence.reason is Reason.MEETS_AT_STATIONS
        options = [
            (1, Reason.NO_MEETS if well_supported else Reason.FEW_MEETS_NEARBY, line_evidence.count)
        ]
    if station.named_tracks:
        named = len(station.named_tracks)
        options.append((named, Reason.PLATFORMS_NAMED, named))
    if places.overtakings[key]:
        tracks = 2 + (key in places.overtakings_on_double)
        options.append((tracks, Reason.TRAINS_OVERTAKE, places.overtakings[key]))
    if places.meets[key]:
        options.append((2, Reason.TRAINS_MEET, places.meets[key]))
    # Of the options with the most tracks, the last gives the reason.
    tracks, reason, count = max(reversed(options), key=lambda option: option[0])
    # An earlier inference may have found more, and a map outranks the timetable.
    if station.tracks and station.tracks + station.is_mapped("tracks") > tracks:
        return station
    return _with_tracks(station, Evidence("tracks", reason, count), tracks)


def _tracks_needed(project: Project, dates: AllDates) -> tuple[Counter[int], Counter[int]]:
    """Return the tracks that overfull stations need for the trains whose times there are known.

    The second result counts the times of day that a station is overfull only with estimated passes.
    """
    found = Findings.joined(dates.findings(project, lambda t: [capacity_findings(t, t.stays())]))
    found = found.take(np.isin(found.cause, (Cause.STATION_FULL, Cause.DIRECTION_FULL)))
    needed: Counter[int] = Counter()
    guessed = set()
    columns = (each.tolist() for each in (found.place, found.cause, found.needed, found.start))
    for place, cause, room, start, group in set(zip(*columns, found.group, strict=True)):
        station = project.network.stations[place].id
        timed = count_timed_trains(project, station, group)
        if timed > room:
            needed[station] = max(needed[station], timed + (cause == Cause.DIRECTION_FULL))
        else:
            guessed.add((station, start))
    return needed, Counter(station for station, _ in guessed)
