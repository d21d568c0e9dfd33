"""Lists what applying a station plan changes, by comparing the project before and after."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from railgui.model.project import Project, changed_trains
from railgui.model.station.edits import CallKey
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.comparison import DifferenceKind, compare
from railgui.model.timetable.train import Train
from railgui.model.values import Ints
from railgui.solvers.platforming.result import PlatformChange, StationPlan, TrainDelay


def with_effects(plan: StationPlan, project: Project, shown: Mapping[CallKey, str]) -> StationPlan:
    """Return the plan with its changed trains, delays and platform changes filled in.

    `shown` has the platforms of an earlier plan, for calls that have none in the timetable.
    """
    if plan.proposal is None:
        return replace(plan, changed_platforms=0)
    after = plan.proposal.apply(project)
    comparison = compare(after.scenario, project.scenario)
    delays = (
        _delay(project.trains[each.train.id], each.train)
        for each in comparison.differences
        if each.kind is DifferenceKind.RETIMED
    )
    written = [
        change
        for each in comparison.differences
        for change in _platforms(project.trains[each.train.id], each.train, shown)
    ]
    changes = sorted(
        (each for each in written if each.old not in ("", each.new)), key=lambda each: each.time
    )
    return replace(
        plan,
        changed_trains=tuple(each.train.id for each in comparison.differences),
        delays=tuple(sorted(filter(None, delays), key=lambda each: each.time)),
        total_delay_s=comparison.delay_s,
        worst_delay_s=comparison.worst_delay_s,
        platform_changes=tuple(changes),
        changed_platforms=len(changes),
        new_platforms=len(written) - len(changes),
    )


def changed_in_the_past(before: Project, after: Project, now: int) -> Train | None:
    """Return a train of which a time before `now` has changed, if there is one."""
    for key in sorted(changed_trains(before.trains, after.trains)):
        old, new = _times(before.trains[key]), _times(after.trains[key])
        if ((old != new) & (np.minimum(old, new) < now)).any():
            return before.trains[key]
    return None


def _times(train: Train) -> Ints:
    """Return the expected arrival and departure of each call, as one flat array."""
    return train.expected.table[:, TIMES].astype(np.int64).ravel()


def _delay(old: Train, new: Train) -> TrainDelay | None:
    times = _times(old)
    later = _times(new) - times
    if not later.any():
        return None
    # At its origin a train only leaves, and at its destination it only arrives.
    event = min(max(1, int(np.flatnonzero(later)[0])), len(times) - 2)
    station = old.calls[event // 2].station
    return TrainDelay(
        old.id, station, int(times[event]), bool(event % 2), int(later[event]), int(later[-2])
    )


def _platforms(old: Train, new: Train, shown: Mapping[CallKey, str]) -> Iterator[PlatformChange]:
    for position, (before, after) in enumerate(zip(old.expected, new.expected, strict=True)):
        if before.track != after.track:
            was = before.track or shown.get((old.id, position), "")
            yield PlatformChange(old.id, after.station, after.arrival, was, after.track)
