"""Adding, changing and removing sections."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.days.timetables import every_timetable
from railgui.model.edits.references import (
    R,
    in_every_scenario,
    map_restrictions,
    put,
    with_parts_updated,
    without,
)
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project
from railgui.model.project_part import NetworkChange
from railgui.model.timetable.calls import Column, interpolated
from railgui.model.timetable.train import Train
from railgui.model.validation import validate_restriction
from railgui.model.values import unused_name

P = TypeVar("P", Station, Section)


def without_edited_assumptions(old: P, new: P) -> P:
    """Return `new` with the fields that differ from `old` no longer marked as assumed."""
    same = {name for name in new.assumed if getattr(old, name, None) == getattr(new, name, None)}
    return replace(new, assumed=frozenset(same))


def section_like(section: Section, a: int, b: int, km: float) -> Section:
    """Copy a section's properties to one with other ends and another length."""
    return replace(section, a=a, b=b, km=round(km, 6))


def add_section(project: Project, section: Section) -> Project:
    network = project.network
    return replace(project, network=replace(network, sections=(*network.sections, section)))


def update_section(project: Project, section: Section) -> Project:
    """Replace the section with the same ends.

    A new length updates the estimated times on it, and new tracks the assumed ones of its stations.
    """
    index = project.network.section_index(section.a, section.b)
    old = project.network.sections[index]
    sections = put(project.network.sections, index, without_edited_assumptions(old, section))
    network = replace(project.network, sections=sections)
    project = with_parts_updated(
        replace(project, network=network), NetworkChange(project.network, network)
    )
    if section.tracks != old.tracks:
        project = with_stations_following_line(project, [section])
    if section.tracks < old.tracks:
        for closure in (
            each for scenario in every_timetable(project) for each in scenario.closures
        ):
            validate_restriction(network, closure)
    if section.km == old.km:
        return project

    def reestimated(train: Train) -> Train:
        if not train.calls.table[:, Column.ESTIMATED].any() or not _uses(train, section):
            return train
        return replace(train, calls=interpolated(network, train.calls))

    return in_every_scenario(project, reestimated)


def with_stations_following_line(project: Project, changed: Iterable[Section]) -> Project:
    """Adapt the assumed tracks of the stations at the ends of sections whose tracks changed.

    A station gets at least as many tracks as its widest section. It loses tracks only if it had
    them for no other reason than the line, and no closure names one of them.
    """
    widest = {end: 1 for section in changed for end in (section.a, section.b)}
    for section in project.network.sections:
        for end in widest.keys() & {section.a, section.b}:
            widest[end] = max(widest[end], section.tracks)
    named = {c.a for s in every_timetable(project) for c in s.closures if c.at_station and c.names}

    def adapted(station: Station) -> Station:
        line, evidence = widest.get(station.id), station.evidence_for("tracks")
        if line is None or station.tracks is None or "tracks" not in station.assumed:
            return station
        reason = evidence.reason if evidence else None
        if line > station.tracks or (reason is Reason.LINE_TRACKS and station.id not in named):
            station = replace(station, tracks=line)
            if reason is not Reason.ADDED_LOOP:
                return station.with_evidence(Evidence("tracks", Reason.LINE_TRACKS, line))
        return station

    return project.with_places(stations=map(adapted, project.network.stations))


def remove_section(project: Project, a: int, b: int) -> Project:
    """Remove a section, and split the lines that ran over it. Refuses while a train uses it."""
    old = project.network
    section = old.section(a, b)
    users = {
        t.number for s in every_timetable(project) for t in s.trains.values() if _uses(t, section)
    }
    if users:
        raise InputError(
            tr(
                "{section} is used by {trains}. Remove those trains or cut them short first",
                section=old.section_name(a, b),
                trains=listing(sorted(users), 5),
            )
        )
    lines: list[Line] = []
    for line in old.lines:
        taken = {other.name for other in (*old.lines, *lines) if other is not line}
        for stations, start in _pieces(old, line, {a, b}):
            lines.append(Line(unused_name(line.name, taken), stations, start))
            taken.add(lines[-1].name)
    network = Network(old.stations, without(old.sections, [old.section_index(a, b)]), tuple(lines))
    categories = tuple(
        replace(c, running_s={step: s for step, s in c.running_s.items() if set(step) != {a, b}})
        for c in project.categories
    )

    def elsewhere(item: R) -> list[R]:
        return [] if {item.a, item.b} == {a, b} else [item]

    project = map_restrictions(replace(project, network=network, categories=categories), elsewhere)
    return with_parts_updated(
        project, NetworkChange(old, network, neighbours={(a, b): None, (b, a): None})
    )


def _pieces(network: Network, line: Line, gone: set[int]) -> list[tuple[tuple[int, ...], float]]:
    """Return the stations and first kilometre of each part of a line without section `gone`."""
    steps, marks = list(map(set, pairwise(line.stations))), network.kilometres(line)
    cuts = [0, *(i + 1 for i, step in enumerate(steps) if step == gone), len(line.stations)]
    return [(line.stations[i:j], marks[i]) for i, j in pairwise(cuts) if j - i > 1]


def _uses(train: Train, section: Section) -> bool:
    steps = set(pairwise(train.calls.stations))
    return (section.a, section.b) in steps or (section.b, section.a) in steps
