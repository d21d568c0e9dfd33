"""Computes the earliest times of trains from a given order of departures."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railgui.model.timetable.calls import Call

_LONG_AGO = -(2**40)


class SidingJob(NamedTuple):
    """A train to be scheduled. It departs from `end` (0 or 1), at `ready` or later.

    `through` are its two running times if it does not wait at the siding, and `waiting` those if it
    does. `dwell` is the stop that it must make there in any case.
    """

    train: int
    end: int
    ready: int
    through: tuple[int, int]
    waiting: tuple[int, int]
    dwell: int
    due: int
    weight: float

    @property
    def journey(self) -> int:
        """The journey time on a clear line."""
        return sum(self.through) + self.dwell


class SidingMargins(NamedTuple):
    """The separation between trains: `gap` in general, `clearance` for leaving the siding.

    `blocks` has, for the section at each end, the time from one train's exit to the next one's
    entry, or None if several trains may follow each other in the section.
    """

    gap: int
    clearance: int
    blocks: tuple[int | None, int | None]


class Times(NamedTuple):
    """The four event times of a train."""

    departure: int
    siding_arrival: int
    siding_departure: int
    arrival: int


class Departure(NamedTuple):
    """One step of an order: a train departs, and either `waits` in the loop or runs through.

    If it runs through, `release` says that the train in the loop leaves once it has passed.
    """

    job: SidingJob
    waits: bool = False
    release: bool = False


class LineState(NamedTuple):
    """The latest use of each part of the line, which decides when the next train can run.

    `runs[2 * section + end]` is the last entry and exit on a section by a train from that end.
    `last_arrival` and `last_departure` are at the siding.
    """

    spacing: SidingMargins
    runs: tuple[tuple[int, int], ...] = ((_LONG_AGO, _LONG_AGO),) * 4
    last_arrival: int = _LONG_AGO
    last_departure: int = _LONG_AGO
    in_loop: tuple[SidingJob, int] | None = None  # with its arrival there

    def after_running(self, end: int, calls: Iterable[Call]) -> "LineState":
        """Return the state after a train whose times are already fixed."""
        origin, siding, destination = calls
        return (
            self._with_run(end, end, origin.departure, siding.arrival)
            ._with_run(1 - end, end, siding.departure, destination.arrival)
            ._replace(
                last_arrival=max(self.last_arrival, siding.arrival),
                last_departure=max(self.last_departure, siding.departure),
            )
        )

    def after(self, step: Departure) -> tuple["LineState", list[tuple[SidingJob, Times]]]:
        """Return the state after a departure, and the trains whose times that determines."""
        job = step.job
        first, second = job.waiting if step.waits else job.through
        arrival = self.siding_arrival(job, first)
        if not step.waits:
            arrival = max(arrival, self._entry(1 - job.end, job.end, second) - job.dwell)
        state = self._with_run(job.end, job.end, arrival - first, arrival)
        if step.waits:
            return state._replace(last_arrival=arrival, in_loop=(job, arrival)), []
        state, times = state._replace(last_arrival=arrival)._leave(job, arrival, job.through)
        settled = [(job, times)]
        if step.release and self.in_loop:
            waiting, since = self.in_loop
            state, times = state._replace(in_loop=None)._leave(waiting, since, waiting.waiting)
            settled.append((waiting, times))
        return state, settled

    def siding_arrival(self, job: SidingJob, run: int) -> int:
        """Return the earliest time at which the train can reach the siding."""
        return max(
            max(job.ready, self._entry(job.end, job.end, run)) + run,
            self.last_arrival + self.spacing.gap,
            self.last_departure + 1,
        )

    def _leave(
        self, job: SidingJob, arrival: int, runs: tuple[int, int]
    ) -> tuple["LineState", Times]:
        leaves = max(arrival + job.dwell, self._entry(1 - job.end, job.end, runs[1]))
        state = self._with_run(1 - job.end, job.end, leaves, leaves + runs[1])
        state = state._replace(last_departure=max(self.last_departure, leaves))
        return state, Times(arrival - runs[0], arrival, leaves, leaves + runs[1])

    def _entry(self, section: int, end: int, run: int) -> int:
        """Return the earliest time at which a train from `end` can enter a section."""
        gap, clearance, blocks = self.spacing
        entered, left = self.runs[2 * section + end]
        opposing_left = self.runs[2 * section + 1 - end][1]
        block = blocks[section]
        return max(
            entered + gap,
            left + gap - run,
            _LONG_AGO if block is None else left + block,
            opposing_left + (gap if section == end else clearance),
        )

    def _with_run(self, section: int, end: int, entry: int, exit_: int) -> "LineState":
        runs, at = list(self.runs), 2 * section + end
        runs[at] = max(runs[at][0], entry), max(runs[at][1], exit_)
        return self._replace(runs=tuple(runs))


def timetable(state: LineState, steps: Iterable[Departure]) -> Iterator[tuple[SidingJob, Times]]:
    """Yield each train's times: as early as possible, but into the loop as late as possible."""
    first_passing = None
    for step in steps:
        state, settled = state.after(step)
        if step.waits:
            first_passing = None
            continue
        yield settled[0]
        if first_passing is None:
            first_passing = settled[0][1].siding_arrival
        for job, times in settled[1:]:
            arrival = min(first_passing - state.spacing.gap, times.siding_departure - job.dwell)
            yield job, times._replace(departure=arrival - job.waiting[0], siding_arrival=arrival)
