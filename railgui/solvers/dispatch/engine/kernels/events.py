"""Changes the events of a schedule, keeps its score up to date, and keeps or undoes a trial."""

from railgui.compiled.memory import Table
from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.bounds import largest_price, total_price
from railgui.solvers.dispatch.engine.kernels.state import NONE, Choice, Score, State
from railgui.solvers.dispatch.engine.resources import INFINITE

# The rows of `State.scores`.
TRIAL, KEPT, BEST = 0, 1, 2
# When only the worst delay counts, it weighs as much in the search as this many others.
_WEIGHT_OF_WORST = 200
_LONGEST_SHIFT_S = 2**18


@kernel
def random_below(s: State, limit: int) -> int:
    """Return a random number from 0 to `limit` - 1, by the Park–Miller generator."""
    s.random = s.random * 48271 % (2**31 - 1)
    return s.random * (limit >> 31) + (s.random * (limit & (2**31 - 1)) >> 31)


@kernel
def mark_stale(s: State, event: int) -> None:
    if not s.events[event].is_stale:
        s.events[event].is_stale = 1
        s.stale[s.stale_count] = event
        s.stale_count += 1


@kernel
def set_event(s: State, event: int, operation: int, time: int) -> None:
    """Give an event its time, and its stage an operation. The index of holds follows later."""
    own, row = s.events[event], s.event_rows[event]
    if own.operation == operation and own.time == time:
        return
    job, score = s.jobs[row.job], s.scores[TRIAL]
    if job.touched_to == NONE:
        s.touched[s.touched_count] = row.job
        s.touched_count += 1
    before = event - 1 if event > s.job_rows[row.job].first_event else event
    job.touched_from, job.touched_to = min(job.touched_from, before), max(job.touched_to, event)
    mark_stale(s, before)
    mark_stale(s, event)
    was_changed = job.differences > 0
    job.differences += _differs(s, event, operation, time)
    job.differences -= _differs(s, event, own.operation, own.time)
    score.changed += int(job.differences > 0) - int(was_changed)
    if row.is_priced:
        _reprice(s, event, operation, time)
    own.operation, own.time = operation, time
    s.work += 1


@kernel
def _differs(s: State, event: int, operation: int, time: int) -> int:
    deviates = operation != NONE and s.operations[operation].deviates != 0
    return 1 if deviates or time != s.event_rows[event].given else 0


@kernel
def _reprice(s: State, event: int, operation: int, time: int) -> None:
    own, row = s.events[event], s.event_rows[event]
    job, score = s.jobs[row.job], s.scores[TRIAL]
    total = 0 if operation == NONE else total_price(s, s.operations[operation], time)
    job.total += total - own.total
    score.total += total - own.total
    own.total = total
    if s.job_rows[row.job].has_times:
        old = min(abs(own.time - row.given) // s.tick, _LONGEST_SHIFT_S)
        new = min(abs(time - row.given) // s.tick, _LONGEST_SHIFT_S)
        score.spread += new * new - old * old
    if s.worst:
        own.cost = 0 if operation == NONE else largest_price(s, s.operations[operation], time)
        job.cost = NONE


@entry
def energy(s: State) -> int:
    """Bring the trial's cost up to date, and return what the local search minimises.

    That is the cost, except that the worst delay alone would tell too few schedules apart.
    """
    score = s.scores[TRIAL]
    if not s.worst:
        score.cost = score.total
        return score.total
    score.cost = 0
    for index in range(s.job_count):
        job, row = s.jobs[index], s.job_rows[index]
        if job.cost == NONE:
            job.cost = 0
            for event in range(row.first_event, row.last_event):
                job.cost = max(job.cost, s.events[event].cost)
        score.cost = max(score.cost, job.cost)
    return score.total + _WEIGHT_OF_WORST * score.cost


@kernel
def is_better(one: Score, other: Score) -> bool:
    if one.cost != other.cost:
        return one.cost < other.cost
    if one.changed != other.changed:
        return one.changed < other.changed
    if one.total != other.total:
        return one.total < other.total
    return one.spread < other.spread


@entry
def improves(s: State) -> bool:
    """Whether the trial has a better score than the schedule before it."""
    energy(s)
    return is_better(s.scores[TRIAL], s.scores[KEPT])


@entry
def keep(s: State) -> None:
    """End the trial and keep its changes. Its conflicts are not looked for again."""
    energy(s)
    s.scores[KEPT] = s.scores[TRIAL]
    for index in range(s.touched_count):
        job = s.jobs[s.touched[index]]
        for event in range(job.touched_from, job.touched_to + 1):
            own, kept = s.events[event], s.kept[event]
            kept.operation, kept.time, own.unchecked = own.operation, own.time, 0
        job.touched_from, job.touched_to, job.unchecked_from = INFINITE, NONE, INFINITE
    s.touched_count = 0


@entry
def take_path(s: State, job: int, source: Table[Choice]) -> None:
    """Give a job the path that it has in another schedule."""
    row = s.job_rows[job]
    for event in range(row.first_event, row.last_event + 1):
        set_event(s, event, source[event].operation, source[event].time)


@kernel
def has_path(s: State, job: int, source: Table[Choice]) -> bool:
    """Whether a job has the same path as in another schedule."""
    row = s.job_rows[job]
    for event in range(row.first_event, row.last_event + 1):
        own = s.events[event]
        if own.operation != source[event].operation or own.time != source[event].time:
            return False
    return True


@entry
def release(s: State, first: int, end: int) -> None:
    """Take a range of stages out of the schedule. Their events keep their times, as a guide."""
    for event in range(first, end):
        set_event(s, event, NONE, s.events[event].time)
