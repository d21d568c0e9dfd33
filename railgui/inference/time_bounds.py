"""Bounds on the unpublished times of a timetable, as a simple temporal network.

Each event has an earliest and a latest time, and each constraint says that one event comes at least
so long after another. Adding a constraint passes the bounds on until all hold. After that, any one
event can take any time within its bounds, and the others can still be given times.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from railgui.inference.observations import Observations
from railgui.model.values import Ints

# `later` comes at least `seconds` after `earlier`: (earlier, later, seconds).
Constraint = tuple[int, int, int]
# The old bounds of the events that a step changed: (event, earliest, latest).
_UndoLog = list[tuple[int, int, int]]


class TimeBounds:
    """The `earliest` and `latest` time of each event, which tighten as constraints are added.

    Event 2r is the arrival of row r, and 2r + 1 its departure. A pass uses only event 2r.
    """

    def __init__(self, observed: Observations) -> None:
        self._observed = observed
        self._passes: list[bool] = observed.passes.tolist()
        self._least_run: list[int] = observed.least_run.tolist()
        self._original_times = np.column_stack([observed.arrival, observed.departure]).ravel()
        last_arrival = np.where(observed.passes, observed.latest, observed.arrival)
        self.earliest: list[int] = (
            np.column_stack([observed.earliest, observed.departure]).ravel().tolist()
        )
        self.latest: list[int] = (
            np.column_stack([last_arrival, observed.departure]).ravel().tolist()
        )
        self._after: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._before: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._constrained: set[int] = set()

    def departure(self, row: int) -> int:
        """Return the event at which a row's train leaves."""
        return 2 * row + (not self._passes[row])

    def add(self, constraints: Iterable[Constraint]) -> bool:
        """Add all of the constraints, or none of them if they cannot all hold."""
        undo_log: _UndoLog = []
        added = []
        for earlier, later, seconds in constraints:
            self._after[earlier].append((later, seconds))
            self._before[later].append((earlier, seconds))
            added.append((earlier, later))
            if not (
                self._raise_earliest(later, self.earliest[earlier] + seconds, undo_log)
                and self._lower_latest(earlier, self.latest[later] - seconds, undo_log)
            ):
                for first, second in added:
                    self._after[first].pop()
                    self._before[second].pop()
                self._undo(undo_log)
                return False
        self._constrained.update(event for pair in added for event in pair)
        return True

    def times(self) -> tuple[Ints, Ints]:
        """Return arrivals and departures that keep all constraints and differ little from before.

        Constrained events move no further than they must. The other passes of their hops keep their
        proportions between them.
        """
        undo_log: _UndoLog = []
        times = self._original_times.copy()
        events = [each for each in self._constrained if self.earliest[each] < self.latest[each]]
        for event in sorted(events, key=lambda event: (times[event], event)):
            time = min(max(int(times[event]), self.earliest[event]), self.latest[event])
            self._raise_earliest(event, time, undo_log)
            self._lower_latest(event, time, undo_log)
        fixed = list(self._constrained)
        times[fixed] = [self.earliest[event] for event in fixed]
        self._undo(undo_log)

        observed = self._observed
        arrival, departure = times[::2], np.where(observed.passes, times[::2], times[1::2])
        free = observed.passes.copy()
        free[[event // 2 for event in fixed]] = False
        known, rows = np.flatnonzero(~free), np.flatnonzero(free)
        after = known.searchsorted(rows)
        start, end = known[after - 1], known[after]
        share = (observed.arrival[rows] - observed.departure[start]) / np.maximum(
            observed.arrival[end] - observed.departure[start], 1
        )
        moved = departure[start] + np.rint(share * (arrival[end] - departure[start]))
        arrival[rows] = departure[rows] = moved
        return arrival, departure

    def _raise_earliest(self, event: int, time: int, undo_log: _UndoLog) -> bool:
        """Raise an event's earliest time and propagate it. Return False if bounds would cross."""
        pending = [(event, time)]
        while pending:
            event, time = pending.pop()
            if time > self.latest[event]:
                return False
            if time > self.earliest[event]:
                undo_log.append((event, self.earliest[event], self.latest[event]))
                self.earliest[event] = time
                pending += [(other, time + gap) for other, gap in self._after.get(event, ())]
                if self._passes[row := event // 2]:
                    pending.append((event + 2, time + self._least_run[row]))
        return True

    def _lower_latest(self, event: int, time: int, undo_log: _UndoLog) -> bool:
        """Lower an event's latest time and propagate it. Return False if bounds would cross."""
        pending = [(event, time)]
        while pending:
            event, time = pending.pop()
            if time < self.earliest[event]:
                return False
            if time < self.latest[event]:
                undo_log.append((event, self.earliest[event], self.latest[event]))
                self.latest[event] = time
                pending += [(other, time - gap) for other, gap in self._before.get(event, ())]
                if self._passes[row := event // 2 - 1]:
                    pending.append((event - 2, time - self._least_run[row]))
        return True

    def _undo(self, undo_log: _UndoLog) -> None:
        for event, earliest, latest in reversed(undo_log):
            self.earliest[event], self.latest[event] = earliest, latest
