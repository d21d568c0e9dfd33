"""Which report of each run is to be expected next.

A missing report means a delay only where one is to be expected. That is so for a train that is
reported automatically, or that was reported by hand at its last two stops, and only at points at
which trains are reported. Event 2i is the arrival at row i of the runs' calls, and 2i + 1 that
departure.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from railgui.model.clock import HOUR, LATEST, MINUTE
from railgui.model.days.record import OperatingDay
from railgui.model.timetable.calls import TIMES, WHOLE_CALL, Column, call_table
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Train
from railgui.model.values import Flags, Ints

# A train's reports are taken to have ended after this long. For one never reported, it is half.
GIVEN_UP_S = 2 * HOUR
# A feed has stopped if its last snapshot is older.
_STOPPED_S = 5 * MINUTE
# A terminus reports no arrivals if this many trains are overdue there, and fewer were reported.
_MISSED_AT_TERMINUS = 3


def leaders(trains: Sequence[Train], couplings: Iterable[Coupling], starts: Ints) -> Ints:
    """Return for each event the first of the same events of the portions that are coupled then."""
    leader, pairs = np.arange(starts[-1]), []
    index = {train.id: at for at, train in enumerate(trains)}
    for coupling in couplings:
        both = [index[key] for key in (coupling.first, coupling.second) if key in index]
        if len(both) == 2 and (shared := coupling.positions(trains[both[0]], trains[both[1]])):
            pairs.append(
                [
                    starts[at] + np.arange(2 * own.start + 1, 2 * own.stop - 1)
                    for at, own in zip(both, shared, strict=True)
                ]
            )
    if pairs:
        one, other = np.concatenate(pairs, axis=1)
        while (leader[one] != leader[other]).any():
            np.minimum.at(leader, one, leader[other])
            np.minimum.at(leader, other, leader[one])
    return leader


def waited_until(day: OperatingDay, now: int) -> int:
    """Return up to when a missing report shows that a train has not come: now, if any still do."""
    return min(now, day.feed.until + _STOPPED_S) if day.feed and not day.recorded else now


class RunReports:
    """The reports of one or more runs. `typed` counts each run's actual times from the log.

    For each event, `reported` says whether it or that of a coupled portion is, and `due` is its
    time if no run were held as overdue. For each run, `starts` has its first event, `last_report`
    its last reported one or -1, and `automatic` whether a feed or a table of records reports it.
    """

    def __init__(
        self, trains: Sequence[Train], couplings: Iterable[Coupling], typed: Mapping[int, int]
    ) -> None:
        self._calls = call_table(train.calls for train in trains)
        sizes = 2 * np.array([len(train.calls) for train in trains])
        self.starts: Ints = np.append(0, sizes.cumsum())
        self._owner = np.repeat(np.arange(len(trains)), sizes)
        self._number = np.arange(len(self._owner))
        self._booked = self._calls[:, TIMES].ravel()
        self._extra = np.array([train.one_off for train in trains])
        due = call_table(train.unless_overdue for train in trains)
        self.due: Ints = due[:, TIMES].astype(np.int64).ravel()
        actual = [train.actual_times for train in trains]
        at = np.fromiter(chain.from_iterable(actual), np.int64)
        at += np.repeat(self.starts[:-1], list(map(len, actual)))
        self.leader = leaders(trains, couplings, self.starts)
        times = np.full(len(self.due), LATEST + 1)
        times[self.leader[at]] = self.due[at]
        times = times[self.leader]
        times[at] = self.due[at]
        self.reported: Flags = times <= LATEST
        self.due[self.reported] = times[self.reported]
        self.last_report = self._greatest(np.where(self.reported, self._number, -1))
        counts = (
            len(t.day_state.actual) - typed.get(t.id, 0) if t.day_state else 0 for t in trains
        )
        self.automatic: Flags = (np.fromiter(counts, np.int64) > 0) & (self.last_report >= 0)

    def awaited(self, day: OperatingDay, now: int) -> Ints:
        """Return the event of each run of which a report is expected next, or -1."""
        if not self.reported.any():
            return self.last_report
        followed = self.automatic | self._at_last_two_stops()
        # A feed's silence says nothing of the time before its first snapshot, or since its last.
        feed = None if day.recorded else day.feed
        since, until = (feed.since, feed.until) if feed else (-LATEST, now)
        unseen = self._overdue_at_origin(since, now) & (self.last_report < 0) & ~self._extra
        behind = self._number <= self.last_report[self._owner]
        ahead = self._reporting_points(followed, behind, now)
        ahead &= ~behind & (followed | unseen)[self._owner]
        awaited = -self._greatest(np.where(ahead, -self._number, -len(ahead)))
        awaited[awaited == len(ahead)] = -1
        due = self.due[awaited]
        return np.where((now - GIVEN_UP_S <= due) & (due < until) | (due >= now), awaited, -1)

    def _greatest(self, values: Ints) -> Ints:
        return np.maximum.reduceat(values, self.starts[:-1])

    def _at_last_two_stops(self) -> Flags:
        """Return which trains were reported at the stop before their last report too."""
        last, first, rows = self.last_report, self.starts[:-1], np.arange(len(self._calls))
        stop_so_far = np.maximum.accumulate(np.where(self._calls[:, Column.STOP], rows, -1))
        before = 2 * stop_so_far[np.maximum(last // 2 - 1, 0)]
        is_own = (last >= first + 2) & (before >= first)
        found: Flags = is_own & (self.reported[before] | self.reported[before + 1])
        return found

    def _overdue_at_origin(self, since: int, now: int) -> Flags:
        """Return which trains were due out lately, if most of those that were are reported."""
        automatic, leaves = self.automatic, self.due[self.starts[:-1] + 1]
        times = np.minimum(self.due, self._booked)[self.reported & automatic[self._owner]]
        due = (leaves >= max(since, times.min(initial=now))) & (leaves < now) & ~automatic
        found: Flags = due & (now - leaves <= GIVEN_UP_S // 2) & (automatic.sum() >= due.sum())
        return found

    def _reporting_points(self, followed: Flags, behind: Flags, now: int) -> Flags:
        """Return the events that are likely to be reported, to judge by the trains before."""
        calls, ends = self._calls, np.zeros(len(self._calls), bool)
        ends[self.starts[1:] // 2 - 1] = True
        timed = np.repeat(calls[:, Column.ESTIMATED] != WHOLE_CALL, 2)
        timed[self.starts[:-1]] = timed[self.starts[1:] - 1] = False
        stations, station = np.unique(calls[:, Column.STATION], return_inverse=True)
        stops = (calls[:, Column.STOP] != 0) | ends
        point = np.repeat(4 * station + 2 * stops, 2) + (self._number & 1)
        counted = timed & followed[self._owner]

        def count(which: Flags) -> Ints:
            return np.bincount(point[which & counted], minlength=4 * len(stations))

        given, missed = count(self.reported), count(behind & ~self.reported)
        overdue = count(np.repeat(ends, 2) & ~behind & (self.due < now - 10 * MINUTE))
        missed += overdue * (overdue >= _MISSED_AT_TERMINUS)
        # Where no train has come yet, the same kind of point at other stations decides.
        kinds = [each.reshape(-1, 4).sum(axis=0) for each in (given, missed)]
        usually = np.where(np.arange(4) < 2, kinds[0] > kinds[1], kinds[0] >= kinds[1])
        reports = np.where(given + missed > 0, given >= missed, np.tile(usually, len(stations)))
        points: Flags = timed & reports[point]
        points[::2] |= points[1::2] & timed[::2] & (self._booked[::2] == self._booked[1::2])
        return points
