"""The event graph: arcs that order two jobs, and the earliest times that follow from them.

Times only rise. Every change goes on the `trail`, so that the search can take it back.
"""

from railgui.solvers.dispatch.engine.kernels import kernel
from railgui.solvers.dispatch.engine.kernels.events import TRIAL, set_event
from railgui.solvers.dispatch.engine.kernels.holds import gaps_between
from railgui.solvers.dispatch.engine.kernels.openings import as_headway
from railgui.solvers.dispatch.engine.kernels.state import NONE, Branch, State
from railgui.solvers.dispatch.engine.resources import INFINITE

_NO_GAP = -INFINITE // 2


@kernel
def change(s: State, event: int, operation: int, time: int) -> bool:
    """Set an event, and ban the operation that it gives up. False if the trail is full."""
    if s.trail_length == s.step_room:
        return False
    own, step = s.events[event], s.trail[s.trail_length]
    step.event, step.operation, step.time = event, own.operation, own.time
    s.trail_length += 1
    if operation != own.operation:
        s.banned[own.operation] += 1
    set_event(s, event, operation, time)
    return True


@kernel
def take_back(s: State, trail_length: int, arc_count: int) -> None:
    """Return to the state in which the trail and the arcs had these lengths."""
    while s.trail_length > trail_length:
        s.trail_length -= 1
        step = s.trail[s.trail_length]
        if step.operation != s.events[step.event].operation:
            s.banned[step.operation] -= 1
        set_event(s, step.event, step.operation, step.time)
    while s.arc_count > arc_count:
        s.arc_count -= 1
        arc = s.arcs[s.arc_count]
        s.events[arc.source].last_arc = arc.before


@kernel
def _ask(s: State, count: int, event: int, time: int) -> int:
    """Add to the `count` pushes that are waiting, if the event is sooner than `time`."""
    if time <= s.events[event].time or count == s.step_room:
        return count
    s.pushes[count].event, s.pushes[count].time = event, time
    return count + 1


@kernel
def push(s: State, event: int, time: int, source: int) -> bool:
    """Make an event no sooner than `time`, and move all that must follow it.

    Return False if that passes a bound or the `limit`, or moves `source`, which is a deadlock.
    """
    count = _ask(s, 0, event, time)
    while count:
        count -= 1
        event, time = s.pushes[count].event, s.pushes[count].time
        own, row = s.events[event], s.event_rows[event]
        if time <= own.time:
            continue
        if event == source or time > row.latest or not change(s, event, own.operation, time):
            return False
        arc = own.last_arc
        while arc != NONE:
            count = _ask(s, count, s.arcs[arc].target, time + s.arcs[arc].gap)
            arc = s.arcs[arc].before
        if event > s.job_rows[row.job].first_event and s.events[event - 1].operation != NONE:
            before = s.operations[s.events[event - 1].operation]
            if not before.has_longer:
                count = _ask(s, count, event - 1, time - before.most)
        if own.operation != NONE:
            count = _ask(s, count, event + 1, time + s.operations[own.operation].least)
        if count == s.step_room or s.scores[TRIAL].total > s.limit:
            return False
    return True


@kernel
def _add_arc(s: State, source: int, target: int, gap: int) -> bool:
    if gap < _NO_GAP:
        return True
    if s.arc_count == s.step_room:
        return False
    arc = s.arcs[s.arc_count]
    arc.source, arc.target, arc.gap, arc.before = source, target, gap, s.events[source].last_arc
    s.events[source].last_arc = s.arc_count
    s.arc_count += 1
    return push(s, target, s.events[source].time + gap, source)


@kernel
def follow(s: State, branch: Branch) -> bool:
    """Make the branch's stage follow its leader on their resource. Return whether it can."""
    leader, follower = branch.leader, branch.event
    ahead, behind = s.uses[branch.leader_use], s.uses[branch.use]
    shift = ahead.offset - behind.offset
    if s.resources[ahead.resource].capacity != NONE:
        return _add_arc(s, leader + 1, follower, shift + 1)
    gaps = s.gaps[gaps_between(s, ahead, behind)]
    headway = as_headway(gaps, s.events[leader + 1].time - s.events[leader].time)
    return (
        _add_arc(s, leader, follower, shift + max(gaps.entry, headway))
        and _add_arc(s, leader + 1, follower, shift + gaps.clear)
        and _add_arc(s, leader + 1, follower + 1, shift + max(gaps.exit, headway))
    )
