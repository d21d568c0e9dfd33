"""Finds and describes route conflicts within one visit and between two visits.

Three visits may be infeasible together although every pair fits. Only the platforming solver finds
that.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import HOUR, format_duration, format_time
from railgui.model.station.layout import SegmentRole
from railgui.model.values import Flags
from railgui.rules.interlocking.backtracking import Backtracking
from railgui.rules.interlocking.movement import Movement, compatible, conflicting, related_pairs
from railgui.rules.interlocking.routes import ROUTE_LIMITS
from railgui.rules.interlocking.routing import StationRouting, avoiding_closures
from railgui.rules.interlocking.visits import MovementTask, Visit


class RouteConflict(NamedTuple):
    """A visit, or a pair of visits, that cannot be routed.

    The conflict disappears if `second` moves `later_s` later or `sooner_s` earlier, relative to
    `first`; zero means that no shift in that direction is known to help. `first` is None if the
    cause is a closure or the layout. The conflict is only `possible` if a time is estimated or not
    every route was tried. `reopens_s` is the delay after which the second of two visits has the
    use of all segments that are closed to it, or 0 if there are none.
    """

    visits: tuple[Visit, ...]
    first: MovementTask | None
    second: MovementTask
    later_s: int
    sooner_s: int
    possible: bool
    message: str
    reopens_s: int = 0

    @property
    def missing_s(self) -> int:
        """The smallest shift that removes the conflict, or 0 if none does."""
        return min(filter(None, (self.later_s, self.sooner_s)), default=0)


def can_route(movements: Sequence[Movement]) -> bool:
    """Whether all these movements can be given compatible options.

    Backtracking alone is slow to prove that they cannot, so once it meets a dead end, the options
    that fit no option of some other movement are removed first.
    """
    search = Backtracking(movements)
    if search.run(max_dead_ends=0).stuck is None:
        return True
    usable = _arc_consistent(movements)
    if not all(options.any() for options in usable):
        return False
    return search.run(narrowed=dict(enumerate(usable))).stuck is None


def _arc_consistent(movements: Sequence[Movement]) -> list[Flags]:
    """Return each movement's options that are compatible with a remaining one of every other."""
    usable = [movement.allowed for movement in movements]
    tables = {(a, b): compatible(movements[a], movements[b]) for a, b in related_pairs(movements)}
    before = None
    while before != (count := sum(int(options.sum()) for options in usable)):
        before = count
        for (a, b), table in tables.items():
            usable[b] = usable[b] & table[usable[a]].any(axis=0)
            usable[a] = usable[a] & (table & usable[b]).any(axis=1)
    return usable


def conflict_within(routing: StationRouting, visit: Visit) -> RouteConflict | None:
    """Return the conflict that a visit has by itself, if any.

    The cause is a missing route, a closed segment, or a task that follows the previous one too
    soon.
    """
    route_limit = _failing_route_limit(routing, [visit])
    if route_limit is None:
        return None
    movements = routing.timetabled_movements(visit, route_limit)

    def conflict(
        first: MovementTask | None, second: MovementTask, later_s: int, cause: str
    ) -> RouteConflict:
        place = routing.project.network.name(routing.station)
        text = "There is no route for {task} at {place}: {cause}."
        message = tr(text, task=routing.title(second), place=place, cause=cause)
        return RouteConflict((visit,), first, second, later_s, 0, second.estimated, message)

    for task, movement in zip(visit.tasks, movements, strict=True):
        if not movement.allowed.any():
            return conflict(
                None, task, 0, routing.no_route_reason(task, routing.platforms.get(task.track))
            )
    if can_route(movements):
        left = [
            avoiding_closures(each, routing.closed).allowed.sum() / each.allowed.sum()
            for each in movements
        ]
        index = int(np.argmin(left))
        closed = [each for each in routing.closed if conflicting(movements[index], each).any()]
        names = routing.names(each.options.all[0].holds[0].resource for each in closed)
        cause = tr(
            "{names} cannot be used until {time}",
            names=names,
            time=format_time(max(each.end for each in closed)),
        )
        later_s = _least_shift(
            lambda s: can_route(_avoiding_closures(routing, [m.later(s) for m in movements]))
        )
        return conflict(None, visit.tasks[index], later_s, cause)
    index = next(i for i in range(1, len(movements)) if not can_route(movements[: i + 1]))
    before, own = movements[index - 1], movements[index]

    def fits_after(seconds: int) -> bool:
        longer = replace(before, stay_s=max(0, own.time + seconds - before.time))
        return can_route([*movements[: index - 1], longer, own.later(seconds)])

    first, second = visit.tasks[index - 1 : index + 1]
    if not fits_after(max(0, before.time - own.time) + 4 * HOUR):
        cause = tr("it cannot start from where {task} ends", task=routing.title(first))
        return conflict(None, second, 0, cause)
    later_s = _least_shift(fits_after)
    cause = tr("it follows {task} {n} s too soon", task=routing.title(first), n=later_s)
    return conflict(first, second, later_s, cause)


def conflict_between(routing: StationRouting, one: Visit, other: Visit) -> RouteConflict | None:
    """Return the conflict between two visits, if any. Each must be routable by itself."""
    route_limit = _failing_route_limit(routing, [one, other])
    if route_limit is None:
        return None
    ours, theirs = (
        _avoiding_closures(routing, routing.timetabled_movements(visit, route_limit))
        for visit in (one, other)
    )
    theirs = _with_own_places(theirs)

    def share(pair: tuple[int, int]) -> float:
        a, b = ours[pair[0]], theirs[pair[1]]
        return float(conflicting(a, b)[np.ix_(a.allowed, b.allowed)].mean())

    i, j = max(((i, j) for i in range(len(ours)) for j in range(len(theirs))), key=share)
    resources = routing.contested_resources([ours[i], theirs[j]])

    def fits(seconds: int) -> bool:
        return can_route([*ours, *(each.later(seconds) for each in theirs)])

    later_s, sooner_s = _least_shift(fits), _least_shift(lambda seconds: fits(-seconds))
    first, second, segments = one.tasks[i], other.tasks[j], routing.layout.segments
    on_a_terminal = any(
        r < len(segments) and segments[r].role is not SegmentRole.PLAIN for r in resources
    )
    unsure = routing.is_truncated([one, other], route_limit) and not on_a_terminal
    message = tr(
        "At {place}, {a} and {b} both need {names}; "
        "{waiting} comes {duration} before its route is free.",
        place=routing.project.network.name(routing.station),
        a=routing.title(first),
        b=routing.title(second),
        names=routing.names(resources),
        waiting=routing.title(second if later_s <= sooner_s else first),
        duration=format_duration(min(later_s, sooner_s)),
    )
    possible = unsure or first.estimated or second.estimated
    coming = routing.timetabled_movements(other, route_limit)[0]
    shut = (each for each in routing.closed if conflicting(coming, each)[coming.allowed].any())
    reopens_s = max((each.time + each.stay_s - coming.start for each in shut), default=0)
    return RouteConflict(
        (one, other), first, second, later_s, sooner_s, possible, message, reopens_s
    )


def _avoiding_closures(routing: StationRouting, movements: list[Movement]) -> list[Movement]:
    return [avoiding_closures(each, routing.closed) for each in movements]


def _with_own_places(movements: list[Movement]) -> list[Movement]:
    """Return copies with distinct place keys, for when both visits are of the same train."""
    renamed = ([place and (place, "other") for place in each.places] for each in movements)
    return [replace(m, places=(a, b)) for m, (a, b) in zip(movements, renamed, strict=True)]


def _failing_route_limit(routing: StationRouting, visits: list[Visit]) -> int | None:
    """Return the route limit at which the visits still fail, or None if they can be routed."""
    for route_limit in ROUTE_LIMITS[:2]:
        first, *others = (routing.timetabled_movements(visit, route_limit) for visit in visits)
        if can_route(
            _avoiding_closures(
                routing, first + [m for each in others for m in _with_own_places(each)]
            )
        ):
            return None
        if not routing.is_truncated(visits, route_limit):
            break
    return route_limit


def _least_shift(fits: Callable[[int], bool]) -> int:
    """Bisect for a shift in seconds that fits while one second less does not.

    Every sufficiently large shift must fit.
    """
    low, high = 0, 32
    while not fits(high):
        low, high = high, 4 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high
