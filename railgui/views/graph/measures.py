"""Finds the turns, cancelled stretches and diversions of a day, to be drawn on one line."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.measures.parts import cancelled_stretches, changed_runs, running_calls
from railgui.model.project import Project
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.train import Link, Train
from railgui.views.graph.planned_runs import as_planned
from railgui.views.widgets.scale import LineAxis


class Turn(NamedTuple):
    """A set that stands at the station at `level`, between the two trains of a `link`.

    `side` is 1 if the arriving train was heading down the graph, and otherwise -1. Its `lane`
    keeps it apart from the shorter turns that are there at the same time.
    """

    link: Link
    arrives: int
    leaves: int
    level: float
    side: int
    lane: int = 0


class Portion(NamedTuple):
    """A train from its call at the position `first` to that at `last`."""

    train: Train
    first: int
    last: int


class RouteChanges(NamedTuple):
    """Where the runs of a day depart from their planned routes.

    The stretches that are `cancelled`, or `bypassed` by a diversion, are portions of the planned
    runs. The `diverted` ones are portions of running trains. Wholly cancelled runs are left out.
    """

    cancelled: list[Portion]
    bypassed: list[Portion]
    diverted: list[Portion]


def turns_on(project: Project, axis: LineAxis) -> list[Turn]:
    """Return the turns at the stations of a line."""
    placed: dict[tuple[float, int], list[Turn]] = defaultdict(list)
    for turn in sorted(_turns(project, axis), key=lambda each: each.leaves - each.arrives):
        others = placed[turn.level, turn.side]
        under = (t.lane for t in others if t.arrives < turn.leaves and turn.arrives < t.leaves)
        others.append(turn._replace(lane=1 + max(under, default=-1)))
    return [turn for turns in placed.values() for turn in turns]


def _turns(project: Project, axis: LineAxis) -> Iterator[Turn]:
    for link in project.links:
        if not (link.holds_track and (span := axis.span_of(link.station, link.station))):
            continue
        first, second = project.trains[link.first], project.trains[link.second]
        at = link.positions(first, second)
        if at and not (first.cancelled or second.cancelled) and project.day_mask(first) & 1:
            came_over = axis.span_of(first.calls[at[0] - 1].station, link.station)
            side = -1 if came_over and came_over[1] > span[0] else 1
            leaves = second.expected[at[1]].departure + link.days_later * DAY
            yield Turn(link, first.expected[at[0]].arrival, leaves, span[0], side)


def route_changes(project: Project) -> RouteChanges:
    """Return the cancelled stretches and the diversions of the day shown."""
    found = RouteChanges([], [], [])
    for parts in changed_runs(project).values() if project.is_day_view else ():
        if not (calls := running_calls(parts)):
            continue
        run, bypassed = as_planned(parts[0]), set()
        for part in (each for each in parts if not each.cancelled):
            for portion, instead_of in diversions_of(part):
                found.diverted.append(portion)
                bypassed.add(instead_of)
        for stretch in cancelled_stretches(run.calls, calls):
            is_bypassed = any(stretch[0] <= a and b <= stretch[1] for a, b in bypassed)
            (found.bypassed if is_bypassed else found.cancelled).append(Portion(run, *stretch))
    return found


def diversions_of(train: Train) -> Iterator[tuple[Portion, tuple[int, int]]]:
    """Yield each portion of a train that is off its route, with the planned calls at its ends."""
    shared = shared_calls(train.calls, train.planned)
    for (first, leaves), (last, rejoins) in pairwise(shared):
        if (last - first, rejoins - leaves) != (1, 1):
            yield Portion(train, first, last), (leaves, rejoins)
