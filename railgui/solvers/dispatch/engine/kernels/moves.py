"""The moves of the local search. Each turns a schedule into a trial, or fails."""

from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.branching import resolve_conflicts
from railgui.solvers.dispatch.engine.kernels.cheapest_path import place
from railgui.solvers.dispatch.engine.kernels.events import (
    TRIAL,
    energy,
    random_below,
    release,
    set_event,
)
from railgui.solvers.dispatch.engine.kernels.groups import lateness
from railgui.solvers.dispatch.engine.kernels.holds import gather, update_index
from railgui.solvers.dispatch.engine.kernels.state import NONE, State
from railgui.solvers.dispatch.engine.resources import INFINITE

_LOOK_AHEAD_S = 600
_MOST_WOKEN = 60
_STAGES_BEFORE = 4  # a woken job is placed again from this far before its wait


@kernel
def _place_released(s: State, job: int) -> bool:
    own, look_ahead = s.jobs[job], _LOOK_AHEAD_S * s.tick
    first, until = own.released_from, own.released_to + 1
    return place(s, first, until, look_ahead) or place(s, first, until, 8 * look_ahead)


@kernel
def _release_group(s: State, count: int, shuffled: int) -> None:
    """Release the group's stages, and shuffle its jobs from position `shuffled` on."""
    for index in range(count):
        own = s.jobs[s.group[index]]
        release(s, own.released_from, own.released_to + 1)
        if index > shuffled:
            other = shuffled + random_below(s, index - shuffled + 1)
            s.group[index], s.group[other] = s.group[other], s.group[index]


@kernel
def _ignore_group(s: State, count: int, is_ignored: int) -> None:
    for index in range(count):
        s.jobs[s.group[index]].is_ignored = is_ignored


@kernel
def reinsert(s: State, count: int, limit: int) -> bool:
    """Take the group out, and place its jobs one by one. No job gives way to a later one."""
    _release_group(s, count, random_below(s, 2))
    for index in range(count):
        if not _place_released(s, s.group[index]) or s.scores[TRIAL].total > limit:
            return False
    return True


@kernel
def reorder(s: State, count: int, limit: int, patience: int) -> bool:
    """Let each job of the group run as if the others were not there, then resolve the conflicts."""
    _release_group(s, count, 0)
    is_placed = True
    s.ignored_from, s.ignored_until = INFINITE, -INFINITE
    for index in range(count):
        own = s.jobs[s.group[index]]
        s.ignored_from = min(s.ignored_from, s.events[own.released_from + 1].time)
        s.ignored_until = max(s.ignored_until, s.events[own.released_to].time)
    _ignore_group(s, count, 1)
    for index in range(count):
        is_placed = is_placed and _place_released(s, s.group[index])
    _ignore_group(s, count, 0)
    return is_placed and resolve_conflicts(s, limit, patience, random_below(s, 2) == 1)


@kernel
def _place_alone(s: State, first: int, until: int) -> bool:
    """Place a job as if only the fixed jobs were there, up to the present time of `until`."""
    s.ignores_all, s.ignored_from, s.ignored_until = 1, -INFINITE, s.events[until].time
    is_placed = place(s, first, until, _LOOK_AHEAD_S * s.tick)
    s.ignores_all = 0
    return is_placed


@kernel
def force(s: State, count: int, limit: int, patience: int) -> bool:
    """Let the first job run as if the rest of the group were not there, or if it is alone, no job.

    Then resolve the conflicts.
    """
    own = s.jobs[s.group[0]]
    if count == 1:
        is_placed = _place_alone(s, own.released_from, own.released_to + 1)
    else:
        s.ignored_from, s.ignored_until = -INFINITE, INFINITE
        _ignore_group(s, count, 1)
        is_placed = _place_released(s, s.group[0])
        _ignore_group(s, count, 0)
    return is_placed and resolve_conflicts(s, limit, patience, random_below(s, 2) == 1)


@entry
def let_others_give_way(s: State, first: int, until: int, patience: int) -> None:
    """Run a job that has just been placed as if it were alone, if the conflicts then cost less."""
    job, limit = s.event_rows[first].job, energy(s) - 1
    row = s.job_rows[job]
    if s.jobs[job].total <= row.least_total:
        return
    for event in range(first, row.last_event + 1):
        own, spare = s.events[event], s.spare[event]
        spare.operation, spare.time = own.operation, own.time
    if not (_place_alone(s, first, until) and resolve_conflicts(s, limit, patience, True)):
        for event in range(first, row.last_event + 1):
            set_event(s, event, s.spare[event].operation, s.spare[event].time)


@kernel
def rebuild(s: State, count: int, limit: int, patience: int) -> bool:
    """Take the group out and place its jobs one by one, while others give way to them."""
    _release_group(s, count, random_below(s, 2))
    for index in range(count):
        own = s.jobs[s.group[index]]
        first, until = own.released_from, own.released_to + 1
        if _place_released(s, s.group[index]):
            let_others_give_way(s, first, until, patience)
        elif not (
            _place_alone(s, first, until)
            and resolve_conflicts(s, limit, patience, random_below(s, 2) == 1)
        ):
            return False
        if s.scores[TRIAL].total > limit:
            return False
    return True


@kernel
def _wake_followers(s: State, job: int) -> None:
    """List in `woken` the jobs that waited for a stage which this trial has moved."""
    own = s.jobs[job]
    for event in range(own.touched_from, min(own.touched_to + 1, s.job_rows[job].last_event)):
        old, end = s.kept[event], s.kept[event + 1].time
        if old.operation == s.events[event].operation and end == s.events[event + 1].time:
            continue
        operation = s.operations[old.operation]
        for use in range(operation.first_use, operation.end_use):
            for position in range(gather(s, s.uses[use], end, end + s.tick)):
                hold = s.holds[s.near[position]]
                other = s.jobs[hold.job]
                if hold.job != job and other.mark != s.mark and _waits(s, hold.event):
                    if other.woken_to == NONE:
                        s.woken[s.woken_count] = hold.job
                        s.woken_count += 1
                    other.woken_from = min(other.woken_from, hold.event)
                    other.woken_to = max(other.woken_to, hold.event)


@kernel
def _waits(s: State, event: int) -> bool:
    """Whether a job loses time just before this stage, or in it."""
    first = s.job_rows[s.event_rows[event].job].first_event
    before = lateness(s, event - 1) if event > first else 0
    return max(lateness(s, event), lateness(s, event + 1)) >= before + s.tick


@kernel
def close_up(s: State) -> bool:
    """Place again, once each, the jobs that may now run sooner. Return whether all have a path."""
    update_index(s)
    s.mark += 1
    s.woken_count = 0
    for index in range(s.touched_count):
        _wake_followers(s, s.touched[index])
    done, is_placed = 0, True
    while done < s.woken_count:
        for index in range(done + 1, s.woken_count):
            if _woken_at(s, index) < _woken_at(s, done):
                s.woken[index], s.woken[done] = s.woken[done], s.woken[index]
        job = s.woken[done]
        own = s.jobs[job]
        first = max(s.job_rows[job].first_event, own.woken_from - _STAGES_BEFORE)
        until = own.woken_to + 2
        own.woken_from, own.woken_to, own.mark = INFINITE, NONE, s.mark
        done += 1
        if is_placed and done <= _MOST_WOKEN:
            is_placed = place(s, first, until, s.tick)
            if s.stale_count:
                update_index(s)
                _wake_followers(s, job)
    return is_placed


@kernel
def _woken_at(s: State, index: int) -> int:
    return s.events[s.jobs[s.woken[index]].woken_from].time
