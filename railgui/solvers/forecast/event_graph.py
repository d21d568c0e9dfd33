"""The event graph: arrivals and departures, and the least times between them.

The events of a train are adjacent and in running order, and each follows the one before it by a
duration. Arcs between trains and windows of time can put an event off further. The graph holds no
times of its own, so it serves for one expected day and for any number of sampled ones.
"""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from railgui.compiled.memory import Table, integers
from railgui.model.columns import Columns
from railgui.model.values import Flags, Ints
from railgui.solvers.forecast import kernels


class Reason(IntEnum):
    """Why an event waits."""

    NONE = 0
    HEADWAY = 1
    OPPOSING = 2
    ARRIVAL_GAP = 3
    ROOM = 4
    WORKING = 5
    CONNECTION = 6
    COUPLING = 7
    CLOSURE = 8
    SLOW_ORDER = 9


@dataclass(frozen=True, eq=False)
class Arcs(Columns):
    """The event `target` is at least `seconds` after the event `source`."""

    source: Ints
    target: Ints
    seconds: Ints
    reason: Ints

    @classmethod
    def of(cls, source: Ints, target: Ints, seconds: Ints | int, reason: Ints | int) -> "Arcs":
        """Make arcs, of which all may have the same `seconds` or `reason`."""
        zeros = np.zeros(len(source), np.int64)
        return cls(source, target, zeros + seconds, zeros + reason)


@dataclass(frozen=True, eq=False)
class Windows(Columns):
    """Periods that act on an `event`, in order of event and as `kind` says: see `kernels`.

    `number` is the position of a closure in the project's list.
    """

    event: Ints
    kind: Ints
    start: Ints
    end: Ints
    seconds: Ints
    number: Ints


@dataclass(frozen=True, eq=False)
class EventGraph:
    """`first` marks each train's first event. A `fixed` event keeps the time that it is given.

    Where arcs form a cycle, the next event with the least `priority` goes ahead without them.
    """

    first: Flags
    fixed: Flags
    priority: Ints
    arcs: Arcs
    windows: Windows

    def with_arcs(self, arcs: Arcs, priority: Ints) -> "EventGraph":
        return replace(self, arcs=Arcs.joined([self.arcs, arcs]), priority=priority)

    def part(self, kept: Flags) -> "EventGraph":
        """Return the graph of some events, which must be consecutive within each train."""
        number = kept.cumsum() - 1
        arcs = self.arcs.take(kept[self.arcs.source] & kept[self.arcs.target])
        windows = self.windows.take(kept[self.windows.event])
        return EventGraph(
            (self.first | ~np.roll(kept, 1))[kept],
            self.fixed[kept],
            self.priority[kept],
            replace(arcs, source=number[arcs.source], target=number[arcs.target]),
            replace(windows, event=number[windows.event]),
        )

    def times(self, earliest: Ints, duration: Ints) -> Ints:
        """Return the time of each event, which is the earliest that the graph allows.

        `duration` is the least time from the train's event before. Both arrays have a row for each
        event, and may have a column for each sample.
        """
        count = len(self.first)
        if not count:
            return earliest
        arcs = self.arcs.take(~self.fixed[self.arcs.target])
        windows = self.windows.take(~self.fixed[self.windows.event])
        state, heads = kernels.Pass(), np.flatnonzero(self.first)
        state.event_count, state.arc_count, state.train_count = count, len(arcs), len(heads)
        state.samples = samples = earliest.size // count
        state.events = events = Table(kernels.Event, count + 1).fill(first_out=-1, waiting=1)
        events.column("continues")[: count - 1] = ~self.first[1:]
        events.column("fixed")[:count] = self.fixed
        events.column("priority")[:count] = self.priority
        if len(windows):
            events.column("first_window")[1:] = np.bincount(windows.event, None, count).cumsum()
        state.arcs = Table(kernels.Arc, len(arcs)).fill(
            source=arcs.source, target=arcs.target, seconds=arcs.seconds
        )
        state.windows = Table(kernels.Window, len(windows)).fill(
            kind=windows.kind, start=windows.start, end=windows.end, seconds=windows.seconds
        )
        state.time = integers(earliest.ravel())
        # A window on the very last event looks at the duration after it.
        state.duration = Table(int, earliest.size + samples)
        state.duration.column()[:-samples] = duration.ravel()
        state.heads, state.stack = integers(heads), Table(int, count, zeroed=False)
        kernels.propagate(state)
        return state.time.column().reshape(earliest.shape)
