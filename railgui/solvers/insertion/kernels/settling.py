"""Separates the runs on each section again, in order of entry, by delaying planned trains.

Of two runs that conflict, the one planned later gives way, unless it may not be slowed.
"""

from railgui.solvers.insertion.kernels import entry, kernel
from railgui.solvers.insertion.kernels.delay_state import (
    FAILED,
    GAPS,
    NOTHING,
    PARTNERS,
    TRAIN,
    Delays,
    MetRun,
    PairGap,
    Run,
)
from railgui.solvers.insertion.kernels.holding import enqueue, enqueue_if_moved, hold, time_of
from railgui.solvers.insertion.kernels.state import NONE


@entry
def adopt(d: Delays, first: int, end: int) -> None:
    """Tie new rows of `runs` to their tracks and events. Those of the new train are queued."""
    for row in range(first, end):
        run = d.runs[row]
        run.settled_enter, run.settled_leave, run.is_queued = run.enter, run.leave, 0
        run.same_line, d.first_on_line[run.line] = d.first_on_line[run.line], row
        if run.met:
            d.events[d.met[run.met].first + 2 * run.position + 1].run = row
        else:
            enqueue(d, row)


@entry
def settle(d: Delays) -> None:
    """Separate the queued runs from their neighbours, until none moves or there is a `need`."""
    d.need = NOTHING
    while d.queue_count and d.need == NOTHING:
        best = 0
        for place in range(1, d.queue_count):
            if _precedes(d.runs[d.queue[place]], d.runs[d.queue[best]]):
                best = place
        row = d.queue[best]
        d.queue_count -= 1
        d.queue[best], run = d.queue[d.queue_count], d.runs[row]
        run.is_queued = 0
        run.settled_enter, run.settled_leave = time_of(d, run, 0), time_of(d, run, 1)
        for place in range(_find_near(d, run)):
            if _precedes(run, d.near[place]):
                _separate(d, run, d.near[place])
            else:
                _separate(d, d.near[place], run)
            if d.need != NOTHING:
                enqueue(d, row)
                return
        enqueue_if_moved(d, run.met, run.position + 1)


@kernel
def _precedes(a: Run, b: Run) -> bool:
    if a.enter != b.enter:
        return a.enter < b.enter
    return a.leave < b.leave if a.leave != b.leave else a.train < b.train


@kernel
def _find_near(d: Delays, run: MetRun) -> int:
    """Put the runs that may conflict with this one into `near`, in order. Return their number."""
    line, count = d.lines[run.line], 0
    low, high = line.first, line.end
    while low < high:
        middle = (low + high) >> 1
        if d.index[middle].latest_leave < run.settled_enter - line.reach:
            low = middle + 1
        else:
            high = middle
    while low < line.end and d.index[low].enter <= run.settled_leave + line.reach:
        other = d.near[count + 1]
        _copy(d.index[low], other)
        other.met, is_listed = NONE, False
        for row in range(d.met_count):
            if d.met[row].train == other.train:
                other.met = row
                is_listed = d.met[row].first < d.met[row].end and d.met[row].day == other.day
        if not is_listed:
            count += _add_near(d, run, other, count)
        low += 1
    row = d.first_on_line[run.line]
    while row != NONE:
        count += _add_near(d, run, d.runs[row], count)
        row = d.runs[row].same_line
    return count


@kernel
def _copy(run: Run, to: Run) -> None:
    to.enter, to.leave, to.train, to.day = run.enter, run.leave, run.train, run.day
    to.position, to.line, to.forward, to.day_mask = (
        run.position,
        run.line,
        run.forward,
        run.day_mask,
    )
    to.headway, to.part, to.clearance = run.headway, run.part, run.clearance


@kernel
def _add_near(d: Delays, run: MetRun, other: MetRun, count: int) -> bool:
    """Insert a run into the `count` rows of `near`, unless it is clearly apart from `run`."""
    if other.train == run.train or not other.day_mask & run.day_mask:
        return False
    at_entry = run.settled_enter - time_of(d, other, 0)
    at_exit = run.settled_leave - time_of(d, other, 1)
    apart = max(min(at_entry, at_exit), -max(at_entry, at_exit))
    if other.forward == run.forward and apart >= d.lines[run.line].safe_headway:
        return False
    while count and _precedes(other, d.near[count - 1]):
        d.near[count] = d.near[count - 1]
        count -= 1
    d.near[count] = other
    return True


@kernel
def _find_gap(d: Delays, leader: Run, follower: Run, gap: PairGap) -> bool:
    """Fill in the gap of one run behind another. Return whether it is known."""
    gap.line, gap.leader, gap.follower = leader.line, leader.train, follower.train
    gap.leader_forward, gap.follower_forward = leader.forward, follower.forward
    gap.seconds, gap.part = follower.headway, follower.part
    if leader.forward != follower.forward:
        gap.seconds, gap.part = follower.clearance, d.lines[leader.line].whole
    if not d.lines[leader.line].by_pair:
        return True
    for row in range(d.pair_gap_count):
        known = d.pair_gaps[row]
        is_pair = known.leader == gap.leader and known.follower == gap.follower
        is_pair &= known.line == gap.line and known.leader_forward == leader.forward
        if is_pair and known.follower_forward == follower.forward:
            gap.seconds, gap.part = known.seconds, known.part
            return True
    return False


@kernel
def _shortfall(d: Delays, gap: PairGap, leader: int, follower: int, run_s: int) -> int:
    """Return how much later the follower's entry or exit must be, as `RunGap.shortfall` does."""
    return leader + gap.seconds - (-gap.part * run_s // d.lines[gap.line].whole) - follower


@kernel
def _missing(d: Delays, a_enter: int, a_leave: int, b_enter: int, b_leave: int) -> int:
    """Return the seconds by which the runs `asked` are too close, in the better of two orders."""
    a_s, b_s, ab, ba = a_leave - a_enter, b_leave - b_enter, d.asked[0], d.asked[1]
    behind = max(_shortfall(d, ab, a_enter, b_enter, a_s), _shortfall(d, ab, a_leave, b_leave, b_s))
    ahead = max(_shortfall(d, ba, b_enter, a_enter, b_s), _shortfall(d, ba, b_leave, a_leave, a_s))
    return 0 if behind <= 0 else min(behind, ahead)


@kernel
def _separate(d: Delays, ahead: MetRun, behind: MetRun) -> None:
    """Delay one of two runs if they are too close, and closer than they were planned."""
    gap = d.asked[0]
    if not _find_gap(d, ahead, behind, gap) & _find_gap(d, behind, ahead, d.asked[1]):
        d.need = GAPS
        return
    enter, leave = time_of(d, ahead, 0), time_of(d, ahead, 1)
    missing, before = _missing(d, enter, leave, time_of(d, behind, 0), time_of(d, behind, 1)), 0
    if ahead.met and behind.met:
        before = _missing(d, ahead.enter, ahead.leave, behind.enter, behind.leave)
    if missing <= max(0, before):
        return
    if behind.met != NONE and d.met[behind.met].first == d.met[behind.met].end:
        ahead, behind, gap, before = behind, ahead, d.asked[1], 0
        enter, leave = time_of(d, ahead, 0), time_of(d, ahead, 1)
    if behind.met == NONE:
        d.need, d.wanted = TRAIN, behind.train
    elif d.met[behind.met].first == d.met[behind.met].end:
        d.need = FAILED
    # Runs that were too close already stay as they were, if that delays the second at all.
    elif before <= 0 or not _delay(d, behind, enter - ahead.enter, leave - ahead.leave, False):
        late = _shortfall(d, gap, enter, behind.enter, leave - enter)
        _delay(d, behind, late, 0, ahead.forward != behind.forward)
        own_s = time_of(d, behind, 1) - time_of(d, behind, 0)
        _delay(d, behind, 0, _shortfall(d, gap, leave, behind.leave, own_s), False)


@kernel
def _delay(d: Delays, run: MetRun, at_entry: int, at_exit: int, stand: bool) -> bool:
    event = 2 * run.position + 1
    moved = hold(d, run.met, event, at_entry, stand) | hold(d, run.met, event + 1, at_exit, False)
    if moved and d.met[run.met].is_coupled and d.need == NOTHING:
        d.need, d.wanted = PARTNERS, run.train
    return moved
