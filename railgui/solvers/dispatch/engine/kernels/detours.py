"""Gives a stage another operation, and its neighbours those that lead to it and from it."""

from railgui.solvers.dispatch.engine.kernels import kernel
from railgui.solvers.dispatch.engine.kernels.bounds import links_to
from railgui.solvers.dispatch.engine.kernels.event_graph import change, push
from railgui.solvers.dispatch.engine.kernels.events import random_below
from railgui.solvers.dispatch.engine.kernels.holds import gather
from railgui.solvers.dispatch.engine.kernels.state import NONE, State
from railgui.solvers.dispatch.engine.resources import INFINITE


@kernel
def hindrance(s: State, event: int, index: int) -> int:
    """Estimate the delay that an operation would cause in this stage, or return INFINITE."""
    operation, job = s.operations[index], s.event_rows[event].job
    now, now_end = s.events[event].time, s.events[event + 1].time
    start = max(now, operation.first_start)
    end = max(start + operation.least, operation.first_end)
    if s.banned[index] or start > operation.last_start or end > operation.last_end:
        return INFINITE
    end = max(end, now_end)
    delay = end - now_end + operation.deviates + max(0, end - start - operation.most)
    for each in range(operation.first_use, operation.end_use):
        use = s.uses[each]
        resource = s.resources[use.resource]
        if resource.capacity == NONE and resource.reach < INFINITE:
            for position in range(gather(s, use, start, end)):
                hold = s.holds[s.near[position]]
                if hold.job != job:
                    overlap = min(hold.leave - start - use.offset, end + use.offset - hold.enter)
                    delay += overlap + resource.reach + s.tick
    return delay


@kernel
def best_alternative(s: State, event: int, resource: int) -> int:
    """Return the least hindered operation of a stage that does without a resource, or NONE.

    With NONE for the resource, it is one whose bounds allow the stage's present times.
    """
    stage, best, least = s.event_rows[event], NONE, INFINITE
    start, end = s.events[event].time, s.events[event + 1].time
    for index in range(stage.first_operation, stage.end_operation):
        operation = s.operations[index]
        suits = resource != NONE or (end <= operation.last_end and end - start <= operation.most)
        for use in range(operation.first_use, operation.end_use):
            suits = suits and s.uses[use].resource != resource
        if suits and index != s.events[event].operation:
            delay = hindrance(s, event, index)
            if delay < least or (delay == least < INFINITE and random_below(s, 2)):
                best, least = index, delay
    return best


@kernel
def _are_linked(s: State, event: int, operation: int, following: int) -> bool:
    """Whether `following` may come after this operation of the stage `event`."""
    return links_to(s, operation, following - s.event_rows[event + 1].first_operation)


@kernel
def _extend(s: State, event: int, step: int) -> int:
    """Continue the `detour` from a stage, forward or back, until it meets the job's path.

    Return the last stage of the detour in that direction, or NONE at a dead end.
    """
    job = s.job_rows[s.event_rows[event].job]
    while job.first_event <= event + step < job.last_event:
        beyond, here = event + step, s.detour[event]
        stage, best, least = s.event_rows[beyond], NONE, INFINITE
        if _meets(s, event, here, step, s.events[beyond].operation):
            break
        for index in range(stage.first_operation, stage.end_operation):
            if _meets(s, event, here, step, index):
                delay = min(hindrance(s, beyond, index), s.horizon)
                if job.first_event <= beyond + step < job.last_event and not _meets(
                    s, beyond, index, step, s.events[beyond + step].operation
                ):
                    delay += s.horizon
                if delay < least:
                    best, least = index, delay
        if best == NONE:
            return NONE
        s.detour[beyond], event = best, beyond
    return event


@kernel
def _meets(s: State, event: int, operation: int, step: int, other: int) -> bool:
    """Whether an operation of this stage links to one of the next or of the previous stage.

    Any does to a stage that is not placed.
    """
    if other == NONE:
        return True
    if step > 0:
        return _are_linked(s, event, operation, other)
    return _are_linked(s, event - 1, other, operation)


@kernel
def take_detour(s: State, event: int, operation: int) -> bool:
    """Give a stage this operation, and move what must follow. Return whether that is possible."""
    s.detour[event] = operation
    first, last = _extend(s, event, -1), _extend(s, event, 1)
    if first == NONE or last == NONE:
        return False
    # Where the detour takes other resources, the old times within it mean nothing.
    time = s.events[first].time
    for each in range(first, last + 1):
        own, new = s.events[each], s.operations[s.detour[each]]
        if s.operations[own.operation].first_use == new.first_use:
            time = max(time, own.time)
        if not change(s, each, s.detour[each], min(time, own.time)):
            return False
        time = max(max(time, new.first_start) + new.least, new.first_end)
    for each in range(first, last + 1):
        new = s.operations[s.detour[each]]
        if not (
            push(s, each, new.first_start, NONE)
            and push(s, each + 1, max(s.events[each].time + new.least, new.first_end), NONE)
            and (new.has_longer != 0 or push(s, each, s.events[each + 1].time - new.most, NONE))
        ):
            return False
    return True
