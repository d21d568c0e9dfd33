"""Finds the times at which one more operation fits between the holds of a schedule.

An obstacle is a `Window` too: the first start and end behind another train, and the last start and
end ahead of it.
"""

from railgui.solvers.dispatch.engine.kernels import kernel
from railgui.solvers.dispatch.engine.kernels.holds import (
    alike_days,
    gaps_between,
    gather,
    is_ignored,
)
from railgui.solvers.dispatch.engine.kernels.state import (
    NONE,
    GapsRow,
    HoldRow,
    OperationRow,
    State,
    UseRow,
    Window,
)
from railgui.solvers.dispatch.engine.resources import INFINITE


@kernel
def find_openings(s: State, job: int, operation: OperationRow, first: int, last: int) -> int:
    """List in `openings` the windows from `first` to `last` that are free of conflicts."""
    count = 0
    for index in range(operation.first_use, operation.end_use):
        count = _add_obstacles(s, job, s.uses[index], first, last, count)
    # The start alone decides which trains are ahead, so each opening lies between two obstacles.
    last_start = last_end = last
    for index in range(count - 1, -1, -1):
        obstacle = s.obstacles[index]
        obstacle.last_start = last_start = min(last_start, obstacle.last_start)
        obstacle.last_end = last_end = min(last_end, obstacle.last_end)
    set_window(s.obstacles[count], INFINITE, last, INFINITE, last)
    found, start, end = 0, first, first
    for index in range(count + 1):
        obstacle = s.obstacles[index]
        if start <= obstacle.last_start and max(end, start + operation.least) <= obstacle.last_end:
            set_window(s.openings[found], start, obstacle.last_start, end, obstacle.last_end)
            found += 1
        start, end = max(start, obstacle.first_start), max(end, obstacle.first_end)
    return found


@kernel
def set_window(window: Window, start: int, last_start: int, end: int, last_end: int) -> None:
    window.first_start, window.last_start = start, last_start
    window.first_end, window.last_end = end, last_end


@kernel
def _add_obstacles(s: State, job: int, use: UseRow, first: int, last: int, count: int) -> int:
    """Add the obstacles to one use to the `count` that are listed, and return the new count."""
    others = 0
    for index in range(gather(s, use, first, last)):
        hold = s.holds[s.near[index]]
        if hold.job != job and not is_ignored(s, hold):
            s.near[others] = s.near[index]
            others += 1
    capacity = s.resources[use.resource].capacity
    if capacity != NONE:
        return _add_full_periods(s, use, others, count) if others >= capacity else count
    for index in range(others - 1, -1, -1):
        count = _add_hold(s, use, s.holds[s.near[index]], count)
    return count


@kernel
def _insert(s: State, count: int, start: int, last_start: int, end: int, last_end: int) -> int:
    """Insert an obstacle in the order of first starts. Two with the same one are merged."""
    at = count
    while at and s.obstacles[at - 1].first_start > start:
        at -= 1
    if at and s.obstacles[at - 1].first_start == start > -INFINITE // 2:
        same = s.obstacles[at - 1]
        same.first_end = max(same.first_end, end)
        same.last_start = min(same.last_start, last_start)
        same.last_end = min(same.last_end, last_end)
        return count
    for index in range(count, at, -1):
        s.obstacles[index] = s.obstacles[index - 1]
    set_window(s.obstacles[at], start, last_start, end, last_end)
    return count + 1


@kernel
def as_headway(gaps: GapsRow, duration: int) -> int:
    """Convert a separation by distance to a headway that is sufficient at any speed.

    That is the time which the other train takes for the distance, kept at both ends.
    """
    return max(gaps.distinct, -(-gaps.part * duration // gaps.whole)) if gaps.whole else -INFINITE


@kernel
def _add_hold(s: State, use: UseRow, hold: HoldRow, count: int) -> int:
    other = s.uses[hold.use]
    behind, ahead = s.gaps[gaps_between(s, other, use)], s.gaps[gaps_between(s, use, other)]
    if behind.is_free or ahead.is_free:
        return count
    enter, leave = hold.enter - use.offset, hold.leave - use.offset
    headway = as_headway(behind, leave - enter)
    start = max(enter + max(behind.entry, headway), leave + behind.clear)
    end = leave + max(behind.exit, headway)
    headway = as_headway(ahead, leave - enter)
    last_start = enter - max(ahead.entry, headway)
    last_end = min(leave - max(ahead.exit, headway), enter - ahead.clear)
    return _insert(s, count, start, last_start, end, last_end)


@kernel
def _add_full_periods(s: State, use: UseRow, others: int, count: int) -> int:
    """Add an obstacle for each period in which the holds in `near` fill the resource."""
    capacity, left = max(1, s.resources[use.resource].capacity), use.day_mask
    while left:
        days = alike_days(s, others, left)
        left &= ~days
        # `culprits` has the times at which those present leave, the latest first.
        present = 0
        for index in range(others - 1, -1, -1):
            hold = s.holds[s.near[index]]
            if s.uses[hold.use].day_mask & days:
                while present and s.culprits[present - 1] < hold.enter:
                    present -= 1
                at = present
                while at and s.culprits[at - 1] < hold.leave:
                    s.culprits[at] = s.culprits[at - 1]
                    at -= 1
                s.culprits[at] = hold.leave
                present += 1
                if present >= capacity:
                    free, full = s.culprits[capacity - 1] + 1 - use.offset, hold.enter - use.offset
                    count = _insert(s, count, free, INFINITE, -INFINITE, full - 1)
    return count
