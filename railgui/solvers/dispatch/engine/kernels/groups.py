"""Chooses where to search: a wait that costs something, and the jobs around it."""

from railgui.solvers.dispatch.engine.kernels import kernel
from railgui.solvers.dispatch.engine.kernels.events import TRIAL, random_below
from railgui.solvers.dispatch.engine.kernels.holds import gather
from railgui.solvers.dispatch.engine.kernels.state import NONE, State
from railgui.solvers.dispatch.engine.resources import INFINITE

_NEAR_S = 120


@kernel
def pick_job(s: State) -> int:
    """Pick a job that is delayed or needlessly changed, the costlier the likelier, or NONE."""
    found, weights = NONE, 0
    for index in range(s.job_count):
        job, row = s.jobs[index], s.job_rows[index]
        excess = job.total - row.least_total
        if excess > 0 or (row.has_times and job.differences):
            weight = int((max(0, excess) // s.rate) ** 0.5) + 2
            if s.worst and job.cost == s.scores[TRIAL].cost:
                weight *= 4
            weights += weight
            if random_below(s, weights) < weight:
                found = index
    s.work += s.job_count >> 3
    return found


@kernel
def lateness(s: State, event: int) -> int:
    return s.events[event].time - s.event_rows[event].earliest


@kernel
def pick_wait(s: State, job: int) -> int:
    """Pick a stage that the job begins late, above all one whose delay lasts until it is priced."""
    row = s.job_rows[job]
    found, weights, lasting = row.first_event, 0, 0
    for event in range(row.last_event - 1, row.first_event - 1, -1):
        late = lateness(s, event) // s.tick
        before = lateness(s, event - 1) // s.tick if event > row.first_event else 0
        lasting = late if s.events[event].total else min(lasting, late)
        weight = 8 * max(0, lasting - before) + max(0, late - before)
        weight = int(weight**0.5) * 8 + 1
        weights += weight
        if random_below(s, weights) < weight:
            found = event
    return found


@kernel
def stage_at(s: State, job: int, time: int) -> int:
    """Return the job's last stage that starts by this time, or else its first."""
    low, high = s.job_rows[job].first_event, s.job_rows[job].last_event - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if s.events[middle].time <= time:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def _pick_neighbour(s: State, event: int, before: int, after: int) -> int:
    """Pick a hold of an unmarked job that comes this near to any operation of a stage, or NONE."""
    stage, found, seen = s.event_rows[event], NONE, 0
    index = s.events[event].operation
    if random_below(s, 2):
        index = stage.first_operation + random_below(s, stage.end_operation - stage.first_operation)
    first, last = s.events[event].time - before, s.events[event + 1].time + after
    for use in range(s.operations[index].first_use, s.operations[index].end_use):
        for position in range(gather(s, s.uses[use], first, last)):
            job = s.holds[s.near[position]].job
            if s.jobs[job].mark != s.mark and not s.job_rows[job].fixed:
                seen += 1
                if not random_below(s, seen):
                    found = s.near[position]
    return found


@kernel
def _join(s: State, count: int, event: int, span: int) -> int:
    """Add a job to the group, with its stages that lie within `span` of this event."""
    job, time = s.event_rows[event].job, s.events[event].time
    own, row = s.jobs[job], s.job_rows[job]
    own.mark, s.group[count] = s.mark, job
    waited = time - s.events[event - 1].time if event > row.first_event else 0
    own.released_from = max(row.first_event, stage_at(s, job, time - waited - span) - 1)
    own.released_to = min(row.last_event - 1, max(event, stage_at(s, job, time + span)) + 1)
    return count + 1


@kernel
def pick_group(s: State, event: int, size: int, span: int) -> int:
    """List in `group` the job of this event and up to `size` - 1 near it. Return their number.

    Each has the range of its stages to release.
    """
    s.mark += 1
    count = _join(s, 0, event, span)
    for attempt in range(6 * size):
        if count == size:
            break
        member = s.group[random_below(s, count)]
        own, stage = s.jobs[member], event
        if attempt:
            stage = pick_wait(s, member) if random_below(s, 2) else INFINITE
        if not own.released_from <= stage <= own.released_to:
            stage = own.released_from + random_below(s, own.released_to - own.released_from + 1)
        near = random_below(s, _NEAR_S * s.tick * (1 + attempt // 2))
        waited = lateness(s, stage)
        if stage > s.job_rows[member].first_event and random_below(s, 4):
            waited -= lateness(s, stage - 1)
        hold = _pick_neighbour(s, stage, near + random_below(s, max(0, waited) + 1), near)
        if hold != NONE:
            count = _join(s, count, s.holds[hold].event, span)
    return count
