"""Counts a turned set as one stay, from its first train's arrival to its second's departure.

The first train's last row stands for it. The second train's first row takes no room, like that of
a coupled portion. A set that reverses does not go on, so the one-way limit does not apply to it.
"""

from dataclasses import replace

import numpy as np

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.timetable.turns import in_force, reverses, standing_times, turn_track, turns_of
from railgui.model.values import Flags
from railgui.rules.checks.findings import Findings
from railgui.rules.coupled_movements import connected

_EDITED = ("arrival", "departure", "day_mask", "track", "section", "next_arrival", "least_dwell")


def with_turned_sets(project: Project, stays: CallTable) -> CallTable:
    """Join the stays of each turn, in a table that has both of its trains or neither."""
    if not len(stays) or not (turns := in_force(project, turns_of(project))):
        return stays
    ends = _rows_by_train(stays, (stays.section == NOWHERE), [turn.first for turn in turns])
    starts = _rows_by_train(stays, stays.position == 0, [turn.second for turn in turns])
    stays = replace(stays, **{name: getattr(stays, name).copy() for name in _EDITED})
    for turn in turns:
        first, second = project.trains[turn.first], project.trains[turn.second]
        (arrival, departure), track = standing_times(project, turn), turn_track(first, second)
        for day, row in ends[turn.first].items():
            stays.departure[row] = stays.next_arrival[row] = departure + day * DAY
            stays.track[row], stays.least_dwell[row] = track, 0
            if not reverses(first, second):
                onward = turn.station, second.calls[1].station
                stays.section[row] = project.network.section_index(*onward)
        for day, row in starts[turn.second].items():
            stays.arrival[row], stays.track[row] = arrival + day * DAY, track
            if day in ends[turn.first]:
                stays.day_mask[row] = 0
    return stays


def without_own_conflicts(project: Project, found: Findings) -> Findings:
    """Drop the findings between two trains of one turned set, which is never in its own way."""
    if not len(found) or not (turns := in_force(project, turns_of(project))):
        return found
    sets = connected((turn.first, turn.second) for turn in turns)
    set_of = {key: ids[0] for ids, _ in sets for key in ids}
    pairs = zip(found.first.tolist(), found.second.tolist(), strict=True)
    own = np.array([a != b and set_of.get(a, a) == set_of.get(b, b) for a, b in pairs])
    return found.take(~own | found.group.astype(bool))


def _rows_by_train(stays: CallTable, wanted: Flags, ids: list[int]) -> dict[int, dict[int, int]]:
    """Return the `wanted` row of each occurrence of these trains, by train and day."""
    found: dict[int, dict[int, int]] = {key: {} for key in ids}
    rows = np.flatnonzero(wanted)
    for row in rows[np.isin(stays.train[rows], ids)].tolist():
        found[stays.train.item(row)][stays.day.item(row)] = row
    return found
