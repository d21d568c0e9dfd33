"""The checker's word on trains that are to be added."""

from collections.abc import Sequence

import numpy as np

from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.checker import check


def rejected_groups(project: Project, trains: Sequence[Train]) -> list[frozenset[int]]:
    """For each conflict that they would have, of whatever kind, the ids of those involved."""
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
