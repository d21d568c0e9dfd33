"""Finds the cheapest path for one job between the other jobs, by labelling stage by stage.

A path is placed up to its end, or to where it joins its old one, so placement cannot deadlock.
"""

from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.bounds import links_to, total_price
from railgui.solvers.dispatch.engine.kernels.events import random_below, set_event
from railgui.solvers.dispatch.engine.kernels.holds import operation_conflicts, update_index
from railgui.solvers.dispatch.engine.kernels.openings import find_openings, set_window
from railgui.solvers.dispatch.engine.kernels.state import NONE, State, Window
from railgui.solvers.dispatch.engine.resources import INFINITE

# A deviation breaks ties between paths, and counts as this part of a unit of cost.
_DEVIATIONS_A_UNIT = 256
_VARIED_PERCENT = 20


@entry
def place(s: State, first: int, until: int, look_ahead: int) -> bool:
    """Give a job its cheapest free path from stage `first` on. Return whether it has one.

    From stage `until` on, the path may join the one that the job has. The search looks `look_ahead`
    past the job's present times, or past the earliest that it can reach.
    """
    update_index(s)
    row = s.job_rows[s.event_rows[first].job]
    root = s.labels[0]
    root.first_end, root.last_end = s.event_rows[first].earliest, INFINITE
    root.cost, root.operation = 0, NONE
    if first > row.first_event:
        root.first_end = root.last_end = s.events[first].time
        root.operation = s.events[first - 1].operation
    low, high = 0, 1
    for event in range(first, row.last_event):
        if event >= until:
            label = _joining_label(s, event, low, high)
            if label != NONE:
                _trace(s, event, label, s.events[event].time)
                return True
        low, high = high, _label_stage(s, event, low, high, look_ahead)
        if high <= low:
            return False
    best = low
    for index in range(low, high):
        label_row, other = s.labels[index], s.labels[best]
        if label_row.cost < other.cost or (
            label_row.cost == other.cost and label_row.first_end < other.first_end
        ):
            best = index
    _trace(s, row.last_event, best, s.labels[best].first_end)
    return True


@kernel
def _joining_label(s: State, event: int, low: int, high: int) -> int:
    """Return a label that leads into the stage as it is, if no other is sooner or cheaper."""
    own, found, cheapest = s.events[event], NONE, INFINITE
    if own.operation == NONE:
        return NONE
    position = own.operation - s.event_rows[event].first_operation
    can_be_sooner = own.time > s.event_rows[event].earliest
    for index in range(low, high):
        label = s.labels[index]
        if can_be_sooner and label.first_end + s.tick <= own.time:
            return NONE
        cheapest = min(cheapest, label.cost)
        if (
            label.first_end <= own.time <= label.last_end
            and links_to(s, label.operation, position)
            and (found == NONE or label.cost < s.labels[found].cost)
        ):
            found = index
    return found if found != NONE and s.labels[found].cost == cheapest else NONE


@kernel
def _label_stage(s: State, event: int, low: int, high: int, look_ahead: int) -> int:
    """Extend the labels from `low` to `high` through a stage. Return the end of the new ones."""
    stage, first = s.event_rows[event], INFINITE
    for index in range(low, high):
        first = min(first, s.labels[index].first_end)
    soonest = s.event_rows[event + 1].earliest + max(0, first - stage.earliest)
    last = min(s.horizon, max(soonest, s.events[event + 1].time) + look_ahead)
    width, end = stage.end_operation - stage.first_operation, high
    # Of equal paths the first is taken. A search mostly tries the present operation first.
    shift = 0
    if s.varies and width > 1:
        shift = max(0, s.kept[event].operation - stage.first_operation)
        if random_below(s, 100) < _VARIED_PERCENT:
            shift = random_below(s, width)
    for turn in range(shift, shift + width):
        position = turn if turn < width else turn - width
        index = stage.first_operation + position
        operation, parents, start = s.operations[index], 0, INFINITE
        for parent in range(low, high):
            label = s.labels[parent]
            if (
                label.last_end >= operation.first_start
                and label.first_end <= operation.last_start
                and (label.operation == NONE or links_to(s, label.operation, position))
            ):
                s.parents[parents] = parent
                parents += 1
                start = min(start, label.first_end)
        start = max(start, operation.first_start)
        if start <= last:
            count = find_openings(s, stage.job, operation, start, last)
            if operation.settled_start >= start:
                count = _add_settled_opening(s, stage.job, index, count)
            for opening in range(count):
                if end + parents > s.label_room:
                    return NONE
                end = _through(s, index, s.openings[opening], parents, end)
    s.work += 2 * width + end - high
    return end


@kernel
def _add_settled_opening(s: State, job: int, operation: int, count: int) -> int:
    """Add the settled times as an opening, if they conflict only with other settled holds."""
    start, end = s.operations[operation].settled_start, s.operations[operation].settled_end
    for index in range(count):
        free = s.openings[index]
        if free.first_start <= start <= free.last_start and free.first_end <= end <= free.last_end:
            return count
    if operation_conflicts(s, job, operation, start, end):
        return count
    set_window(s.openings[count], start, start, end, end)
    return count + 1


@kernel
def _through(s: State, index: int, opening: Window, parents: int, end: int) -> int:
    """Extend the `parents` through one operation within one opening, as labels from `end` on.

    A label is left out if another is as soon, as cheap and can end as late.
    """
    operation, begin = s.operations[index], end
    first_end = max(opening.first_end, operation.first_end)
    last_end = min(opening.last_end, operation.last_end)
    first_start = max(opening.first_start, max(operation.first_start, first_end - operation.most))
    last_start = min(opening.last_start, min(operation.last_start, last_end - operation.least))
    if first_end > last_end:
        return end
    for each in range(parents):
        parent = s.labels[s.parents[each]]
        start, latest = max(first_start, parent.first_end), min(last_start, parent.last_end)
        if start > latest:
            continue
        price = total_price(s, operation, start) * _DEVIATIONS_A_UNIT
        cost = parent.cost + operation.deviates + price
        soonest = max(start + operation.least, first_end)
        until = min(last_end, latest + operation.most)
        at, is_needed = begin, True
        while is_needed and at < end:
            other = s.labels[at]
            if other.first_end <= soonest and other.cost <= cost and other.last_end >= until:
                is_needed = False
            elif soonest <= other.first_end and cost <= other.cost and until >= other.last_end:
                end -= 1
                s.labels[at] = s.labels[end]
            else:
                at += 1
        if is_needed:
            label = s.labels[end]
            label.first_start, label.last_start = start, latest
            label.first_end, label.last_end = soonest, until
            label.cost, label.operation, label.parent = cost, index, s.parents[each]
            end += 1
    return end


@kernel
def _trace(s: State, event: int, label: int, time: int) -> None:
    """Set the path that reaches `event` at `time`, by following the labels back."""
    set_event(s, event, s.events[event].operation, time)
    while label:
        row = s.labels[label]
        operation = s.operations[row.operation]
        start = max(row.first_start, time - operation.most)
        if operation.usual != NONE:
            # Prefer waiting at the previous station to running slowly.
            start = max(start, min(row.last_start, time - max(operation.least, operation.usual)))
        event -= 1
        set_event(s, event, row.operation, start)
        label, time = row.parent, start
