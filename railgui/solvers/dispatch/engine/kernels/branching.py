"""Resolves the conflicts of a trial by a depth-first search with a bound.

It branches on the earliest conflict: either train follows the other, or takes another operation.
Any job that is not fixed may be delayed. The search is cut short, so it proves nothing.
"""

from railgui.solvers.dispatch.engine.kernels import kernel
from railgui.solvers.dispatch.engine.kernels.detours import best_alternative, hindrance, take_detour
from railgui.solvers.dispatch.engine.kernels.event_graph import follow, push, take_back
from railgui.solvers.dispatch.engine.kernels.events import energy, random_below, set_event
from railgui.solvers.dispatch.engine.kernels.holds import first_fault
from railgui.solvers.dispatch.engine.kernels.state import NONE, Branch, State
from railgui.solvers.dispatch.engine.resources import INFINITE

DEEPEST = 400
MOST_BRANCHES = 6
# A branch's rank counts these eighths of the delay that it causes, and up to this much noise.
_DELAY_EIGHTHS = 2
_NOISE_PERCENT = 50
_MOST_WORK = 1_000_000
# The kinds of branch. A detour has its operation in `Branch.use`.
_FOLLOW, _DETOUR, _START_LATER = 0, 1, 2


@kernel
def resolve_conflicts(s: State, limit: int, patience: int, is_thorough: bool) -> bool:
    """Make the trial free of conflicts at an energy of at most `limit`. Return whether it is.

    The search ends when it has gone back `patience` times, or at the first solution unless it
    `is_thorough`.
    """
    s.limit, until = limit, s.work + _MOST_WORK
    depth, end, leaf_length = 0, 0, NONE
    is_new = energy(s) <= limit
    while is_new and s.work < until and not s.stop:
        event, goes_back = first_fault(s), True
        if event == NONE:
            leaf_length, s.limit = _save_leaf(s), energy(s) - 1
            if not is_thorough:
                break
        elif depth < DEEPEST:
            node = s.nodes[depth]
            node.trail_length, node.arc_count, node.first_branch = s.trail_length, s.arc_count, end
            node.end_branch = _rank_branches(s, end, _list_branches(s, event, end))
            depth, goes_back = depth + 1, False
        is_new = False
        while depth and not is_new and patience >= 0:
            node = s.nodes[depth - 1]
            if node.end_branch == node.first_branch:
                depth, goes_back = depth - 1, True
                continue
            end = node.end_branch = node.end_branch - 1
            if s.branches[end].bound <= s.limit:
                patience -= int(goes_back)
                take_back(s, node.trail_length, node.arc_count)
                is_new = _apply(s, s.branches[end])
    take_back(s, 0, 0)
    for index in range(leaf_length):
        step = s.leaf[index]
        set_event(s, step.event, step.operation, step.time)
    return leaf_length != NONE


@kernel
def _save_leaf(s: State) -> int:
    for index in range(s.trail_length):
        step, event = s.leaf[index], s.trail[index].event
        step.event, step.operation = event, s.events[event].operation
        step.time = s.events[event].time
    return s.trail_length


@kernel
def _add(s: State, end: int, kind: int, event: int, use: int, leader: int, leader_use: int) -> int:
    branch = s.branches[end]
    branch.kind, branch.event, branch.use = kind, event, use
    branch.leader, branch.leader_use = leader, leader_use
    return end + 1


@kernel
def _add_detour(s: State, end: int, event: int, resource: int) -> int:
    stage = s.event_rows[event]
    if stage.end_operation - stage.first_operation == 1 or s.job_rows[stage.job].fixed:
        return end
    operation = best_alternative(s, event, resource)
    return end if operation == NONE else _add(s, end, _DETOUR, event, operation, NONE, NONE)


@kernel
def _list_branches(s: State, event: int, end: int) -> int:
    """List the ways to mend the fault that `first_fault` has found, and return their end."""
    use = s.conflict_use
    if use == NONE:
        own = s.events[event]
        if s.events[event + 1].time - own.time > s.operations[own.operation].most:
            end = _add(s, end, _START_LATER, event, NONE, NONE, NONE)
        return _add_detour(s, end, event, NONE)
    resource, other = s.uses[use].resource, s.holds[s.culprits[0]]
    if s.resources[resource].capacity == NONE:
        end = _add(s, end, _FOLLOW, event, use, other.event, other.use)
        end = _add(s, end, _FOLLOW, other.event, other.use, event, use)
    else:
        end = _add_waits_for_room(s, event, end)
    return _add_detour(s, _add_detour(s, end, event, resource), other.event, resource)


@kernel
def _add_waits_for_room(s: State, event: int, end: int) -> int:
    """Let this stage, or one of the last two others to come, wait for whoever leaves first."""
    use = s.conflict_use
    for waits in range(NONE, min(2, s.culprit_count)):
        leader, leader_use = event, use
        leave = INFINITE if waits == NONE else s.events[event + 1].time + s.uses[use].offset
        for index in range(s.culprit_count):
            hold = s.holds[s.culprits[index]]
            if index != waits and hold.leave < leave:
                leader, leader_use, leave = hold.event, hold.use, hold.leave
        if waits == NONE:
            end = _add(s, end, _FOLLOW, event, use, leader, leader_use)
        else:
            hold = s.holds[s.culprits[waits]]
            end = _add(s, end, _FOLLOW, hold.event, hold.use, leader, leader_use)
    return end


@kernel
def _apply(s: State, branch: Branch) -> bool:
    if branch.kind == _FOLLOW:
        return follow(s, branch)
    if branch.kind == _DETOUR:
        return take_detour(s, branch.event, branch.use)
    most = s.operations[s.events[branch.event].operation].most
    return push(s, branch.event, s.events[branch.event + 1].time - most, branch.event + 1)


@kernel
def _rank_branches(s: State, first: int, end: int) -> int:
    """Try each branch, and sort those within the limit so that the best is last. Return their end.

    A delay that costs nothing yet uses up a reserve, so it counts a little against its branch.
    """
    trail_length, arc_count, before, count = s.trail_length, s.arc_count, energy(s), first
    for index in range(first, end):
        branch = s.branches[index]
        delay = -s.events[branch.event + 1].time
        if branch.kind == _DETOUR:
            delay += hindrance(s, branch.event, branch.use)
        is_possible = _apply(s, branch)
        delay += s.events[branch.event + 1].time
        branch.bound = energy(s)
        take_back(s, trail_length, arc_count)
        if is_possible and branch.bound <= s.limit:
            harm = (branch.bound - before) * 8 + delay // s.tick * s.stop_rate * _DELAY_EIGHTHS
            branch.rank = harm + random_below(s, harm * _NOISE_PERCENT // 100 + 2)
            s.branches[end] = branch
            at = count
            while at > first and s.branches[at - 1].rank < s.branches[end].rank:
                s.branches[at] = s.branches[at - 1]
                at -= 1
            s.branches[at] = s.branches[end]
            count += 1
    return count
