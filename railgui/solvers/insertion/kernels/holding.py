"""Delays the events of one planned train, and queues the runs that this moves."""

from railgui.model.clock import LATEST
from railgui.solvers.insertion.kernels import entry, kernel
from railgui.solvers.insertion.kernels.delay_state import FAILED, Delays, Met, MetRun
from railgui.solvers.insertion.kernels.state import NONE


@kernel
def time_of(d: Delays, run: MetRun, leaves: int) -> int:
    """Return when a run now enters its section, or with 1, when it leaves."""
    time = run.leave if leaves else run.enter
    if run.met == NONE or d.met[run.met].first == d.met[run.met].end:
        return time
    return time + d.events[d.met[run.met].first + 2 * run.position + 1 + leaves].late


@kernel
def enqueue(d: Delays, row: int) -> None:
    if not d.runs[row].is_queued:
        d.runs[row].is_queued, d.queue[d.queue_count] = 1, row
        d.queue_count += 1


@entry
def enqueue_if_moved(d: Delays, met: int, position: int) -> None:
    """Queue a train's run from this position, if it has one that has moved since it was settled."""
    event = d.met[met].first + 2 * position + 1
    if position >= 0 and event < d.met[met].end and d.events[event].run != NONE:
        run = d.runs[d.events[event].run]
        if time_of(d, run, 0) != run.settled_enter or time_of(d, run, 1) != run.settled_leave:
            enqueue(d, d.events[event].run)


@entry
def hold(d: Delays, met: int, event: int, late: int, stand: bool) -> bool:
    """Make an event at least `late` seconds late, and the following ones as far as necessary.

    A passing train is slowed on the run before, unless it must `stand` to keep the section free.
    Return whether anything has changed.
    """
    train, position = d.met[met], event >> 1
    at, arrival = train.first + event, train.first + 2 * position
    if late <= d.events[at].late:
        return False
    if at != arrival and stand and position and not d.events[arrival].stop:
        # The pass becomes a stop, which loses time in braking and starting.
        d.events[arrival].stop = 1
        for start in range(arrival - 1, arrival + 2, 2):
            step = d.events[start]
            kind = 2 * d.events[start - 1].stop + d.events[start + 1].stop
            least = d.least[2 * (start - 1) + kind]
            if least:
                step.spare = min(step.spare, step.takes - least)
            _push(d, train, start + 1, step.late - step.spare)
    is_moment = d.events[at].time == d.events[arrival].time
    _push(
        d, train, arrival if is_moment and not (position and d.events[arrival].stop) else at, late
    )
    # The run before may have changed too. Those after follow as each is settled.
    enqueue_if_moved(d, met, position - 1)
    enqueue_if_moved(d, met, position)
    return True


@kernel
def _push(d: Delays, train: Met, at: int, late: int) -> None:
    if late > d.events[at].late:
        off_the_clock = late > d.longest or d.events[train.end - 1].time + late > LATEST
        if off_the_clock or d.events[at].time < d.now:
            d.need = FAILED
    while at < train.end and late > d.events[at].late:
        d.events[at].late = late
        late -= d.events[at].spare
        at += 1
