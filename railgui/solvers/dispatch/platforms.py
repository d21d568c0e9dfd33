"""Moves trains to other platforms at stations with a layout, where that clears a conflict.

Only the route rule knows which platforms a train can reach, so the engine leaves these platforms
open. The checker then finds a route to whichever platform is tried here.
"""

import time
from collections.abc import Iterator

import numpy as np

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.station.edits import CallKey, set_calls, with_tracks
from railgui.model.station.layout import SegmentRole
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check
from railgui.rules.checks.findings import NO_TRAIN, Cause, Findings
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.translation.translator import Translator

_OF_PLATFORMS = (Cause.SAME_TRACK, Cause.STATION_CLOSED, Cause.TOO_LONG)


def with_other_platforms(
    translator: Translator, proposal: Proposal, after: Check, found: Findings, deadline: float
) -> tuple[Proposal, Findings]:
    """Change platforms one by one, for as long as that lessens the findings `found`.

    `after` is the check of the proposal. Return the new proposal and the findings that are left.
    """
    trains, tried = {train.id: train for train in proposal.trains}, set[CallKey]()
    while calls := [call for call in _open_calls(translator, found, True) if call not in tried]:
        # A train that is out of its path gives way to one that is not.
        tried.add(call := min(calls, key=lambda each: _is_as_planned(after.project, each[0])))
        before = after
        for moved in _on_other_platforms(translator, before.project, call):
            if not len(found) or time.monotonic() > deadline:
                break
            trial = before.updated(before.project.with_trains(moved))
            if _harm(left := translator.disturbance.new_findings(trial)) < _harm(found):
                after, found = trial, left
                trains.update((train.id, train) for train in moved)
                # The platform that it has left may be just what another train needs.
                tried = {call}
    return Proposal(tuple(trains.values())), found


def _harm(found: Findings) -> int:
    """Return the seconds that are missing in all. What no waiting can clear counts as a day."""
    return int(np.where(found.missing > 0, found.missing, DAY).sum())


def trains_in(found: Findings) -> set[int]:
    """Return the trains of some findings, with those that share a set in a route conflict."""
    visits = (visit for clash in found.clash if clash for visit in clash.visits)
    return found.trains.union(*(visit.trains for visit in visits))


def calls_to_keep(translator: Translator, found: Findings) -> set[CallKey]:
    """Return the calls with open platforms whose conflicts only the engine can clear."""
    return set(_open_calls(translator, found, False))


def _open_calls(translator: Translator, found: Findings, with_routes: bool) -> Iterator[CallKey]:
    """Yield the calls in findings about platforms, where the engine has left the platform open."""
    causes = (*_OF_PLATFORMS, Cause.ROUTE) if with_routes else _OF_PLATFORMS
    found = found.take(np.isin(found.cause, causes))
    for trains, positions in ((found.second, found.second_call), (found.first, found.first_call)):
        for call in zip(trains.tolist(), positions.tolist(), strict=True):
            if call[0] != NO_TRAIN:
                yield from (
                    c for c in set_calls(translator.project, call) if _is_open(translator, c)
                )


def _is_open(translator: Translator, call: CallKey) -> bool:
    place = translator.places.get(call[0])
    return place is not None and call[1] in place.train_job.open_platforms


def _is_as_planned(project: Project, key: int) -> bool:
    return project.trains[key].expected == project.trains[key].planned


def _on_other_platforms(
    translator: Translator, project: Project, call: CallKey
) -> Iterator[list[Train]]:
    """Yield the trains that change, for each other platform that a call could have."""
    own = project.trains[call[0]].calls[call[1]]
    calls = [
        (key, position)
        for key, position in set_calls(project, call)
        if project.trains[key].calls[position].track == own.track
    ]
    if all(_is_open(translator, each) for each in calls):
        for platform in project.layouts.at[own.station].having(SegmentRole.PLATFORM):
            if platform.name != own.track:
                yield [with_tracks(project.trains[key], {at: platform.name}) for key, at in calls]
