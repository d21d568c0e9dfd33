"""What a timetable's own trains tell about a railway that its source does not describe."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import DAY, EVERY_DAY, LATEST
from railgui.model.infrastructure.network import DEFAULT_HEADWAY_S, Section
from railgui.model.project import Project
from railgui.model.timetable.calls import Column
from railgui.model.values import Ints

LEAST_ASSUMED_HEADWAY_S = 60
# Rounded and estimated times bring a few trains too close anywhere. This many are a habit.
SIDE_BY_SIDE_RUNS = 10


class _Runs(NamedTuple):
    """The runs over one section in one direction, in order of entry, for two repetitions."""

    enter: Ints
    leave: Ints


def with_assumed_tracks(project: Project, notes: list[str]) -> Project:
    """Assume four tracks where trains keep overtaking, or follow closer than any headway."""
    sections, names = [], []
    for section, directions in _runs_by_section(project):
        guessed = "tracks" in section.assumed and section.tracks == 2
        if guessed and sum(map(_side_by_side, directions)) >= SIDE_BY_SIDE_RUNS:
            section = replace(section, tracks=4)
            names.append(project.network.section_name(section.a, section.b))
        sections.append(section)
    if names:
        message = "Trains often run side by side on {names}, so four tracks are assumed there."
        notes.append(tr(message, names=listing(names, most=len(names))))
    return replace(project, network=replace(project.network, sections=tuple(sections)))


def with_assumed_headways(project: Project) -> Project:
    """Lower each assumed headway to the smallest that the trains keep, within reason."""
    sections = []
    for section, directions in _runs_by_section(project):
        if "headway_s" in section.assumed:
            gaps = [np.diff(times) for runs in directions for times in runs]
            kept = int(np.concatenate(gaps).min(initial=DEFAULT_HEADWAY_S))
            section = replace(section, headway_s=max(kept, LEAST_ASSUMED_HEADWAY_S))
        sections.append(section)
    return replace(project, network=replace(project.network, sections=tuple(sections)))


def never_meeting_sections(project: Project) -> list[Section]:
    """The sections that may be single track: used both ways, but never both ways at once."""
    return [
        section
        for section, (forward, back) in _runs_by_section(project)
        if "tracks" in section.assumed
        and section.tracks > 1
        and len(forward.enter)
        and len(back.enter)
        and not _meet(forward, back)
    ]


def single_track_notes(project: Project) -> list[str]:
    names = [project.network.section_name(s.a, s.b) for s in never_meeting_sections(project)]
    note = tr_count(
        len(names),
        "Opposing trains never meet on {names}, which may be single track.",
        "Opposing trains never meet on {n} sections, which may be single track: {names}.",
        names=listing(names, most=len(names) + 1),
    )
    return [note] if names else []


def _side_by_side(runs: _Runs) -> int:
    """How many runs of one repetition cannot have been on the track of the run before."""
    gaps = np.minimum(np.diff(runs.enter), np.diff(runs.leave))[: len(runs.enter) // 2]
    return int((gaps < LEAST_ASSUMED_HEADWAY_S).sum())


def _meet(forward: _Runs, back: _Runs) -> bool:
    """One train entering in the second that the other leaves is a crossing at the station."""
    entered = back.enter.searchsorted(forward.leave)
    last_out = np.concatenate([[-1], np.maximum.accumulate(back.leave)])
    return bool((last_out[entered] > forward.enter).any())


def _runs_by_section(project: Project) -> Iterator[tuple[Section, tuple[_Runs, _Runs]]]:
    sections = project.network.sections
    start, end, enter, leave = _all_runs(project)
    index = project.network.section_indices(start, end)
    lane = 2 * index + (np.array([section.a for section in sections], np.int64)[index] != start)
    order = np.lexsort((leave, enter, lane))
    cuts = lane[order].searchsorted(np.arange(1, 2 * len(sections)))
    lanes = list(map(_Runs, np.split(enter[order], cuts), np.split(leave[order], cuts)))
    for at, section in enumerate(sections):
        yield section, (lanes[2 * at], lanes[2 * at + 1])


def _all_runs(project: Project) -> Ints:
    """Rows of the stations and the times at which runs start and end."""
    trains = [train for train in project.trains.values() if not train.cancelled]
    days = 1 if all(train.days == EVERY_DAY for train in trains) else 7
    dated = [(t.calls.table, day) for t in trains for day in range(days) if t.days >> day & 1]
    if not dated:
        return np.zeros((4, 0), np.int64)
    starts = np.concatenate([table[:-1] for table, _ in dated]).astype(np.int64)
    ends = np.concatenate([table[1:] for table, _ in dated]).astype(np.int64)
    midnight = np.repeat([day * DAY for _, day in dated], [len(table) - 1 for table, _ in dated])
    period = days * DAY if project.repeats else 4 * LATEST
    enter = (starts[:, Column.DEPARTURE] + midnight) % period
    leave = enter + ends[:, Column.ARRIVAL] - starts[:, Column.DEPARTURE]
    stations = [starts[:, Column.STATION], ends[:, Column.STATION]]
    return np.hstack([[*stations, enter, leave], [*stations, enter + period, leave + period]])
