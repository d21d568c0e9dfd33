"""The index of a schedule: each resource's holds, sorted by entry. It finds the conflicts."""

from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.events import keep, set_event
from railgui.solvers.dispatch.engine.kernels.state import NONE, GapsRow, HoldRow, State, UseRow
from railgui.solvers.dispatch.engine.resources import INFINITE


@entry
def update_index(s: State) -> None:
    """Move the holds of the stages that have changed, and mark those stages as unchecked."""
    for position in range(s.stale_count):
        event = s.stale[position]
        own = s.events[event]
        own.is_stale = 0
        old, new = own.held_operation, own.operation
        end = 0 if new == NONE else s.events[event + 1].time
        if old == new and (new == NONE or (own.held_start == own.time and own.held_end == end)):
            continue
        if old != NONE and old != new:
            for use in range(s.operations[old].first_use, s.operations[old].end_use):
                _drop_hold(s, _find_hold(s, event, use))
        if new != NONE:
            for use in range(s.operations[new].first_use, s.operations[new].end_use):
                _put_hold(s, event, use, _find_hold(s, event, use) if old == new else NONE)
            job = s.jobs[s.event_rows[event].job]
            own.unchecked, job.unchecked_from = 1, min(job.unchecked_from, event)
        own.held_operation, own.held_start, own.held_end = new, own.time, end
    s.stale_count = 0


@entry
def undo(s: State) -> None:
    """End the trial, and return to the schedule before it."""
    for index in range(s.touched_count):
        job = s.jobs[s.touched[index]]
        for event in range(job.touched_from, job.touched_to + 1):
            set_event(s, event, s.kept[event].operation, s.kept[event].time)
    update_index(s)
    keep(s)


@kernel
def _first_hold_after(s: State, resource: int, time: int) -> int:
    """Return the first hold that enters after `time`, or the end of the resource's holds."""
    low, count = s.resources[resource].first_hold, s.hold_counts[resource]
    while count > 1:
        half = count >> 1
        low += half if s.holds[low + half - 1].enter <= time else 0
        count -= half
    return low + 1 if count and s.holds[low].enter <= time else low


@kernel
def _find_hold(s: State, event: int, use: int) -> int:
    row = s.uses[use]
    at = _first_hold_after(s, row.resource, s.events[event].held_start + row.offset) - 1
    while s.holds[at].event != event or s.holds[at].use != use:
        at -= 1
    return at


@kernel
def _drop_hold(s: State, at: int) -> None:
    resource = s.uses[s.holds[at].use].resource
    s.hold_counts[resource] -= 1
    for index in range(at, s.resources[resource].first_hold + s.hold_counts[resource]):
        s.holds[index] = s.holds[index + 1]
    _update_latest(s, resource, at, at)


@kernel
def _put_hold(s: State, event: int, use: int, old: int) -> None:
    """Store a hold of this stage, in place of the hold `old` unless that is NONE."""
    row, own = s.uses[use], s.events[event]
    start, end = own.time, s.events[event + 1].time
    enter, first = start + row.offset, s.resources[row.resource].first_hold
    at = old
    if old == NONE:
        at = first + s.hold_counts[row.resource]
        s.hold_counts[row.resource] += 1
    while at > first and s.holds[at - 1].enter > enter:
        s.holds[at] = s.holds[at - 1]
        at -= 1
    while at + 1 < first + s.hold_counts[row.resource] and s.holds[at + 1].enter < enter:
        s.holds[at] = s.holds[at + 1]
        at += 1
    hold, operation = s.holds[at], s.operations[own.operation]
    hold.enter, hold.leave, hold.event, hold.use = enter, end + row.offset, event, use
    hold.job = s.event_rows[event].job
    hold.settled = operation.settled_start == start and operation.settled_end == end
    _update_latest(s, row.resource, at if old == NONE else min(at, old), max(at, old))
    s.work += 2


@kernel
def _update_latest(s: State, resource: int, first: int, last: int) -> None:
    """Correct `latest_leave` after the holds from `first` to `last` have changed."""
    begin = s.resources[resource].first_hold
    latest = s.holds[first - 1].latest_leave if first > begin else -INFINITE
    for index in range(first, begin + s.hold_counts[resource]):
        hold = s.holds[index]
        latest = max(latest, hold.leave)
        if index > last and hold.latest_leave == latest:
            break
        hold.latest_leave = latest


@kernel
def gather(s: State, use: UseRow, first: int, last: int) -> int:
    """List in `near`, latest first, the holds that could conflict with a use in this period."""
    resource = s.resources[use.resource]
    since, count = first + use.offset - resource.reach, 0
    at = _first_hold_after(s, use.resource, last + use.offset + resource.reach) - 1
    while at >= resource.first_hold and s.holds[at].latest_leave >= since:
        hold = s.holds[at]
        if hold.leave >= since and s.uses[hold.use].day_mask & use.day_mask:
            s.near[count] = at
            count += 1
        at -= 1
    s.work += 1 + count
    return count


@kernel
def is_ignored(s: State, hold: HoldRow) -> bool:
    if not s.ignored_from <= hold.enter <= s.ignored_until:
        return False
    return not s.job_rows[hold.job].fixed if s.ignores_all else s.jobs[hold.job].is_ignored != 0


@kernel
def gaps_between(s: State, leader: UseRow, follower: UseRow) -> int:
    """Return the row of `gaps` for this order of two uses of one resource."""
    resource = s.resources[leader.resource]
    return resource.first_gaps + leader.role * resource.roles + follower.role


@kernel
def _keeps(gaps: GapsRow, enter: int, leave: int, next_enter: int, next_leave: int) -> bool:
    """`LeastGaps.kept`."""
    at_entry, at_exit = next_enter - enter, next_leave - leave
    if at_entry < gaps.entry or at_exit < gaps.exit or next_enter - leave < gaps.clear:
        return False
    if not gaps.whole:
        return True
    if gaps.distinct and at_entry == 0 and at_exit == 0:
        return False
    return at_entry * gaps.whole >= gaps.part * (leave - enter) and (
        at_exit * gaps.whole >= gaps.part * (next_leave - next_enter)
    )


@kernel
def alike_days(s: State, count: int, days: int) -> int:
    """Return the first of these days, and those that no hold in `near` tells apart from it."""
    day = days & -days
    for index in range(count):
        mask = s.uses[s.holds[s.near[index]].use].day_mask
        days &= mask if mask & day else ~mask
    return days


@kernel
def conflicts(s: State, job: int, use: UseRow, start: int, end: int, settled: bool) -> bool:
    """Whether a use at these times conflicts with a hold, which may be the job's on another day.

    `culprits` then has those holds or, for a capacity, all those present when it first overflows.
    """
    resource = s.resources[use.resource]
    enter, leave, count = start + use.offset, end + use.offset, 0
    for index in range(gather(s, use, start, end)):
        hold = s.holds[s.near[index]]
        if (hold.job != job or s.uses[hold.use].offset != use.offset) and not is_ignored(s, hold):
            s.near[count] = s.near[index]
            count += 1
    s.culprit_count = 0
    if resource.capacity != NONE:
        return count >= resource.capacity and _overflows(s, use, enter, count, settled)
    for index in range(count - 1, -1, -1):
        hold = s.holds[s.near[index]]
        other = s.uses[hold.use]
        if not (
            (settled and hold.settled and resource.allows_existing_conflicts)
            or _keeps(s.gaps[gaps_between(s, use, other)], enter, leave, hold.enter, hold.leave)
            or _keeps(s.gaps[gaps_between(s, other, use)], hold.enter, hold.leave, enter, leave)
        ):
            s.culprits[s.culprit_count] = s.near[index]
            s.culprit_count += 1
    return s.culprit_count > 0


@kernel
def _overflows(s: State, use: UseRow, enter: int, count: int, settled: bool) -> bool:
    """Whether the holds in `near` ever fill the resource. A settled excess is tolerated."""
    left = use.day_mask
    while left:
        days = alike_days(s, count, left)
        left &= ~days
        for newest in range(count - 1, -1, -1):
            time = max(enter, s.holds[s.near[newest]].enter)
            s.culprit_count, exempt = 0, settled
            for index in range(count):
                hold = s.holds[s.near[index]]
                if hold.enter <= time <= hold.leave and s.uses[hold.use].day_mask & days:
                    s.culprits[s.culprit_count] = s.near[index]
                    s.culprit_count += 1
                    exempt = exempt and hold.settled != 0
            if s.culprit_count >= max(1, s.resources[use.resource].capacity) and not exempt:
                return True
    s.culprit_count = 0
    return False


@kernel
def operation_conflicts(s: State, job: int, operation: int, start: int, end: int) -> bool:
    """Whether an operation has a conflict at these times. It is then that of `conflict_use`."""
    row = s.operations[operation]
    settled = row.settled_start == start and row.settled_end == end
    for use in range(row.first_use, row.end_use):
        if conflicts(s, job, s.uses[use], start, end, settled):
            s.conflict_use = use
            return True
    return False


@kernel
def is_faulty(s: State, event: int) -> bool:
    """Whether a stage has a conflict, or lies outside its operation's bounds.

    `conflict_use` is NONE in the second case.
    """
    own = s.events[event]
    operation, end = s.operations[own.operation], s.events[event + 1].time
    if not (
        operation.first_start <= own.time <= operation.last_start
        and operation.first_end <= end <= operation.last_end
        and operation.least <= end - own.time <= operation.most
    ):
        s.conflict_use, s.culprit_count = NONE, 0
        return True
    return operation_conflicts(s, s.event_rows[event].job, own.operation, own.time, end)


@entry
def first_fault(s: State) -> int:
    """Return the earliest stage that this trial has made faulty, or NONE.

    `conflict_use` and `culprits` then describe the fault.
    """
    update_index(s)
    found, found_time = NONE, INFINITE
    for index in range(s.touched_count):
        job = s.jobs[s.touched[index]]
        while job.unchecked_from <= job.touched_to:
            event = job.unchecked_from
            own = s.events[event]
            if own.unchecked and own.operation != NONE:
                if own.time >= found_time:
                    break
                if is_faulty(s, event):
                    time = own.time
                    if s.culprit_count:
                        offset = s.uses[s.conflict_use].offset
                        time = max(time, s.holds[s.culprits[0]].enter - offset)
                    if time < found_time:
                        found, found_time = event, time
                    break
            own.unchecked = 0
            job.unchecked_from += 1
    if found != NONE:
        is_faulty(s, found)
    return found


@entry
def list_conflicting_jobs(s: State, job: int) -> int:
    """List in `group` the jobs that conflict with this one, and return their number."""
    update_index(s)
    s.mark += 1
    count = 0
    for event in range(s.job_rows[job].first_event, s.job_rows[job].last_event):
        own = s.events[event]
        if own.operation != NONE:
            operation, end = s.operations[own.operation], s.events[event + 1].time
            settled = operation.settled_start == own.time and operation.settled_end == end
            for use in range(operation.first_use, operation.end_use):
                conflicts(s, job, s.uses[use], own.time, end, settled)
                for index in range(s.culprit_count):
                    other = s.holds[s.culprits[index]].job
                    if s.jobs[other].mark != s.mark:
                        s.jobs[other].mark, s.group[count] = s.mark, other
                        count += 1
    return count
