"""Lowers headways and clearances, and adds tracks, where the timetable repeatedly needs it.

One or two pairs of trains that run closer change nothing. `published` excuses their conflicts.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from railgui.inference.section_tracks import MIN_OCCURRENCES
from railgui.model.infrastructure.evidence import Evidence, Inferable, Reason
from railgui.model.infrastructure.network import Section, Station
from railgui.model.project import Project
from railgui.rules.checker import check
from railgui.rules.checks.findings import Cause, Findings

LEAST_HEADWAY_S = 60
_MOST_TRACKS = 6


def with_parallel_tracks(project: Project) -> Project:
    """Add tracks to multiple-track sections until few head-on or overtaking conflicts remain."""
    while True:
        sections = project.network.sections
        with_least_headways = project.with_places(
            sections=(
                replace(s, headway_s=LEAST_HEADWAY_S) if "headway_s" in s.assumed else s
                for s in sections
            )
        )
        found = _all_findings(with_least_headways)
        places = found.place[np.isin(found.cause, (Cause.HEAD_ON, Cause.OVERTAKES))]
        crowded = {
            index
            for index in np.flatnonzero(np.bincount(places) >= MIN_OCCURRENCES).tolist()
            if "tracks" in sections[index].assumed and 1 < sections[index].tracks < _MOST_TRACKS
        }
        if not crowded:
            return project
        counts = np.bincount(places).tolist()
        project = project.with_places(
            sections=(
                _with_extra_track(s, counts[i]) if i in crowded else s
                for i, s in enumerate(sections)
            )
        )


def _all_findings(project: Project) -> Findings:
    return check(replace(project, known_conflicts=())).findings


def _with_extra_track(section: Section, conflicts: int) -> Section:
    if section.tracks == 2:
        section = section.with_evidence(Evidence("tracks", Reason.SIDE_BY_SIDE, conflicts))
    return replace(section, tracks=section.tracks + 1)


def with_margins(project: Project) -> Project:
    """Lower each assumed headway and clearance to a gap that the timetable uses repeatedly."""
    headways, clearances = _short_gaps(project, _all_findings(project))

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
        elif cause == Cause.CLEARANCE:
            clearances[project.trains[train].calls[call].station].append(gap)
    return headways, clearances
