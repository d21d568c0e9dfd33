"""Lowers headways and clearances, and adds tracks, where the timetable repeatedly needs it.

One or two pairs of trains that run closer change nothing. `published` excuses their conflicts.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railgui.inference.all_dates import COLLISIONS, AllDates
from railgui.inference.section_tracks import MIN_OCCURRENCES
from railgui.model.infrastructure.evidence import Evidence, Inferable, Reason
from railgui.model.infrastructure.network import Section, Station
from railgui.model.project import Project
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.checks.regions import Regions
from railgui.rules.checks.sections import section_findings

LEAST_HEADWAY_S = 60
_MOST_TRACKS = 6
_TOO_MANY_FOR_ONE_MORE = 50  # collisions a day on three tracks


def with_margins_and_parallel_tracks(project: Project, dates: AllDates) -> Project:
    """Lower the assumed margins, then widen the sections on which trains still collide repeatedly.

    No timetable says which of three or more tracks a train takes, so for the margins those count as
    double track.
    """
    sections = project.network.sections
    narrowed = project.with_places(sections=(replace(s, tracks=min(s.tracks, 2)) for s in sections))
    found = _section_findings(narrowed, dates, range(len(sections)))
    project = _with_more_tracks(_with_margins(project, found), 2, found)
    for tracks in (3, 4):
        chosen = [i for i, s in enumerate(project.network.sections) if _can_widen(s, tracks)]
        if chosen:
            project = _with_more_tracks(project, tracks, _section_findings(project, dates, chosen))
    return project


def _can_widen(section: Section, tracks: int) -> bool:
    return section.tracks == tracks and "tracks" in section.assumed


def _with_more_tracks(project: Project, tracks: int, found: Findings) -> Project:
    """Widen the sections that have so many `tracks`, and repeated collisions among `found`."""
    sections = project.network.sections
    collisions = found.place[np.isin(found.cause, COLLISIONS)]
    counts = np.bincount(collisions, minlength=len(sections)).tolist()
    return project.with_places(
        sections=(
            _widened(section, count)
            if count >= MIN_OCCURRENCES and _can_widen(section, tracks)
            else section
            for section, count in zip(sections, counts, strict=True)
        )
    )


def _section_findings(project: Project, dates: AllDates, sections: Sequence[int]) -> Findings:
    """Check these sections alone, and return what is found on each within one day."""
    nothing = np.zeros(0, np.int64)
    regions = Regions.of(nothing, nothing, nothing, sections)
    return dates.of_one_day(project, lambda t: section_findings(t, t.runs(regions, portions=True)))


def _widened(section: Section, collisions: int) -> Section:
    if section.tracks == 2:
        evidence = Evidence("tracks", Reason.SIDE_BY_SIDE, collisions)
        return replace(section, tracks=3).with_evidence(evidence)
    four_will_do = section.tracks == 3 and collisions < _TOO_MANY_FOR_ONE_MORE
    return replace(section, tracks=4 if four_will_do else _MOST_TRACKS)


def _with_margins(project: Project, found: Findings) -> Project:
    """Lower each assumed headway and clearance to a gap that the findings show repeatedly."""
    headways, clearances = _short_gaps(project, found)

    def with_headway(section: Section, gaps: list[int]) -> Section:
        if "headway_s" not in section.assumed:
            return section
        seconds, evidence = _observed_margin(section, "headway_s", gaps, LEAST_HEADWAY_S)
        return replace(section, headway_s=seconds).with_evidence(evidence)

    def with_clearance(station: Station) -> Station:
        if "clearance_s" not in station.assumed:
            return station
        seconds, evidence = _observed_margin(station, "clearance_s", clearances[station.id], 0)
        return replace(station, clearance_s=seconds).with_evidence(evidence)

    network = project.network
    return project.with_places(
        map(with_clearance, network.stations),
        (with_headway(section, headways[index]) for index, section in enumerate(network.sections)),
    )


def _observed_margin(
    place: Inferable, field: str, gaps: list[int], least: int
) -> tuple[int, Evidence]:
    """Return a margin and its evidence, given the `gaps` that are shorter than the current one.

    It is the shortest gap that MIN_OCCURRENCES pairs keep or go below, but not under `least`. With
    fewer gaps than that, the current margin stays.
    """
    if len(gaps) < MIN_OCCURRENCES:
        evidence = place.evidence_for(field) or Evidence(field, Reason.DEFAULT_MARGIN)
        return getattr(place, field), evidence
    seconds = max(sorted(gaps)[MIN_OCCURRENCES - 1], least)
    return seconds, Evidence(field, Reason.MARGIN_KEPT, sum(gap <= seconds for gap in gaps))


def _short_gaps(
    project: Project, found: Findings
) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """Return the gaps under the headway by section, and those under the clearance by station id.

    A gap with an estimated pass counts too, since the pass has been moved as far as it can be.
    """
    headways, clearances = defaultdict(list), defaultdict(list)
    columns = (
        found.cause,
        found.place,
        found.needed - found.missing,
        found.second,
        found.second_call,
    )
    for cause, place, gap, train, call in zip(*(each.tolist() for each in columns), strict=True):
        if cause in (Cause.ENTERS_TOO_SOON, Cause.LEAVES_TOO_SOON):
            headways[place].append(gap)
        elif cause == Cause.OVERTAKES and project.network.sections[place].tracks > 2:
            headways[place].append(0)
        elif cause == Cause.CLEARANCE:
            clearances[project.trains[train].calls[call].station].append(gap)
    return headways, clearances
