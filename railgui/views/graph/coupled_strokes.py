"""Merges the strokes of coupled portions, so that a movement is one line with all its numbers."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.model.project import Project
from railgui.views.graph.strokes import Strokes


class MergedStrokes(NamedTuple):
    """Strokes with one line for each movement.

    `portions` has the ids of the trains of each chain that stands for several. `junctions` are the
    time and level of each point where portions join or divide.
    """

    strokes: Strokes
    portions: dict[int, tuple[int, ...]]
    junctions: list[tuple[float, float]]


def merge_portions(project: Project, strokes: Strokes) -> MergedStrokes:
    """Leave out the strokes that coincide with those of a train to which theirs is coupled."""
    coupled = [train for each in project.couplings for train in (each.first, each.second)]
    rows = np.flatnonzero(np.isin(strokes.train, coupled))
    if not len(rows):
        return MergedStrokes(strokes, {}, [])
    # A train's stage 2i is its stop at call i, and stage 2i + 1 the run from there.
    stage = 2 * strokes.position + strokes.is_run
    row_of: dict[int, dict[tuple[int, int], int]] = defaultdict(dict)
    keys = np.array([rows, strokes.train[rows], strokes.day[rows], stage[rows]])
    for row, train, day, at in keys.T.tolist():
        row_of[train][day, at] = row
    start, end = strokes.start.tolist(), strokes.end.tolist()
    movement: dict[int, list[int]] = {}
    junctions = []
    for coupling in project.couplings:
        if coupling.first not in row_of or coupling.second not in row_of:
            continue
        shared = coupling.seen_from(coupling.first, project.trains)
        first, last = 2 * shared.own.start + 1, 2 * shared.own[-1] - 1
        sizes = [len(project.trains[key].calls) for key in (coupling.first, coupling.second)]
        for (day, at), row in row_of[coupling.first].items():
            theirs = day + shared.days_later, at + 2 * (shared.theirs.start - shared.own.start)
            other = row_of[coupling.second].get(theirs) if first <= at <= last else None
            if other is None or (start[row], end[row]) != (start[other], end[other]):
                continue
            both = list(dict.fromkeys(movement.get(row, [row]) + movement.get(other, [other])))
            movement.update(dict.fromkeys(both, both))
            if at == first and (shared.own.start or shared.theirs.start):
                junctions.append((start[row], float(strokes.from_level[row])))
            if at == last and [shared.own.stop, shared.theirs.stop] != sizes:
                junctions.append((end[row], float(strokes.to_level[row])))
    drawn, label = np.ones(len(strokes), bool), np.zeros(len(strokes), np.int64)
    labels: dict[tuple[int, ...], int] = {}
    for row, members in movement.items():
        drawn[row] = row == members[0]
        label[row] = labels.setdefault(tuple(strokes.train[members].tolist()), len(labels) + 1)
    chain = strokes.chain * (len(labels) + 1) + label
    trains = {number: ids for ids, number in labels.items()}
    portions = {int(chain[row]): trains[label[row]] for row in movement}
    return MergedStrokes(replace(strokes, chain=chain).take(drawn), portions, junctions)
