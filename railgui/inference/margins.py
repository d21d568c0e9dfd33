"""Headways and clearances lowered, and tracks added, to what the timetable repeatedly needs.

One odd pair proves only that this pair can run so. It is excused, and the margin stays for others.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from railgui.inference.section_tracks import REPEATEDLY
from railgui.model.infrastructure.evidence import Evidence, Inferable, Reason
from railgui.model.infrastructure.network import Section, Station
from railgui.model.project import Project
from railgui.rules.checker import check
from railgui.rules.checks.findings import Cause, Findings

LEAST_HEADWAY_S = 60
_MOST_TRACKS = 6


def with_parallel_tracks(project: Project) -> Project:
    """Add tracks to multiple-track sections, until trains seldom run into each other there."""
    while True:
        sections = project.network.sections
        closest = project.with_places(
            sections=(
                replace(s, headway_s=LEAST_HEADWAY_S) if "headway_s" in s.assumed else s
                for s in sections
            )
        )
        found = _findings(closest)
        places = found.place[np.isin(found.cause, (Cause.HEAD_ON, Cause.OVERTAKES))]
        crowded = {
            index
            for index in np.flatnonzero(np.bincount(places) >= REPEATEDLY).tolist()
            if "tracks" in sections[index].assumed and 1 < sections[index].tracks < _MOST_TRACKS
        }
        if not crowded:
            return project
        counts = np.bincount(places).tolist()
        project = project.with_places(
            sections=(_widened(s, counts[i]) if i in crowded else s for i, s in enumerate(sections))
        )


def _findings(project: Project) -> Findings:
    return check(replace(project, known_conflicts=())).findings


def _widened(section: Section, clashes: int) -> Section:
    if section.tracks == 2:
        section = section.with_evidence(Evidence("tracks", Reason.SIDE_BY_SIDE, clashes))
    return replace(section, tracks=section.tracks + 1)


def with_margins(project: Project) -> Project:
    """Lower each assumed headway and clearance to the least that `REPEATEDLY` pairs keep."""
    headways, clearances = _short_gaps(project, _findings(project))

    def lowered(section: Section, gaps: list[int]) -> Section:
        if "headway_s" not in section.assumed:
            return section
        seconds, evidence = _kept(section, "headway_s", gaps, LEAST_HEADWAY_S)
        return replace(section, headway_s=seconds).with_evidence(evidence)

    def cleared(station: Station) -> Station:
        if "clearance_s" not in station.assumed:
            return station
        seconds, evidence = _kept(station, "clearance_s", clearances[station.id], 0)
        return replace(station, clearance_s=seconds).with_evidence(evidence)

    network = project.network
    return project.with_places(
        map(cleared, network.stations),
        (lowered(section, headways[index]) for index, section in enumerate(network.sections)),
    )


def _kept(place: Inferable, field: str, gaps: list[int], least: int) -> tuple[int, Evidence]:
    """Return the margin that enough of the short `gaps` keep, or else the present one."""
    if len(gaps) < REPEATEDLY:
        evidence = place.evidence_for(field) or Evidence(field, Reason.DEFAULT_MARGIN)
        return getattr(place, field), evidence
    seconds = max(sorted(gaps)[REPEATEDLY - 1], least)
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
