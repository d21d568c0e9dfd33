"""The two compiled loops of the forecast: the pass over an event graph, and the order of runs."""

from railgui.compiled.kernels import Library
from railgui.compiled.memory import Row, Struct, Table

KERNELS = Library("forecast", __name__)
NONE = -1
_DONE = -(2**40)

# What a window does to its event. SLOW lengthens the run that ends there. The other two put the
# event off until the window ends: if the next stage would overlap it, or would begin within it.
SLOW, NO_OVERLAP, NO_ENTRY = 0, 1, 2


class Arc(Row):
    source: int
    target: int
    seconds: int
    next_out: int


class Window(Row):
    kind: int
    start: int
    end: int
    seconds: int


class Event(Row):
    """`continues` is 1 unless the event is its train's last. Its windows end before the next's."""

    continues: int
    fixed: int
    priority: int
    first_window: int
    first_out: int
    waiting: int


class Pass(Struct):
    """`time` and `duration` have `samples` values for each event. `heads` has each train's first
    event, and `events` a spare last row.
    """

    event_count: int
    arc_count: int
    train_count: int
    samples: int
    events: Table[Event]
    arcs: Table[Arc]
    windows: Table[Window]
    time: Table[int]
    duration: Table[int]
    heads: Table[int]
    stack: Table[int]


@KERNELS.kernel
def _clear_windows(p: Pass, event: int) -> None:
    n = p.samples
    for index in range(p.events[event].first_window, p.events[event + 1].first_window):
        window = p.windows[index]
        for at in range(event * n, event * n + n):
            time = p.time[at]
            if window.kind == SLOW:
                if p.time[at - n] < window.end and time > window.start:
                    p.time[at] = max(time, p.time[at - n] + window.seconds)
            elif time < window.end:
                overlaps = window.kind == NO_OVERLAP and time + p.duration[at + n] > window.start
                if overlaps or (window.kind == NO_ENTRY and time >= window.start):
                    p.time[at] = window.end


@KERNELS.kernel
def _release(p: Pass, event: int, size: int) -> int:
    """Count one more of an event's predecessors as done, and return the new size of the stack."""
    p.events[event].waiting -= 1
    if p.events[event].waiting:
        return size
    p.stack[size] = event
    return size + 1


@KERNELS.kernel
def _first_in_a_cycle(p: Pass) -> int:
    """Return the event with the least priority among those that are their train's next."""
    best = NONE
    for train in range(p.train_count):
        head = p.heads[train]
        while p.events[head].waiting < 0 and p.events[head].continues:
            head += 1
        p.heads[train] = head
        if p.events[head].waiting > 0 and (
            best == NONE or p.events[head].priority < p.events[best].priority
        ):
            best = head
    return best


@KERNELS.entry
def propagate(p: Pass) -> None:
    """Raise each `time` to what its predecessors allow, in topological order."""
    n, size = p.samples, 0
    for index in range(p.arc_count):
        arc = p.arcs[index]
        arc.next_out = p.events[arc.source].first_out
        p.events[arc.source].first_out = index
        p.events[arc.target].waiting += 1
    for train in range(p.train_count):
        size = _release(p, p.heads[train], size)
    for _ in range(p.event_count):
        if size:
            size -= 1
            event = p.stack[size]
        else:
            event = _first_in_a_cycle(p)
        p.events[event].waiting = _DONE
        _clear_windows(p, event)
        index = p.events[event].first_out
        while index != NONE:
            arc = p.arcs[index]
            if p.events[arc.target].waiting > 0:
                for sample in range(n):
                    at = arc.target * n + sample
                    p.time[at] = max(p.time[at], p.time[event * n + sample] + arc.seconds)
                size = _release(p, arc.target, size)
            index = arc.next_out
        if p.events[event].continues:
            if not p.events[event + 1].fixed:
                for at in range(event * n + n, event * n + 2 * n):
                    p.time[at] = max(p.time[at], p.time[at - n] + p.duration[at])
            size = _release(p, event + 1, size)


class Run(Row):
    """A call, and the run that starts there. Runs with one `way` take the same two tracks in turn.

    A train behind may pass at this call if it can leave before `passed_until`.
    """

    first: int
    past: int
    way: int
    booked: int
    leaves: int
    passed_until: int
    reached: int
    ahead: int
    behind: int
    rank: int


class Sweep(Struct):
    """`by_claim` lists `count` runs. `last` has the run that came last on each way."""

    count: int
    runs: Table[Run]
    by_claim: Table[int]
    last: Table[int]
    stack: Table[int]


@KERNELS.kernel
def _follow(s: Sweep, row: int) -> None:
    """Make a train's next run wait for that of the train ahead, unless it passes that train."""
    run, onward = s.runs[row], s.runs[row + 1]
    ahead = s.last[run.way]
    if ahead != NONE and s.runs[ahead + 1].rank == NONE:
        theirs = s.runs[ahead + 1]
        booked = s.runs[ahead].booked <= run.booked and onward.booked < theirs.booked
        if booked or onward.past or onward.leaves < theirs.passed_until:
            return
        onward.ahead = ahead + 1
        theirs.behind = row + 1
    s.last[run.way] = row


@KERNELS.entry
def rank_runs(s: Sweep) -> None:
    """Rank the runs in the order of `by_claim`, but put off those that must stay behind another."""
    ranked = 0
    for index in range(s.count):
        s.runs[s.by_claim[index]].reached = 1
        s.stack[0] = s.by_claim[index]
        size = 1
        while size:
            size -= 1
            row = s.stack[size]
            run = s.runs[row]
            if not run.reached or run.rank != NONE:
                continue
            if not run.first and s.runs[row - 1].rank == NONE:
                continue
            if run.ahead != NONE and s.runs[run.ahead].rank == NONE:
                continue
            run.rank = ranked
            ranked += 1
            if run.way != NONE:
                _follow(s, row)
            s.stack[size] = row + 1
            size += 1
            if run.behind != NONE:
                s.stack[size] = run.behind
                size += 1
