"""Checks new trains against the timetable and each other."""

from collections.abc import Sequence

import numpy as np

from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.checker import check


def rejected_groups(project: Project, trains: Sequence[Train]) -> list[frozenset[int]]:
    """Return, for each conflict that involves new trains, the ids of the new trains in it."""
    if not trains:
        return []
    ids = frozenset(train.id for train in trains)
    found = check(project.with_trains(trains)).findings
    suspect = np.isin(found.first, list(ids)) | np.isin(found.second, list(ids))
    groups = (
        ids.intersection(found.group[row] or (int(found.first[row]), int(found.second[row])))
        for row in np.flatnonzero(suspect | found.group.astype(bool))
    )
    return list(dict.fromkeys(filter(None, groups)))
