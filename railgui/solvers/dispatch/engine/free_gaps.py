"""Finds the times at which one more operation fits between the holds of an `Occupancy`."""

from collections.abc import Container

from railgui.solvers.dispatch.engine.occupancy import (
    Hold,
    Occupancy,
    crowded_spans,
    groups_by_day,
)
from railgui.solvers.dispatch.engine.resources import (
    FREE,
    INFINITE,
    CapacityResource,
    Resource,
    Use,
)

# The first and last start, then the first and last end.
Opening = tuple[int, int, int, int]
# The first start and end behind another train, then the last start and end ahead of it.
_Obstacle = tuple[int, int, int, int]


def openings(
    occupancy: Occupancy, uses: tuple[Use, ...], first: int, last: int, ignored: Container[int]
) -> list[Opening]:
    """Return the openings from `first` to `last` for an operation with these uses.

    Any start and end within one opening is free of conflicts.
    """
    obstacles: list[_Obstacle] = []
    for use in uses:
        offset, resource = use.offset, occupancy.problem.resources[use.resource]
        others = [
            h for h in occupancy.near(use, first + offset, last + offset) if h.job not in ignored
        ]
        if isinstance(resource, CapacityResource):
            if len(others) >= resource.capacity:
                obstacles += _full(resource, use, others)
        else:
            obstacles += filter(None, [_obstacle(resource, use, other) for other in others])
    if not obstacles:
        return [(first, last, first, last)]
    # The start alone decides which trains are ahead, so each opening lies between two obstacles.
    obstacles.sort()
    limits = [(last, last)]
    for _, _, start, end in reversed(obstacles):
        limits.append((min(start, limits[-1][0]), min(end, limits[-1][1])))
    found, start, end = [], first, first
    for behind_start, behind_end, _, _ in [*obstacles, (INFINITE, INFINITE, 0, 0)]:
        last_start, last_end = limits.pop()
        if start <= last_start and end <= last_end and start <= last_end:
            found.append((start, last_start, end, last_end))
        start, end = max(start, behind_start), max(end, behind_end)
    return found


def _full(pool: CapacityResource, use: Use, others: list[Hold]) -> list[_Obstacle]:
    """Return the periods in which the resource is full, as obstacles."""
    return [
        (last + 1 - use.offset, -INFINITE, INFINITE, first - 1 - use.offset)
        for members in groups_by_day([other.use.day_mask for other in others], use.day_mask)
        for first, last in crowded_spans([others[i][:2] for i in members], pool.capacity)
    ]


def _obstacle(resource: Resource, use: Use, other: Hold) -> _Obstacle | None:
    behind, ahead = resource.spacing(other.use, use), resource.spacing(use, other.use)
    if behind is FREE:
        return None
    enter, leave = other.enter - use.offset, other.leave - use.offset
    first_start, first_end, last_start, last_end = INFINITE, INFINITE, -INFINITE, -INFINITE
    if behind is not None:
        entry, at_exit, clear, share, distinct = behind
        if share:
            entry = at_exit = _as_headway(share, leave - enter, distinct)
        first_start, first_end = max(enter + entry, leave + clear), leave + at_exit
    if ahead is not None:
        entry, at_exit, clear, share, distinct = ahead
        if share:
            entry = at_exit = _as_headway(share, leave - enter, distinct)
        last_start, last_end = enter - entry, min(leave - at_exit, enter - clear)
    return first_start, first_end, last_start, last_end


def _as_headway(share: tuple[int, int], duration: int, least: int) -> int:
    """Convert a separation by distance to a headway that is sufficient at any speed.

    That is the time which the other train takes for the distance, kept at both ends.
    """
    return max(least, -(-share[0] * duration // share[1]))
