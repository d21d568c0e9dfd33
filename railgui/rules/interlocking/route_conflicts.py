"""The `route` rule: each visit can be routed, and so can each pair of visits.

Three visits may fail together although any two of them fit. That is for the planner to find.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import HOUR, format_time
from railgui.model.station.layout import SegmentRole
from railgui.rules.interlocking.backtracking import Backtracking
from railgui.rules.interlocking.movement import Movement, clashing
from railgui.rules.interlocking.routes import WIDTHS
from railgui.rules.interlocking.routing import Routing, clear_of
from railgui.rules.interlocking.visits import MovementTask, Visit


class RouteConflict(NamedTuple):
    """It is gone if `second` comes `later_s` later, or `sooner_s` sooner, against `first`.

    Against a closure, or where no time helps, `first` is None. Zero means that no shift does.
    """

    visits: tuple[Visit, ...]
    first: MovementTask | None
    second: MovementTask
    later_s: int
    sooner_s: int
    possible: bool
    message: str

    @property
    def missing_s(self) -> int:
        return min(filter(None, (self.later_s, self.sooner_s)), default=0)


def can_route(movements: Sequence[Movement]) -> bool:
    return Backtracking(movements).run().stuck is None


def clash_within(routing: Routing, visit: Visit) -> RouteConflict | None:
    width = _failing_width(routing, [visit])
    if width is None:
        return None
    movements = routing.as_written(visit, width)

    def clash(
        first: MovementTask | None, second: MovementTask, later_s: int, cause: str
    ) -> RouteConflict:
        place = routing.project.network.name(routing.station)
        text = "There is no route for {task} at {place}: {cause}."
        message = tr(text, task=routing.title(second), place=place, cause=cause)
        return RouteConflict((visit,), first, second, later_s, 0, second.estimated, message)

    for task, movement in zip(visit.tasks, movements, strict=True):
        if not movement.allowed.any():
            return clash(None, task, 0, routing.why_not(task, routing.platforms.get(task.track)))
    if can_route(movements):
        left = [
            clear_of(each, routing.closed).allowed.sum() / each.allowed.sum() for each in movements
        ]
        index = int(np.argmin(left))
        closed = [each for each in routing.closed if clashing(movements[index], each).any()]
        names = routing.names(each.options.all[0].holds[0].resource for each in closed)
        cause = tr(
            "{names} cannot be used until {time}",
            names=names,
            time=format_time(max(each.end for each in closed)),
        )
        later_s = _least(lambda s: can_route(_open(routing, [m.later(s) for m in movements])))
        return clash(None, visit.tasks[index], later_s, cause)
    index = next(i for i in range(1, len(movements)) if not can_route(movements[: i + 1]))
    before, own = movements[index - 1], movements[index]

    def fits_after(seconds: int) -> bool:
        longer = replace(before, stay_s=max(0, own.time + seconds - before.time))
        return can_route([*movements[: index - 1], longer, own.later(seconds)])

    first, second = visit.tasks[index - 1 : index + 1]
    if not fits_after(max(0, before.time - own.time) + 4 * HOUR):
        cause = tr("it cannot start from where {task} ends", task=routing.title(first))
        return clash(None, second, 0, cause)
    later_s = _least(fits_after)
    cause = tr("it follows {task} {n} s too soon", task=routing.title(first), n=later_s)
    return clash(first, second, later_s, cause)


def clash_between(routing: Routing, one: Visit, other: Visit) -> RouteConflict | None:
    """Each of the two can be routed by itself."""
    width = _failing_width(routing, [one, other])
    if width is None:
        return None
    ours, theirs = (_open(routing, routing.as_written(visit, width)) for visit in (one, other))
    theirs = _apart(theirs)

    def share(pair: tuple[int, int]) -> float:
        a, b = ours[pair[0]], theirs[pair[1]]
        return float(clashing(a, b)[np.ix_(a.allowed, b.allowed)].mean())

    i, j = max(((i, j) for i in range(len(ours)) for j in range(len(theirs))), key=share)
    resources = routing.fought_over([ours[i], theirs[j]])

    def fits(seconds: int) -> bool:
        return can_route([*ours, *(each.later(seconds) for each in theirs)])

    later_s, sooner_s = _least(fits), _least(lambda seconds: fits(-seconds))
    first, second, segments = one.tasks[i], other.tasks[j], routing.layout.segments
    on_a_terminal = any(
        r < len(segments) and segments[r].role is not SegmentRole.PLAIN for r in resources
    )
    unsure = routing.is_cut([one, other], width) and not on_a_terminal
    message = tr(
        "At {place}, {a} and {b} both need {names}; {missing} s are missing.",
        place=routing.project.network.name(routing.station),
        a=routing.title(first),
        b=routing.title(second),
        names=routing.names(resources),
        missing=min(later_s, sooner_s),
    )
    possible = unsure or first.estimated or second.estimated
    return RouteConflict((one, other), first, second, later_s, sooner_s, possible, message)


def _open(routing: Routing, movements: list[Movement]) -> list[Movement]:
    return [clear_of(each, routing.closed) for each in movements]


def _apart(movements: list[Movement]) -> list[Movement]:
    """With places of their own, even where the other visit is the same train's on another day."""
    renamed = ([place and (place, "other") for place in each.places] for each in movements)
    return [replace(m, places=(a, b)) for m, (a, b) in zip(movements, renamed, strict=True)]


def _failing_width(routing: Routing, visits: list[Visit]) -> int | None:
    """How many transits were tried in vain, or None if the visits can be routed."""
    for width in WIDTHS[:2]:
        first, *others = (routing.as_written(visit, width) for visit in visits)
        if can_route(_open(routing, first + [m for each in others for m in _apart(each)])):
            return None
        if not routing.is_cut(visits, width):
            break
    return width


def _least(fits: Callable[[int], bool]) -> int:
    """A number of seconds that fits, while one less does not. All great ones must fit."""
    low, high = 0, 32
    while not fits(high):
        low, high = high, 4 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high
