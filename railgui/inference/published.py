"""The conflicts that are left when the railway has been inferred.

A conflict with a value that is only assumed, such as a headway, is excused for that pair of trains
until an edit makes it worse. The rest are contradictions in the source, and stay listed.
"""

from dataclasses import replace

import numpy as np

from railgui.inference.all_dates import AllDates
from railgui.model.clock import MINUTE
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, WHOLE_CALL, Column
from railgui.rules.checks.findings import Cause
from railgui.rules.conflict import Conflict
from railgui.rules.known_conflicts import with_known


def with_published_conflicts(project: Project, dates: AllDates) -> Project:
    """Record each conflict of any date as excused or as imported.

    Records stay if the user has accepted them, or if they are of trains that the project lacks.
    """
    kept = tuple(
        record
        for record in project.known_conflicts
        if record.standing is Standing.ACCEPTED or not project.trains.keys() >= set(record.trains)
    )
    result = dates.conflicts(project)
    found = result.findings
    excused: list[Conflict] = []
    imported: list[Conflict] = []
    for conflict, cause, needed in zip(result, found.cause, found.needed.tolist(), strict=True):
        is_excused = _is_excused(project, conflict, Cause(cause), needed)
        (excused if is_excused else imported).append(conflict)
    project = with_known(replace(project, known_conflicts=kept), excused, Standing.EXCUSED)
    return with_known(project, imported, Standing.IMPORTED)


def count_timed_trains(project: Project, station: int, train_ids: tuple[int, ...]) -> int:
    """Count those of the trains that have a published time at a station.

    An estimated pass does not count. Nor does a hidden wait that follows one, because that wait may
    have been at another station.
    """
    count = 0
    for table in (project.trains[key].calls.table for key in train_ids):
        estimated = table[:, Column.ESTIMATED]
        passes = estimated == WHOLE_CALL
        guessed = passes | ((estimated == ARRIVAL_ONLY) & np.roll(passes, 1))
        count += not guessed[table[:, Column.STATION] == station].all()
    return count


def _is_excused(project: Project, conflict: Conflict, cause: Cause, needed: int) -> bool:
    """Whether an assumed value or a guessed time may be the only reason for a conflict."""
    network = project.network
    if cause in (Cause.STATION_FULL, Cause.DIRECTION_FULL):
        # The trains do pass each other, but this station is only a guess at where.
        station = network.station(conflict.stations[0])
        guessed = count_timed_trains(project, station.id, conflict.train_ids) <= needed
        return guessed and "tracks" in station.assumed
    if conflict.stations[0] == conflict.stations[1]:
        return False
    section = network.section(*conflict.stations)
    if cause in (Cause.ENTERS_TOO_SOON, Cause.LEAVES_TOO_SOON):
        return "headway_s" in section.assumed
    if cause is Cause.CLEARANCE:
        return all("clearance_s" in network.station(end).assumed for end in conflict.stations)
    if cause is Cause.HEAD_ON:
        # Times in whole minutes can overlap by one.
        return conflict.end - conflict.start <= MINUTE and "tracks" in section.assumed
    # With a second track, one train can overtake on it, or at a siding that is not listed.
    return cause is Cause.OVERTAKES and section.tracks > 1 and "tracks" in section.assumed
